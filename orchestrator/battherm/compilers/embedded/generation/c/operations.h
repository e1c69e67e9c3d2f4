/* The operations that a model's generated functions are written in. */

typedef struct {
    int last_found[N_TABLES + 1];
    double registers[N_REGISTERS + 1], tangents[N_REGISTERS + 1];
} Scratch;

/* `v` holds parameters, inputs and all else that stays the same within a step. */
#define MODEL_FUNCTION(name) \
    static void name(double t, const double *x, const double *v, double *out, Scratch *scratch)
typedef void ModelFunction(double t, const double *x, const double *v, double *out, Scratch *scratch);

#define ASSIGN(a, b) (a)
#define ADD(a, b) ((a) + (b))
#define SUB(a, b) ((a) - (b))
#define MUL(a, b) ((a) * (b))
#define DIV(a, b) ((a) / (b))
#define NEG(a, b) (-(a))
#define INV(a, b) (1 / (a))
#define SQ(a, b) ((a) * (a))
#define TWICE(a, b) (2 * (a))
#define SQRT(a, b) sqrt(a)
#define EXP(a, b) exp(a)
#define LOG(a, b) log(a)
#define POW(a, b) pow(a, b)
#define CONSTPOW(a, b) pow(a, b)
#define SIN(a, b) sin(a)
#define COS(a, b) cos(a)
#define TAN(a, b) tan(a)
#define ASIN(a, b) asin(a)
#define ACOS(a, b) acos(a)
#define ATAN(a, b) atan(a)
#define ATAN2(a, b) atan2(a, b)
#define SINH(a, b) sinh(a)
#define COSH(a, b) cosh(a)
#define TANH(a, b) tanh(a)
#define FLOOR(a, b) floor(a)
#define CEIL(a, b) ceil(a)
#define FABS(a, b) fabs(a)
#define SIGN(a, b) (((a) > 0) - ((a) < 0))
#define FMIN(a, b) ((a) < (b) ? (a) : (b))
#define FMAX(a, b) ((a) > (b) ? (a) : (b))
#define LT(a, b) ((a) < (b))
#define LE(a, b) ((a) <= (b))
#define EQ(a, b) ((a) == (b))
#define NE(a, b) ((a) != (b))
#define NOT(a, b) ((a) == 0)
#define AND(a, b) ((a) != 0 && (b) != 0)
#define OR(a, b) ((a) != 0 || (b) != 0)
#define IF_ELSE_ZERO(a, b) ((a) != 0 ? (b) : 0)
#define FETCH(at, table) ((at) >= 0 && (at) < table_length[table] ? v[table_start[table] + (int)(at)] : NAN)
#define SEARCH(value, table) search(value, table, v + table_start[table], scratch->last_found + (table))

/* How many of a table's rising entries `value` has passed. It seldom moves far from the last answer. */
static inline int search(double value, int table, const double *entries, int *last_found) {
    int found = *last_found;
#define PASSES(i) (table_counts_equal[table] ? value >= entries[i] : value > entries[i])
    while (found < table_length[table] && PASSES(found)) found++;
    while (found > 0 && !PASSES(found - 1)) found--;
#undef PASSES
    return *last_found = found;
}

#include "interpreter.h"
