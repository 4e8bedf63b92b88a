/* Starts the Go runtime only when there is room for it, and keeps that room.
 *
 * Go ends the process if it is refused address space or a thread. So the linker
 * sends this library's calls for those here (see guest_start_linux.go). The runtime's
 * first thread, which its constructor asks for, is put off until the first
 * fmi2Instantiate, where a failure can be reported. Under a limit on address
 * space, all that the runtime will need is first taken as one reserve, and handed
 * back as Go asks for it, so the host cannot use it up in the meantime. */
#define _GNU_SOURCE
#include "guest.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "_cgo_export.h"
#include "guest_room.h"

extern gofmu_copy gofmu_this_copy;

#define WRAPPER __attribute__((visibility("hidden")))

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
int __real_pthread_attr_init(pthread_attr_t *);
void *__real_mmap(void *, size_t, int, int, int, off_t);
void *__real_malloc(size_t);

static struct {
    pthread_mutex_t lock;
    char *start;
    size_t size;
    size_t spare; /* The part that is handed back only when there is no other room */
} reserve = {.lock = PTHREAD_MUTEX_INITIALIZER};

static struct {
    int loading;
    void *(*run)(void *), *argument; /* The first thread */
    struct rlimit files;             /* When the library was loaded */
} runtime;

/* fill grows the reserve to size, and returns whether it is that large. */
static int fill(size_t size) {
    pthread_mutex_lock(&reserve.lock);
    if (reserve.size < size) {
        void *start = reserve.size ? mremap(reserve.start, reserve.size, size, MREMAP_MAYMOVE)
                                   : __real_mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (start != MAP_FAILED) reserve.start = start, reserve.size = size;
    }
    int filled = reserve.size >= size;
    pthread_mutex_unlock(&reserve.lock);
    return filled;
}

/* hand_back frees up to size bytes of the reserve but leaves `kept`, and returns whether it freed any. */
static int hand_back(size_t size, size_t kept) {
    pthread_mutex_lock(&reserve.lock);
    size_t freed = reserve.size > kept ? reserve.size - kept : 0;
    if (size < freed) freed = (size + MB - 1) / MB * MB;
    reserve.size -= freed;
    if (freed) munmap(reserve.start + reserve.size, freed);
    pthread_mutex_unlock(&reserve.lock);
    return freed > 0;
}

WRAPPER void *__wrap_mmap(void *address, size_t size, int protection, int flags, int file, off_t offset) {
    void *mapped;
    if (size >= MB && !(flags & MAP_FIXED)) hand_back(size, reserve.spare);
    do mapped = __real_mmap(address, size, protection, flags, file, offset);
    while (mapped == MAP_FAILED && errno == ENOMEM && hand_back(size, 0));
    return mapped;
}

WRAPPER void *__wrap_malloc(size_t size) {
    void *allocated;
    do allocated = __real_malloc(size);
    while (!allocated && size && hand_back(size, 0));
    return allocated;
}

/* Under a limit, the room for threads must not depend on `ulimit -s`. */
WRAPPER int __wrap_pthread_attr_init(pthread_attr_t *attributes) {
    int error = __real_pthread_attr_init(attributes);
    if (!error && reserve.spare) pthread_attr_setstacksize(attributes, THREAD_STACK);
    return error;
}

WRAPPER int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    if (runtime.loading && !runtime.run) {
        runtime.run = run, runtime.argument = argument;
        return 0;
    }
    int error;
    do error = __real_pthread_create(thread, attributes, run, argument);
    while (error == EAGAIN && hand_back(THREAD_STACK, 0));
    return error;
}

/* These two bracket Go's constructor, as in guest_faults_linux.c. */
__attribute__((constructor(101))) static void before_go(void) {
    runtime.loading = 1;
    getrlimit(RLIMIT_NOFILE, &runtime.files);
}

__attribute__((constructor)) static void after_go(void) {
    runtime.loading = 0;
    gofmu_this_copy.started = !runtime.run; /* Linked into a program, the runtime starts by itself. */
}

/* Package syscall raises the limit on open files to one below the hard limit,
 * which would break a host that relies on select. */
static int raised_by_go(struct rlimit *files) { return getrlimit(RLIMIT_NOFILE, files) == 0 && files->rlim_cur == files->rlim_max - 1; }

/* start starts the runtime and waits for it. It returns an error number. */
static int start(void) {
    struct rlimit files;
    if (!raised_by_go(&files)) runtime.files = files; /* Otherwise another FMU may be starting. */

    pthread_t thread;
    pthread_attr_t attributes;
    __wrap_pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    gofmu_this_copy.started = 1; /* Before the thread, in case another one forks */
    inheritance hosts = disinherit();
    int error = __wrap_pthread_create(&thread, &attributes, runtime.run, runtime.argument);
    reinherit(&hosts);
    pthread_attr_destroy(&attributes);
    if (error) {
        gofmu_this_copy.started = 0;
        return error;
    }
    gofmu_greet();
    if (raised_by_go(&files)) setrlimit(RLIMIT_NOFILE, &runtime.files);
    return 0;
}

/* room_to_grow is what a running runtime must have left to take on another instance.
 * All that is in the heap may be live, and as much garbage is then allowed beside it. */
static size_t room_to_grow(void) {
    gofmu_greet();
    float_settings hosts = floats_enter();
    size_t goal = gofmuHeapGoal();
    floats_leave(hosts);
    /* With GOGC=off there is no goal. */
    return ARENA + 8 * MB + (goal < address_limit() ? goal / MB * MB : 0);
}

/* On ARM a Go function saves registers below the stack pointer, just where the kernel
 * puts a signal's frame. So there no handler may run on a goroutine's stack. */
static void move_handlers_off_the_stack(void) {
#ifdef __aarch64__
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) != 0 || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN || action.sa_flags & SA_ONSTACK) continue;
        action.sa_flags |= SA_ONSTACK;
        sigaction(number, &action, NULL);
    }
#endif
}

int gofmu_prepare(char *why, size_t size) {
    move_handlers_off_the_stack();
    pthread_mutex_lock(&gofmu_this_copy.lock);
    int started = gofmu_this_copy.started, ready = 1;
    if (address_limit()) {
        if (!reserve.spare) reserve.spare = spare_room();
        size_t needed = started ? room_to_grow() : RUNTIME_ROOM + reserve.spare;
        if (!(ready = fill(needed))) explain_room(why, size, needed - reserve.size);
    }
    if (ready && !started) {
        int error = start();
        if (error) snprintf(why, size, "cannot start a thread for the FMU's Go runtime (see ulimit -u): %s", strerror(error));
        hand_back(SIZE_MAX, error ? 0 : reserve.spare);
        ready = !error;
    }
    pthread_mutex_unlock(&gofmu_this_copy.lock);
    return ready;
}
