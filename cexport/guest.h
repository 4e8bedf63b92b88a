/* How the Go library lives in someone else's process, on Linux and macOS.
 *
 * The build empties the runtime's table of signals but for those of a faulting
 * instruction, so Go neither handles, unblocks nor alters any other. The files
 * guest_* do the rest. */
#ifndef GOFMU_GUEST_H
#define GOFMU_GUEST_H

#include <pthread.h>
#include <signal.h>

#include "bridge.h"
#include "floats.h"

/* One loaded copy of the Go library, exported as gofmu_this_copy. It outlives
 * every front library, so it is here that they meet. */
typedef struct gofmu_copy {
    int started;                  /* Its runtime has threads */
    int forked;                   /* It started in an ancestor process, and so has lost them */
    struct gofmu_copy *successor; /* The copy that replaced it after the fork */
    pthread_mutex_t lock;         /* Held while it starts, or while a successor is found or loaded */
    /* Readies the runtime for one more instance, or returns 0 and says why it cannot. */
    int (*prepare)(char *why, size_t size);
    gofmu_function *entry;
} gofmu_copy;

/* What a new thread inherits from the one that starts it. */
typedef struct {
    sigset_t mask;
    float_settings floats;
} inheritance;

/* disinherit gives this thread the settings that Go's threads must have. With
 * every signal blocked there, the host's signals go to the host's threads. */
static inline inheritance disinherit(void) {
    inheritance hosts = {.floats = floats_enter()};
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &hosts.mask);
    return hosts;
}

static inline void reinherit(const inheritance *hosts) {
    floats_leave(hosts->floats);
    pthread_sigmask(SIG_SETMASK, &hosts->mask, NULL);
}

/* The rest is within the Go library. */
#pragma GCC visibility push(hidden)

/* The signals that Go turns into a panic when a model raises them. */
enum { N_FAULTS = 3 };
extern const int gofmu_faults[N_FAULTS];

/* gofmu_greet readies the calling thread for calls into Go, unless it has done so.
 * It returns once the runtime and every package have been initialised. */
void gofmu_greet(void);

/* The copy's prepare, which each system has its own of. */
int gofmu_prepare(char *why, size_t size);

#pragma GCC visibility pop

#endif
