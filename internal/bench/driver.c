/* Times FMI 2.0 co-simulation libraries. bench.py gives the arguments and reads the output.
 *
 *   driver steps ROUNDS STEPS H HOLD SCHEDULE TIMING SIDE...
 *       runs the sides in turn, ROUNDS times, and prints a line of nanoseconds per step each time. TIMING is
 *       "steps" for the process's CPU time in the loop, "whole" to add the instance's start, or "wall"
 *   driver costs INSTANCES SIDE
 *       prints the seconds to load, the seconds to start an instance, and the bytes of one
 *
 * SCHEDULE is a file of doubles: rows of inputs, each of which holds for HOLD steps. A SIDE is
 *
 *   LIBRARY GUID RESOURCES TOLERANCE THREADS REALS INTEGERS INPUTS OUTPUTS RESULTS
 *
 * REALS and INTEGERS list a value reference and a start value in turn, and INPUTS and OUTPUTS list
 * value references. Each thread runs its own instance. RESULTS receives the outputs of each step. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { SIDE_ARGUMENTS = 10, MOST = 32 };

typedef struct {
    size_t n;
    double values[MOST];
    unsigned refs[MOST]; /* The same, as value references */
} list;

typedef struct {
    const char *guid, *resources, *results_file;
    double tolerance;
    int threads;
    list reals, integers, inputs, outputs;
    void *(*instantiate)(const char *, int, const char *, const char *, const void *, int, int);
    int (*setup)(void *, int, double, double, int, double);
    int (*enter)(void *), (*leave)(void *);
    int (*set)(void *, const unsigned *, size_t, const double *);
    int (*set_integer)(void *, const unsigned *, size_t, const int *);
    int (*step)(void *, double, double, int);
    int (*get)(void *, const unsigned *, size_t, double *);
    void (*release)(void *);
} side;

typedef struct {
    long steps, hold;
    double h, *schedule;
    clockid_t clock;
    int whole;
} experiment;

typedef struct {
    const side *side;
    const experiment *experiment;
    pthread_barrier_t *ready;
    double *results, seconds;
} job;

/* report is the standard output. What a library prints there itself is dropped. */
static FILE *report;

static void need(int ok, const char *what) {
    if (ok) return;
    fprintf(stderr, "driver: %s failed\n", what);
    exit(1);
}

static double now(clockid_t clock) {
    struct timespec t;
    clock_gettime(clock, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static list parse(char *text) {
    list l = {0};
    for (char *word = strtok(text, ","); word; word = strtok(NULL, ",")) {
        need(l.n < MOST, "reading a list");
        l.values[l.n] = atof(word);
        l.refs[l.n++] = (unsigned)atoi(word);
    }
    return l;
}

static side load(char **arg) {
    void *library = dlopen(arg[0], RTLD_NOW);
    need(library != NULL, arg[0]);
    return (side){arg[1], arg[2], arg[9], atof(arg[3]), atoi(arg[4]), parse(arg[5]), parse(arg[6]), parse(arg[7]), parse(arg[8]),
                  dlsym(library, "fmi2Instantiate"), dlsym(library, "fmi2SetupExperiment"),
                  dlsym(library, "fmi2EnterInitializationMode"), dlsym(library, "fmi2ExitInitializationMode"),
                  dlsym(library, "fmi2SetReal"), dlsym(library, "fmi2SetInteger"), dlsym(library, "fmi2DoStep"),
                  dlsym(library, "fmi2GetReal"), dlsym(library, "fmi2FreeInstance")};
}

static void logger(void *environment, const char *name, int status, const char *category, const char *message, ...) {
    (void)environment, (void)name, (void)status;
    fprintf(stderr, "%s: %s\n", category, message);
}

static void *instantiate(const side *s) {
    static void *const callbacks[5] = {logger, calloc, free};
    void *c = s->instantiate("bench", 1, s->guid, s->resources, callbacks, 0, 0);
    need(c != NULL, "instantiation");
    return c;
}

static void *start(const side *s) {
    void *c = instantiate(s);
    int status = s->setup(c, 1, s->tolerance, 0, 0, 0);
    for (size_t i = 0; i < s->reals.n; i += 2) status |= s->set(c, &s->reals.refs[i], 1, &s->reals.values[i + 1]);
    for (size_t i = 0; i < s->integers.n; i += 2) status |= s->set_integer(c, &s->integers.refs[i], 1, &(int){(int)s->integers.values[i + 1]});
    need(!status && !s->enter(c) && !s->leave(c), "initialisation");
    return c;
}

/* run is the timed loop. It sets the inputs at every step, changed or not. */
static void *run(void *argument) {
    job *j = argument;
    const side *s = j->side;
    const experiment *e = j->experiment;
    const double created = now(e->clock);
    void *c = start(s);
    const double *row = e->schedule;
    int status = 0;
    pthread_barrier_wait(j->ready);
    const double began = e->whole ? created : now(e->clock);
    for (long k = 0, held = 0; k < e->steps && !status; k++) {
        if (s->inputs.n) status |= s->set(c, s->inputs.refs, s->inputs.n, row);
        status |= s->step(c, (double)k * e->h, e->h, 1);
        status |= s->get(c, s->outputs.refs, s->outputs.n, j->results + (size_t)k * s->outputs.n);
        if (++held == e->hold) held = 0, row += s->inputs.n;
    }
    j->seconds = now(e->clock) - began;
    need(!status, "a step");
    s->release(c);
    return NULL;
}

/* time_side returns the time of the slowest thread. */
static double time_side(const side *s, const experiment *e, int save) {
    const size_t size = (size_t)e->steps * s->outputs.n * sizeof(double);
    pthread_t threads[MOST];
    job jobs[MOST];
    pthread_barrier_t ready;
    need(s->threads >= 1 && s->threads <= MOST && !pthread_barrier_init(&ready, NULL, (unsigned)s->threads), "starting threads");
    for (int i = 0; i < s->threads; i++) {
        jobs[i] = (job){s, e, &ready, malloc(size), 0};
        need(jobs[i].results != NULL, "allocation");
        memset(jobs[i].results, 1, size); /* so that no page fault is timed */
        need(!pthread_create(&threads[i], NULL, run, &jobs[i]), "starting a thread");
    }
    double slowest = 0;
    for (int i = 0; i < s->threads; i++) {
        pthread_join(threads[i], NULL);
        if (jobs[i].seconds > slowest) slowest = jobs[i].seconds;
        if (save && i == 0) {
            FILE *f = fopen(s->results_file, "wb");
            need(f && fwrite(jobs[i].results, size, 1, f) == 1 && !fclose(f), s->results_file);
        }
        free(jobs[i].results);
    }
    pthread_barrier_destroy(&ready);
    return slowest;
}

static void steps(int n_sides, char **arg) {
    const int rounds = atoi(arg[0]);
    experiment e = {atol(arg[1]), atol(arg[3]), atof(arg[2]), NULL,
                    strcmp(arg[5], "wall") ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_MONOTONIC, !strcmp(arg[5], "whole")};
    side sides[MOST];
    need(n_sides <= MOST, "reading the sides");
    for (int i = 0; i < n_sides; i++) sides[i] = load(arg + 6 + i * SIDE_ARGUMENTS);
    const size_t values = (size_t)((e.steps + e.hold - 1) / e.hold) * sides[0].inputs.n;
    FILE *f = fopen(arg[4], "rb");
    need(f && (e.schedule = calloc(values + 1, sizeof(double))) && fread(e.schedule, sizeof(double), values, f) == values, arg[4]);
    fclose(f);
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < n_sides; i++) fprintf(report, "%.6g ", time_side(&sides[i], &e, round == 0) * 1e9 / (double)e.steps);
        fputs("\n", report);
    }
}

static double resident_bytes(void) {
    long size, resident;
    FILE *f = fopen("/proc/self/statm", "r");
    need(f && fscanf(f, "%ld %ld", &size, &resident) == 2 && !fclose(f), "reading the memory in use");
    return (double)resident * (double)sysconf(_SC_PAGESIZE);
}

/* costs counts the first instantiation as loading, because that is when a library may finish it. */
static void costs(int instances, char **arg) {
    const double began = now(CLOCK_PROCESS_CPUTIME_ID);
    const side s = load(arg);
    instantiate(&s);
    const double loaded = now(CLOCK_PROCESS_CPUTIME_ID);
    for (int i = 0; i < instances; i++) start(&s); /* past the heap's first, fixed megabytes */
    const double before = resident_bytes(), warm = now(CLOCK_PROCESS_CPUTIME_ID);
    for (int i = 0; i < instances; i++) start(&s);
    const double started = now(CLOCK_PROCESS_CPUTIME_ID);
    fprintf(report, "%g %g %g\n", loaded - began, (started - warm) / instances, (resident_bytes() - before) / instances);
}

int main(int argc, char **argv) {
    report = fdopen(dup(STDOUT_FILENO), "w");
    need(report && freopen("/dev/null", "w", stdout), "redirecting the output");
    if (argc > 8 && !strcmp(argv[1], "steps") && (argc - 8) % SIDE_ARGUMENTS == 0) {
        steps((argc - 8) / SIDE_ARGUMENTS, argv + 2);
    } else {
        need(argc == 3 + SIDE_ARGUMENTS && !strcmp(argv[1], "costs"), "reading the arguments");
        costs(atoi(argv[2]), argv + 3);
    }
    return 0;
}
