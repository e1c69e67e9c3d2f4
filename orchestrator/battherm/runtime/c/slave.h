/* One co-simulation instance of an FMU of either version, behind one set of calls.
   A function returns 0 if all went well; else `message` holds what the FMU said. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"
#include "fmi3FunctionTypes.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
int _vsnprintf(char *, size_t, const char *, va_list);
#define vsnprintf _vsnprintf
#else
#define EXPORT __attribute__((visibility("default")))
#include <stdio.h>
#endif

/* In the order of FUNCTIONS in native.py. */
enum { INSTANTIATE, FREE, RESET, SET_UP, ENTER_INIT, EXIT_INIT, DO_STEP, SAVE, RESTORE, FREE_SAVED,
       GET_REAL, GET_INTEGER, GET_BOOLEAN, SET_REAL, SET_INTEGER, SET_BOOLEAN, N_FUNCTIONS };
enum { REAL, INTEGER, BOOLEAN };

typedef struct {
    void *function[N_FUNCTIONS], *instance, *saved;
    int version, can_roll_back, takes_any_step;
    double time;
    fmi2CallbackFunctions callbacks;
    char message[1024];
} Slave;

/* `types` is NULL if all are reals. Only then may a reference stand for an FMI 3 array. */
typedef struct {
    size_t count, value_count;
    const unsigned *references;
    const int *types;
} Ports;

/* Counts steps, so that a watcher can tell a long run from one that hangs. */
EXPORT volatile long long steps_taken;

#define CALL(name, index, ...) ((name##TYPE *)s->function[index])(__VA_ARGS__)
#define FAILS(name, index, ...) ((int)CALL(name, index, __VA_ARGS__) > (int)fmi2Warning)

static void log2_message(void *slave, fmi2String name, fmi2Status status, fmi2String category, fmi2String format, ...) {
    Slave *s = slave;
    va_list arguments;
    if (!s || status < fmi2Warning) return;
    va_start(arguments, format);
    vsnprintf(s->message, sizeof s->message - 1, format, arguments);
    va_end(arguments);
}

static void log3_message(void *slave, fmi3Status status, fmi3String category, fmi3String text) {
    log2_message(slave, "", (fmi2Status)status, category, "%s", text);
}

EXPORT Slave *slave_new(int version, int can_roll_back, int takes_any_step, void *const *functions) {
    Slave *s = calloc(1, sizeof(Slave));
    if (!s) return NULL;
    s->version = version, s->can_roll_back = can_roll_back, s->takes_any_step = takes_any_step;
    memcpy(s->function, functions, sizeof s->function);
    const fmi2CallbackFunctions callbacks = {log2_message, calloc, free, NULL, s};
    memcpy(&s->callbacks, &callbacks, sizeof callbacks);
    return s;
}

EXPORT const char *slave_message(const Slave *s) { return s->message; }
EXPORT double slave_time(const Slave *s) { return s->time; }

EXPORT int slave_instantiate(Slave *s, const char *guid, const char *resources) {
    s->instance = s->version == 2
        ? CALL(fmi2Instantiate, INSTANTIATE, "battherm", fmi2CoSimulation, guid, resources, &s->callbacks, 0, 0)
        : CALL(fmi3InstantiateCoSimulation, INSTANTIATE, "battherm", guid, resources, 0, 0, 0, 0, NULL, 0, s, log3_message, NULL);
    return s->instance == NULL;
}

/* It does not terminate first: some FMUs crash there, and none has to be. */
EXPORT void slave_free(Slave *s) {
    if (s->saved) CALL(fmi2FreeFMUstate, FREE_SAVED, s->instance, &s->saved);
    if (s->instance) CALL(fmi2FreeInstance, FREE, s->instance);
    free(s);
}

EXPORT int slave_reset(Slave *s) {
    s->message[0] = 0;
    return FAILS(fmi2Reset, RESET, s->instance);
}

EXPORT int slave_enter_initialisation(Slave *s, double time) {
    s->time = time;
    if (s->version == 3) return FAILS(fmi3EnterInitializationMode, ENTER_INIT, s->instance, 0, 0, time, 0, 0);
    return FAILS(fmi2SetupExperiment, SET_UP, s->instance, 0, 0, time, 0, 0) ||
           FAILS(fmi2EnterInitializationMode, ENTER_INIT, s->instance);
}

EXPORT int slave_exit_initialisation(Slave *s) { return FAILS(fmi2ExitInitializationMode, EXIT_INIT, s->instance); }

/* All getters and setters of one version take the same arguments, but for the type behind `values`. */
static inline int exchange(Slave *s, int function, const unsigned *references, size_t count, void *values, size_t value_count) {
    if (s->version == 2) return FAILS(fmi2GetReal, function, s->instance, references, count, values);
    return FAILS(fmi3GetFloat64, function, s->instance, references, count, values, value_count);
}

static int exchange_mixed(Slave *s, int first_function, const Ports *ports, double *values) {
    for (size_t i = 0; i < ports->count; i++) {
        const int type = ports->types[i], is_byte = type == BOOLEAN && s->version == 3;
        const int is_set = first_function == SET_REAL;
        int whole = is_set && type != REAL ? (type == BOOLEAN ? values[i] != 0 : (int)values[i]) : 0;
        fmi3Boolean flag = whole != 0;
        void *value = type == REAL ? (void *)(values + i) : is_byte ? (void *)&flag : (void *)&whole;
        if (exchange(s, first_function + type, ports->references + i, 1, value, 1)) return 1;
        if (!is_set && type != REAL) values[i] = is_byte ? flag : whole;
    }
    return 0;
}

static inline int exchange_all(Slave *s, int first_function, const Ports *ports, double *values) {
    if (ports->types) return exchange_mixed(s, first_function, ports, values);
    return ports->count && exchange(s, first_function, ports->references, ports->count, values, ports->value_count);
}

EXPORT int slave_set(Slave *s, const Ports *ports, double *values) { return exchange_all(s, SET_REAL, ports, values); }
EXPORT int slave_get(Slave *s, const Ports *ports, double *values) { return exchange_all(s, GET_REAL, ports, values); }

static inline int step_to(Slave *s, double time) {
    fmi3Boolean has_event, terminate = 0, returned_early;
    double reached;
    const double interval = time - s->time;
    if (interval <= 0) return 0;
    if (s->version == 2 ? FAILS(fmi2DoStep, DO_STEP, s->instance, s->time, interval, !s->can_roll_back)
                        : FAILS(fmi3DoStep, DO_STEP, s->instance, s->time, interval, !s->can_roll_back, &has_event,
                                &terminate, &returned_early, &reached) || terminate)
        return 1;
    s->time = time;
    return 0;
}

static int save(Slave *s) { return FAILS(fmi2GetFMUstate, SAVE, s->instance, &s->saved); }

static int restore(Slave *s, double time) {
    s->time = time;
    return FAILS(fmi2SetFMUstate, RESTORE, s->instance, s->saved);
}
