/* Loading the Go library on macOS, after Apple's manual pages dlopen(3), dladdr(3) and dyld(3).
 *
 * A Go library cannot be unloaded. So a copy that is already in the process is
 * reused, whichever folder it came from: its file name holds its hash. */
#ifdef __APPLE__
#define _DARWIN_C_SOURCE
#include "front.h"

#include <dlfcn.h>
#include <mach-o/dyld.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#include "../guest.h"

/* The Go library beside this one. */
static char neighbour[PATH_SIZE];

/* The path of a copy that was in the process before this library. */
static char loaded[PATH_SIZE];

/* The list of images must not change while it is read, so that is done here, under the loader's lock. */
__attribute__((constructor)) static void look_around(void) {
    path_beside_this(neighbour);
    for (uint32_t i = 0; i < _dyld_image_count() && !*loaded; i++) {
        const char *path = _dyld_get_image_name(i);
        const char *slash = path ? strrchr(path, '/') : NULL;
        if (slash && strcmp(slash + 1, GOFMU_GO_LIBRARY) == 0) snprintf(loaded, sizeof loaded, "%s", path);
    }
}

static gofmu_copy *open_copy(const char *path, int flags) {
    void *library = *path ? dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE | flags) : NULL;
    return library ? dlsym(library, "gofmu_this_copy") : NULL;
}

/* load opens the Go library, whose runtime starts at once, and leaves the host's settings as they were. */
static gofmu_copy *load(const char *resources, char why[MESSAGE_SIZE]) {
    char path[PATH_SIZE];
    struct rlimit files; /* Package syscall raises this limit. */
    int limit_known = getrlimit(RLIMIT_NOFILE, &files) == 0;

    inheritance hosts = disinherit();
    gofmu_copy *copy = open_copy(loaded, RTLD_NOLOAD);
    if (!copy) copy = open_copy(neighbour, 0);
    if (!copy) {
        const char *error = dlerror();
        snprintf(why, MESSAGE_SIZE, CANNOT_LOAD ": %s", error ? error : GOFMU_GO_LIBRARY);
        if (path_from_resources(resources, path)) copy = open_copy(path, 0);
    }
    reinherit(&hosts);

    if (copy && !copy->forked && !copy->prepare(why, MESSAGE_SIZE)) copy = NULL;
    if (copy && limit_known) setrlimit(RLIMIT_NOFILE, &files);
    return copy;
}

int load_go_library(const char *resources, go_library *go, char why[MESSAGE_SIZE]) {
    static gofmu_copy *known;
    gofmu_copy *copy = __atomic_load_n(&known, __ATOMIC_ACQUIRE);
    if (!copy && !(copy = load(resources, why))) return 0;
    __atomic_store_n(&known, copy, __ATOMIC_RELEASE);
    /* After a fork, Apple's fork(2) allows only what is safe in a signal handler, which loading a library is not. */
    if (copy->forked) {
        snprintf(why, MESSAGE_SIZE,
                 "on macOS the FMU cannot run in the child of a fork once the parent has used it: start a new process instead "
                 "(in Python, the start method \"spawn\")");
        return 0;
    }
    *go = (go_library){copy->entry, &copy->forked};
    return 1;
}
#endif
