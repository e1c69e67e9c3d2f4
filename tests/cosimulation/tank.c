/* An FMI 3 FMU as other tools make them: level' = sum of flow, and an echo of each other input.
   It keeps its state in a global, takes steps of STEP only if that is not 0, and refuses a get after a set. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fmi3FunctionTypes.h"

enum { FLOW, LEVEL, FLOWS_SEEN, END };
static struct {
    double flow[2], level, end, values[16][2];
    int is_running, is_stale;
    void *environment;
    fmi3LogMessageCallback log;
} m;
#define REFUSE(text) return m.log(m.environment, fmi3Error, "", text), fmi3Error

void *fmi3InstantiateCoSimulation(char *name, char *token, char *resources, bool visible, bool logging, bool events,
                                  bool early, void *needed, size_t count, void *environment, fmi3LogMessageCallback log) {
    if (m.log) return NULL;
    m.end = 1e9, m.flow[1] = 0.5, m.environment = environment, m.log = log;
    return &m;
}
int fmi3ExitInitializationMode(void *c) { return m.is_running = 1, m.is_stale = 0; }

int fmi3DoStep(void *c, double time, double step, bool final, bool *event, bool *terminate, bool *early, double *reached) {
    if (STEP && fabs(step - STEP) > 1e-9) REFUSE("wrong step");
    *event = *early = false, *terminate = time + step >= m.end, *reached = fmin(time + step, m.end);
    m.level += (*reached - time) * (m.flow[0] + m.flow[1]);
    return m.is_stale = 0;
}

/* References from 4 on are echoes. The input and the output of each share one but for the hundreds, and 4 and 5 are arrays. */
static double *place(unsigned r) { return r == LEVEL ? &m.level : r == END ? &m.end : r < END ? m.flow : m.values[r]; }
static size_t size(unsigned r) { return r == FLOW || r == FLOWS_SEEN || r == 4 || r == 5 ? 2 : 1; }
#define EACH_VALUE for (size_t i = 0; i < count; i++) for (size_t k = 0; k < size(r[i] % 100); k++, total--)
#define ACCESS(Name) \
    int fmi3Set##Name(void *c, unsigned *r, size_t count, fmi3##Name *values, size_t total) { \
        EACH_VALUE place(r[i] % 100)[k] = *values++, m.is_stale = m.is_running; \
        return total ? fmi3Error : fmi3OK; \
    } \
    int fmi3Get##Name(void *c, unsigned *r, size_t count, fmi3##Name *values, size_t total) { \
        if (m.is_stale) REFUSE("a get after a set"); \
        EACH_VALUE *values++ = (fmi3##Name)place(r[i] % 100)[k]; \
        return total ? fmi3Error : fmi3OK; \
    }
ACCESS(Float64) ACCESS(Float32) ACCESS(Int8) ACCESS(UInt16) ACCESS(Int64) ACCESS(Boolean)
