/* A small FMI 2 importer. The test defines GUID and the value references HEAT, RESULT and CAPACITY. */
#include "fmi2Functions.h"

int printf(const char *, ...);
void exit(int);
#define EXPECT(condition) if (!(condition)) printf("failed at line %d\n", __LINE__), exit(1)

static int messages;
static void logger(void *environment, fmi2String name, fmi2Status status, fmi2String category, fmi2String format, ...) {
    messages++;
}

static double one_life(int steps) {
    const fmi2CallbackFunctions callbacks = {logger};
    const fmi2ValueReference heat = HEAT, result = RESULT, capacity = CAPACITY, unknown = 4000000000u;
    const double watts = 40, not_a_number = __builtin_nan("");
    static fmi2Byte bytes[1 << 16];
    fmi2FMUstate saved = 0, copy = 0;
    double first, second;
    size_t size;
    const int before = messages;
    fmi2Component c = fmi2Instantiate("pack", fmi2CoSimulation, GUID, "", &callbacks, 0, 0);
    EXPECT(c && !fmi2Instantiate("pack", fmi2CoSimulation, "another", "", &callbacks, 0, 0));
    EXPECT(fmi2DoStep(c, 0, 1, 1) == fmi2Error && fmi2DoStep(0, 0, 1, 1) == fmi2Error);
    EXPECT(!fmi2SetupExperiment(c, 0, 0, 0, 0, 0) && !fmi2EnterInitializationMode(c) && !fmi2ExitInitializationMode(c));
    EXPECT(fmi2SetReal(c, &heat, 1, &not_a_number) == fmi2Error && fmi2SetReal(c, &capacity, 1, &watts) == fmi2Error);
    EXPECT(fmi2GetReal(c, &unknown, 1, &first) == fmi2Error && fmi2GetReal(c, 0, 1, 0) == fmi2Error);
    EXPECT(fmi2DoStep(c, 0, not_a_number, 1) == fmi2Error && fmi2DoStep(c, 5, 1, 1) == fmi2Error);
    EXPECT(messages - before == 8);
    EXPECT(!fmi2SetReal(c, &heat, 1, &watts) && !fmi2GetFMUstate(c, &saved) && !fmi2SerializedFMUstateSize(c, saved, &size));
    EXPECT(size <= sizeof bytes && !fmi2SerializeFMUstate(c, saved, bytes, size));
    EXPECT(fmi2DeSerializeFMUstate(c, bytes, size - 1, &copy) == fmi2Error && !fmi2DeSerializeFMUstate(c, bytes, size, &copy));
    for (int k = 0; k < steps; k++) EXPECT(!fmi2DoStep(c, 600.0 * k, 600, 0));
    EXPECT(!fmi2GetReal(c, &result, 1, &first) && !fmi2Reset(c) && !fmi2SetFMUstate(c, copy));
    for (int k = 0; k < steps; k++) EXPECT(!fmi2DoStep(c, 600.0 * k, 600, 0));
    EXPECT(!fmi2GetReal(c, &result, 1, &second) && first == second);
    EXPECT(!fmi2FreeFMUstate(c, &saved) && !fmi2FreeFMUstate(c, &copy) && !fmi2Terminate(c));
    fmi2FreeInstance(c);
    return first;
}

#ifdef _WIN32
void mainCRTStartup(void) {
    printf("%.17g\n", one_life(12));
    exit(0);
}
#else
size_t __sanitizer_get_current_allocated_bytes(void);

int main(void) {
    printf("%.17g\n", one_life(12));
    const size_t held = __sanitizer_get_current_allocated_bytes();
    for (int life = 0; life < 100000; life++) one_life(life % 1000 == 0);
    EXPECT(__sanitizer_get_current_allocated_bytes() == held);
    return 0;
}
#endif
