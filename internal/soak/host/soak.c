/* soak CYCLES STRETCHES < models
 *
 * A model is its library's path for each thread, on a line each, and then its GUID, the step,
 * an input and its value, the number of outputs and the outputs. Each stretch has new threads.
 * After it, a line gives the counts so far and what the process holds, and then each model's cycles. */
#define _GNU_SOURCE
#include "soak.h"

#include <dirent.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    MOST_MODELS = 16,
    /* In cycles of one thread. They are primes, so that they do not keep step with the kinds. */
    RELOAD_EVERY = 101,
    FORK_EVERY = 997,
    /* Seconds after which a cycle counts as hung */
    PATIENCE = 120
};

static const cycle_kind kinds[] = {PLAIN, RESTORED, PLAIN, MISTAKEN, PLAIN, RESET, PLAIN, EXCHANGE, PLAIN, PLAIN};

static model models[MOST_MODELS];
static long n_models;

typedef struct {
    int number;
    long cycles, goal, reloads, forks, restores;
    library libraries[MOST_MODELS];
} worker;

static worker workers[THREADS];

/* glibc's loader does not survive a fork while another thread is inside it. */
static pthread_mutex_t loader = PTHREAD_MUTEX_INITIALIZER;

/* in_child makes a cycle in the child of a fork, whatever the other thread's call was doing then. */
static void in_child(library *l, cycle_kind kind) {
    pthread_mutex_lock(&loader);
    pid_t child = fork();
    if (child == 0) {
        alarm(PATIENCE / 2);
        cycle(l, kind);
        _exit(0);
    }
    pthread_mutex_unlock(&loader);
    int status;
    require(l, child > 0 && waitpid(child, &status, 0) == child && status == 0, "a forked child failed");
}

static double thread_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* next gives each model the same time. One that designs a controller as it starts takes ten times as long for a cycle. */
static library *next(worker *w) {
    library *least = w->libraries;
    for (library *l = least; l < w->libraries + n_models; l++) {
        if (l->seconds < least->seconds) least = l;
    }
    return least;
}

static void *work(void *argument) {
    worker *w = argument;
    while (w->cycles < w->goal) {
        library *l = next(w);
        cycle_kind kind = kinds[l->cycles++ % (sizeof kinds / sizeof *kinds)];
        w->cycles++;
        if (w->cycles % RELOAD_EVERY == 0) {
            pthread_mutex_lock(&loader);
            load(l, w->number);
            pthread_mutex_unlock(&loader);
            w->reloads++;
            alarm(PATIENCE);
        }
        if (w->cycles % FORK_EVERY == 0) {
            in_child(l, kind);
            w->forks++;
        }
        double start = thread_seconds();
        cycle(l, kind);
        l->seconds += thread_seconds() - start;
        w->restores += kind == RESTORED;
    }
    return NULL;
}

static int read_model(model *m) {
    for (int i = 0; i < THREADS; i++) {
        if (scanf(" %4095[^\n]", m->paths[i]) != 1) return 0;
    }
    if (scanf("%127s %lf %u %lf %zu", m->guid, &m->step, &m->input, &m->value, &m->n_outputs) != 5 || m->n_outputs > MOST_OUTPUTS) return 0;
    for (size_t i = 0; i < m->n_outputs; i++) {
        if (scanf("%u", &m->outputs[i]) != 1) return 0;
    }
    return 1;
}

static long count_entries(const char *path) {
    long count = -2; /* . and .. */
    DIR *folder = opendir(path);
    while (folder && readdir(folder)) count++;
    if (folder) closedir(folder);
    return count;
}

static void report(void) {
    long cycles = 0, reloads = 0, forks = 0, restores = 0, errors = 0, mapped = 0, resident = 0, page = sysconf(_SC_PAGESIZE);
    for (worker *w = workers; w < workers + THREADS; w++) {
        cycles += w->cycles, reloads += w->reloads, forks += w->forks, restores += w->restores;
        for (long i = 0; i < n_models; i++) errors += w->libraries[i].errors;
    }
    FILE *memory = fopen("/proc/self/statm", "r");
    if (!memory || fscanf(memory, "%ld %ld", &mapped, &resident) != 2) exit(1);
    fclose(memory);
    printf("%ld %ld %ld %ld %ld %ld %ld %ld %ld", cycles, reloads, forks, restores, errors, resident * page, mapped * page,
           count_entries("/proc/self/task"), count_entries("/proc/self/fd") - 1);
    for (long i = 0; i < n_models; i++) {
        long own = 0;
        for (int t = 0; t < THREADS; t++) own += workers[t].libraries[i].cycles;
        printf(" %ld", own);
    }
    printf("\n");
    fflush(stdout);
}

int main(int argc, char **argv) {
    while (n_models < MOST_MODELS && read_model(&models[n_models])) n_models++;
    if (argc != 3 || n_models == 0 || scanf(" %*c") != EOF || !feof(stdin)) {
        fprintf(stderr, "want two counts, and up to %d models of up to %d outputs\n", MOST_MODELS, MOST_OUTPUTS);
        return 2;
    }
    long cycles = atol(argv[1]), stretches = atol(argv[2]);
    for (int t = 0; t < THREADS; t++) {
        workers[t].number = t;
        for (long i = 0; i < n_models; i++) {
            library *l = &workers[t].libraries[i];
            l->model = &models[i];
            load(l, t);
            if (t == 0) record_first(l);
        }
    }
    for (long stretch = 1; stretch <= stretches; stretch++) {
        pthread_t threads[THREADS];
        for (int t = 0; t < THREADS; t++) {
            workers[t].goal = (cycles * stretch / stretches + t) / THREADS;
            require(workers[t].libraries, pthread_create(&threads[t], NULL, work, &workers[t]) == 0, "no thread");
        }
        for (int t = 0; t < THREADS; t++) pthread_join(threads[t], NULL);
        report();
    }
    return 0;
}
