/* Runs a function that is stored as a program, or its directional derivative.
   From its low end, an instruction has a code in 6 bits, and then three registers of 19 bits: the target and two
   operands. An index takes the place of both operands. */
#include <stdint.h>

#define EACH_ARITHMETIC(X) \
    X(ASSIGN) X(ADD) X(SUB) X(MUL) X(DIV) X(NEG) X(INV) X(SQ) X(TWICE) X(SQRT) X(EXP) X(LOG) X(POW) \
    X(CONSTPOW) X(SIN) X(COS) X(TAN) X(ASIN) X(ACOS) X(ATAN) X(ATAN2) X(SINH) X(COSH) X(TANH) X(FLOOR) \
    X(CEIL) X(FABS) X(SIGN) X(FMIN) X(FMAX) X(LT) X(LE) X(EQ) X(NE) X(NOT) X(AND) X(OR) X(IF_ELSE_ZERO)
#define AS_CODE(name) OP_##name,
#define AS_CASE(name) case OP_##name: w[to] = name(w[a], w[b]); break;

enum { OP_VALUE, OP_STATE, OP_TIME, OP_NUMBER, OP_STORE, OP_FETCH, OP_SEARCH, EACH_ARITHMETIC(AS_CODE) };

#define DECODE(word) \
    const uint64_t index = (word) >> 25; \
    const int code = (int)((word) & 63), to = (int)((word) >> 6 & 0x7ffff); \
    const int a = (int)(index & 0x7ffff), b = (int)(index >> 19)

static void interpret(const uint64_t *program, int length, const double *numbers, double t, const double *x,
                      const double *v, double *out, Scratch *scratch) {
    double *w = scratch->registers;
    for (; length > 0; length--, program++) {
        DECODE(*program);
        switch (code) {
        case OP_VALUE: w[to] = v[index]; break;
        case OP_STATE: w[to] = x[index]; break;
        case OP_TIME: w[to] = t; break;
        case OP_NUMBER: w[to] = numbers[index]; break;
        case OP_STORE: out[index] = w[to]; break;
        case OP_FETCH: w[to] = FETCH(w[a], b); break;
        case OP_SEARCH: w[to] = SEARCH(w[a], b); break;
        EACH_ARITHMETIC(AS_CASE)
        }
    }
}

/* How the result f of an operation moves when its operands a and b move by da and db, of which one is not zero. */
static double tangent(int code, double a, double b, double f, double da, double db) {
    switch (code) {
    case OP_ASSIGN: return da;
    case OP_ADD: return da + db;
    case OP_SUB: return da - db;
    case OP_MUL: return da * b + a * db;
    case OP_DIV: return (da - f * db) / b;
    case OP_NEG: return -da;
    case OP_INV: return -f * f * da;
    case OP_SQ: return 2 * a * da;
    case OP_TWICE: return 2 * da;
    case OP_SQRT: return da / (2 * f);
    case OP_EXP: return f * da;
    case OP_LOG: return da / a;
    case OP_POW:
    case OP_CONSTPOW: return (da != 0 ? b * pow(a, b - 1) * da : 0) + (db != 0 ? f * log(a) * db : 0);
    case OP_SIN: return cos(a) * da;
    case OP_COS: return -sin(a) * da;
    case OP_TAN: return (1 + f * f) * da;
    case OP_ASIN: return da / sqrt(1 - a * a);
    case OP_ACOS: return -da / sqrt(1 - a * a);
    case OP_ATAN: return da / (1 + a * a);
    case OP_ATAN2: return (b * da - a * db) / (a * a + b * b);
    case OP_SINH: return cosh(a) * da;
    case OP_COSH: return sinh(a) * da;
    case OP_TANH: return (1 - f * f) * da;
    case OP_FABS: return SIGN(a, 0) * da;
    case OP_FMIN: return a == b ? (da + db) / 2 : a < b ? da : db;
    case OP_FMAX: return a == b ? (da + db) / 2 : a > b ? da : db;
    case OP_IF_ELSE_ZERO: return a != 0 ? db : 0;
    default: return 0;
    }
}

/* The derivatives of the rates and outputs, which are the program's first results, by the chain rule.
   In `x`, the states are followed by their seeds, and then by those of the inputs. */
static void differentiate(const uint64_t *program, int length, const double *numbers, double t, const double *x,
                          const double *v, double *out, Scratch *scratch) {
    double *w = scratch->registers, *d = scratch->tangents;
    for (; length > 0; length--, program++) {
        DECODE(*program);
        if (code == OP_STORE) {
            if ((int64_t)index < N_STATES + N_OUTPUTS) out[index] = d[to];
            continue;
        }
        const int is_arithmetic = code >= OP_ASSIGN;
        const double left = is_arithmetic ? w[a] : 0, right = is_arithmetic ? w[b] : 0;
        interpret(program, 1, numbers, t, x, v, out, scratch);
        if (is_arithmetic) d[to] = d[a] != 0 || d[b] != 0 ? tangent(code, left, right, w[to], d[a], d[b]) : 0;
        else if (code == OP_STATE) d[to] = x[N_STATES + index];
        else if (code == OP_VALUE && index >= FIRST_INPUTS && index < FIRST_STATES)
            d[to] = x[2 * N_STATES + index - FIRST_INPUTS];
        else d[to] = 0;
    }
}
