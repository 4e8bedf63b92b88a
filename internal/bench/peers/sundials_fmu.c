/* A co-simulation library on SUNDIALS, with the FMI functions that the driver calls. MODEL names the
 * header with the equations. Value references count the inputs, and apart from them the outputs.
 * It restarts only when an input has changed, and checks no argument.
 *
 * By default CVODE runs BDF with Newton's iteration: on KLU if the header has a Jacobian of ENTRIES
 * values, or else banded or dense. With ADAMS it runs Adams with fixed-point iteration, and with TABLE
 * ARKODE runs that explicit method. CVODE steps past communication points and interpolates. ARKODE stops
 * at them, because its interpolation is less accurate than its steps.
 *
 * For CVODE the header may also give a BAND_JACOBIAN, each state's NOMINALS, and INDICATORS to watch. */
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include MODEL

/* The absolute tolerance over the relative one. FMI 2.0 recommends a hundredth of the nominal value, here 300 K. */
#ifndef ABSOLUTE
#define ABSOLUTE 3.0
#endif

enum { OK = 0, ERROR = 3 };

typedef struct {
    model m;
    double u[INPUTS + 1], tolerance;
    int changed;
    SUNContext context;
    N_Vector y;
    SUNMatrix matrix;
    SUNLinearSolver linear;
    SUNNonlinearSolver iteration;
    void *solver;
} peer;

static int rates(double t, N_Vector y, N_Vector dy, void *data) {
    const peer *p = data;
    (void)t;
    model_rates(&p->m, p->u, NV_DATA_S(y), NV_DATA_S(dy));
    return 0;
}

void *fmi2Instantiate(const char *name, int type, const char *guid, const char *resources, const void *callbacks, int visible, int logging) {
    (void)name, (void)type, (void)guid, (void)resources, (void)callbacks, (void)visible, (void)logging;
    peer *p = calloc(1, sizeof *p);
    if (!p || SUNContext_Create(SUN_COMM_NULL, &p->context)) return NULL;
    p->y = N_VNew_Serial(STATES, p->context);
    model_init(&p->m, p->u, NV_DATA_S(p->y));
    return p;
}

int fmi2SetupExperiment(peer *p, int defined, double tolerance, double start, int stops, double stop) {
    (void)defined, (void)start, (void)stops, (void)stop;
    p->tolerance = tolerance;
    return OK;
}

int fmi2EnterInitializationMode(peer *p) { return p ? OK : ERROR; }

#ifdef TABLE
static int start(peer *p) {
    p->solver = ERKStepCreate(rates, 0, p->y, p->context);
    return ERKStepSetTableNum(p->solver, TABLE) || ARKodeSStolerances(p->solver, p->tolerance, ABSOLUTE * p->tolerance) ||
           ARKodeSetUserData(p->solver, p) || ARKodeSetMaxNumSteps(p->solver, -1);
}

static int step(peer *p, double t, double end) {
    return (p->changed && ARKodeReset(p->solver, t, p->y)) || ARKodeSetStopTime(p->solver, end) ||
           ARKodeEvolve(p->solver, end, p->y, &t, ARK_NORMAL) < 0;
}

#define FREE ARKodeFree
#else

#if defined ADAMS
#define FAMILY CV_ADAMS
static int attach(peer *p) {
    p->iteration = SUNNonlinSol_FixedPoint(p->y, 0, p->context);
    return CVodeSetNonlinearSolver(p->solver, p->iteration);
}
#elif defined ENTRIES
#define FAMILY CV_BDF
static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void *data, N_Vector a, N_Vector b, N_Vector c) {
    (void)t, (void)y, (void)f, (void)data, (void)a, (void)b, (void)c;
    model_jacobian(SM_INDEXPTRS_S(matrix), SM_INDEXVALS_S(matrix), SM_DATA_S(matrix));
    return 0;
}

static int attach(peer *p) {
    const int minimum_degree = 0;
    p->matrix = SUNSparseMatrix(STATES, STATES, ENTRIES, CSC_MAT, p->context);
    p->linear = SUNLinSol_KLU(p->y, p->matrix, p->context);
    return SUNLinSol_KLUSetOrdering(p->linear, minimum_degree) || CVodeSetLinearSolver(p->solver, p->linear, p->matrix) ||
           CVodeSetJacFn(p->solver, jacobian);
}
#elif defined BAND_JACOBIAN
#define FAMILY CV_BDF
static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void *data, N_Vector a, N_Vector b, N_Vector c) {
    const peer *p = data;
    (void)t, (void)y, (void)f, (void)a, (void)b, (void)c;
    model_band(&p->m, p->u, matrix);
    return 0;
}

static int attach(peer *p) {
    p->matrix = SUNBandMatrix(STATES, BANDWIDTH, BANDWIDTH, p->context);
    p->linear = SUNLinSol_Band(p->y, p->matrix, p->context);
    return CVodeSetLinearSolver(p->solver, p->linear, p->matrix) || CVodeSetJacFn(p->solver, jacobian);
}
#else
#define FAMILY CV_BDF
static int attach(peer *p) {
    p->matrix = BANDWIDTH ? SUNBandMatrix(STATES, BANDWIDTH, BANDWIDTH, p->context) : SUNDenseMatrix(STATES, STATES, p->context);
    p->linear = (BANDWIDTH ? SUNLinSol_Band : SUNLinSol_Dense)(p->y, p->matrix, p->context);
    return CVodeSetLinearSolver(p->solver, p->linear, p->matrix);
}
#endif

#ifdef INDICATORS
static int indicators(double t, N_Vector y, double *z, void *data) {
    (void)t, (void)data;
    model_indicators(NV_DATA_S(y), z);
    return 0;
}
#define WATCH(p) CVodeRootInit((p)->solver, INDICATORS, indicators)
#else
#define WATCH(p) 0
#endif

static int set_tolerances(peer *p) {
#ifdef NOMINALS
    N_Vector absolute = N_VClone(p->y);
    model_nominals(NV_DATA_S(absolute));
    N_VScale(0.01 * p->tolerance, absolute, absolute);
    const int failed = CVodeSVtolerances(p->solver, p->tolerance, absolute);
    N_VDestroy(absolute);
    return failed;
#else
    return CVodeSStolerances(p->solver, p->tolerance, ABSOLUTE * p->tolerance);
#endif
}

static int start(peer *p) {
    p->solver = CVodeCreate(FAMILY, p->context);
    return CVodeInit(p->solver, rates, 0, p->y) || set_tolerances(p) || WATCH(p) ||
           CVodeSetUserData(p->solver, p) || CVodeSetMaxNumSteps(p->solver, -1) || attach(p);
}

static int step(peer *p, double t, double end) {
    return (p->changed && CVodeReInit(p->solver, t, p->y)) || CVode(p->solver, end, p->y, &t, CV_NORMAL) < 0;
}

#define FREE CVodeFree
#endif

int fmi2ExitInitializationMode(peer *p) { return start(p) ? ERROR : OK; }

int fmi2SetReal(peer *p, const unsigned *refs, size_t n, const double *values) {
    for (size_t i = 0; i < n; i++) {
        p->changed |= p->u[refs[i]] != values[i];
        p->u[refs[i]] = values[i];
    }
    return OK;
}

int fmi2DoStep(peer *p, double t, double h, int final) {
    (void) final;
    const int failed = step(p, t, t + h);
    p->changed = 0;
    return failed ? ERROR : OK;
}

int fmi2GetReal(peer *p, const unsigned *refs, size_t n, double *values) {
    double out[OUTPUTS];
    model_outputs(&p->m, p->u, NV_DATA_S(p->y), out);
    for (size_t i = 0; i < n; i++) values[i] = out[refs[i]];
    return OK;
}

void fmi2FreeInstance(peer *p) {
    FREE(&p->solver);
    SUNNonlinSolFree(p->iteration);
    SUNLinSolFree(p->linear);
    SUNMatDestroy(p->matrix);
    N_VDestroy(p->y);
    SUNContext_Free(&p->context);
    free(p);
}
