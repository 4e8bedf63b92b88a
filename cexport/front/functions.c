/* Every function of FMI 2.0. Each checks its pointers and describes its call to Go. */
#include "front.h"
#include "table.h"

/* NEED refuses a null argument, and NEED_ARRAY one that should have n elements. */
#define NEED_ARRAY(pointer, n) \
    if ((n) > 0 && !(pointer)) return refuse(c, __func__, #pointer " is a null pointer")
#define NEED(pointer) NEED_ARRAY(pointer, 1)

/* CALL runs an operation in Go. Its arguments initialise a gofmu_call. */
#define CALL(...) forward(c, __func__, &(gofmu_call){.op = __VA_ARGS__})

static fmi2Status forward(fmi2Component c, const char *function, const gofmu_call *call) {
    component *m = lookup(c);
    if (!m) return refuse(c, function, NULL);
    m->shared.call = *call;
    return component_run(m, function);
}

/* table_of returns an instance's value table if it can be used, or NULL. */
static inline gofmu_table *table_of(fmi2Component c) {
    component *m = lookup(c);
    return m && m->shared.table.valid && !*m->go.forked ? &m->shared.table : NULL;
}

/* ACCESS is the body of a function that gets or sets variables. */
#define ACCESS(operation)    \
    NEED_ARRAY(vr, nvr);     \
    NEED_ARRAY(value, nvr);  \
    return CALL(operation, .refs = vr, .n = nvr, .values = value)

/* VECTOR is the body of a function that gets or sets a whole vector. */
#define VECTOR(operation, array, length) \
    NEED_ARRAY(array, length);           \
    return CALL(operation, .n = length, .values = array)

/* Life cycle */

EXPORT const char *fmi2GetTypesPlatform(void) { return "default"; }

EXPORT const char *fmi2GetVersion(void) { return "2.0"; }

EXPORT fmi2Component fmi2Instantiate(fmi2String instanceName, fmi2Type fmuType, fmi2String fmuGUID, fmi2String fmuResourceLocation,
                                     const fmi2CallbackFunctions *functions, fmi2Boolean visible, fmi2Boolean loggingOn) {
    (void)visible;
    return component_new(instanceName, fmuResourceLocation, functions,
                         (gofmu_call){.op = GOFMU_INSTANTIATE, .kind = fmuType, .extra = fmuGUID, .values = fmuResourceLocation, .flag = loggingOn});
}

/* The model's clean-ups run in a call of their own, while the logger can still be told what they say. */
EXPORT void fmi2FreeInstance(fmi2Component c) {
    component *m = lookup(c);
    if (m && !*m->go.forked) {
        m->shared.log_read = m->shared.log_end; /* A logger that has jumped out wants no more of those. */
        CALL(GOFMU_CLEAN_UP);
    }
    component_free(c);
}

EXPORT fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean loggingOn, size_t nCategories, const fmi2String categories[]) {
    NEED_ARRAY(categories, nCategories);
    return CALL(GOFMU_SET_DEBUG_LOGGING, .flag = loggingOn, .n = nCategories, .values = categories);
}

/* The stop time is not enforced: importers pass their own by rounding or by a whole step. */
EXPORT fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean toleranceDefined, fmi2Real tolerance, fmi2Real startTime,
                                      fmi2Boolean stopTimeDefined, fmi2Real stopTime) {
    (void)stopTimeDefined, (void)stopTime;
    return CALL(GOFMU_SETUP_EXPERIMENT, .time = startTime, .tolerance = toleranceDefined ? tolerance : 0);
}

EXPORT fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return CALL(GOFMU_ENTER_INITIALIZATION); }

EXPORT fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return CALL(GOFMU_EXIT_INITIALIZATION); }

EXPORT fmi2Status fmi2Terminate(fmi2Component c) { return CALL(GOFMU_TERMINATE); }

EXPORT fmi2Status fmi2Reset(fmi2Component c) { return CALL(GOFMU_RESET); }

/* Variables */

EXPORT fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Real value[]) {
    if (table_get(table_of(c), GOFMU_REAL, vr, nvr, value)) return fmi2OK;
    ACCESS(GOFMU_GET_REAL);
}

EXPORT fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Integer value[]) {
    if (table_get(table_of(c), GOFMU_INTEGER, vr, nvr, value)) return fmi2OK;
    ACCESS(GOFMU_GET_INTEGER);
}

EXPORT fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Boolean value[]) {
    if (table_get(table_of(c), GOFMU_BOOLEAN, vr, nvr, value)) return fmi2OK;
    ACCESS(GOFMU_GET_BOOLEAN);
}

EXPORT fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2String value[]) {
    ACCESS(GOFMU_GET_STRING);
}

EXPORT fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2Real value[]) {
    gofmu_table *table = table_of(c);
    if (table_holds(table, vr, nvr, value) || table_set(table, GOFMU_REAL, vr, nvr, value)) return fmi2OK;
    ACCESS(GOFMU_SET_REAL);
}

EXPORT fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2Integer value[]) {
    if (table_set(table_of(c), GOFMU_INTEGER, vr, nvr, value)) return fmi2OK;
    ACCESS(GOFMU_SET_INTEGER);
}

EXPORT fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2Boolean value[]) {
    if (table_set(table_of(c), GOFMU_BOOLEAN, vr, nvr, value)) return fmi2OK;
    ACCESS(GOFMU_SET_BOOLEAN);
}

EXPORT fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2String value[]) {
    ACCESS(GOFMU_SET_STRING);
}

/* Saved states */

EXPORT fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *FMUstate) {
    NEED(FMUstate);
    return CALL(GOFMU_GET_STATE, .state = (uintptr_t)*FMUstate, .extra = FMUstate);
}

EXPORT fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate FMUstate) {
    NEED(FMUstate);
    return CALL(GOFMU_SET_STATE, .state = (uintptr_t)FMUstate);
}

EXPORT fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *FMUstate) {
    return CALL(GOFMU_FREE_STATE, .state = FMUstate ? (uintptr_t)*FMUstate : 0, .extra = FMUstate);
}

EXPORT fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate FMUstate, size_t *size) {
    NEED(FMUstate);
    NEED(size);
    return CALL(GOFMU_STATE_SIZE, .state = (uintptr_t)FMUstate, .extra = size);
}

EXPORT fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate FMUstate, fmi2Byte serializedState[], size_t size) {
    NEED(FMUstate);
    NEED(serializedState);
    return CALL(GOFMU_SERIALIZE_STATE, .state = (uintptr_t)FMUstate, .values = serializedState, .n = size);
}

EXPORT fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte serializedState[], size_t size, fmi2FMUstate *FMUstate) {
    NEED(serializedState);
    NEED(FMUstate);
    return CALL(GOFMU_DESERIALIZE_STATE, .values = serializedState, .n = size, .extra = FMUstate);
}

/* Partial derivatives */

EXPORT fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference vUnknown_ref[], size_t nUnknown,
                                               const fmi2ValueReference vKnown_ref[], size_t nKnown, const fmi2Real dvKnown[],
                                               fmi2Real dvUnknown[]) {
    NEED_ARRAY(vUnknown_ref, nUnknown);
    NEED_ARRAY(dvUnknown, nUnknown);
    NEED_ARRAY(vKnown_ref, nKnown);
    NEED_ARRAY(dvKnown, nKnown);
    return CALL(GOFMU_DIRECTIONAL_DERIVATIVE, .refs = vUnknown_ref, .n = nUnknown, .values = dvUnknown,
                .knowns = vKnown_ref, .n_knowns = nKnown, .extra = dvKnown);
}

/* Model Exchange */

EXPORT fmi2Status fmi2EnterEventMode(fmi2Component c) { return CALL(GOFMU_ENTER_EVENT_MODE); }

EXPORT fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *eventInfo) {
    NEED(eventInfo);
    return CALL(GOFMU_NEW_DISCRETE_STATES, .extra = eventInfo);
}

EXPORT fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) { return CALL(GOFMU_ENTER_CONTINUOUS_MODE); }

EXPORT fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean noSetFMUStatePriorToCurrentPoint,
                                              fmi2Boolean *enterEventMode, fmi2Boolean *terminateSimulation) {
    (void)noSetFMUStatePriorToCurrentPoint;
    NEED(enterEventMode);
    NEED(terminateSimulation);
    *enterEventMode = *terminateSimulation = 0;
    return CALL(GOFMU_COMPLETED_INTEGRATOR_STEP, .extra = enterEventMode);
}

EXPORT fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) { return CALL(GOFMU_SET_TIME, .time = time); }

EXPORT fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t nx) {
    VECTOR(GOFMU_SET_CONTINUOUS_STATES, x, nx);
}

EXPORT fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t nx) {
    VECTOR(GOFMU_GET_CONTINUOUS_STATES, x, nx);
}

EXPORT fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real derivatives[], size_t nx) {
    VECTOR(GOFMU_GET_DERIVATIVES, derivatives, nx);
}

EXPORT fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real eventIndicators[], size_t ni) {
    VECTOR(GOFMU_GET_INDICATORS, eventIndicators, ni);
}

EXPORT fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real x_nominal[], size_t nx) {
    VECTOR(GOFMU_GET_NOMINALS, x_nominal, nx);
}

/* Co-simulation */

EXPORT fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t nvr,
                                              const fmi2Integer order[], const fmi2Real value[]) {
    NEED_ARRAY(vr, nvr);
    NEED_ARRAY(order, nvr);
    NEED_ARRAY(value, nvr);
    return CALL(GOFMU_SET_INPUT_DERIVATIVES, .refs = vr, .n = nvr, .extra = order, .values = value);
}

EXPORT fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t nvr,
                                               const fmi2Integer order[], fmi2Real value[]) {
    NEED_ARRAY(vr, nvr);
    NEED_ARRAY(order, nvr);
    NEED_ARRAY(value, nvr);
    return CALL(GOFMU_GET_OUTPUT_DERIVATIVES, .refs = vr, .n = nvr, .extra = order, .values = value);
}

EXPORT fmi2Status fmi2DoStep(fmi2Component c, fmi2Real currentCommunicationPoint, fmi2Real communicationStepSize,
                             fmi2Boolean noSetFMUStatePriorToCurrentPoint) {
    (void)noSetFMUStatePriorToCurrentPoint;
    component *m = lookup(c);
    if (!m) return refuse(c, __func__, NULL);
    if (table_step(&m->shared.table, &m->shared.ahead, currentCommunicationPoint, communicationStepSize) && !*m->go.forked) return fmi2OK;
    /* Not CALL: clearing and copying a whole gofmu_call shows in a short step. */
    m->shared.call.op = GOFMU_DO_STEP;
    m->shared.call.time = currentCommunicationPoint;
    m->shared.call.step = communicationStepSize;
    return component_run(m, __func__);
}

EXPORT fmi2Status fmi2CancelStep(fmi2Component c) {
    return refuse(c, __func__, "no step is pending: this FMU does not run asynchronously");
}

/* unavailable answers a status inquiry that does not apply, as the standard asks. */
static fmi2Status unavailable(fmi2Component c, const char *function) {
    return lookup(c) ? fmi2Discard : refuse(c, function, NULL);
}

EXPORT fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind s, fmi2Status *value) {
    (void)s, (void)value;
    return unavailable(c, __func__);
}

EXPORT fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind s, fmi2Real *value) {
    NEED(value);
    return s == fmi2LastSuccessfulTime ? CALL(GOFMU_GET_TIME, .extra = value) : unavailable(c, __func__);
}

EXPORT fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind s, fmi2Integer *value) {
    (void)s, (void)value;
    return unavailable(c, __func__);
}

EXPORT fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind s, fmi2Boolean *value) {
    NEED(value);
    return s == fmi2Terminated ? CALL(GOFMU_GET_STOPPED, .extra = value) : unavailable(c, __func__);
}

EXPORT fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind s, fmi2String *value) {
    (void)s, (void)value;
    return unavailable(c, __func__);
}
