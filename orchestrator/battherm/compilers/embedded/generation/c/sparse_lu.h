/* LU factors of I - scale J, for a sparse J whose pattern is symmetric and already in a good order.
   There is no pivoting: a short enough step makes the diagonal dominate, and a bad one is rejected. */
#include <stdlib.h>

#define SOME_STATES (N_STATES + 1) /* C has no empty arrays */

/* Column i of L and row i of U share the indices from start[i] to start[i + 1]. */
typedef struct {
    int parent[SOME_STATES], start[SOME_STATES], filled[SOME_STATES], visited[SOME_STATES], path[SOME_STATES];
    int *index;
    double column[SOME_STATES], row[SOME_STATES];
} Pattern;

typedef struct {
    double scale; /* 0 while it holds nothing */
    double inverse_pivot[SOME_STATES], jacobian_diagonal[SOME_STATES];
    double *lower, *upper;
} Factors;

/* Finds the elimination tree, and from it the size of each column. Returns 0 if memory is short. */
static int analyse(Pattern *p) {
    for (int k = 0; k < N_STATES; k++) {
        p->parent[k] = -1, p->visited[k] = k, p->filled[k] = 0;
        for (int e = coupling_start[k]; e < coupling_start[k + 1]; e++)
            for (int i = coupling_row[e]; p->visited[i] != k; i = p->parent[i]) {
                if (p->parent[i] < 0) p->parent[i] = k;
                p->visited[i] = k, p->filled[i]++;
            }
    }
    p->start[0] = 0;
    for (int k = 0; k < N_STATES; k++) p->start[k + 1] = p->start[k] + p->filled[k];
    p->index = calloc((size_t)p->start[N_STATES] + 1, sizeof(int));
    return p->index != NULL;
}

/* Loads row and column k, and returns where the earlier ones that they meet begin in `path`. */
static int scatter(Pattern *p, int k, const double *jacobian_entries, double scale) {
    int top = N_STATES;
    p->visited[k] = k, p->filled[k] = 0;
    for (int e = coupling_start[k]; e < coupling_start[k + 1]; e++) {
        int i = coupling_row[e], length = 0;
        p->column[i] = -scale * jacobian_entries[N_STATES + e];
        p->row[i] = -scale * jacobian_entries[N_STATES + N_COUPLINGS + e];
        for (; p->visited[i] != k; i = p->parent[i]) p->path[length++] = i, p->visited[i] = k;
        while (length > 0) p->path[--top] = p->path[--length];
    }
    return top;
}

/* Returns 0 if memory is short. */
static int factorise(Pattern *p, Factors *f, const double *jacobian_entries, double scale) {
    if (!p->index && !analyse(p)) return 0;
    if (!f->lower) f->lower = calloc(2 * (size_t)p->start[N_STATES] + 1, sizeof(double));
    if (!f->lower) return 0;
    f->upper = f->lower + p->start[N_STATES];
    f->scale = scale;
    for (int k = 0; k < N_STATES; k++) p->column[k] = p->row[k] = 0;
    for (int k = 0; k < N_STATES; k++) {
        double pivot = 1 - scale * jacobian_entries[k];
        for (int top = scatter(p, k, jacobian_entries, scale); top < N_STATES; top++) {
            const int i = p->path[top], end = p->start[i] + p->filled[i]++;
            const double above = p->column[i], left = p->row[i] * f->inverse_pivot[i];
            p->column[i] = p->row[i] = 0;
            for (int e = p->start[i]; e < end; e++) {
                p->column[p->index[e]] -= f->lower[e] * above;
                p->row[p->index[e]] -= f->upper[e] * left;
            }
            p->index[end] = k, f->lower[end] = left, f->upper[end] = above;
            pivot -= left * above;
        }
        f->inverse_pivot[k] = 1 / pivot;
        f->jacobian_diagonal[k] = jacobian_entries[k];
    }
    return 1;
}

/* In place, with `b` in the order of the states. */
static void solve(Pattern *p, const Factors *f, double *b) {
    double *y = p->column;
    for (int k = 0; k < N_STATES; k++) y[k] = b[state_order[k]];
    for (int k = 0; k < N_STATES; k++) {
        const double known = y[k];
        for (int e = p->start[k]; e < p->start[k + 1]; e++) y[p->index[e]] -= f->lower[e] * known;
    }
    for (int k = N_STATES - 1; k >= 0; k--) {
        double rest = y[k];
        for (int e = p->start[k]; e < p->start[k + 1]; e++) rest -= f->upper[e] * y[p->index[e]];
        b[state_order[k]] = y[k] = rest * f->inverse_pivot[k];
    }
}
