/* The solver of the batched form: the L-stable W-method ROS2 (Verwer, Spee, Blom and Hundsdorfer, 1999), with error
   control. It evaluates the model twice a step, and keeps its second order with an old Jacobian.

   All lanes take the same steps, so the differences between them hold no noise from the choice of step. A lane that
   fails is marked, and goes on as a copy of another. The FMU then runs that case, and gives its result or its error. */

#define GAMMA 0.2928932188134524
#define JACOBIAN_AGE 64 /* steps */
#define CROSSING_STEP 1e-4 /* seconds: the longest step that may cross an event or a breakpoint */
#define MOST_GROWTH 1.0 /* of the logarithm of an error */
#define MARGIN_NOISE 1e-5
#define MOST_NEWTON_STEPS 20
#define MOST_SHORT_STEPS 20000 /* in a row */
#define EACH_STATE _Pragma("unroll") for (int i = 0; i < N_STATES; i++)

typedef struct {
    Batch m;
    Mask failed, stands_in; /* `stands_in` marks the lanes that hold a copy */
    int source[LANES]; /* the lane whose inputs each lane takes */
    int is_over, jacobian_age, short_steps;
    double accuracy, step, factored_step, crossing_before, jacobian_time;
} Solver;

__attribute__((noinline)) static void search_again(Batch *m) {
    for (int search = 0; search < N_SEARCHES; search++) {
        const int table = search_table[search], length = table_length[table];
        const Lanes *entries = m->v + table_start[table];
        EACH_LANE {
            const double value = m->sought[search][lane];
            int found = (int)m->found[search][lane];
#define PASSES(i) (table_counts_equal[table] ? value >= entries[i][lane] : value > entries[i][lane])
            while (found < length && PASSES(found)) found++;
            while (found > 0 && !PASSES(found - 1)) found--;
            m->found[search][lane] = found;
            m->low[search][lane] = found > 0 ? entries[found - 1][lane] : NAN;
            m->high[search][lane] = found < length ? entries[found][lane] : NAN;
        }
    }
    update_kept(m);
}

/* One search's argument can depend on another's answer, so each pass settles one more at least. */
#define EVALUATE_LANES(function, m, t, x, out) \
    for (int pass = 0; __builtin_expect(function(m, t, x, out), 0) && pass <= N_SEARCHES; pass++) search_again(m)

__attribute__((noinline)) static void drop(Solver *s, Mask lanes) {
    int healthy = -1;
    EACH_LANE if (!lanes[lane]) healthy = lane;
    s->failed |= lanes & ~s->stands_in, s->stands_in |= lanes;
    s->is_over = !any(~s->stands_in);
    if (s->is_over) return;
    EACH_LANE {
        if (!lanes[lane]) continue;
        s->source[lane] = s->source[healthy];
        for (Lanes *value = (Lanes *)&s->m; value < (Lanes *)(&s->m + 1); value++) (*value)[lane] = (*value)[healthy];
    }
}

/* Undamped, from the last solution. Returns the lanes that found none. */
#define SOLVE_LOOP(function, loop) \
    for (int iteration = 0;; iteration++) { \
        Lanes result[2], *z = m->v + FIRST_ITERATED + loop; \
        EVALUATE_LANES(function, m, t, x, result); \
        const Lanes inverse = m->v[FIRST_INVERSES + loop] = 1 / result[1], correction = result[0] * inverse; \
        const Mask moving = ~(magnitude(correction) <= 1e-6 * magnitude(*z) + 1e-9 * iterated_nominal[loop]); \
        *z = magnitude(correction) < INFINITY ? *z - correction : *z; \
        if (iteration == MOST_NEWTON_STEPS) unsolved |= moving; \
        if (iteration == MOST_NEWTON_STEPS || !any(moving)) break; \
    }
static Mask solve_lane_loops(Batch *m, double t, const Lanes *x) {
    Mask unsolved = 0;
    EACH_LOOP(SOLVE_LOOP)
    return unsolved;
}

INLINE Mask differ(const Lanes *next, const Lanes *held, int count) {
    Mask different = 0;
    for (int i = 0; i < count; i++) different |= next[i] != held[i];
    return different;
}

/* Brings rates and outputs up to date, and lets relations and then memories follow, as the FMU does. */
INLINE void observe_and_settle(Solver *s, double t) {
    Batch *m = &s->m;
    for (int passes = 0;; passes++) {
        Lanes x[N_STATES], *next = m->v + FIRST_NEXT, *held = m->v + FIRST_HELD;
        EACH_STATE x[i] = m->v[FIRST_STATES + i];
        const Mask unsolved = N_LOOPS ? solve_lane_loops(m, t, x) : 0;
        Lanes observed[N_OBSERVED] = {0};
        EVALUATE_LANES(observe_lanes, m, t, x, observed);
        _Pragma("unroll") for (int i = 0; i < N_OBSERVED; i++) m->v[FIRST_RATES + i] = observed[i];
        const Mask settled = ~differ(next, held, N_MODES), changing = differ(next, held, N_HELD);
        const Mask broken = (settled & (unsolved | (m->v[FIRST_ALARMS] != 0))) | (passes < MOST_EVENT_PASSES ? 0 : changing);
        if (__builtin_expect(any(broken), 0)) drop(s, broken);
        if (!N_HELD || s->is_over || !any(differ(next, held, N_HELD))) return;
        const Mask follows = ~differ(next, held, N_MODES);
        for (int i = 0; i < N_HELD; i++) held[i] = i < N_MODES ? next[i] : follows ? next[i] : held[i];
        s->jacobian_age = JACOBIAN_AGE;
    }
}

/* The end of a latent heat, or a runaway, magnifies the error so far. Such a case needs the FMU's tight solver. */
static void drop_magnifying(Solver *s, double t) {
    Mask magnifies = 0;
    EACH_STATE {
        s->m.growth[i] = LANES_FMAX(s->m.growth[i] + (t - s->jacobian_time) * s->m.jacobian[i], ALL(0));
        magnifies |= s->m.growth[i] > MOST_GROWTH;
    }
    s->jacobian_time = t;
    if (any(magnifies)) drop(s, magnifies);
}

__attribute__((noinline)) static void update_jacobian(Solver *s, double t) {
    drop_magnifying(s, t);
    Lanes x[N_STATES], entries[N_STATES + 2 * N_COUPLINGS];
    EACH_STATE x[i] = s->m.v[FIRST_STATES + i];
    if (N_LOOPS) solve_lane_loops(&s->m, t, x);
    EVALUATE_LANES(jacobian_lanes, &s->m, t, x, entries);
    /* A slope that is infinite at one point, as a root's is at zero, must not stop the step. */
    for (int i = 0; i < N_STATES + 2 * N_COUPLINGS; i++)
        s->m.jacobian[i] = magnitude(entries[i]) < INFINITY ? entries[i] : ALL(0);
    s->jacobian_age = 0, s->factored_step = 0;
}

/* Whether a step may have jumped over an event, a narrow feature or more than one point of a table. */
INLINE int has_crossed(const Lanes *v, const Lanes *later) {
    Mask crossed = differ(later + FIRST_NEXT - FIRST_RATES, v + FIRST_HELD, N_HELD);
    _Pragma("unroll") for (int i = FIRST_MARGINS; i < FIRST_MARGINS + N_MARGINS; i++)
        crossed |= v[i] * later[i - FIRST_RATES] < 0;
    _Pragma("unroll") for (int i = FIRST_COUNTS; i < FIRST_COUNTS + N_COUNTS; i++)
        crossed |= magnitude(later[i - FIRST_RATES] - v[i]) >= 2;
    if (__builtin_expect(!any(crossed), 1)) return 0;
    crossed = differ(later + FIRST_NEXT - FIRST_RATES, v + FIRST_HELD, N_HELD);
    for (int i = FIRST_MARGINS; i < FIRST_MARGINS + N_MARGINS; i++) {
        const Lanes after = later[i - FIRST_RATES];
        crossed |= (v[i] * after < 0) & (magnitude(v[i]) > MARGIN_NOISE) & (magnitude(after) > MARGIN_NOISE);
    }
    for (int i = FIRST_COUNTS; i < FIRST_COUNTS + N_COUNTS; i++) crossed |= magnitude(later[i - FIRST_RATES] - v[i]) >= 2;
    return any(crossed);
}

/* A step's estimate is the error of a first-order one, and the step itself is far better than that. A state that is no
   temperature gets the same share of its size as one of 300 K, and 1 mV or 0.1 % of charge for each 0.01 K. */
INLINE Lanes allowed_error(double accuracy, int i, Lanes x) {
    if (is_temperature[i]) return ALL(0.3 * accuracy);
    return accuracy * (0.1 * FMIN(1, state_nominal[i]) + magnitude(x) * 1e-3);
}

/* Takes one step towards `end`, from rates that are up to date. Returns the time reached. */
INLINE double step_lanes(Solver *s, double t, double end) {
    Batch *m = &s->m;
    const Lanes *from = m->v + FIRST_STATES;
    for (const double left = end - t; !s->is_over;) {
        const double wanted = FMIN(s->step, FMAX(0.5 * (s->crossing_before - t), 0.5 * CROSSING_STEP + 1e-14 * fabs(t)));
        const double h = wanted >= left * (1 - 1e-9) ? left : left / ceil(left / wanted);
        if (s->jacobian_age >= JACOBIAN_AGE) update_jacobian(s, t);
        if (fabs(h - s->factored_step) > 0.02 * h) factorise_lanes(m->factors, m->jacobian, GAMMA * (s->factored_step = h));

        Lanes first[N_STATES], second[N_STATES], x[N_STATES], later[N_OBSERVED], excess[N_STATES];
        EACH_STATE first[i] = m->v[FIRST_RATES + i];
        solve_lanes(m->factors, first);
        EACH_STATE x[i] = from[i] + h * first[i];
        Mask is_hard = N_LOOPS ? solve_lane_loops(m, t + h, x) : 0;
        const Mask unsolved = is_hard;
        EVALUATE_LANES(stage_lanes, m, t + h, x, later);
        /* An old Jacobian that is far too stiff would stall the states, and the error estimate with them. */
        Mask is_mispredicted = 0;
        EACH_STATE {
            const Lanes rate = m->v[FIRST_RATES + i], defect = later[i] - rate - (first[i] - rate) * (1 / GAMMA);
            is_mispredicted |= 0.5 * h * magnitude(defect) > allowed_error(s->accuracy, i, from[i]);
        }
        if (__builtin_expect(any(is_mispredicted), 0) && s->jacobian_age) {
            s->jacobian_age = JACOBIAN_AGE;
            continue;
        }
        EACH_STATE second[i] = later[i] - 2 * first[i];
        solve_lanes(m->factors, second);
        EACH_STATE {
            const Lanes correction = 0.5 * h * (first[i] + second[i]);
            x[i] += correction, excess[i] = magnitude(correction);
            is_hard |= ~(excess[i] <= 0.4 * allowed_error(s->accuracy, i, from[i]));
        }

        s->short_steps = h < 10 * CROSSING_STEP && h < left ? s->short_steps + 1 : 0;
        if (h == left && !any(is_hard)) s->step = FMAX(s->step, 1.4 * h);
        else {
            Lanes error = unsolved ? ALL(INFINITY) : ALL(0);
            EACH_STATE {
                const Lanes share = excess[i] / allowed_error(s->accuracy, i, from[i]);
                error = share <= error ? error : share < INFINITY ? share : ALL(INFINITY);
            }
            double worst = 1e-30;
            EACH_LANE worst = FMAX(error[lane], worst);
            const double suited = h * FMAX(0.1, FMIN(4, 0.9 / sqrt(worst)));
            s->step = wanted < s->step && worst <= 1 ? FMAX(s->step, suited) : suited;
            if (h < 1e-9 + 1e-14 * fabs(t) ? worst > 1 : s->short_steps > MOST_SHORT_STEPS) {
                drop(s, error >= worst || worst <= 1);
                s->step = left, s->short_steps = 0;
                continue;
            }
            if (worst > 1) {
                s->jacobian_age = s->jacobian_age ? JACOBIAN_AGE : 0;
                continue;
            }
        }
        if (has_crossed(m->v, later)) {
            if (h > CROSSING_STEP + 2e-14 * fabs(t)) {
                s->crossing_before = t + h;
                continue;
            }
            s->crossing_before = INFINITY;
        }
        if (t + h >= s->crossing_before) s->crossing_before = INFINITY;
        EACH_STATE m->v[FIRST_STATES + i] = x[i];
        s->jacobian_age++;
        return h == left ? end : t + h;
    }
    return end;
}
