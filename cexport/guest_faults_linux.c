/* Shares SIGSEGV, SIGBUS and SIGFPE with the host.
 *
 * Go needs them to turn a model's fault into an error. It passes on the faults of
 * other code, but by a plain call that heeds none of the handler's flags, and it
 * dies of such a signal that was merely sent. So it is put between two handlers:
 *
 *     kernel -> sort -> Go -> relay -> the host's handler
 *
 * Go installs its handlers from a constructor. The linker puts that after
 * constructors with a priority and before those of other object files, so the
 * two here bracket it, and all three run under the loader's lock. */
#define _GNU_SOURCE
#include "guest.h"

#include <ucontext.h>

typedef struct {
    struct sigaction host, go;
    int spent; /* The host's handler has SA_RESETHAND, and has run */
} handlers;

static handlers by_fault[N_FAULTS];

static handlers *handlers_of(int number) {
    int i = 0;
    while (i < N_FAULTS - 1 && gofmu_faults[i] != number) i++;
    return &by_fault[i];
}

static int was_sent(const siginfo_t *info) { return info->si_code <= 0; }

/* relay does what the kernel would have done without Go. */
static void relay(int number, siginfo_t *info, void *context) {
    handlers *h = handlers_of(number);
    const struct sigaction *host = &h->host;
    if (host->sa_handler == SIG_IGN && was_sent(info)) return;
    if (host->sa_handler == SIG_DFL || host->sa_handler == SIG_IGN ||
        (host->sa_flags & SA_RESETHAND && __atomic_exchange_n(&h->spent, 1, __ATOMIC_RELAXED))) {
        signal(number, SIG_DFL);
        if (was_sent(info)) raise(number); /* A fault comes again by itself. */
        return;
    }
    sigset_t mask = ((ucontext_t *)context)->uc_sigmask;
    for (int other = 1; other < NSIG; other++) {
        if (sigismember(&host->sa_mask, other) == 1) sigaddset(&mask, other);
    }
    if (!(host->sa_flags & SA_NODEFER)) sigaddset(&mask, number);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    if (host->sa_flags & SA_SIGINFO) {
        host->sa_sigaction(number, info, context);
    } else {
        host->sa_handler(number);
    }
}

static void sort(int number, siginfo_t *info, void *context) {
    (was_sent(info) ? relay : handlers_of(number)->go.sa_sigaction)(number, info, context);
}

static void install(int number, void (*handler)(int, siginfo_t *, void *), struct sigaction *previous) {
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(number, NULL, previous); /* First, since the handler reads it */
    sigaction(number, &action, NULL);
}

__attribute__((constructor(101))) static void before_go(void) {
    for (int i = 0; i < N_FAULTS; i++) install(gofmu_faults[i], relay, &by_fault[i].host);
}

__attribute__((constructor)) static void after_go(void) {
    for (int i = 0; i < N_FAULTS; i++) install(gofmu_faults[i], sort, &by_fault[i].go);
}
