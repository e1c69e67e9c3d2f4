/* The operations of a model's functions, on vectors that hold one case in each lane. */

#if defined(ONE_LANE)
#define LANES 1
#elif defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__) || defined(__aarch64__)
#define LANES 4 /* two registers with NEON */
#else
#define LANES 1
#endif

typedef double Lanes __attribute__((ext_vector_type(LANES)));
typedef __typeof__((Lanes)0 < (Lanes)0) Mask;
#define INLINE static inline __attribute__((always_inline))
#define ALL(value) ((Lanes)(double)(value))
#define EACH_LANE for (int lane = 0; lane < LANES; lane++)
#define N_OBSERVED (FIRST_HELD - FIRST_RATES)

/* A function's value at a recent argument. */
typedef struct {
    Lanes argument, value;
} Expansion;

/* `v` is laid out as in an instance of the FMU. A search's answer holds while `sought` is between `low` and `high`. */
typedef struct {
    Lanes v[N_VALUES], kept[N_KEPT + 1];
    Lanes found[N_SEARCHES + 1], sought[N_SEARCHES + 1], low[N_SEARCHES + 1], high[N_SEARCHES + 1];
    Expansion expansions[N_EXPANSIONS + 1];
    Lanes jacobian[N_STATES + 2 * N_COUPLINGS], factors[N_FACTOR_ENTRIES], growth[N_STATES];
} Batch;

#define LANE_FUNCTION(name) INLINE int name(Batch *restrict m, double t, const Lanes *restrict x, Lanes *restrict out)

INLINE int any(Mask mask) { return __builtin_reduce_or(mask < 0) != 0; }
INLINE Lanes magnitude(Lanes a) { return __builtin_elementwise_abs(a); }
INLINE Lanes truth(Mask mask) { return mask ? ALL(1) : ALL(0); }

#define LANE_BY_LANE(name, call) \
    __attribute__((noinline, unused)) static Lanes LANES_##name(Lanes first, Lanes second) { \
        EACH_LANE { const double a = first[lane], b = second[lane]; (void)b; first[lane] = call; } \
        return first; \
    }
#define AS_IN_THE_FMU(name) LANE_BY_LANE(name, name(a, b))
AS_IN_THE_FMU(EXP) AS_IN_THE_FMU(LOG) AS_IN_THE_FMU(POW) AS_IN_THE_FMU(CONSTPOW) AS_IN_THE_FMU(SIN) AS_IN_THE_FMU(COS)
AS_IN_THE_FMU(TAN) AS_IN_THE_FMU(ASIN) AS_IN_THE_FMU(ACOS) AS_IN_THE_FMU(ATAN) AS_IN_THE_FMU(ATAN2)
AS_IN_THE_FMU(SINH) AS_IN_THE_FMU(COSH) AS_IN_THE_FMU(TANH)

#define LANES_ASSIGN ASSIGN
#define LANES_ADD ADD
#define LANES_SUB SUB
#define LANES_MUL MUL
#define LANES_DIV DIV
#define LANES_NEG NEG
#define LANES_INV INV
#define LANES_SQ SQ
#define LANES_TWICE TWICE
#define LANES_FMIN FMIN
#define LANES_FMAX FMAX
#define LANES_SQRT(a, b) __builtin_elementwise_sqrt(a)
#define LANES_FLOOR(a, b) __builtin_elementwise_floor(a)
#define LANES_CEIL(a, b) __builtin_elementwise_ceil(a)
#define LANES_FABS(a, b) magnitude(a)
#define LANES_SIGN(a, b) (truth((a) > 0) - truth((a) < 0))
#define LANES_LT(a, b) truth((a) < (b))
#define LANES_LE(a, b) truth((a) <= (b))
#define LANES_EQ(a, b) truth((a) == (b))
#define LANES_NE(a, b) truth((a) != (b))
#define LANES_NOT(a, b) truth((a) == 0)
#define LANES_AND(a, b) truth(((a) != 0) & ((b) != 0))
#define LANES_OR(a, b) truth(((a) != 0) | ((b) != 0))
#define LANES_IF_ELSE_ZERO(a, b) ((a) != 0 ? (b) : ALL(0))

/* An Arrhenius term moves slowly, so a short series about a recent argument gives it, to 1e-8 of its value. */
INLINE Lanes exp_near(Lanes x, Expansion *e) {
    const Lanes d = x - e->argument;
    if (__builtin_expect(any(~(magnitude(d) < 0.02)), 0)) return e->argument = x, e->value = LANES_EXP(x, x);
    return e->value * (1 + d) + e->value * (d * d) * (0.5 + d * (1.0 / 6));
}

/* Here `argument` holds the inverse. */
INLINE Lanes log_near(Lanes x, Expansion *e) {
    const Lanes d = x * e->argument - 1;
    if (__builtin_expect(any(~(magnitude(d) < 0.01)), 0)) return e->argument = 1 / x, e->value = LANES_LOG(x, x);
    return (e->value + d) + (d * d) * (d * (1.0 / 3) - 0.5);
}

__attribute__((noinline, unused)) static Lanes fetch(const Batch *m, Lanes at, int table) {
    const Lanes *entries = m->v + table_start[table];
    EACH_LANE at[lane] = at[lane] >= 0 && at[lane] < table_length[table] ? entries[(int)at[lane]][lane] : NAN;
    return at;
}

INLINE Mask has_left(Batch *m, int search, Lanes value) {
    m->sought[search] = value;
    if (table_counts_equal[search_table[search]]) return (value < m->low[search]) | (value >= m->high[search]);
    return (value <= m->low[search]) | (value > m->high[search]);
}
