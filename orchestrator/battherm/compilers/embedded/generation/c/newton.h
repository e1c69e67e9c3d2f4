/* Newton's method for one nonlinear algebraic loop, damped so that each correction is shorter than the last.
   That test needs no scale for the residuals (Deuflhard's natural monotonicity). Matrices are stored by columns. */

#define MOST_ITERATIONS 100
#define MOST_HALVINGS 100
#define MOST_NUDGES 12
#define EACH_UNKNOWN for (int i = 0; i < n; i++)

static inline int is_finite(double value) { return value - value == 0; }

typedef struct {
    double result[LARGEST_LOOP * (LARGEST_LOOP + 1)], factors[LARGEST_LOOP * LARGEST_LOOP];
    double from[LARGEST_LOOP], correction[LARGEST_LOOP], next[LARGEST_LOOP], scale[LARGEST_LOOP];
    int pivot[LARGEST_LOOP];
} Newton;

/* LU with partial pivoting, of the Jacobian in `result`. Gives 0 if that is singular or not finite. */
static int factorise_loop(Newton *w, int loop, int n) {
    double *a = w->factors;
    for (int i = 0; i < n * n; i++) a[i] = 0;
    for (int k = loop_first_entry[loop]; k < loop_first_entry[loop + 1]; k++)
        if (!is_finite(a[loop_entry_place[k]] = w->result[n + k - loop_first_entry[loop]])) return 0;
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(a[i + n * k]) > fabs(a[best + n * k])) best = i;
        if (a[best + n * k] == 0) return 0;
        w->pivot[k] = best;
        for (int j = k; j < n; j++) {
            const double top = a[best + n * j];
            a[best + n * j] = a[k + n * j], a[k + n * j] = top;
            if (top == 0) continue;
            for (int i = k + 1; i < n; i++) a[i + n * j] = j == k ? a[i + n * k] / top : a[i + n * j] - a[i + n * k] * top;
        }
    }
    return 1;
}

static void solve_factorised(const Newton *w, int n, double *b) {
    for (int k = 0; k < n; k++) {
        const double top = b[w->pivot[k]];
        b[w->pivot[k]] = b[k], b[k] = top;
        for (int i = k + 1; i < n; i++) b[i] -= w->factors[i + n * k] * top;
    }
    for (int k = n - 1; k >= 0; k--) {
        b[k] /= w->factors[k + n * k];
        for (int i = 0; i < k; i++) b[i] -= w->factors[i + n * k] * b[k];
    }
}

/* Writes the correction for the residuals in `result`, and gives its largest part over `scale`. */
static double correction_size(const Newton *w, int n, double *correction) {
    double size = 0;
    EACH_UNKNOWN correction[i] = -w->result[i];
    solve_factorised(w, n, correction);
    EACH_UNKNOWN size = is_finite(correction[i]) ? FMAX(fabs(correction[i]) / w->scale[i], size) : INFINITY;
    return size;
}

/* Moves the loop's unknowns in `v` to its solution. Gives 0 if it finds none. */
static int solve_loop(Newton *w, int loop, double t, const double *x, double *v, Scratch *scratch) {
    const int n = loop_first[loop + 1] - loop_first[loop];
    const double *nominal = iterated_nominal + loop_first[loop];
    double *z = v + FIRST_ITERATED + loop_first[loop];
    loop_function[loop](t, x, v, w->result, scratch);
    for (int iteration = 0, nudges = 0; iteration < MOST_ITERATIONS; iteration++) {
        int is_exact = 1, is_small = 1, is_nearer = 0;
        EACH_UNKNOWN is_exact &= w->result[i] == 0, w->from[i] = z[i], w->scale[i] = fabs(z[i]) + nominal[i];
        if (is_exact) return 1;
        const double size = factorise_loop(w, loop, n) ? correction_size(w, n, w->correction) : INFINITY;
        if (is_finite(size)) {
            EACH_UNKNOWN is_small &= fabs(w->correction[i]) <= 1e-9 * fabs(z[i]) + 1e-13 * nominal[i];
            if (is_small) {
                EACH_UNKNOWN z[i] += w->correction[i];
                return 1;
            }
            double damping = 1;
            for (int halvings = 0; !is_nearer && halvings < MOST_HALVINGS && damping * size > 1e-15; halvings++) {
                EACH_UNKNOWN z[i] = w->from[i] + damping * w->correction[i];
                loop_function[loop](t, x, v, w->result, scratch);
                is_nearer = correction_size(w, n, w->next) <= (1 - 0.25 * damping) * size;
                damping /= 2;
            }
            if (is_nearer) continue;
            EACH_UNKNOWN z[i] = w->from[i];
            if (size < 1e-9) return 1; /* what is left is rounding */
        }
        /* The slope is zero or infinite here, as that of a power is at zero. Try from a little further on. */
        if (++nudges > MOST_NUDGES) break;
        EACH_UNKNOWN z[i] += 1e-3 * (1 << nudges) * w->scale[i] * (1 + (double)i / n);
        loop_function[loop](t, x, v, w->result, scratch);
    }
    EACH_UNKNOWN z[i] = is_finite(z[i]) ? z[i] : nominal[i];
    return 0;
}

/* Stores the inverse of the loop's Jacobian in `v`, or zeros where there is none. */
static void invert_loop(Newton *w, int loop, double t, const double *x, double *v, Scratch *scratch) {
    const int n = loop_first[loop + 1] - loop_first[loop];
    double *inverse = v + FIRST_INVERSES + loop_first_inverse[loop];
    loop_function[loop](t, x, v, w->result, scratch);
    const int is_regular = factorise_loop(w, loop, n);
    for (int j = 0; j < n; j++) {
        EACH_UNKNOWN inverse[i + n * j] = is_regular && i == j;
        if (is_regular) solve_factorised(w, n, inverse + n * j);
    }
}
