/* FMI 3.0, for model exchange and co-simulation. Compile this file alone: it includes the rest. */
#include "prefix.h"
#include "fmi3Functions.h"
#include "instance.h"
#include "exchange.h"
#include "integrator.h"

DEFINE_ACCESS(reals, fmi3Float64, 'r')
DEFINE_ACCESS(integers, fmi3Int32, 'i')
DEFINE_ACCESS(booleans, fmi3Boolean, 'b')

static void warn(Instance *m, const char *text) {
    if (m->logger) ((fmi3LogMessageCallback)m->logger)(m->environment, fmi3Warning, "logStatusWarning", text);
}

static fmi3Status report(Instance *m, const char *function, Problem problem, int is_discarded) {
    const fmi3Status status = is_discarded ? fmi3Discard : fmi3Error;
    const char *category = is_discarded ? "logStatusDiscard" : "logStatusError";
    char text[sizeof m->message + 64] = "";
    append(text, sizeof text, function);
    append(text, sizeof text, ": ");
    append(text, sizeof text, problem);
    if (m->logger) ((fmi3LogMessageCallback)m->logger)(m->environment, status, category, text);
    return status;
}

/* The whole body of an FMI function: `action` may use the instance `m`, and gives a Problem. */
#define ANSWER(phases, action, may_discard) \
    Instance *m = c; \
    if (!m) return fmi3Error; \
    Problem outcome = m->s.phase & (phases) ? (action) : "This call is out of order, or the instance has failed."; \
    return outcome ? report(m, __func__, outcome, may_discard && is_bad_trial(m, outcome)) : fmi3OK;
#define IN(phases, action) ANSWER(phases, action, 0)
#define AT_TRIAL_POINT(phases, action) ANSWER(phases, action, 1)
#define UNSUPPORTED { IN(ANY_PHASE, "This FMU does not support the call.") }
#define SETTABLE (BEFORE_START | RUNNING)
#define REFERENCES fmi3Instance c, const fmi3ValueReference references[], size_t count
#define NO_ARRAYS "This FMU has no arrays, so each value reference takes one value."

static fmi3Instance instantiate(Problem refusal, fmi3String name, fmi3String token, int is_cosimulation,
                                fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger) {
    Instance *m = NULL;
    Problem problem = refusal ? refusal : create(&m, name, token, is_cosimulation);
    if (m) m->logger = (void (*)(void))logger, m->environment = environment;
    else if (logger) logger(environment, fmi3Error, "logStatusError", problem);
    return m;
}

const char *fmi3GetVersion(void) { return fmi3Version; }

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                          fmi3Boolean logging, fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback logger) {
    return instantiate(NULL, name, token, 0, environment, logger);
}
fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean uses_event_mode, fmi3Boolean may_return_early,
                                         const fmi3ValueReference intermediate[], size_t intermediate_count,
                                         fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                                         fmi3IntermediateUpdateCallback update) {
    return instantiate(uses_event_mode ? "This FMU handles its events itself." : NULL, name, token, 1, environment, logger);
}
fmi3Instance fmi3InstantiateScheduledExecution(fmi3String name, fmi3String token, fmi3String resources,
                                               fmi3Boolean visible, fmi3Boolean logging,
                                               fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
                                               fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
                                               fmi3UnlockPreemptionCallback unlock) {
    return instantiate("This FMU has no scheduled execution.", name, token, 0, environment, logger);
}
void fmi3FreeInstance(fmi3Instance c) { destroy(c); }

static Problem start_initialising(Instance *m, int has_tolerance, double tolerance, double start) {
    TRY(set_experiment(m, has_tolerance, tolerance, start));
    return enter(m, INITIALISING);
}

fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t count, const fmi3String categories[]) {
    IN(ANY_PHASE, NULL)
}
fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    IN(INSTANTIATED, start_initialising(m, has_tolerance, tolerance, start))
}
fmi3Status fmi3ExitInitializationMode(fmi3Instance c) { IN(INITIALISING, finish_initialising(m)) }
fmi3Status fmi3Terminate(fmi3Instance c) { IN(RUNNING | FAILED, enter(m, ENDED)) }
fmi3Status fmi3Reset(fmi3Instance c) { IN(ANY_PHASE, reset(m)) }

#define ACCESS(Name, name) \
    fmi3Status fmi3Get##Name(REFERENCES, fmi3##Name values[], size_t value_count) { \
        AT_TRIAL_POINT(ANY_PHASE, count == value_count ? get_##name(m, references, count, values) : NO_ARRAYS) \
    } \
    fmi3Status fmi3Set##Name(REFERENCES, const fmi3##Name values[], size_t value_count) { \
        IN(SETTABLE, count == value_count ? set_##name(m, references, count, values) : NO_ARRAYS) \
    }
#define NONE_OF_THE_TYPE { IN(ANY_PHASE, count ? "This FMU has no variable of that type." : NULL) }
#define ABSENT(Name) \
    fmi3Status fmi3Get##Name(REFERENCES, fmi3##Name values[], size_t value_count) NONE_OF_THE_TYPE \
    fmi3Status fmi3Set##Name(REFERENCES, const fmi3##Name values[], size_t value_count) NONE_OF_THE_TYPE
ACCESS(Float64, reals)
ACCESS(Int32, integers)
ACCESS(Boolean, booleans)
ABSENT(Float32) ABSENT(Int8) ABSENT(UInt8) ABSENT(Int16) ABSENT(UInt16) ABSENT(UInt32) ABSENT(Int64) ABSENT(UInt64)
ABSENT(String)
fmi3Status fmi3GetBinary(REFERENCES, size_t sizes[], fmi3Binary values[], size_t value_count) NONE_OF_THE_TYPE
fmi3Status fmi3SetBinary(REFERENCES, const size_t sizes[], const fmi3Binary values[], size_t value_count) NONE_OF_THE_TYPE
fmi3Status fmi3GetClock(REFERENCES, fmi3Clock values[]) NONE_OF_THE_TYPE
fmi3Status fmi3SetClock(REFERENCES, const fmi3Clock values[]) NONE_OF_THE_TYPE

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *saved) { IN(ANY_PHASE, save_state(m, saved)) }
fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState saved) { IN(ANY_PHASE, restore_state(m, saved)) }
fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *saved) { IN(ANY_PHASE, free_state(saved)) }
fmi3Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState saved, size_t *size) { IN(ANY_PHASE, state_size(size)) }
fmi3Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState saved, fmi3Byte bytes[], size_t size) {
    IN(ANY_PHASE, serialise_state(m, saved, bytes, size))
}
fmi3Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size, fmi3FMUState *saved) {
    IN(ANY_PHASE, deserialise_state(m, bytes, size, saved))
}
fmi3Status fmi3GetDirectionalDerivative(REFERENCES, const fmi3ValueReference knowns[], size_t known_count,
                                        const fmi3Float64 seeds[], size_t seed_count, fmi3Float64 results[],
                                        size_t result_count) {
    IN(READABLE, seed_count == known_count && result_count == count
                     ? directional_derivative(m, references, count, knowns, known_count, seeds, results)
                     : NO_ARRAYS)
}

/* Model exchange */

static Problem lower(fmi3Boolean *flag) { return flag ? (*flag = fmi3False, NULL) : "A pointer is NULL."; }
static Problem tell(size_t *count, size_t value) { return count ? (*count = value, NULL) : "A pointer is NULL."; }

static Problem update_discrete_states(Instance *m, fmi3Boolean *flags[5]) {
    for (int i = 0; i < 5; i++) TRY(lower(flags[i]));
    return handle_event(m);
}

static Problem completed(Instance *m, fmi3Boolean *needs_event, fmi3Boolean *terminate) {
    int needed = 0;
    TRY(lower(needs_event));
    TRY(lower(terminate));
    TRY(complete_step(m, &needed));
    *needs_event = needed;
    return NULL;
}

fmi3Status fmi3EnterEventMode(fmi3Instance c) { IN(EXCHANGING, enter(m, AT_EVENT)) }
fmi3Status fmi3UpdateDiscreteStates(fmi3Instance c, fmi3Boolean *again, fmi3Boolean *terminate, fmi3Boolean *new_nominals,
                                    fmi3Boolean *new_states, fmi3Boolean *has_next_time, fmi3Float64 *next_time) {
    fmi3Boolean *flags[] = {again, terminate, new_nominals, new_states, has_next_time};
    IN(AT_EVENT, update_discrete_states(m, flags))
}
fmi3Status fmi3EnterContinuousTimeMode(fmi3Instance c) { IN(AT_EVENT, enter(m, INTEGRATING)) }
fmi3Status fmi3CompletedIntegratorStep(fmi3Instance c, fmi3Boolean is_final, fmi3Boolean *needs_event, fmi3Boolean *terminate) {
    IN(INTEGRATING, completed(m, needs_event, terminate))
}
fmi3Status fmi3SetTime(fmi3Instance c, fmi3Float64 time) { IN(EXCHANGING, set_time(m, time)) }
fmi3Status fmi3SetContinuousStates(fmi3Instance c, const fmi3Float64 states[], size_t count) {
    AT_TRIAL_POINT(EXCHANGING, set_states(m, states, count))
}
fmi3Status fmi3GetContinuousStates(fmi3Instance c, fmi3Float64 values[], size_t count) {
    IN(READABLE, get_range(m, FIRST_STATES, N_STATES, values, count))
}
fmi3Status fmi3GetContinuousStateDerivatives(fmi3Instance c, fmi3Float64 values[], size_t count) {
    AT_TRIAL_POINT(READABLE, get_range(m, FIRST_RATES, N_STATES, values, count))
}
fmi3Status fmi3GetEventIndicators(fmi3Instance c, fmi3Float64 values[], size_t count) {
    AT_TRIAL_POINT(READABLE, get_range(m, FIRST_INDICATORS, N_INDICATORS, values, count))
}
fmi3Status fmi3GetNominalsOfContinuousStates(fmi3Instance c, fmi3Float64 values[], size_t count) {
    IN(ANY_PHASE, get_nominals(values, count))
}
fmi3Status fmi3GetNumberOfEventIndicators(fmi3Instance c, size_t *count) { IN(ANY_PHASE, tell(count, N_INDICATORS)) }
fmi3Status fmi3GetNumberOfContinuousStates(fmi3Instance c, size_t *count) { IN(ANY_PHASE, tell(count, N_STATES)) }

/* Co-simulation */

static Problem step(Instance *m, double time, double interval, fmi3Boolean *flags[3], double *reached) {
    for (int i = 0; i < 3; i++) TRY(lower(flags[i]));
    Problem problem = do_step(m, time, interval);
    if (reached) *reached = m->s.v[0];
    return problem;
}

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 time, fmi3Float64 interval, fmi3Boolean is_final, fmi3Boolean *has_event,
                      fmi3Boolean *terminate, fmi3Boolean *returned_early, fmi3Float64 *reached) {
    fmi3Boolean *flags[] = {has_event, terminate, returned_early};
    IN(STEPPING, step(m, time, interval, flags, reached))
}

/* Every FMU has to export these, whether or not it has the capability. */

fmi3Status fmi3EnterStepMode(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3EnterConfigurationMode(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3ExitConfigurationMode(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3EvaluateDiscreteStates(fmi3Instance c) UNSUPPORTED
fmi3Status fmi3ActivateModelPartition(fmi3Instance c, fmi3ValueReference clock, fmi3Float64 time) UNSUPPORTED
fmi3Status fmi3GetOutputDerivatives(REFERENCES, const fmi3Int32 orders[], fmi3Float64 values[], size_t n) UNSUPPORTED
fmi3Status fmi3GetAdjointDerivative(REFERENCES, const fmi3ValueReference knowns[], size_t known_count,
                                    const fmi3Float64 seeds[], size_t seed_count, fmi3Float64 results[], size_t n) UNSUPPORTED
fmi3Status fmi3GetNumberOfVariableDependencies(fmi3Instance c, fmi3ValueReference variable, size_t *count) UNSUPPORTED
fmi3Status fmi3GetVariableDependencies(fmi3Instance c, fmi3ValueReference variable, size_t elements[],
                                       fmi3ValueReference others[], size_t other_elements[], fmi3DependencyKind kinds[],
                                       size_t count) UNSUPPORTED
fmi3Status fmi3GetIntervalDecimal(REFERENCES, fmi3Float64 intervals[], fmi3IntervalQualifier qualifiers[]) UNSUPPORTED
fmi3Status fmi3GetIntervalFraction(REFERENCES, fmi3UInt64 counters[], fmi3UInt64 resolutions[],
                                   fmi3IntervalQualifier qualifiers[]) UNSUPPORTED
fmi3Status fmi3GetShiftDecimal(REFERENCES, fmi3Float64 shifts[]) UNSUPPORTED
fmi3Status fmi3GetShiftFraction(REFERENCES, fmi3UInt64 counters[], fmi3UInt64 resolutions[]) UNSUPPORTED
fmi3Status fmi3SetIntervalDecimal(REFERENCES, const fmi3Float64 intervals[]) UNSUPPORTED
fmi3Status fmi3SetIntervalFraction(REFERENCES, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[]) UNSUPPORTED
fmi3Status fmi3SetShiftDecimal(REFERENCES, const fmi3Float64 shifts[]) UNSUPPORTED
fmi3Status fmi3SetShiftFraction(REFERENCES, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[]) UNSUPPORTED
