/* FMI 2.0, for model exchange and co-simulation. Compile this file alone: it includes the rest. */
#include "prefix.h"
#include "fmi2Functions.h"
#include "plain_names.h"
#include "instance.h"
#include "exchange.h"
#include "integrator.h"

DEFINE_ACCESS(reals, fmi2Real, 'r')
DEFINE_ACCESS(integers, fmi2Integer, 'i')
DEFINE_ACCESS(booleans, fmi2Boolean, 'b')

static void warn(Instance *m, const char *text) {
    if (m->logger) ((fmi2CallbackLogger)m->logger)(m->environment, m->name, fmi2Warning, "logStatusWarning", "%s", text);
}

static fmi2Status report(Instance *m, const char *function, Problem problem, int is_discarded) {
    const fmi2Status status = is_discarded ? fmi2Discard : fmi2Error;
    const char *category = is_discarded ? "logStatusDiscard" : "logStatusError";
    if (m->logger) ((fmi2CallbackLogger)m->logger)(m->environment, m->name, status, category, "%s: %s", function, problem);
    return status;
}

/* The whole body of an FMI function: `action` may use the instance `m`, and gives a Problem. */
#define ANSWER(phases, action, may_discard) \
    Instance *m = c; \
    if (!m) return fmi2Error; \
    Problem outcome = m->s.phase & (phases) ? (action) : "This call is out of order, or the instance has failed."; \
    return outcome ? report(m, __func__, outcome, may_discard && is_bad_trial(m, outcome)) : fmi2OK;
#define IN(phases, action) ANSWER(phases, action, 0)
#define AT_TRIAL_POINT(phases, action) ANSWER(phases, action, 1)
#define UNSUPPORTED IN(ANY_PHASE, "This FMU does not support the call.")
#define SETTABLE (BEFORE_START | RUNNING)

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    Instance *m = NULL;
    Problem problem = create(&m, name, guid, type == fmi2CoSimulation);
    if (!callbacks) return m;
    if (m) m->logger = (void (*)(void))callbacks->logger, m->environment = callbacks->componentEnvironment;
    else if (callbacks->logger)
        callbacks->logger(callbacks->componentEnvironment, name ? name : "", fmi2Error, "logStatusError", "%s", problem);
    return m;
}

void fmi2FreeInstance(fmi2Component c) { destroy(c); }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count, const fmi2String categories[]) {
    IN(ANY_PHASE, NULL)
}
fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    IN(INSTANTIATED, set_experiment(m, has_tolerance, tolerance, start))
}
fmi2Status fmi2EnterInitializationMode(fmi2Component c) { IN(INSTANTIATED, enter(m, INITIALISING)) }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { IN(INITIALISING, finish_initialising(m)) }
fmi2Status fmi2Terminate(fmi2Component c) { IN(RUNNING | FAILED, enter(m, ENDED)) }
fmi2Status fmi2Reset(fmi2Component c) { IN(ANY_PHASE, reset(m)) }

#define ACCESS(Name, name, Type) \
    fmi2Status fmi2Get##Name(fmi2Component c, const fmi2ValueReference references[], size_t count, Type values[]) { \
        AT_TRIAL_POINT(ANY_PHASE, get_##name(m, references, count, values)) \
    } \
    fmi2Status fmi2Set##Name(fmi2Component c, const fmi2ValueReference references[], size_t count, const Type values[]) { \
        IN(SETTABLE, set_##name(m, references, count, values)) \
    }
ACCESS(Real, reals, fmi2Real)
ACCESS(Integer, integers, fmi2Integer)
ACCESS(Boolean, booleans, fmi2Boolean)

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2String values[]) {
    IN(ANY_PHASE, count ? "This FMU has no strings." : NULL)
}
fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference references[], size_t count, const fmi2String values[]) {
    IN(ANY_PHASE, count ? "This FMU has no strings." : NULL)
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) { IN(ANY_PHASE, save_state(m, saved)) }
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) { IN(ANY_PHASE, restore_state(m, saved)) }
fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved) { IN(ANY_PHASE, free_state(saved)) }
fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate saved, size_t *size) { IN(ANY_PHASE, state_size(size)) }
fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate saved, fmi2Byte bytes[], size_t size) {
    IN(ANY_PHASE, serialise_state(m, saved, bytes, size))
}
fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *saved) {
    IN(ANY_PHASE, deserialise_state(m, bytes, size, saved))
}
fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t unknown_count,
                                        const fmi2ValueReference knowns[], size_t known_count, const fmi2Real seeds[],
                                        fmi2Real results[]) {
    IN(READABLE, directional_derivative(m, unknowns, unknown_count, knowns, known_count, seeds, results))
}

/* Model exchange */

static Problem new_discrete_states(Instance *m, fmi2EventInfo *info) {
    if (!info) return "A pointer is NULL.";
    memset(info, 0, sizeof *info);
    return handle_event(m);
}

static Problem completed(Instance *m, fmi2Boolean *needs_event, fmi2Boolean *terminate) {
    if (!needs_event || !terminate) return "A pointer is NULL.";
    *terminate = fmi2False;
    return complete_step(m, needs_event);
}

fmi2Status fmi2EnterEventMode(fmi2Component c) { IN(EXCHANGING, enter(m, AT_EVENT)) }
fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) { IN(AT_EVENT, new_discrete_states(m, info)) }
fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) { IN(AT_EVENT, enter(m, INTEGRATING)) }
fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean is_final, fmi2Boolean *needs_event, fmi2Boolean *terminate) {
    IN(INTEGRATING, completed(m, needs_event, terminate))
}
fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) { IN(EXCHANGING, set_time(m, time)) }
fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real states[], size_t count) {
    AT_TRIAL_POINT(EXCHANGING, set_states(m, states, count))
}
fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real values[], size_t count) {
    IN(READABLE, get_range(m, FIRST_STATES, N_STATES, values, count))
}
fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real values[], size_t count) {
    AT_TRIAL_POINT(READABLE, get_range(m, FIRST_RATES, N_STATES, values, count))
}
fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real values[], size_t count) {
    AT_TRIAL_POINT(READABLE, get_range(m, FIRST_INDICATORS, N_INDICATORS, values, count))
}
fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real values[], size_t count) {
    IN(ANY_PHASE, get_nominals(values, count))
}

/* Co-simulation. A step is never pending or discarded, so there is no status to ask for. */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real interval, fmi2Boolean is_final) {
    IN(STEPPING, do_step(m, time, interval))
}
fmi2Status fmi2CancelStep(fmi2Component c) { UNSUPPORTED }
fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t count,
                                       const fmi2Integer orders[], const fmi2Real values[]) {
    UNSUPPORTED
}
fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t count,
                                        const fmi2Integer orders[], fmi2Real values[]) {
    UNSUPPORTED
}
fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) { return fmi2Discard; }
fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) { return fmi2Discard; }
fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) { return fmi2Discard; }
fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    if (kind != fmi2LastSuccessfulTime || !value) return fmi2Discard;
    IN(ANY_PHASE, get_value(m, 0, 'r', value))
}
fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (kind != fmi2Terminated || !value) return fmi2Discard;
    *value = fmi2False;
    return fmi2OK;
}

#ifdef PLAIN_NAME
PLAIN_NAME(GetTypesPlatform) PLAIN_NAME(GetVersion) PLAIN_NAME(Instantiate) PLAIN_NAME(FreeInstance)
PLAIN_NAME(SetDebugLogging) PLAIN_NAME(SetupExperiment) PLAIN_NAME(EnterInitializationMode)
PLAIN_NAME(ExitInitializationMode) PLAIN_NAME(Terminate) PLAIN_NAME(Reset)
PLAIN_NAME(GetReal) PLAIN_NAME(GetInteger) PLAIN_NAME(GetBoolean) PLAIN_NAME(GetString)
PLAIN_NAME(SetReal) PLAIN_NAME(SetInteger) PLAIN_NAME(SetBoolean) PLAIN_NAME(SetString)
PLAIN_NAME(GetFMUstate) PLAIN_NAME(SetFMUstate) PLAIN_NAME(FreeFMUstate) PLAIN_NAME(SerializedFMUstateSize)
PLAIN_NAME(SerializeFMUstate) PLAIN_NAME(DeSerializeFMUstate) PLAIN_NAME(GetDirectionalDerivative)
PLAIN_NAME(EnterEventMode) PLAIN_NAME(NewDiscreteStates) PLAIN_NAME(EnterContinuousTimeMode)
PLAIN_NAME(CompletedIntegratorStep) PLAIN_NAME(SetTime) PLAIN_NAME(SetContinuousStates) PLAIN_NAME(GetContinuousStates)
PLAIN_NAME(GetDerivatives) PLAIN_NAME(GetEventIndicators) PLAIN_NAME(GetNominalsOfContinuousStates)
PLAIN_NAME(DoStep) PLAIN_NAME(CancelStep) PLAIN_NAME(SetRealInputDerivatives) PLAIN_NAME(GetRealOutputDerivatives)
PLAIN_NAME(GetStatus) PLAIN_NAME(GetIntegerStatus) PLAIN_NAME(GetStringStatus) PLAIN_NAME(GetRealStatus)
PLAIN_NAME(GetBooleanStatus)
#endif
