/* The front library: what an importer loads, and may unload as often as it
 * likes. It exports FMI 2.0 and passes the calls to the Go library, which is
 * loaded once per process and stays. */
#ifndef GOFMU_FRONT_H
#define GOFMU_FRONT_H

#include "../bridge.h"

#ifndef GOFMU_GO_LIBRARY
#error "define GOFMU_GO_LIBRARY as the file name of the Go library"
#endif

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#if defined(_WIN32)
#define PLATFORM "win64"
#elif defined(__APPLE__)
#define PLATFORM "aarch64-darwin"
#elif defined(__aarch64__)
#define PLATFORM "aarch64-linux"
#else
#define PLATFORM "linux64"
#endif

#define CANNOT_LOAD "cannot load the FMU's second library, which must stay beside the first"

enum {
    PATH_SIZE = 4096,
    /* With its escapes. OMSimulator formats a message into 1,000 bytes. */
    MESSAGE_SIZE = 900
};

/* A Go library that runs in this process. */
typedef struct {
    gofmu_function *entry;
    const int *forked; /* Becomes nonzero in the child of a fork */
} go_library;

/* An instance. */
typedef struct {
    gofmu_shared shared;
    go_library go;
    fmi2Component handle;
    fmi2CallbackFunctions callbacks; /* A copy: the importer's may live on its stack */
    char *name;
    void *allocation;
} component;

/* The importer's handle is no address but a slot number under a serial number,
 * so one that is null, freed or foreign is known without being followed. */
enum { SLOT_BITS = 16, SLOTS = 1 << SLOT_BITS };

typedef struct {
    fmi2Component handle;
    component *component;
} slot;

extern slot slots[SLOTS];

/* lookup returns the live instance of a handle, or NULL. */
static inline component *lookup(fmi2Component handle) {
    slot *s = &slots[(uintptr_t)handle % SLOTS];
    return handle && __atomic_load_n(&s->handle, __ATOMIC_ACQUIRE) == handle ? s->component : NULL;
}

/* component.c */
fmi2Component component_new(fmi2String name, fmi2String resources, const fmi2CallbackFunctions *callbacks, gofmu_call call);
void component_free(fmi2Component handle);
fmi2Status component_run(component *m, const char *function);
fmi2Status refuse(fmi2Component handle, const char *function, const char *reason);
void log_message(const fmi2CallbackFunctions *callbacks, fmi2String name, fmi2Status status, const char *category,
                 const char *function, const char *text);

/* locate.c */
int path_from_resources(const char *uri, char path[PATH_SIZE]);
void path_beside_this(char path[PATH_SIZE]); /* Not on Windows */

/* load_<system>.c: finds or loads the Go library and readies it for an instance,
 * or returns 0 and says why in `why`. */
int load_go_library(const char *resources, go_library *go, char why[MESSAGE_SIZE]);

#endif
