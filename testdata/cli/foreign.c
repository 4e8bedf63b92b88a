/* A co-simulation FMU as another tool might write it, for the tests of the importer side.
 * x is the exact integral of gain times u. Parameters make it end, fail, hang or crash at a time. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define UNUSED __attribute__((unused))

enum { OK, WARNING, DISCARD, ERROR, FATAL };
enum { U, GAIN, X, ROOM, END_AT, FAIL_AT, HANG_AT, FATAL_AT, STEPS, CRASH_AT, EXIT_AT, REALS };
enum { N, MODE, INTEGERS };
enum { ON, CHATTY, BOOLEANS };

typedef struct {
    void (*log)(void *, const char *, int, const char *, const char *, ...);
    void *(*allocate)(size_t, size_t);
    void (*release)(void *);
    void *step_finished, *environment;
} Callbacks;

typedef struct {
    double real[REALS], slope, time, stop, first_step;
    int integer[INTEGERS], boolean[BOOLEANS], initialising, running, ended;
    char text[200];
} Values;

typedef struct {
    Values v;
    const Callbacks *callbacks; /* kept, not copied, as the standard allows */
    pthread_t thread;
} Model;

static int *volatile nowhere;

#define LOG(m, status, ...) ((m)->callbacks->log((m)->callbacks->environment, "foreign", status, "all", __VA_ARGS__), status)

const char *fmi2GetVersion(void) { return "2.0"; }
const char *fmi2GetTypesPlatform(void) { return "default"; }

int fmi2Reset(Model *m) {
    m->v = (Values){.real = {0, 1, 0, 293.15, 1e300, 1e300, 1e300, 1e300, 0, 1e300, 1e300}, .integer = {0, 1}, .text = "hello"};
    return OK;
}

void *fmi2Instantiate(const char *name, int kind UNUSED, const char *guid, const char *resources, const Callbacks *c, int visible UNUSED, int logging) {
    if (strcmp(guid, "{foreign}") != 0) {
        c->log(c->environment, name, ERROR, "all", "the GUID is %s", guid);
        return NULL;
    }
    Model *m = c->allocate(1, sizeof *m);
    m->callbacks = c;
    m->thread = pthread_self();
    fmi2Reset(m);
    if (logging) {
        (void)LOG(m, OK, "resources at %s", resources);
        (void)LOG(m, OK, "%d %5.2f %s %g %lld %x %c 100%% #r2# ## \x1b[2J", -7, 3.14159, "pi", 1e-7, 1LL << 40, 255u, 'z');
        (void)LOG(m, OK, "%ls %g %Lg %d %.3Lf %lc %s", L"K\u00fchler", 0.5, 1.5L, 7, -1e3L / 3, 0x3a9, "end");
        (void)LOG(m, OK, "%hhd %hu %zu %'d [%-6s] [%*d] %.2s %g %G", 255, 65537, (size_t)3, 12, "ab", -3, 1, "abc", -1 / 0.0, 1 / 0.0);
    }
    return m;
}

void fmi2FreeInstance(Model *m) { m->callbacks->release(m); }
int fmi2Terminate(Model *m UNUSED) { return OK; }

int fmi2SetupExperiment(Model *m, int has_tolerance UNUSED, double tolerance UNUSED, double start, int has_stop, double stop) {
    m->v.time = start;
    m->v.stop = has_stop ? stop : 0;
    return OK;
}

int fmi2EnterInitializationMode(Model *m) { return m->v.initialising = 1, OK; }
int fmi2ExitInitializationMode(Model *m) { return m->v.running = 1, OK; }

int fmi2SetReal(Model *m, const unsigned *refs, size_t n, const double *values) {
    for (size_t i = 0; i < n; i++) {
        if (refs[i] >= REALS) return LOG(m, ERROR, "no Real has the reference %u", refs[i]);
        if (refs[i] == U && !m->v.initialising) return LOG(m, ERROR, "#r0# is set before initialisation");
        m->v.real[refs[i]] = values[i];
    }
    return OK;
}

int fmi2GetReal(Model *m, const unsigned *refs, size_t n, double *values) {
    for (size_t i = 0; i < n; i++) values[i] = m->v.real[refs[i]];
    return OK;
}

int fmi2SetInteger(Model *m, const unsigned *refs, size_t n, const int *values) {
    for (size_t i = 0; i < n; i++) m->v.integer[refs[i]] = values[i];
    return OK;
}

int fmi2GetInteger(Model *m, const unsigned *refs, size_t n, int *values) {
    for (size_t i = 0; i < n; i++) values[i] = m->v.integer[refs[i]];
    return OK;
}

int fmi2SetBoolean(Model *m, const unsigned *refs, size_t n, const int *values) {
    for (size_t i = 0; i < n; i++) m->v.boolean[refs[i]] = values[i];
    return OK;
}

int fmi2GetBoolean(Model *m, const unsigned *refs, size_t n, int *values) {
    for (size_t i = 0; i < n; i++) values[i] = m->v.boolean[refs[i]];
    return OK;
}

int fmi2SetString(Model *m, const unsigned *refs UNUSED, size_t n, const char *const *values) {
    for (size_t i = 0; i < n; i++) snprintf(m->v.text, sizeof m->v.text, "%s", values[i]);
    return OK;
}

int fmi2GetString(Model *m, const unsigned *refs UNUSED, size_t n, const char **values) {
    for (size_t i = 0; i < n; i++) values[i] = m->v.text;
    return OK;
}

#ifdef IGNORES
int fmi2SetRealInputDerivatives(void) { return OK; }
#elif defined SLOPES || defined NATIVE
int fmi2SetRealInputDerivatives(Model *m, const unsigned *refs UNUSED, size_t n UNUSED, const int *orders UNUSED, const double *values) {
    m->v.slope = values[0];
    return OK;
}
#endif

int fmi2DoStep(Model *m, double t, double h, int no_rollback UNUSED) {
    Values *v = &m->v;
    if (!v->running || h <= 0 || t - v->time > 1e-9 || v->time - t > 1e-9) return LOG(m, ERROR, "a step of %g from %g, but the time is %g", h, t, v->time);
    if (!pthread_equal(m->thread, pthread_self())) return LOG(m, ERROR, "a step from another thread");
    if (v->stop != 0 && t + h > v->stop) return LOG(m, ERROR, "a step past the stop time");
#ifdef FIXED_STEP
    if (v->first_step == 0) v->first_step = h;
    if (h != v->first_step) return LOG(m, ERROR, "a step of %.17g after one of %.17g", h, v->first_step);
#endif
    if (v->boolean[CHATTY]) {
        printf("stepping from %g\n", t);
        (void)LOG(m, WARNING, "chatter");
    }
    if (t + h > v->real[FAIL_AT]) return LOG(m, ERROR, "#r2# is too high at %.1f s", t);
    if (t + h > v->real[FATAL_AT]) return FATAL;
    if (t + h > v->real[CRASH_AT]) *nowhere = 1;
    if (t + h > v->real[EXIT_AT]) fputs("no licence\n", stderr), exit(0);
    while (t + h > v->real[HANG_AT]) sleep(1);
    if (t + h > v->real[END_AT]) h = v->real[END_AT] - t, v->ended = 1;
    v->real[X] += v->real[GAIN] * h * (v->real[U] + v->slope * h / 2);
    v->real[STEPS]++;
    v->time = t + h;
    return v->ended ? DISCARD : OK;
}

int fmi2GetBooleanStatus(Model *m, int kind UNUSED, int *value) { return *value = m->v.ended, OK; }
int fmi2GetRealStatus(Model *m, int kind UNUSED, double *value) { return *value = m->v.time, OK; }

int fmi2GetFMUstate(Model *m, Values **state) {
    if (!*state) *state = malloc(sizeof(Values));
    return **state = m->v, OK;
}

int fmi2SetFMUstate(Model *m, Values *state) { return m->v = *state, OK; }
int fmi2FreeFMUstate(Model *m UNUSED, Values **state) { return free(*state), *state = NULL, OK; }
int fmi2SerializedFMUstateSize(Model *m UNUSED, Values *state, size_t *size) { return *size = sizeof *state, OK; }
int fmi2SerializeFMUstate(Model *m UNUSED, Values *state, char *data, size_t size) { return memcpy(data, state, size), OK; }
int fmi2DeSerializeFMUstate(Model *m UNUSED, const char *data, size_t size, Values **state) { return *state = memcpy(malloc(size), data, size), OK; }
