/* Turns doubles into the values of each FMI type, and back. */
#include <float.h>
#include <stdint.h>

/* In the order of TYPES in native.py. FMI 2 has the first three, and its Boolean is an int. */
enum { FLOAT64, INT32, BOOLEAN, FLOAT32, INT8, UINT8, INT16, UINT16, UINT32, INT64, UINT64, N_TYPES };

#define EACH_INTEGER(action) \
    action(INT8, int8_t, INT8_MIN, INT8_MAX) action(UINT8, uint8_t, 0, UINT8_MAX) \
    action(INT16, int16_t, INT16_MIN, INT16_MAX) action(UINT16, uint16_t, 0, UINT16_MAX) \
    action(INT32, int32_t, INT32_MIN, INT32_MAX) action(UINT32, uint32_t, 0, UINT32_MAX) \
    action(INT64, int64_t, INT64_MIN, INT64_MAX) action(UINT64, uint64_t, 0, UINT64_MAX)

/* Gives 0 if the type cannot hold the value. The largest 64-bit integers round up as doubles. */
static inline int store(int type, int version, void *typed, size_t i, double value) {
    switch (type) {
#define STORE(NAME, Type, least, most) \
    case NAME: \
        if (!(value >= (double)least && value <= (double)most)) return 0; \
        return (((Type *)typed)[i] = value == (double)most ? most : (Type)value) == value;
        EACH_INTEGER(STORE)
    case BOOLEAN:
        if (version == 2) ((int *)typed)[i] = value != 0;
        else ((_Bool *)typed)[i] = value != 0;
        return 1;
    case FLOAT32:
        if (value < -FLT_MAX || value > FLT_MAX) return 0;
        ((float *)typed)[i] = (float)value;
        return 1;
    default:
        ((double *)typed)[i] = value;
        return 1;
    }
}

static inline double fetch(int type, int version, const void *typed, size_t i) {
    switch (type) {
#define FETCH(NAME, Type, least, most) case NAME: return (double)((const Type *)typed)[i];
        EACH_INTEGER(FETCH)
    case BOOLEAN: return version == 2 ? ((const int *)typed)[i] != 0 : ((const _Bool *)typed)[i];
    case FLOAT32: return ((const float *)typed)[i];
    default: return ((const double *)typed)[i];
    }
}
