/* Loading the Go library on Linux.
 *
 * A Go library cannot be unloaded, and each one takes threads and a share of the
 * static TLS block, which lasts for about 200. So a copy that is already in the
 * process is reused, whichever folder it came from: its SONAME holds its hash.
 * A fork leaves that copy without its threads, so the child loads another. */
#define _GNU_SOURCE
#include "front.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "../guest.h"
#include "../guest_room.h"

#define OPEN_FLAGS (RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE)

/* By number, since conda's compilers have headers that are older than this call. */
#ifdef __aarch64__
enum { MEMFD_CREATE = 279, MEMFD_CLOEXEC = 1 };
#else
enum { MEMFD_CREATE = 319, MEMFD_CLOEXEC = 1 };
#endif

/* More than the Go library of a large model takes itself. */
#define LIBRARY_ROOM (32 * MB)

/* The Go library beside this one. */
static char neighbour[PATH_SIZE];

static void explain(char why[MESSAGE_SIZE], const char *what, const char *detail) {
    if (!*why) snprintf(why, MESSAGE_SIZE, "%s: %s", what, detail ? detail : "unknown cause");
}

static gofmu_copy *open_copy(const char *path, int flags) {
    void *library = dlopen(path, OPEN_FLAGS | flags);
    return library ? dlsym(library, "gofmu_this_copy") : NULL;
}

static gofmu_copy *load_first(const char *path, char why[MESSAGE_SIZE]) {
    gofmu_copy *copy = open_copy(GOFMU_GO_LIBRARY, RTLD_NOLOAD);
    if (!copy) copy = open_copy(path, 0);
    if (!copy) explain(why, CANNOT_LOAD, dlerror());
    return copy;
}

/* load_again loads the file at path even if it is loaded already. The loader
 * knows a library by its inode and by its path, so both have to be new. */
static gofmu_copy *load_again(const char *path, char why[MESSAGE_SIZE]) {
    static const char failure[] = "after a fork the FMU must load " GOFMU_GO_LIBRARY " again, and cannot";
    gofmu_copy *copy = NULL;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    int memory = file < 0 ? -1 : (int)syscall(MEMFD_CREATE, "gofmu", MEMFD_CLOEXEC);
    ssize_t sent = -1;
    while (memory >= 0 && ((sent = sendfile(memory, file, NULL, 1 << 30)) > 0 || (sent < 0 && errno == EINTR))) continue;

    if (sent == 0) {
        char name[PATH_SIZE];
        int folder = sprintf(name, "/proc/self/fd/");
        for (;; name[folder++] = '/') {
            snprintf(name + folder, sizeof name - (size_t)folder, "%d", memory);
            void *namesake = dlopen(name, RTLD_LAZY | RTLD_NOLOAD);
            if (!namesake) break;
            dlclose(namesake);
        }
        copy = open_copy(name, 0);
        if (!copy) explain(why, failure, dlerror());
    } else {
        explain(why, failure, strerror(errno));
    }
    if (memory >= 0) close(memory);
    if (file >= 0) close(file);
    return copy;
}

/* load_from returns this process's own copy of the Go library. */
static gofmu_copy *load_from(const char *path, char why[MESSAGE_SIZE]) {
    gofmu_copy *copy = load_first(path, why);
    while (copy && copy->forked) {
        pthread_mutex_lock(&copy->lock);
        if (!copy->successor) copy->successor = load_again(path, why);
        gofmu_copy *successor = copy->successor;
        pthread_mutex_unlock(&copy->lock);
        copy = successor;
    }
    return copy;
}

/* This runs while the importer loads the front library: before it can change
 * folder or delete the files, and under the loader's lock, so that threads which
 * load several copies at once still share one Go library. */
__attribute__((constructor)) static void load_early(void) {
    path_beside_this(neighbour);
    char ignored[MESSAGE_SIZE] = ""; /* fmi2Instantiate tries again, and has a logger. */
    load_first(neighbour, ignored);
}

int load_go_library(const char *resources, go_library *go, char why[MESSAGE_SIZE]) {
    char path[PATH_SIZE];
    gofmu_copy *copy = load_from(neighbour, why);
    if (!copy && path_from_resources(resources, path)) copy = load_from(path, why);
    if (!copy) {
        /* The loader does not say that it lacked address space. */
        size_t limit = address_limit(), needed = RUNTIME_ROOM + spare_room() + LIBRARY_ROOM;
        if (limit && limit < address_space_in_use() + needed) explain_room(why, MESSAGE_SIZE, needed);
        return 0;
    }
    *go = (go_library){copy->entry, &copy->forked};
    return copy->prepare(why, MESSAGE_SIZE);
}
