/* Added by battherm to an FMU from OpenModelica: advances CVODE within fmi2DoStep, and updates outputs.

   OpenModelica's own call lets CVODE take steps of any length, does not restart it when an input jumps,
   and sees an event only at the end of a communication step. The answer then depends on the importer's step. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In seconds. A step's cost grows with the square of the states, since CVODE's matrix is dense here. */
#define BATTHERM_MAX_STEP fmax(1.0, pow(NUMBER_OF_STATES / 100.0, 2))
/* Events that come closer than this wait for it, so that a switch that chatters cannot stall the run. */
#define BATTHERM_EVENT_SPACING 1e-3
#define BATTHERM_STEPS_AT_ONCE 500
#define BATTHERM_MAX_STEP_COUNT 1000000

/* OpenModelica owns and frees the block, and knows only its first member. */
typedef struct {
    CVODE_USERDATA theirs;
    ModelInstance *instance;
    double time, last_event, states[NUMBER_OF_STATES + 1], rates[NUMBER_OF_STATES + 1];
    modelica_boolean relations[];
} BatthermMemory;

/* OpenModelica has one indicator for all of `t > 42 and t < 42.5`, which is the same before and after that pulse.
   So each relation gets one too. */
static int battherm_relation_count(const ModelInstance *comp) {
    return comp->fmuData->modelData->nRelations > 1 ? (int)comp->fmuData->modelData->nRelations : 0;
}

static int battherm_indicators(realtype time, N_Vector states, realtype *indicators, void *solver) {
    BatthermMemory *memory = (BatthermMemory *)((CVODE_SOLVER *)solver)->simData;
    ModelInstance *comp = memory->instance;
    DATA *data = comp->fmuData;
    threadData_t *threadData = comp->threadData;
    jmp_buf *jumper = threadData->mmc_jumper;
    modelica_boolean *held = data->simulationInfo->relations;
    const int count = battherm_relation_count(comp);
    volatile int failed = 1;
    data->localData[0]->timeValue = time;
    memcpy(data->localData[0]->realVars, NV_DATA_S(states), NUMBER_OF_STATES * sizeof(double));
    MMC_TRY_INTERNAL(simulationJumpBuffer)
    threadData->mmc_jumper = threadData->simulationJumpBuffer;
    data->callback->function_ZeroCrossingsEquations(data, threadData);
    data->callback->function_ZeroCrossings(data, threadData, indicators);
    data->simulationInfo->relations = memory->relations;
    if (count) data->callback->function_updateRelations(data, threadData, 1);
    for (int i = 0; i < count; i++) indicators[NUMBER_OF_EVENT_INDICATORS + i] = memory->relations[i] ? 1 : -1;
    failed = 0;
    MMC_CATCH_INTERNAL(simulationJumpBuffer)
    data->simulationInfo->relations = held;
    threadData->mmc_jumper = jumper;
    return failed;
}

static int battherm_set_up(ModelInstance *comp, CVODE_SOLVER *solver) {
    const int count = battherm_relation_count(comp);
    const size_t size = sizeof(BatthermMemory) + count * sizeof(modelica_boolean);
    BatthermMemory *memory = (BatthermMemory *)realloc(solver->simData, size);
    if (!memory) return -1;
    solver->simData = &memory->theirs;
    memory->instance = comp;
    memset(memory->relations, 0, count * sizeof(modelica_boolean));
    memory->time = NAN;
    memory->last_event = -INFINITY;
    solver->isInitialized = 1;
    CVodeSetMaxStep(solver->cvode_mem, BATTHERM_MAX_STEP);
    CVodeSetMaxNumSteps(solver->cvode_mem, BATTHERM_MAX_STEP_COUNT);
    return CVodeRootInit(solver->cvode_mem, NUMBER_OF_EVENT_INDICATORS + count, battherm_indicators);
}

/* The arrays that the model makes at each evaluation stay in a pool, so that is emptied now and then. */
static int battherm_advance(CVODE_SOLVER *solver, double end, double *time) {
    int flag = 0;
    while (flag >= 0 && flag != CV_ROOT_RETURN && *time < end) {
        const MemPoolState pool = omc_util_get_pool_state();
        const double next = fmin(end, *time + BATTHERM_STEPS_AT_ONCE * BATTHERM_MAX_STEP);
        flag = CVode(solver->cvode_mem, next, solver->y, time, CV_NORMAL);
        omc_util_restore_pool_state(pool);
    }
    return flag;
}

/* Moves `states` to `*end`, or to an earlier event, whose time it leaves in `*end`. Negative on failure. */
static int battherm_step(ModelInstance *comp, double *end, double *states, const double *rates) {
    CVODE_SOLVER *solver = (CVODE_SOLVER *)comp->solverInfo->solverData;
    double time = comp->fmuData->localData[0]->timeValue;
    /* CVODE refuses an interval that is lost in rounding. */
    if (*end - time <= 1e-12 * fmax(1.0, fabs(time))) return 0;
    if (!solver->isInitialized && battherm_set_up(comp, solver) < 0) return -1;
    BatthermMemory *memory = (BatthermMemory *)solver->simData;
    N_VSetArrayPointer(states, solver->y);

    /* Rates that differ from those at the end of the last step mean that an input has changed, and
       states that differ mean a reinit. */
    int restart = comp->solverInfo->didEventStep || !(fabs(time - memory->time) <= 1e-12 * fabs(time));
    for (int i = 0; i < NUMBER_OF_STATES && !restart; i++)
        restart = states[i] != memory->states[i] || fabs(rates[i] - memory->rates[i]) > 1e-9 * fabs(rates[i]);
    if (restart && CVodeReInit(solver->cvode_mem, time, solver->y) < 0) return -1;

    /* Set once: after a root, CVODE may be past any earlier time already, and would refuse to stop there. */
    if (CVodeSetStopTime(solver->cvode_mem, *end) < 0) return -1;
    setThreadData(comp);
    int flag = battherm_advance(solver, *end, &time);
    if (flag == CV_ROOT_RETURN) {
        const double earliest = fmin(*end, memory->last_event + BATTHERM_EVENT_SPACING);
        while (flag == CV_ROOT_RETURN && time < earliest) flag = battherm_advance(solver, earliest, &time);
        *end = memory->last_event = time;
    }
    resetThreadData(comp);
    if (flag < 0) return -1;

    memory->time = comp->fmuData->localData[0]->timeValue = *end;
    memcpy(memory->states, states, NUMBER_OF_STATES * sizeof(double));
    if (internalSetContinuousStates(comp, states, NUMBER_OF_STATES) != fmi2OK) return -1;
    return internalGetDerivatives(comp, memory->rates, NUMBER_OF_STATES) == fmi2OK ? 0 : -1;
}

/* OpenModelica handles the event that a new input causes only in the next step, so outputs would lag by one. */
static fmi2Status battherm_update(ModelInstance *comp, const char *caller) {
    const int may_switch = NUMBER_OF_EVENT_INDICATORS || comp->fmuData->modelData->nVariablesBoolean ||
                           comp->fmuData->modelData->nVariablesInteger;
    if (may_switch && comp->_need_update && comp->state == model_state_cs_step_complete) {
        fmi2EventInfo event = {0};
        if (updateIfNeeded(comp, caller) != fmi2OK) return fmi2Error;
        const MemPoolState pool = omc_util_get_pool_state();
        const fmi2Status status = internalEventIteration(comp, &event);
        omc_util_restore_pool_state(pool);
        return status;
    }
    return updateIfNeeded(comp, caller);
}
