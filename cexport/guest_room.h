/* The address space that a Go runtime needs on Linux, for both libraries to say. */
#ifndef GOFMU_GUEST_ROOM_H
#define GOFMU_GUEST_ROOM_H

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#define MB ((size_t)1 << 20)

/* What Go reserves as it starts: 1,097 MB of tables for a 48-bit heap, 32 MB to index
 * its arenas, the first of those, and small change. */
#define RUNTIME_ROOM (1200 * MB)
/* The step by which Go's heap grows. */
#define ARENA (64 * MB)
/* The stack of Go's threads under a limit. It is glibc's own choice under `ulimit -s unlimited`. */
#define THREAD_STACK (2 * MB)

/* address_limit returns the limit on address space in bytes, or 0 if there is none. */
static inline size_t address_limit(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : 0;
}

/* spare_room is for a running runtime to grow into. Go starts its heap at a random place in the
 * first arena, so it may need the second at once; and it may start a thread for each processor. */
static inline size_t spare_room(void) {
    cpu_set_t set;
    size_t processors = sched_getaffinity(0, sizeof set, &set) == 0 ? (size_t)CPU_COUNT(&set) : CPU_SETSIZE;
    return 2 * ARENA + 32 * MB + (processors + 8) * THREAD_STACK;
}

static inline size_t address_space_in_use(void) {
    char text[32] = "";
    size_t pages = 0;
    int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (file < 0) return 0;
    if (read(file, text, sizeof text - 1) > 0) {
        for (const char *digit = text; *digit >= '0' && *digit <= '9'; digit++) pages = 10 * pages + (size_t)(*digit - '0');
    }
    close(file);
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

/* explain_room says that `more` bytes are wanting. The limit that it advises leaves the host a little too. */
static inline void explain_room(char *why, size_t size, size_t more) {
    size_t used = address_space_in_use() / MB + 1, needed = (more + MB - 1) / MB, advised = used + needed + 16;
    snprintf(why, size,
             "not enough address space: the process is limited to %zu MB and uses %zu MB, and the FMU's Go runtime needs %zu MB more, "
             "which it reserves but does not fill: raise the limit to at least %zu MB (ulimit -v %zu)",
             address_limit() / MB, used, needed, advised, advised * 1024);
}

#endif
