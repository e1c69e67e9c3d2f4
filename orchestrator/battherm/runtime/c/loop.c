/* Steps FMUs through whole tables of inputs, so that Python is not in the inner loop. */
#include "slave.h"

#define STOP_TOLERANCE 1e-7 /* seconds */
#define FIRST_STRIDE 0.01
#define LEAST_STRIDE 1e-4

/* A stride of 0 repeats one value. */
typedef struct {
    const Ports *ports;
    double *const *columns;
    const size_t *strides;
    double *row;
} Table;

/* Stop i is reached once sign[i] * (value - level[i]) >= 0. `row` has room for two readings of each. */
typedef struct {
    const Ports *ports;
    const double *level, *sign;
    double *row;
} Stops;

enum { ENDED = -3, FAILED = -2, NO_STOP = -1 };

static inline int set_row(Slave *s, const Table *table, size_t row) {
    for (size_t i = 0; i < table->ports->value_count; i++) table->row[i] = table->columns[i][row * table->strides[i]];
    return set_values(s, table->ports, table->row);
}

static inline int get_row(Slave *s, const Table *table, size_t row) {
    if (get_values(s, table->ports, table->row)) return 1;
    for (size_t i = 0; i < table->ports->value_count; i++) table->columns[i][row] = table->row[i];
    return 0;
}

static int stop_reached(Slave *s, const Stops *stops) {
    if (get_values(s, stops->ports, stops->row)) return FAILED;
    for (size_t i = 0; i < stops->ports->count; i++)
        if (stops->sign[i] * (stops->row[i] - stops->level[i]) >= 0) return (int)i;
    return NO_STOP;
}

static int step_and_look(Slave *s, double time, const Stops *stops) {
    return step_to(s, time) ? FAILED : s->has_ended ? ENDED : stop_reached(s, stops);
}

/* A failure counts as having gone too far, because a stop may lie just before it. */
static int locate_stop(Slave *s, double start, double after, const Stops *stops) {
    for (double before = start; after - before > STOP_TOLERANCE + 1e-15 * after;) {
        const double middle = 0.5 * (before + after);
        if (restore(s, start)) return FAILED;
        if (step_and_look(s, middle, stops) == NO_STOP) before = middle;
        else after = middle;
    }
    return restore(s, start) ? FAILED : step_and_look(s, after, stops);
}

/* Looks every second, and goes back to find the instant. */
static int step_watching(Slave *s, double end, const Stops *stops) {
    while (s->time < end) {
        const double start = s->time, next = end - start < 1.01 ? end : start + 1;
        if (save(s)) return FAILED;
        int stop = step_and_look(s, next, stops);
        if (stop != NO_STOP) return locate_stop(s, start, next, stops);
        steps_taken++;
    }
    return NO_STOP;
}

/* For an FMU that cannot go back. One that takes any step covers half of the time that the nearest stop seems
   to be away, so that it hardly overshoots. Any other looks every tenth of a second. */
static int step_approaching(Slave *s, double end, const Stops *stops) {
    const size_t count = stops->ports->count;
    double *const before = stops->row + count, stride = s->takes_any_step ? FIRST_STRIDE : 0.1;
    if (s->time < end && stop_reached(s, stops) == FAILED) return FAILED;
    while (s->time < end) {
        const double start = s->time, next = end - start < 1.01 * stride ? end : start + stride;
        for (size_t i = 0; i < count; i++) before[i] = stops->row[i];
        const int stop = step_and_look(s, next, stops);
        if (stop != NO_STOP) return stop;
        steps_taken++;
        if (!s->takes_any_step) continue;
        stride = 1;
        for (size_t i = 0; i < count; i++) {
            const double away = (stops->level[i] - stops->row[i]) / (stops->row[i] - before[i]) * (next - start);
            if (away > 0 && away / 2 < stride) stride = away / 2 > LEAST_STRIDE ? away / 2 : LEAST_STRIDE;
        }
    }
    return NO_STOP;
}

static int step_until(Slave *s, double end, const Stops *stops) {
    if (!stops) return step_to(s, end) ? FAILED : s->has_ended ? ENDED : NO_STOP;
    return s->can_roll_back ? step_watching(s, end, stops) : step_approaching(s, end, stops);
}

/* Plays rows `*row` to `end`. It returns the stop that ended it, and leaves `*row` after the last one written. */
EXPORT int play(Slave *s, const double *time, size_t *row, size_t end, const Table *inputs, const Table *outputs,
                const Stops *stops) {
    for (size_t k = *row; k < end; k++) {
        int stop = step_until(s, time[k], stops);
        if (stop == NO_STOP || (stop >= 0 && s->time == time[k])) {
            if (set_row(s, inputs, k)) return FAILED;
            if (stops && stop == NO_STOP) stop = stop_reached(s, stops);
        }
        if (stop == FAILED || get_row(s, outputs, k)) return FAILED;
        if (!s->can_roll_back) steps_taken++;
        *row = k + 1;
        if (stop != NO_STOP) return stop;
    }
    return NO_STOP;
}

/* `count` values of an output of one FMU feed an input of another. Links into one array share its `taken`. */
typedef struct {
    size_t from, to, first_given, first_taken, count;
    const Ports *output, *input;
    double *given, *taken;
    const double *scale_and_offset;
} Link;

typedef struct {
    size_t count, link_count, is_gauss_seidel;
    Slave *const *slaves;
    const Table *const *inputs, *const *outputs;
    const Link *const *links;
} Coupling;

/* Returns the place of the FMU that failed, plus 1. */
EXPORT size_t transfer(Slave *const *slaves, const Link *link) {
    if (get_values(slaves[link->from], link->output, link->given)) return link->from + 1;
    for (size_t i = 0; i < link->count; i++)
        link->taken[link->first_taken + i] =
            link->given[link->first_given + i] * link->scale_and_offset[0] + link->scale_and_offset[1];
    return set_values(slaves[link->to], link->input, link->taken) ? link->to + 1 : 0;
}

/* Links come in an order in which each output's own inputs are set before it is read. Returns as above.
   If an FMU asks to end the run, `*rows` becomes the number of rows that were written. */
EXPORT size_t couple(const Coupling *c, const double *time, size_t *rows) {
    size_t failed;
    for (size_t k = 0; k < *rows; k++, steps_taken++) {
        for (size_t i = 0; i < c->count; i++) {
            for (size_t j = 0; c->is_gauss_seidel && k > 0 && j < c->link_count; j++)
                if (c->links[j]->to == i && c->links[j]->from < i && (failed = transfer(c->slaves, c->links[j]))) return failed;
            if (step_to(c->slaves[i], time[k])) return i + 1;
            if (c->slaves[i]->has_ended) *rows = k + 1;
        }
        for (size_t i = 0; i < c->count; i++)
            if (set_row(c->slaves[i], c->inputs[i], k)) return i + 1;
        for (size_t j = 0; j < c->link_count; j++)
            if ((failed = transfer(c->slaves, c->links[j]))) return failed;
        for (size_t i = 0; i < c->count; i++)
            if (get_row(c->slaves[i], c->outputs[i], k)) return i + 1;
    }
    return 0;
}
