/* Hosts on Linux that have habits of their own, which an FMU must not disturb.
 *
 *     guest SCENE LIBRARY GUID
 *
 * A scene exits with 0 if all was well, unless its comment says otherwise. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include "fmi2FunctionTypes.h"

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: not %s\n", __LINE__, #condition), _exit(1)))
#define FUNCTION(name) ((name##TYPE *)dlsym(library, #name))
#define CALL(name, ...) REQUIRE(FUNCTION(name)(__VA_ARGS__) == fmi2OK)

#ifndef STEPS
#define STEPS 3000
#endif

static const char *path, *guid;
static void *library;

static fmi2Component instantiate(void) {
    if (!library) REQUIRE((library = dlopen(path, RTLD_NOW)));
    return FUNCTION(fmi2Instantiate)("guest", fmi2CoSimulation, guid, NULL, &(fmi2CallbackFunctions){0}, fmi2False, fmi2False);
}

/* work steps an instance, and makes garbage so that Go starts all its threads. */
static void work(fmi2Component c, int steps) {
    REQUIRE(c);
    CALL(fmi2EnterInitializationMode, c);
    CALL(fmi2ExitInitializationMode, c);
    for (int i = 0; i < steps; i++) {
        fmi2FMUstate state = NULL;
        CALL(fmi2DoStep, c, i, 1, fmi2False);
        CALL(fmi2GetFMUstate, c, &state);
        CALL(fmi2FreeFMUstate, c, &state);
    }
    FUNCTION(fmi2FreeInstance)(c);
}

static void *simulate(void *unused) {
    work(instantiate(), STEPS);
    return unused;
}

static void simulate_on_a_thread(void) {
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, simulate, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

static int same_signals(const sigset_t *a, const sigset_t *b) {
    for (int number = 1; number < NSIG; number++) {
        if (sigismember(a, number) != sigismember(b, number)) return 0;
    }
    return 1;
}

/* waits blocks signals and collects them later: some sent before the FMU is loaded, and some after. */
static void waits(void) {
    const int numbers[] = {SIGRTMIN, SIGRTMIN + 1, SIGCHLD, SIGPROF, SIGSTKFLT, SIGURG, SIGPIPE, SIGUSR1, SIGTERM, SIGTRAP};
    enum { N = sizeof numbers / sizeof *numbers };
    sigset_t blocked, now;
    sigemptyset(&blocked);
    for (int i = 0; i < N; i++) sigaddset(&blocked, numbers[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, NULL);
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < N; i++) kill(getpid(), numbers[i]);
        simulate(NULL);
        simulate_on_a_thread();
        for (int i = 0; i < N; i++) REQUIRE(sigtimedwait(&blocked, NULL, &(struct timespec){0}) > 0);
    }
    pid_t child = fork();
    if (child == 0) _exit(0);
    REQUIRE(waitpid(child, NULL, 0) == child);
    simulate(NULL);
    REQUIRE(sigtimedwait(&blocked, NULL, &(struct timespec){.tv_sec = 10}) == SIGCHLD);
    pthread_sigmask(SIG_SETMASK, NULL, &now);
    REQUIRE(same_signals(&now, &blocked));
}

static const char *main_stack;
static volatile size_t depth;
static volatile sig_atomic_t handled, within_go;

/* deep writes to `depth` bytes of its stack, and notes whether it has interrupted the Go library. */
static void deep(int number, siginfo_t *info, void *context) {
    volatile char notes[depth];
    for (size_t i = sizeof notes; i >= 64; i -= 64) notes[i - 1] = (char)number;
    (void)info;
    /* Only a goroutine's stack lies that far from both the thread's stack and the signal stack. */
    stack_t *own = &((ucontext_t *)context)->uc_stack;
    char *here = (char *)&own;
    if (labs(here - main_stack) > 64 << 20 && (size_t)(here - (char *)own->ss_sp) > own->ss_size) within_go++;
    handled++;
}

static void handle(int number, void (*handler)(int, siginfo_t *, void *), unsigned flags) {
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = (int)(SA_SIGINFO | SA_RESTART | flags)};
    sigaddset(&action.sa_mask, SIGWINCH);
    REQUIRE(sigaction(number, &action, NULL) == 0);
}

#ifdef __aarch64__
enum { ADDED_FLAGS = SA_ONSTACK }; /* Go leaves no room for a signal's frame there. */
#else
enum { ADDED_FLAGS = 0 };
#endif

static int is_fault(int number) { return number == SIGSEGV || number == SIGBUS || number == SIGFPE; }

/* handlers keeps its handlers as they were, with room to run, in and out of a call. */
static void handlers(void) {
    struct sigaction before[NSIG] = {0}, after;
    main_stack = __builtin_frame_address(0);
    handle(SIGUSR1, deep, SA_RESETHAND);
    handle(SIGUSR2, deep, SA_ONSTACK);
    handle(SIGPIPE, deep, 0);
    handle(SIGURG, deep, SA_NODEFER);
    handle(SIGVTALRM, deep, 0);
    for (int number = 1; number < NSIG; number++) sigaction(number, NULL, &before[number]);
    simulate(NULL);
    for (int number = 1; number < NSIG; number++) {
        if (is_fault(number) || sigaction(number, NULL, &after) != 0) continue;
        int added = after.sa_sigaction == deep ? ADDED_FLAGS : 0;
        REQUIRE(after.sa_handler == before[number].sa_handler && after.sa_flags == (before[number].sa_flags | added));
    }

    depth = 4 << 20;
    raise(SIGUSR1), raise(SIGUSR2), raise(SIGPIPE), raise(SIGURG);
    REQUIRE(handled == 4 && !within_go);
    REQUIRE(sigaction(SIGUSR1, NULL, &after) == 0 && after.sa_handler == SIG_DFL);

    depth = 1 << 20;
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){{0, 4000}, {0, 4000}}, NULL);
    while ((ADDED_FLAGS != 0 ? handled - 4 : within_go) < 10) simulate(NULL);
    REQUIRE(ADDED_FLAGS == 0 || within_go == 0);
}

static int *volatile nowhere;

static void report_crash(int number, siginfo_t *info, void *context) {
    sigset_t mask;
    deep(number, info, context);
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    REQUIRE(handled == 1 && sigismember(&mask, number) && sigismember(&mask, SIGWINCH) && !sigismember(&mask, SIGTERM));
    REQUIRE(write(1, "crashed\n", 8) == 8);
}

static void report_and_raise(int number, siginfo_t *info, void *context) {
    report_crash(number, info, context);
    raise(number);
}

static void crash_with(void (*handler)(int, siginfo_t *, void *)) {
    depth = 1 << 20;
    handle(SIGSEGV, handler, SA_RESETHAND);
    simulate(NULL);
    *nowhere = 1;
}

/* These two must report their own fault once, and then die of it. */
static void crashes(void) { crash_with(report_crash); }
static void crashes_and_raises(void) { crash_with(report_and_raise); }

static sigjmp_buf safety;

static void jump(int number, siginfo_t *info, void *context) {
    (void)number, (void)info, (void)context;
    siglongjmp(safety, 1);
}

/* recovers survives faults of its own, as a virtual machine does, and a fault's signal that is only sent. */
static void recovers(void) {
    depth = 64;
    handle(SIGSEGV, jump, 0);
    handle(SIGFPE, deep, 0);
    for (volatile int round = 1; round <= 3; round++) {
        simulate(NULL);
        if (!sigsetjmp(safety, 1)) *nowhere = 1;
        kill(getpid(), SIGFPE);
        while (handled < round) usleep(1000);
    }
}

/* crowds runs under a limit on address space, and takes all that is left. It then works on. */
static void crowds(void) {
    fmi2Component c = instantiate();
    REQUIRE(c);
    for (size_t size = 1 << 30; size >= 4096; size /= 2) {
        while (mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED) continue;
    }
    work(c, 20000);
}

/* multiplies runs under a limit on address space, and makes instances until one is refused. It then runs the first. */
static void multiplies(void) {
    fmi2Component first = instantiate();
    while (instantiate()) continue;
    work(first, STEPS);
}

int main(int argc, char **argv) {
#define SCENE(name) {#name, name}
    static const struct {
        const char *name;
        void (*play)(void);
    } scenes[] = {SCENE(waits), SCENE(handlers), SCENE(crashes), SCENE(crashes_and_raises), SCENE(recovers), SCENE(crowds), SCENE(multiplies)};
    REQUIRE(argc == 4);
    path = argv[2], guid = argv[3];
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++) {
        if (strcmp(argv[1], scenes[i].name) == 0) return scenes[i].play(), 0;
    }
    return 2;
}
