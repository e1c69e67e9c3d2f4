/* One co-simulation instance of an FMU of either version, behind one set of calls.
   A function returns 0 if all went well; else `message` holds what the FMU said. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"
#include "fmi3FunctionTypes.h"
#include "values.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
int _vsnprintf(char *, size_t, const char *, va_list);
#define vsnprintf _vsnprintf
#else
#define EXPORT __attribute__((visibility("default")))
#include <stdio.h>
#endif

/* In the order of FUNCTIONS in native.py. A getter and a setter follow for each type. */
enum { INSTANTIATE, FREE, RESET, SET_UP, ENTER_INIT, EXIT_INIT, DO_STEP, SAVE, RESTORE, FREE_SAVED,
       BOOLEAN_STATUS, REAL_STATUS, GET, SET = GET + N_TYPES, N_FUNCTIONS = SET + N_TYPES };

/* `types` and `sizes` are NULL if all are Float64. A reference may stand for an FMI 3 array. */
typedef struct {
    size_t count, value_count;
    const unsigned *references;
    const int *types;
    const size_t *sizes;
} Ports;

/* Inputs that wait for the next step. */
typedef struct Waiting {
    struct Waiting *next;
    const Ports *ports;
    int is_new;
    double values[];
} Waiting;

/* `time` is where the importer is. With a `fixed_step`, the FMU is at the last whole step up to it. */
typedef struct {
    void *function[N_FUNCTIONS], *instance, *saved, *typed;
    int version, can_roll_back, takes_any_step, is_strict, is_running, has_ended;
    double time, start_time, fixed_step, fixed_steps_taken;
    size_t typed_count;
    Waiting *waiting;
    fmi2CallbackFunctions callbacks;
    char message[1024];
} Slave;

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

static int fail(Slave *s, const char *text) {
    log3_message(s, fmi3Error, "", text);
    return 1;
}

/* The standard forbids a get after a set with no step between them. An FMU that `is_strict` is held to that. */
EXPORT Slave *slave_new(int version, int can_roll_back, int takes_any_step, int is_strict, double fixed_step,
                        void *const *functions) {
    Slave *s = calloc(1, sizeof(Slave));
    if (!s) return NULL;
    s->version = version, s->can_roll_back = can_roll_back, s->takes_any_step = takes_any_step;
    s->is_strict = is_strict, s->fixed_step = fixed_step;
    memcpy(s->function, functions, sizeof s->function);
    const fmi2CallbackFunctions callbacks = {log2_message, calloc, free, NULL, s};
    memcpy(&s->callbacks, &callbacks, sizeof callbacks);
    return s;
}

EXPORT const char *slave_message(const Slave *s) { return s->message; }
EXPORT double slave_time(const Slave *s) { return s->time; }
EXPORT int slave_has_ended(const Slave *s) { return s->has_ended; }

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
    for (Waiting *next; s->waiting; s->waiting = next) next = s->waiting->next, free(s->waiting);
    free(s->typed);
    free(s);
}

EXPORT int slave_reset(Slave *s) {
    s->message[0] = 0;
    return FAILS(fmi2Reset, RESET, s->instance);
}

EXPORT int slave_enter_initialisation(Slave *s, double time) {
    s->time = s->start_time = time;
    s->is_running = s->has_ended = 0, s->fixed_steps_taken = 0;
    if (s->version == 3) return FAILS(fmi3EnterInitializationMode, ENTER_INIT, s->instance, 0, 0, time, 0, 0);
    return FAILS(fmi2SetupExperiment, SET_UP, s->instance, 0, 0, time, 0, 0) ||
           FAILS(fmi2EnterInitializationMode, ENTER_INIT, s->instance);
}

EXPORT int slave_exit_initialisation(Slave *s) {
    s->is_running = 1;
    return FAILS(fmi2ExitInitializationMode, EXIT_INIT, s->instance);
}

/* All getters and setters of one version take the same arguments, but for the type behind `values`. */
static inline int exchange(Slave *s, int function, const unsigned *references, size_t count, void *values, size_t value_count) {
    if (s->version == 2) return FAILS(fmi2GetReal, function, s->instance, references, count, values);
    return FAILS(fmi3GetFloat64, function, s->instance, references, count, values, value_count);
}

static int exchange_typed(Slave *s, int first_function, const Ports *ports, double *values) {
    if (s->typed_count < ports->value_count) {
        free(s->typed);
        s->typed = calloc(ports->value_count, sizeof(double));
        s->typed_count = s->typed ? ports->value_count : 0;
        if (!s->typed) return fail(s, "Out of memory.");
    }
    for (size_t i = 0; i < ports->count; values += ports->sizes[i++]) {
        const int type = ports->types[i];
        for (size_t k = 0; first_function == SET && k < ports->sizes[i]; k++)
            if (!store(type, s->version, s->typed, k, values[k]))
                return fail(s, "A value does not fit the type of its variable. Check its range, and that an integer is whole.");
        if (exchange(s, first_function + type, ports->references + i, 1, s->typed, ports->sizes[i])) return 1;
        for (size_t k = 0; first_function == GET && k < ports->sizes[i]; k++) values[k] = fetch(type, s->version, s->typed, k);
    }
    return 0;
}

static inline int exchange_all(Slave *s, int first_function, const Ports *ports, double *values) {
    if (ports->types) return exchange_typed(s, first_function, ports, values);
    return ports->count && exchange(s, first_function, ports->references, ports->count, values, ports->value_count);
}

/* Puts them at the end of the list, so that the newest value of an input is set last. */
static int hold_back(Slave *s, const Ports *ports, const double *values) {
    Waiting *own = NULL, **place = &s->waiting;
    while (*place)
        if ((*place)->ports == ports) own = *place, *place = own->next;
        else place = &(*place)->next;
    if (!own && !(own = calloc(1, sizeof(Waiting) + ports->value_count * sizeof(double)))) return fail(s, "Out of memory.");
    own->next = NULL, own->ports = ports, own->is_new = 1;
    memcpy(own->values, values, ports->value_count * sizeof(double));
    *place = own;
    return 0;
}

static inline int set_values(Slave *s, const Ports *ports, double *values) {
    if (s->has_ended) return 0;
    return s->is_strict && s->is_running ? hold_back(s, ports, values) : exchange_all(s, SET, ports, values);
}

static inline int get_values(Slave *s, const Ports *ports, double *values) { return exchange_all(s, GET, ports, values); }

EXPORT int slave_set(Slave *s, const Ports *ports, double *values) { return set_values(s, ports, values); }
EXPORT int slave_get(Slave *s, const Ports *ports, double *values) { return get_values(s, ports, values); }

/* If the FMU asks to end the run, `has_ended` says so and `time` is where it got to. */
static inline int do_step(Slave *s, double time, double interval) {
    double reached = time + interval;
    for (Waiting *each = s->waiting; each; each->is_new = 0, each = each->next)
        if (each->is_new && exchange_all(s, SET, each->ports, each->values)) return 1;
    if (s->version == 3) {
        fmi3Boolean has_event, terminate = 0, returned_early;
        const fmi3Status status = CALL(fmi3DoStep, DO_STEP, s->instance, time, interval, !s->can_roll_back, &has_event,
                                       &terminate, &returned_early, &reached);
        if (status > fmi3Discard || (status == fmi3Discard && !terminate)) return 1;
        s->has_ended = terminate;
    } else {
        const fmi2Status status = CALL(fmi2DoStep, DO_STEP, s->instance, time, interval, !s->can_roll_back);
        if (status <= fmi2Warning) return 0;
        if (status != fmi2Discard || !s->function[BOOLEAN_STATUS] || !s->function[REAL_STATUS]) return 1;
        if (FAILS(fmi2GetBooleanStatus, BOOLEAN_STATUS, s->instance, fmi2Terminated, &s->has_ended) || !s->has_ended) return 1;
        if (FAILS(fmi2GetRealStatus, REAL_STATUS, s->instance, fmi2LastSuccessfulTime, &reached)) reached = time + interval;
    }
    if (s->has_ended) s->time = reached < s->time ? s->time : reached < time + interval ? reached : time + interval;
    return 0;
}

static inline int step_to(Slave *s, double time) {
    if (time <= s->time || s->has_ended) return 0;
    if (!s->fixed_step && do_step(s, s->time, time - s->time)) return 1;
    while (s->fixed_step && !s->has_ended && s->fixed_steps_taken + 1 <= (time - s->start_time) / s->fixed_step + 1e-6) {
        if (do_step(s, s->start_time + s->fixed_steps_taken * s->fixed_step, s->fixed_step)) return 1;
        s->fixed_steps_taken++, steps_taken++;
    }
    if (!s->has_ended || s->time > time - 1e-9) s->time = time;
    return 0;
}

static int save(Slave *s) { return FAILS(fmi2GetFMUstate, SAVE, s->instance, &s->saved); }

static int restore(Slave *s, double time) {
    s->time = time;
    return FAILS(fmi2SetFMUstate, RESTORE, s->instance, s->saved);
}
