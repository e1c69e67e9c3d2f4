/* One instance of the model: its values, its events and its saved states, for either version of FMI.
   A function that can fail returns a Problem, which is NULL if all went well. */
#include <stdlib.h>
#include <string.h>

#include "model.h"
#include "newton.h"
#include "sparse_lu.h"

#define IS_LARGE (N_STATES > 64)
#define N_FACTORS (IS_LARGE ? 6 : 1)
#define MOST_EVENT_PASSES 100
#define USUAL_TOLERANCE 1e-6

typedef const char *Problem;
#define TRY(call) do { Problem problem = (call); if (problem) return problem; } while (0)
static const char STATE_NOT_FINITE[] = "A state is not a finite number.";
static const char RESULT_NOT_FINITE[] = "A result is not a finite number. Check the parameters and inputs.";

enum { INSTANTIATED = 1, INITIALISING = 2, AT_EVENT = 4, INTEGRATING = 8, STEPPING = 16, ENDED = 32, FAILED = 64 };
#define BEFORE_START (INSTANTIATED | INITIALISING)
#define EXCHANGING (AT_EVENT | INTEGRATING)
#define RUNNING (EXCHANGING | STEPPING)
#define READABLE (INITIALISING | RUNNING | ENDED | FAILED)
#define ANY_PHASE (INSTANTIATED | READABLE)

/* All that a rollback has to restore. */
typedef struct {
    char guid[40];
    int phase, is_cosimulation, is_observed, last_warning, unsolved_loop; /* from 1, or 0 */
    double step, breakpoint_before, stiffness, tolerance_scale;
    double v[N_VALUES];
} State;

typedef struct Instance {
    State s;
    Scratch scratch;
    Newton newton;
    Pattern pattern;
    Factors factors[N_FACTORS];
    int oldest_factors;
    double from[SOME_STATES], slope[SOME_STATES], stage[4][SOME_STATES], drift[SOME_STATES];
    double iterated_before[N_ITERATED + 1], watched_before[N_MARGINS + N_COUNTS + 1];
    double trial[2 * N_STATES + N_INPUTS + 1], response[N_STATES + N_OUTPUTS + 1];
    double jacobian_entries[N_STATES + 2 * N_COUPLINGS + 1];
    char name[128], message[512];
    void *environment;
    void (*logger)(void);
} Instance;

static void warn(Instance *m, const char *text);

#define EVALUATE(function, m, out) function((m)->s.v[0], (m)->s.v + FIRST_STATES, (m)->s.v, out, &(m)->scratch)

static void append(char *text, size_t capacity, const char *more) {
    size_t length = strlen(text);
    while (*more && length + 1 < capacity) text[length++] = *more++;
    text[length] = 0;
}

static Problem about(Instance *m, const char *subject, const char *predicate) {
    m->message[0] = 0;
    append(m->message, sizeof m->message, subject);
    append(m->message, sizeof m->message, predicate);
    return m->message;
}

static void forget_factors(Instance *m) {
    for (int i = 0; i < N_FACTORS; i++) m->factors[i].scale = 0;
    m->oldest_factors = 0;
}

static Problem reset(Instance *m) {
    const int is_cosimulation = m->s.is_cosimulation;
    memset(&m->s, 0, sizeof m->s);
    memcpy(m->s.guid, MODEL_GUID, sizeof MODEL_GUID);
    memcpy(m->s.v, value_start, FIRST_STATES * sizeof(double));
    m->s.phase = INSTANTIATED, m->s.is_cosimulation = is_cosimulation;
    m->s.step = m->s.breakpoint_before = INFINITY, m->s.tolerance_scale = 1;
    forget_factors(m);
    return NULL;
}

static Problem create(Instance **created, const char *name, const char *guid, int is_cosimulation) {
    if (!name || !*name) return "An instance needs a name.";
    if (!guid || strcmp(guid, MODEL_GUID)) return "The binary does not belong to this model description.";
    Instance *m = *created = calloc(1, sizeof(Instance));
    if (!m) return "Out of memory.";
    append(m->name, sizeof m->name, name);
    m->s.is_cosimulation = is_cosimulation;
    return reset(m);
}

static void destroy(Instance *m) {
    if (!m) return;
    for (int i = 0; i < N_FACTORS; i++) free(m->factors[i].lower);
    free(m->pattern.index);
    free(m);
}

static Problem enter(Instance *m, int phase) {
    m->s.phase = phase;
    return NULL;
}

static Problem set_time(Instance *m, double time) {
    if (!is_finite(time)) return "The time is not a finite number.";
    m->s.v[0] = time, m->s.is_observed = 0;
    return NULL;
}

/* An importer can tighten the solver's tolerance, but not loosen it. */
static Problem set_experiment(Instance *m, int has_tolerance, double tolerance, double start_time) {
    if (has_tolerance && tolerance > 0) m->s.tolerance_scale = FMAX(1e-4, FMIN(1, tolerance / USUAL_TOLERANCE));
    return set_time(m, start_time);
}

/* Solves the nonlinear loops from `first` up to `end`, and notes the first that fails. */
static inline void solve_loops(Instance *m, int first, int end, double t, const double *x) {
    for (int loop = first; loop < end && !m->s.unsolved_loop; loop++)
        if (!solve_loop(&m->newton, loop, t, x, m->s.v, &m->scratch)) m->s.unsolved_loop = loop + 1;
}

static inline Problem check_loops(const Instance *m) {
    return N_ITERATED && m->s.unsolved_loop ? loop_failure[m->s.unsolved_loop - 1] : NULL;
}

/* Derivatives pass through the loops by these inverses. */
static inline void invert_loops(Instance *m, double t, const double *x) {
    solve_loops(m, 0, N_LOOPS, t, x);
    for (int loop = 0; loop < N_LOOPS; loop++) invert_loop(&m->newton, loop, t, x, m->s.v, &m->scratch);
}

static inline void observe_now(Instance *m) {
    solve_loops(m, 0, N_LOOPS, m->s.v[0], m->s.v + FIRST_STATES);
    EVALUATE(observe, m, m->s.v + FIRST_RATES);
    m->s.is_observed = !check_loops(m);
}

static inline int differs(const Instance *m, int count) {
    for (int i = 0; i < count; i++)
        if (m->s.v[FIRST_NEXT + i] != m->s.v[FIRST_HELD + i]) return 1;
    return 0;
}

static inline Problem check_assertions(Instance *m) {
    const int error = (int)m->s.v[FIRST_ALARMS], warning = (int)m->s.v[FIRST_ALARMS + 1];
    if (warning && warning != m->s.last_warning) warn(m, alarm_text[warning - 1]);
    m->s.last_warning = warning;
    return error ? alarm_text[error - 1] : NULL;
}

/* Lets relations, and then if `with_memories` the values of pre(), follow until nothing changes. */
static Problem settle(Instance *m, int with_memories) {
    for (int pass = 0; pass < MOST_EVENT_PASSES; pass++) {
        m->s.unsolved_loop = 0;
        if (m->s.phase == INITIALISING && !with_memories) {
            solve_loops(m, N_LOOPS, N_LOOPS + N_START_LOOPS, m->s.v[0], m->s.v + FIRST_STATES);
            EVALUATE(start_states, m, m->s.v + FIRST_STATES);
            EVALUATE(start_memories, m, m->s.v + FIRST_MEMORIES);
        }
        if (pass > 0 || !m->s.is_observed) observe_now(m);
        /* A loop may have no solution only because a relation has yet to follow. */
        if (!differs(m, N_MODES)) TRY(check_loops(m));
        if (!differs(m, with_memories ? N_HELD : N_MODES)) return NULL;
        const size_t moving = differs(m, N_MODES) ? N_MODES : N_HELD;
        /* An assertion in a when-clause, or among the initial equations, holds for this instant alone. */
        if (!differs(m, N_MODES)) TRY(check_assertions(m));
        memcpy(m->s.v + FIRST_HELD, m->s.v + FIRST_NEXT, moving * sizeof(double));
    }
    return "The model's switches do not settle: they flip each other at one instant. Give them hysteresis.";
}

/* Brings rates and outputs up to date with what has been set. */
static inline Problem refresh(Instance *m) {
    if (m->s.is_observed) return NULL;
    if (m->s.phase == INITIALISING) {
        for (int i = FIRST_PARAMETERS; i < FIRST_INPUTS; i++)
            if (!is_finite(m->s.v[i])) return about(m, value_name[i], " has no value. Give it one.");
        EVALUATE(derive, m, m->s.v + FIRST_DERIVED);
        EVALUATE(guesses, m, m->s.v + FIRST_HELD);
        return settle(m, 0);
    }
    m->s.unsolved_loop = 0;
    observe_now(m);
    return m->s.phase == STEPPING && differs(m, N_HELD) ? settle(m, 1) : check_loops(m);
}

static Problem handle_event(Instance *m) {
    TRY(settle(m, 1));
    return check_assertions(m);
}

static Problem finish_initialising(Instance *m) {
    TRY(refresh(m));
    for (int i = 0; i < N_STATES; i++)
        if (!is_finite(m->s.v[FIRST_STATES + i])) return "A state does not start finite. Check the parameters.";
    TRY(handle_event(m));
    return enter(m, m->s.is_cosimulation ? STEPPING : AT_EVENT);
}

static inline int is_exposed(unsigned reference, char type) {
    if (reference >= FIRST_INDICATORS) return type == 'r' && reference < FIRST_ALARMS;
    return reference < FIRST_NEXT && value_type[reference] == type;
}

static inline Problem get_value(Instance *m, unsigned reference, char type, double *value) {
    if (!is_exposed(reference, type)) return "No variable of that type has this value reference.";
    if (reference >= FIRST_STATES) {
        if (m->s.phase == INSTANTIATED) return "Nothing is computed before initialisation.";
        TRY(refresh(m));
        if (m->s.phase == STEPPING && m->s.v[FIRST_ALARMS] != 0) return check_assertions(m);
    }
    *value = m->s.v[reference];
    return is_finite(*value) ? NULL : RESULT_NOT_FINITE;
}

static inline Problem set_value(Instance *m, unsigned reference, char type, double value) {
    if (reference == 0 || reference >= FIRST_STATES || value_type[reference] != type)
        return "No parameter or input of that type has this value reference.";
    if (value == m->s.v[reference]) return NULL;
    if (!is_finite(value)) return about(m, value_name[reference], " is not a finite number.");
    if (reference < FIRST_INPUTS) {
        if (!(m->s.phase & BEFORE_START))
            return about(m, value_name[reference], " can only be set before initialisation ends.");
        if (value < value_min[reference] || value > value_max[reference])
            return about(m, value_name[reference], " is outside the range from its min to its max.");
    }
    m->s.v[reference] = value, m->s.is_observed = 0;
    return NULL;
}

/* The body of a function that gets or sets `count` values of any C type. */
#define EACH_VALUE(action) \
    if (count && (!references || !values)) return "A pointer is NULL."; \
    for (size_t i = 0; i < count; i++) action; \
    return NULL;
#define DEFINE_ACCESS(name, Type, type) \
    static inline Problem get_##name(Instance *m, const unsigned *references, size_t count, Type *values) { \
        double value; \
        EACH_VALUE({ TRY(get_value(m, references[i], type, &value)); values[i] = (Type)value; }) \
    } \
    static inline Problem set_##name(Instance *m, const unsigned *references, size_t count, const Type *values) { \
        EACH_VALUE(TRY(set_value(m, references[i], type, type == 'b' ? values[i] != 0 : values[i]))) \
    }

static Problem save_state(Instance *m, void **saved) {
    if (!saved) return "A pointer is NULL.";
    if (!*saved && !(*saved = calloc(1, sizeof(State)))) return "Out of memory.";
    memcpy(*saved, &m->s, sizeof(State));
    return NULL;
}

static Problem check_state(const Instance *m, const State *saved) {
    const size_t alarm_count = sizeof alarm_text / sizeof *alarm_text;
    if (!saved || memcmp(saved->guid, MODEL_GUID, sizeof MODEL_GUID) || saved->is_cosimulation != m->s.is_cosimulation)
        return "This state was not saved by this kind of instance of this model.";
    for (int i = FIRST_ALARMS; i < FIRST_ALARMS + N_ALARMS; i++)
        if (!(saved->v[i] >= 0 && saved->v[i] < (double)alarm_count)) return "The saved state is damaged.";
    if (saved->unsolved_loop < 0 || saved->unsolved_loop > N_LOOPS + N_START_LOOPS) return "The saved state is damaged.";
    return saved->step > 0 && is_finite(saved->v[0]) ? NULL : "The saved state is damaged.";
}

static Problem restore_state(Instance *m, const State *saved) {
    TRY(check_state(m, saved));
    m->s = *saved;
    return NULL;
}

static Problem free_state(void **saved) {
    if (saved) free(*saved), *saved = NULL;
    return NULL;
}

static Problem state_size(size_t *size) { return size ? (*size = sizeof(State), NULL) : "A pointer is NULL."; }

static Problem serialise_state(Instance *m, const State *saved, void *bytes, size_t size) {
    TRY(check_state(m, saved));
    if (!bytes || size < sizeof(State)) return "The buffer is too small for the state.";
    memcpy(bytes, saved, sizeof(State));
    return NULL;
}

static Problem deserialise_state(Instance *m, const void *bytes, size_t size, void **saved) {
    if (!bytes || !saved || size != sizeof(State)) return "These bytes are not a state of this model.";
    State *copy = calloc(1, sizeof(State));
    if (!copy) return "Out of memory.";
    Problem problem = check_state(m, memcpy(copy, bytes, size));
    if (problem) free(copy);
    else *saved = copy;
    return problem;
}
