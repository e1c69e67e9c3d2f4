/* Plays one table of inputs for several cases of a model at once. Each case starts as an instance of the FMU does. */
#pragma clang optimize off /* the start runs once, and is most of the code */
#include "instance.h"
static void warn(Instance *m, const char *text) { (void)m, (void)text; }

/* `settings` has a value for each of `references`. Returns whether the case started. */
static int start_case(Instance *m, double time, size_t count, const unsigned *references, const double *settings) {
    if (reset(m) || set_time(m, time)) return 0;
    for (size_t i = 0; i < count; i++)
        if (set_value(m, references[i], value_type[references[i]], settings[i])) return 0;
    return !enter(m, INITIALISING) && !finish_initialising(m);
}
#pragma clang optimize on

#ifdef UNSWITCHED
#include "lane_model_unswitched.h"
#else
#include "lane_model.h"
#endif
#include "lane_solver.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef struct {
    size_t cases, setting_count;
    const unsigned *setting_references;
    const double *settings; /* [case][setting]: parameters, and the first row of inputs */
    size_t rows;
    const double *time;
    size_t input_count; /* only those that change over the rows */
    const unsigned *input_references;
    const double *const *columns; /* [input][case] */
    size_t output_count;
    const unsigned *output_references;
    size_t reading_count;
    const size_t *reading_rows; /* rising; NULL is every row */
    double *readings; /* [output][reading][lane] */
    double *extremes; /* NULL, or [output][4][lane]: the highest and lowest, and both again where the load is on */
    size_t load_reference;
    char *failed; /* [lane] */
} Job;

EXPORT int lane_count(void) { return LANES; }

static void start_lanes(Solver *s, Instance *one, const Job *job) {
    Mask unstarted = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        const int is_case = lane < job->cases;
        const double *settings = job->settings + lane * job->setting_count;
        unstarted[lane] = -!(is_case && start_case(one, job->time[0], job->setting_count, job->setting_references, settings));
        s->stands_in[lane] = -!is_case, s->source[lane] = (int)lane;
        for (int i = 0; is_case && i < N_VALUES; i++) s->m.v[i][lane] = one->s.v[i];
    }
    for (int i = 0; i < N_EXPANSIONS; i++) s->m.expansions[i].argument = NAN;
    s->step = s->crossing_before = INFINITY, s->jacobian_age = JACOBIAN_AGE;
    drop(s, unstarted);
    if (!s->is_over) search_again(&s->m);
}

INLINE void set_inputs(Solver *s, const Job *job, size_t row, int is_shared) {
    for (size_t i = 0; i < job->input_count; i++) {
        const double *const *columns = job->columns + i * job->cases;
        Lanes value = columns[0][row];
        if (LANES > 1 && !is_shared) EACH_LANE value[lane] = columns[s->source[lane]][row];
        s->m.v[job->input_references[i]] = value;
    }
}

INLINE void note_extremes(const Batch *m, const Job *job, Lanes *restrict extremes) {
    const Mask is_loaded = magnitude(m->v[job->load_reference]) > 1e-9;
    for (size_t i = 0; i < job->output_count; i++, extremes += 4) {
        const Lanes value = m->v[job->output_references[i]];
        extremes[0] = value <= extremes[0] ? extremes[0] : value;
        extremes[1] = value >= extremes[1] ? extremes[1] : value;
        extremes[2] = is_loaded & (value > extremes[2]) ? value : extremes[2];
        extremes[3] = is_loaded & (value < extremes[3]) ? value : extremes[3];
    }
}

static void play_rows(Solver *restrict s, const Job *given, Lanes *restrict extremes) {
    const Job copy = *given, *job = &copy;
    int is_shared = 1;
    for (size_t i = 0; i < job->input_count * job->cases; i++) is_shared &= job->columns[i] == job->columns[i - i % job->cases];
    Lanes not_finite = 0;
    double t = job->time[0];
    for (size_t row = 0, reading = 0; row < job->rows;) {
        const int is_at_row = t >= job->time[row];
        if (is_at_row) set_inputs(s, job, row, is_shared);
        observe_and_settle(s, t);
        if (s->is_over) return;
        if (is_at_row) {
            for (; reading < job->reading_count && (job->reading_rows ? job->reading_rows[reading] : reading) == row; reading++)
                for (size_t i = 0; i < job->output_count; i++) {
                    const Lanes value = s->m.v[job->output_references[i]];
                    not_finite += 0 * value;
                    memcpy(job->readings + (i * job->reading_count + reading) * LANES, &value, sizeof value);
                }
            if (job->extremes) note_extremes(&s->m, job, extremes);
            if (++row == job->rows) break;
        }
        if (t < job->time[row]) t = step_lanes(s, t, job->time[row]);
    }
    drop_magnifying(s, t);
    s->failed |= not_finite != 0;
}

/* Returns 0 if memory is short. */
EXPORT int play_lanes(const Job *job, double accuracy) {
    const size_t extreme_count = job->extremes ? 4 * job->output_count : 0;
    char *memory = calloc(1, sizeof(Solver) + (extreme_count + 1) * sizeof(Lanes));
    Instance *one = NULL;
    const int has_memory = memory && !create(&one, "batch", MODEL_GUID, 1);
    if (has_memory) {
        Solver *s = (Solver *)(memory + sizeof(Lanes) - (size_t)memory % sizeof(Lanes));
        Lanes *extremes = (Lanes *)(s + 1);
        for (size_t i = 0; i < extreme_count; i++) extremes[i] = i % 2 ? INFINITY : -INFINITY;
        s->accuracy = accuracy;
        start_lanes(s, one, job);
        if (!s->is_over) play_rows(s, job, extremes);
        if (job->extremes) memcpy(job->extremes, extremes, extreme_count * sizeof(Lanes));
        EACH_LANE job->failed[lane] = s->failed[lane] != 0;
    }
    destroy(one), free(memory);
    return has_memory;
}
