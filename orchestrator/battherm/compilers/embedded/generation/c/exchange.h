/* What an importer with its own solver asks for. */

/* The importer's solver has gone too far, and may try again with a shorter step. */
static int is_bad_trial(const Instance *m, Problem problem) {
    return m->s.phase == INTEGRATING && (problem == STATE_NOT_FINITE || problem == RESULT_NOT_FINITE || problem == check_loops(m));
}

static Problem set_states(Instance *m, const double *states, size_t count) {
    if (count != N_STATES || (count && !states)) return "The number of states is wrong.";
    for (size_t i = 0; i < count; i++)
        if (!is_finite(states[i])) return STATE_NOT_FINITE;
    for (size_t i = 0; i < count; i++) m->s.v[FIRST_STATES + i] = states[i];
    m->s.is_observed = 0;
    return NULL;
}

static Problem get_range(Instance *m, unsigned first, size_t expected, double *values, size_t count) {
    if (count != expected || (count && !values)) return "The number of values is wrong.";
    for (size_t i = 0; i < count; i++) {
        if (first == FIRST_STATES && m->s.phase != INITIALISING) values[i] = m->s.v[first + i];
        else TRY(get_value(m, first + (unsigned)i, 'r', values + i));
    }
    return NULL;
}

static Problem get_nominals(double *values, size_t count) {
    if (count != N_STATES || (count && !values)) return "The number of states is wrong.";
    for (size_t i = 0; i < count; i++) values[i] = state_nominal[i];
    return NULL;
}

/* An input that jumps can change a relation without any indicator crossing zero in between. */
static Problem complete_step(Instance *m, int *needs_event) {
    TRY(refresh(m));
    *needs_event = differs(m, N_HELD);
    return *needs_event ? NULL : check_assertions(m);
}

static Problem directional_derivative(Instance *m, const unsigned *unknowns, size_t unknown_count,
                                      const unsigned *knowns, size_t known_count, const double *seeds,
                                      double *results) {
    double *seed = m->trial + N_STATES;
    if ((unknown_count && (!unknowns || !results)) || (known_count && (!knowns || !seeds))) return "A pointer is NULL.";
    TRY(refresh(m));
    memcpy(m->trial, m->s.v + FIRST_STATES, N_STATES * sizeof(double));
    memset(seed, 0, (N_STATES + N_INPUTS) * sizeof(double));
    for (size_t i = 0; i < known_count; i++) {
        const unsigned known = knowns[i];
        if (known < FIRST_INPUTS || known >= FIRST_RATES) return "Derivatives are taken along states and inputs.";
        seed[known >= FIRST_STATES ? known - FIRST_STATES : N_STATES + known - FIRST_INPUTS] = seeds[i];
    }
    invert_loops(m, m->s.v[0], m->s.v + FIRST_STATES);
    directional(m->s.v[0], m->trial, m->s.v, m->response, &m->scratch);
    for (size_t i = 0; i < unknown_count; i++) {
        const unsigned unknown = unknowns[i];
        if (unknown < FIRST_STATES || unknown >= FIRST_NEXT) return "Derivatives are taken of rates and outputs.";
        results[i] = unknown < FIRST_RATES ? seed[unknown - FIRST_STATES] : m->response[unknown - FIRST_RATES];
    }
    return NULL;
}
