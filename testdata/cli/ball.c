/* A bouncing ball with only Model Exchange, as another tool might write it. It refuses every call
 * that the standard forbids in its mode. der(h) = v, der(v) = thrust - g, and a clock ticks every 0.1 s. */
#include <stdlib.h>

#define UNUSED __attribute__((unused))

#ifdef NOISY_BALL
#define GROUND -1e-12
#else
#define GROUND 0
#endif

enum { OK, WARNING, DISCARD, ERROR };
enum { H, DER_H, V, DER_V, THRUST, G, E, ENERGY, LONGEST, REALS };
enum { BOUNCES, TICKS, MOST, GEAR, SHIFTS, INTEGERS };
enum { INSTANTIATED, INITIALISING, EVENT, CONTINUOUS };

typedef struct {
    void (*log)(void *, const char *, int, const char *, const char *, ...);
    void *allocate, *release, *step_finished, *environment;
} Callbacks;

typedef struct {
    double real[REALS], time, stop, completed;
    int integer[INTEGERS], gear, mode;
    Callbacks callbacks;
} Model;

typedef struct {
    int again, terminate, nominals, states, defined;
    double next;
} EventInfo;

#define LOG(m, status, ...) ((m)->callbacks.log((m)->callbacks.environment, "ball", status, "all", __VA_ARGS__), status)
#define REQUIRE(condition) if (!(condition)) return LOG(m, ERROR, "%s needs %s", __func__, #condition)

void *fmi2Instantiate(const char *name UNUSED, int kind, const char *guid UNUSED, const char *resources UNUSED, const Callbacks *c) {
    if (kind != 0) return NULL;
    Model *m = malloc(sizeof *m);
    *m = (Model){.real = {[H] = 1, [G] = 2, [E] = 0.5}, .integer = {[MOST] = 100}, .callbacks = *c};
    return m;
}

void fmi2FreeInstance(Model *m) { free(m); }
int fmi2Terminate(Model *m UNUSED) { return OK; }

int fmi2SetupExperiment(Model *m, int has_tolerance UNUSED, double tolerance UNUSED, double start, int has_stop, double stop) {
    m->time = m->completed = start, m->stop = has_stop ? stop : 1e300;
    return OK;
}

static int go(Model *m, int from, int to) {
    REQUIRE(m->mode == from);
    return m->mode = to, OK;
}

int fmi2EnterInitializationMode(Model *m) { return go(m, INSTANTIATED, INITIALISING); }
int fmi2ExitInitializationMode(Model *m) { return go(m, INITIALISING, EVENT); }
int fmi2EnterEventMode(Model *m) { return go(m, CONTINUOUS, EVENT); }
int fmi2EnterContinuousTimeMode(Model *m) { return go(m, EVENT, CONTINUOUS); }

static const double *compute(Model *m) {
    double *r = m->real;
    r[DER_H] = r[V], r[DER_V] = r[THRUST] - r[G], r[ENERGY] = r[G] * r[H] + r[V] * r[V] / 2;
    return r;
}

int fmi2GetReal(Model *m, const unsigned *refs, size_t n, double *values) {
    for (size_t i = 0; i < n; i++) values[i] = compute(m)[refs[i]];
    return OK;
}

int fmi2SetReal(Model *m, const unsigned *refs, size_t n, const double *values) {
    for (size_t i = 0; i < n; i++) {
        REQUIRE(refs[i] == THRUST || m->mode == INSTANTIATED || (refs[i] == G && m->mode == EVENT));
        m->real[refs[i]] = values[i];
    }
    return OK;
}

int fmi2GetInteger(Model *m, const unsigned *refs, size_t n, int *values) {
    for (size_t i = 0; i < n; i++) values[i] = m->integer[refs[i]];
    return OK;
}

int fmi2SetInteger(Model *m, const unsigned *refs, size_t n, const int *values) {
    REQUIRE(m->mode != CONTINUOUS);
    for (size_t i = 0; i < n; i++) m->integer[refs[i]] = values[i];
    return OK;
}

int fmi2SetTime(Model *m, double t) {
    REQUIRE(m->mode == CONTINUOUS && t <= m->stop);
    return m->time = t, OK;
}

int fmi2SetContinuousStates(Model *m, const double *x) {
    REQUIRE(m->mode == CONTINUOUS);
    return m->real[H] = x[0], m->real[V] = x[1], OK;
}

int fmi2GetContinuousStates(Model *m, double *x) { return x[0] = m->real[H], x[1] = m->real[V], OK; }
int fmi2GetDerivatives(Model *m, double *dx) { return dx[0] = compute(m)[DER_H], dx[1] = m->real[DER_V], OK; }
int fmi2GetEventIndicators(Model *m, double *z) { return *z = m->real[H], OK; }

int fmi2CompletedIntegratorStep(Model *m, int no_rollback UNUSED, int *event, int *terminate) {
    REQUIRE(m->mode == CONTINUOUS && m->time >= m->completed);
    if (m->time - m->completed > m->real[LONGEST]) m->real[LONGEST] = m->time - m->completed;
    m->completed = m->time;
    return *event = *terminate = 0, OK;
}

/* Each call makes one change and asks for another, so that only a whole iteration gets them all. */
int fmi2NewDiscreteStates(Model *m, EventInfo *info) {
    REQUIRE(m->mode == EVENT);
    int *n = m->integer;
    *info = (EventInfo){.again = 1, .states = 1};
    if (m->real[H] <= GROUND && m->real[V] < 0) m->real[H] = 1e-300, m->real[V] *= -m->real[E], n[BOUNCES]++;
    else if (m->time >= 0.1 * (n[TICKS] + 1)) n[TICKS]++;
    else if (m->gear != n[GEAR]) m->gear = n[GEAR], n[SHIFTS]++;
    else *info = (EventInfo){.terminate = n[BOUNCES] >= n[MOST], .defined = 1, .next = 0.1 * (n[TICKS] + 1)};
    return info->terminate ? LOG(m, OK, "%d bounces are enough", n[BOUNCES]) : OK;
}

/* Right for the rates, and zero for the outputs. */
int fmi2GetDirectionalDerivative(Model *m UNUSED, const unsigned *unknowns, size_t n, const unsigned *known, size_t one UNUSED, const double *seed, double *slopes) {
    for (size_t i = 0; i < n; i++) slopes[i] = *seed * ((unknowns[i] == DER_H && *known == V) || (unknowns[i] == DER_V && *known == THRUST));
    return OK;
}
