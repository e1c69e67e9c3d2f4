/* The benchmark's cell as a loop written by hand: the limit that an FMU is held against. Not part of the product.
 *
 * It is good to 0.01 K at 1 Hz and no better: one evaluation a step, no error control, searches that start from
 * the last cell, and divisions and logarithms done beforehand. The RC pair and the cooling decay exactly.
 */
#include <math.h>
#include <stddef.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

enum { SOCS = 11, TEMPERATURES = 4 };

typedef struct {
    double capacity, soc_start, T_air, heat_capacity, conductance, tau;
    double soc_grid[SOCS], temperature_grid[TEMPERATURES], ocv[SOCS], entropic[SOCS];
    double discharge[SOCS][TEMPERATURES], charge[SOCS][TEMPERATURES], pair[SOCS][TEMPERATURES];
} Cell;

/* A resistance at the cold end of a span of temperatures, and the slope of its logarithm over 1/T. */
typedef struct {
    double cold, slope;
} Arrhenius;
typedef Arrhenius Map[SOCS][TEMPERATURES - 1];

static void prepare(Map map, const double table[SOCS][TEMPERATURES], const double *inverse) {
    for (int i = 0; i < SOCS; i++)
        for (int j = 0; j < TEMPERATURES - 1; j++)
            map[i][j] = (Arrhenius){table[i][j], log(table[i][j + 1] / table[i][j]) / (inverse[j + 1] - inverse[j])};
}

static inline int locate(const double *grid, int size, int last, double value) {
    while (last > 0 && value < grid[last]) last--;
    while (last < size - 2 && value >= grid[last + 1]) last++;
    return last;
}

static inline double mix(double low, double high, double weight) { return low + weight * (high - low); }

static inline double resistance(Map map, int i, double weight, int j, double beyond) {
    const Arrhenius low = map[i][j], high = map[i + 1][j];
    return mix(low.cold, high.cold, weight) * exp(mix(low.slope, high.slope, weight) * beyond);
}

/* Each current is held for `step` seconds. */
EXPORT void simulate(const Cell *cell, size_t rows, double step, const double *restrict current,
                     double *restrict temperature, double *restrict voltage) {
    double inverse[TEMPERATURES], per_soc[SOCS - 1];
    for (int j = 0; j < TEMPERATURES; j++) inverse[j] = 1 / cell->temperature_grid[j];
    for (int i = 0; i < SOCS - 1; i++) per_soc[i] = 1 / (cell->soc_grid[i + 1] - cell->soc_grid[i]);
    Map discharge, charge, pair;
    prepare(discharge, cell->discharge, inverse);
    prepare(charge, cell->charge, inverse);
    prepare(pair, cell->pair, inverse);

    const double pair_left = exp(-step / cell->tau), pair_mean = (1 - pair_left) * cell->tau / step;
    const double rise_left = exp(-step * cell->conductance / cell->heat_capacity);
    const double rise_per_watt = (1 - rise_left) / cell->conductance, soc_per_ampere = step / cell->capacity;
    double soc = cell->soc_start, over_pair = 0, T = cell->T_air;
    int i = 0, j = 0;
    for (size_t row = 0; row < rows; row++) {
        i = locate(cell->soc_grid, SOCS, i, soc);
        j = locate(cell->temperature_grid, TEMPERATURES, j, T);
        const double I = current[row], beyond = 1 / T - inverse[j];
        const double share = (soc - cell->soc_grid[i]) * per_soc[i], weight = share < 0 ? 0 : share > 1 ? 1 : share;
        const double drop = I * resistance(I >= 0 ? discharge : charge, i, weight, j, beyond);
        const double settled = I * resistance(pair, i, weight, j, beyond);
        const double entropic = mix(cell->entropic[i], cell->entropic[i + 1], weight);
        const double heat = I * (drop + mix(settled, over_pair, pair_mean) - T * entropic);
        temperature[row] = T;
        voltage[row] = mix(cell->ocv[i], cell->ocv[i + 1], weight) - drop - over_pair;
        T = cell->T_air + rise_left * (T - cell->T_air) + rise_per_watt * heat;
        over_pair = mix(settled, over_pair, pair_left);
        soc -= soc_per_ampere * I;
    }
}
