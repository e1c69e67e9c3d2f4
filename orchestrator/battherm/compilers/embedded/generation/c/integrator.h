/* The solver for co-simulation. Each step is error-controlled and of third order: explicit (Bogacki and
   Shampine, 1989) while that is stable, else the L-stable W-method ROS34PW2 (Rang and Angermann, 2005),
   which keeps its order with factors of an earlier Jacobian. */

#define RELATIVE_TOLERANCE 1e-8
#define ABSOLUTE_TOLERANCE 1e-6
#define EXPLICIT_LIMIT 1.2 /* of the step times the fastest rate of decay */
#define MOST_CLOSE_EVENTS 1000
#define CLOSE_EVENTS 1e-4 /* seconds apart */
#define BREAKPOINT_STEP 1e-4 /* seconds: the longest step that may cross a breakpoint */
#define MARGIN_NOISE 1e-5 /* a margin nearer to zero is at its breakpoint */
#define SHORT_STEP 1 /* seconds: only longer steps are checked for a peak */
#define HIDDEN_PEAK 100 /* times the allowed error: how far a state may pass both ends of a step */
#define EACH_STATE for (int i = 0; i < N_STATES; i++)

#define GAMMA 4.3586652150845900e-01
static const double stage_weight[4][3] = {
    {0}, {8.7173304301691801e-01}, {8.4457060015369423e-01, -1.1299064236484185e-01}, {0, 0, 1}};
static const double stage_coupling[4][3] = {
    {0},
    {-8.7173304301691801e-01},
    {-9.0338057013044082e-01, 5.4180672388095326e-02},
    {2.4212380706095346e-01, -1.2232505839045147e+00, 5.4526025533510214e-01}};
static const double third_order[4] = {2.4212380706095346e-01, -1.2232505839045147e+00, 1.5452602553351020e+00, GAMMA};
static const double second_order[4] = {3.7810903145369372e-01, -9.6042292212423178e-02, 0.5, 2.1793326075422950e-01};

static inline void rates_at(Instance *m, double t, const double *x, double *out) {
    solve_loops(m, 0, N_LOOPS, t, x);
    rates(t, x, m->s.v, out, &m->scratch);
}

/* Each attempt iterates from the solution at the start of the step, and so stays on its branch. */
static inline void rewind_loops(Instance *m) {
    for (int i = 0; i < N_ITERATED; i++) m->s.v[FIRST_ITERATED + i] = m->iterated_before[i];
    m->s.unsolved_loop = 0;
}

static inline double allowed_error_of(const Instance *m, int i) {
    return ABSOLUTE_TOLERANCE * FMIN(1, state_nominal[i]) + RELATIVE_TOLERANCE * fabs(m->from[i]);
}

/* The square of the error over what is allowed. */
static inline double error_size(const Instance *m, const double *error) {
    double sum = 0;
    EACH_STATE sum += SQ(error[i] / allowed_error_of(m, i), 0);
    return sum / (SQ(m->s.tolerance_scale, 0) * FMAX(N_STATES, 1));
}

/* Both kinds of step start from `from` and `slope` at time t, and leave the model observed at t + h. */
static inline double explicit_step(Instance *m, double t, double h) {
    double *v = m->s.v, *second = m->stage[1], *third = m->stage[2], *error = m->trial;
    EACH_STATE m->trial[i] = m->from[i] + 0.5 * h * m->slope[i];
    rates_at(m, t + 0.5 * h, m->trial, second);
    EACH_STATE m->trial[i] = m->from[i] + 0.75 * h * second[i];
    rates_at(m, t + 0.75 * h, m->trial, third);
    EACH_STATE v[FIRST_STATES + i] = m->from[i] + h * (1.0 / 9) * (2 * m->slope[i] + 3 * second[i] + 4 * third[i]);
    v[0] = t + h;
    observe_now(m);
    EACH_STATE {
        /* The method's own estimate is zero where the step equals a time constant; the second one is not. */
        const double own = fabs(-5 * m->slope[i] + 6 * second[i] + 8 * third[i] - 9 * v[FIRST_RATES + i]);
        const double curvature = fabs(2 * m->slope[i] - 6 * second[i] + 4 * third[i]);
        error[i] = h * (1.0 / 72) * FMAX(curvature, own);
    }
    return error_size(m, error);
}

static int factors_serve(const Instance *m, const Factors *f, double scale) {
    if (!IS_LARGE || fabs(f->scale - scale) > 0.05 * scale) return 0;
    EACH_STATE {
        const double now = m->jacobian_entries[i];
        if (!(fabs(now - f->jacobian_diagonal[i]) <= 0.02 * (1 / scale + fabs(now)))) return 0;
    }
    return 1;
}

static Factors *factors_for(Instance *m, double scale) {
    for (int i = 0; i < N_FACTORS; i++)
        if (factors_serve(m, m->factors + i, scale)) return m->factors + i;
    Factors *f = m->factors + m->oldest_factors;
    m->oldest_factors = (m->oldest_factors + 1) % N_FACTORS;
    return factorise(&m->pattern, f, m->jacobian_entries, scale) ? f : NULL;
}

static double implicit_step(Instance *m, double t, double h) {
    double *v = m->s.v;
    const Factors *f = factors_for(m, GAMMA * h);
    if (!f) return NAN;
    if (RATES_USE_TIME) {
        const double later = t + 1e-3 * h;
        rates_at(m, later, m->from, m->drift);
        EACH_STATE m->drift[i] = later > t ? (m->drift[i] - m->slope[i]) / (later - t) : 0;
    }
    for (int s = 0; s < 4; s++) {
        double *k = m->stage[s], *carried = m->trial + N_STATES, elapsed = 0, coupling = GAMMA;
        EACH_STATE m->trial[i] = m->from[i], carried[i] = 0, k[i] = m->slope[i];
        for (int j = 0; j < s; j++) {
            elapsed += stage_weight[s][j], coupling += stage_coupling[s][j];
            EACH_STATE m->trial[i] += h * stage_weight[s][j] * m->stage[j][i];
            EACH_STATE carried[i] += stage_coupling[s][j] / GAMMA * m->stage[j][i];
        }
        if (s > 0) rates_at(m, t + elapsed * h, m->trial, k);
        EACH_STATE k[i] += carried[i] + (RATES_USE_TIME ? coupling * h * m->drift[i] : 0);
        solve(&m->pattern, f, k);
        EACH_STATE k[i] -= carried[i];
    }
    EACH_STATE {
        double change = 0, error = 0;
        for (int s = 0; s < 4; s++) {
            change += third_order[s] * m->stage[s][i];
            error += (third_order[s] - second_order[s]) * m->stage[s][i];
        }
        v[FIRST_STATES + i] = m->from[i] + h * change, m->trial[i] = h * error;
    }
    v[0] = t + h;
    observe_now(m);
    return error_size(m, m->trial);
}

static void gauge_stiffness(Instance *m, double t) {
    rewind_loops(m);
    invert_loops(m, t, m->from);
    jacobian(t, m->from, m->s.v, m->jacobian_entries, &m->scratch);
    m->s.stiffness = 0;
    EACH_STATE m->s.stiffness = FMAX(fabs(m->jacobian_entries[i]), m->s.stiffness);
    /* A slope that is infinite at one point, as a root's is at zero, must not stop the step. */
    for (int i = 0; i < N_STATES + 2 * N_COUPLINGS; i++)
        if (!is_finite(m->jacobian_entries[i])) m->jacobian_entries[i] = 0;
}

static inline double attempt(Instance *m, double t, double h) {
    rewind_loops(m);
    const double error = h * m->s.stiffness > EXPLICIT_LIMIT ? implicit_step(m, t, h) : explicit_step(m, t, h);
    return check_loops(m) ? NAN : error;
}

/* 2 if the step just taken may have jumped over a narrow feature, and 1 if it only passed one point of a table. */
static inline int breakpoints_passed(const Instance *m) {
    const double *before = m->watched_before, *now = m->s.v + FIRST_MARGINS;
    double passed = 0;
    for (int i = 0; i < N_MARGINS; i++)
        if (before[i] * now[i] < 0 && FMIN(fabs(before[i]), fabs(now[i])) > MARGIN_NOISE) return 2;
    for (int i = N_MARGINS; i < N_MARGINS + N_COUNTS; i++) passed = FMAX(fabs(now[i] - before[i]), passed);
    return passed >= 2 ? 2 : passed >= 1;
}

/* Whether a state turned inside the step just taken, well beyond both of its ends. A threshold there would be missed.
   The solver is exact for a parabola, so error control does not prevent this. */
static inline int hides_a_peak(const Instance *m, double h) {
    EACH_STATE {
        const double first = m->slope[i], last = m->s.v[FIRST_RATES + i], least = FMIN(fabs(first), fabs(last));
        if (first * last >= 0 || 0.5 * h * least * least <= HIDDEN_PEAK * allowed_error_of(m, i) * fabs(first - last)) continue;
        /* The rate of a state that settles within the step is mostly the solver's noise. */
        if (h * m->s.stiffness <= EXPLICIT_LIMIT || h * fabs(m->jacobian_entries[i]) <= EXPLICIT_LIMIT) return 1;
    }
    return 0;
}

/* Steps close in on a breakpoint by halves, each under error control, and the last and shortest crosses it. */
static inline double step_towards_breakpoint(const Instance *m, double t) {
    return FMAX(0.5 * (m->s.breakpoint_before - t), 0.5 * BREAKPOINT_STEP + 1e-14 * fabs(t));
}

/* Shortens the step just taken so that it ends right after its first event. */
static void locate_event(Instance *m, double t, double h) {
    double before = 0, after = h;
    while (after - before > 1e-9 + 1e-14 * fabs(t + h)) {
        const double middle = 0.5 * (before + after);
        attempt(m, t, middle);
        if (differs(m, N_HELD)) after = middle;
        else before = middle;
    }
    attempt(m, t, after);
}

/* Halves of the interval, so that a large model meets the same few step sizes again and again. */
static double fitting_step(double wanted, double interval, double left) {
    if (wanted >= left * (1 - 1e-9)) return left;
    if (!IS_LARGE) return left / ceil(left / wanted);
    double h = interval;
    while (h > wanted || (fabs(left / h - floor(left / h + 0.5)) > 1e-6 && 16 * h > wanted)) h /= 2;
    return h;
}

/* One accepted step towards `end`. */
static inline Problem take_step(Instance *m, double interval, double end) {
    double *v = m->s.v;
    const double t = v[0], left = end - t;
    EACH_STATE m->from[i] = v[FIRST_STATES + i], m->slope[i] = v[FIRST_RATES + i];
    for (int i = 0; i < N_ITERATED; i++) m->iterated_before[i] = v[FIRST_ITERATED + i];
    for (int i = 0; i < N_MARGINS + N_COUNTS; i++) m->watched_before[i] = v[FIRST_MARGINS + i];
    for (int is_gauged = 0, tries = 0;; tries++) {
        const double wanted = m->s.step, allowed = N_MARGINS + N_COUNTS ? step_towards_breakpoint(m, t) : INFINITY;
        const double h = fitting_step(FMIN(wanted, allowed), interval, left);
        if (!(t + h > t) || tries > 200) {
            TRY(check_loops(m));
            return "The solver cannot go on: a state runs away, or a rate is not finite. Check the parameters and inputs.";
        }
        const int is_cut_by_error = h < left && wanted < left; /* a breakpoint is no sign of stiffness */
        if (!is_gauged && (is_cut_by_error || h * m->s.stiffness > EXPLICIT_LIMIT)) gauge_stiffness(m, t), is_gauged = 1;
        const double error = attempt(m, t, h);
        /* An easy step that fills the interval needs no costly estimate of the next one. */
        if (h == left && error < 0.25 && m->s.step <= 5 * h) m->s.step = (error < 1e-3 ? 2.5 : 1.1) * h;
        else if (!(h == left && error < 0.25))
            m->s.step = h * (is_finite(error) ? FMAX(0.1, FMIN(5, 0.9 * pow(error + 1e-30, -1.0 / 6))) : 0.1);
        if (!(error <= 1)) continue;
        if (N_HELD + N_MARGINS + N_COUNTS && h > SHORT_STEP && hides_a_peak(m, h)) {
            m->s.step = 0.5 * h;
            continue;
        }
        if (N_MARGINS + N_COUNTS) {
            const int passed = breakpoints_passed(m);
            if (allowed < wanted) m->s.step = FMAX(wanted, m->s.step);
            if (passed == 2 && h > BREAKPOINT_STEP + 2e-14 * fabs(t)) {
                m->s.breakpoint_before = t + h;
                continue;
            }
            if (passed || t + h >= m->s.breakpoint_before) m->s.breakpoint_before = INFINITY;
        }
        if (N_HELD && differs(m, N_HELD)) locate_event(m, t, h);
        if (h == left && v[0] == t + h) v[0] = end;
        return NULL;
    }
}

static inline Problem integrate(Instance *m, double interval, double end) {
    TRY(refresh(m));
    TRY(check_assertions(m));
    double last_event = -INFINITY;
    for (int close_events = 0; m->s.v[0] < end;) {
        TRY(take_step(m, interval, end));
        if (N_HELD && differs(m, N_HELD)) {
            close_events = m->s.v[0] - last_event < CLOSE_EVENTS ? close_events + 1 : 0;
            if (close_events > MOST_CLOSE_EVENTS) return "A switch chatters without end. Give it hysteresis.";
            last_event = m->s.v[0];
            TRY(settle(m, 1));
        }
        TRY(check_assertions(m));
    }
    return NULL;
}

static inline Problem do_step(Instance *m, double time, double interval) {
    if (!(interval >= 0) || !is_finite(interval)) return "The step must be finite and not negative.";
    if (!(fabs(time - m->s.v[0]) <= 1e-6 * (1 + fabs(m->s.v[0]))))
        return "The step does not start where the last one ended. To go back, restore a saved state.";
    Problem problem = integrate(m, interval, time + interval);
    if (problem) m->s.phase = FAILED;
    return problem;
}
