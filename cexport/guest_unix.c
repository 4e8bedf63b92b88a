//go:build linux || darwin

/* The Go library's entry, and what each of the host's threads needs before it first calls Go. */
#include "guest.h"

#include <stdio.h>
#include <sys/mman.h>

#include "_cgo_export.h"

const int gofmu_faults[N_FAULTS] = {SIGSEGV, SIGBUS, SIGFPE};

/* A signal stack as large as a thread's usual one, above a guard of at least a page. */
enum { SIGNAL_STACK = 8 << 20, GUARD = 64 << 10 };

/* A thread that has been greeted has under this key its signal stack, or else no_stack. */
static pthread_key_t greeted;
static int key_error;
static char no_stack;

/* lend_signal_stack gives the thread a stack for handlers with SA_ONSTACK, unless
 * it has one. Go would otherwise give it one of 32 kB, for the host's handlers too. */
static void *lend_signal_stack(void) {
    stack_t current;
    if (sigaltstack(NULL, &current) != 0 || !(current.ss_flags & SS_DISABLE)) return &no_stack;
    char *stack = mmap(NULL, GUARD + SIGNAL_STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0);
    if (stack == MAP_FAILED) return &no_stack;
    mprotect(stack, GUARD, PROT_NONE);
    sigaltstack(&(stack_t){.ss_sp = stack + GUARD, .ss_size = SIGNAL_STACK}, NULL);
    return stack;
}

/* take_signal_stack runs when the thread ends. */
static void take_signal_stack(void *stack) {
    stack_t current;
    if (stack == &no_stack || sigaltstack(NULL, &current) != 0) return;
    if (current.ss_sp == (char *)stack + GUARD) {
        current.ss_flags = SS_DISABLE;
        if (sigaltstack(&current, NULL) != 0) return;
    }
    munmap(stack, GUARD + SIGNAL_STACK);
}

/* No signal may arrive until the goroutine's stack has room for a handler. */
void gofmu_greet(void) {
    if (pthread_getspecific(greeted)) return;
    inheritance hosts = disinherit();
    pthread_setspecific(greeted, lend_signal_stack());
    gofmuReserveStack();
    /* A fault whose signal is blocked ends the process. */
    for (int i = 0; i < N_FAULTS; i++) sigdelset(&hosts.mask, gofmu_faults[i]);
    reinherit(&hosts);
}

static void enter(gofmu_shared *shared) {
    if (__builtin_expect(!pthread_getspecific(greeted), 0)) gofmu_greet();
    gofmuCall(shared);
}

static int prepare(char *why, size_t size) {
    if (!key_error) return gofmu_prepare(why, size);
    snprintf(why, size, "the process has no key for thread-specific data left, and each build of an FMU takes two");
    return 0;
}

gofmu_copy gofmu_this_copy = {.lock = PTHREAD_MUTEX_INITIALIZER, .prepare = prepare, .entry = enter};

static void mark_forked(void) {
    gofmu_this_copy.forked = gofmu_this_copy.started;
    gofmu_this_copy.lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
}

__attribute__((constructor)) static void on_load(void) {
    key_error = pthread_key_create(&greeted, take_signal_stack);
    pthread_atfork(NULL, NULL, mark_forked);
}
