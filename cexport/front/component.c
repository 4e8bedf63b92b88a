/* Instances: their handles, the crossing into Go, and the importer's logger. */
#include "front.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../floats.h"

#define ERROR_CATEGORY "logStatusError"

/* Two cache lines, which processors fetch together. No two instances share any. */
enum { ALIGNMENT = 128 };

slot slots[SLOTS];

/* append copies text to a message, doubling % (the logger is a printf) and #
 * (which opens a variable reference). It returns 0 if the text did not fit. */
static int append(char *message, size_t *length, const char *text) {
    for (; *text; text++) {
        int continues_character = (*text & 0xc0) == 0x80;
        size_t room = MESSAGE_SIZE - sizeof "..." - *length;
        if (room < (continues_character ? 1u : 4u)) return 0;
        if (*text == '%' || *text == '#') message[(*length)++] = *text;
        message[(*length)++] = *text;
    }
    return 1;
}

void log_message(const fmi2CallbackFunctions *callbacks, fmi2String name, fmi2Status status, const char *category,
                 const char *function, const char *text) {
    if (!callbacks || !callbacks->logger) {
        if (status == fmi2Error) fprintf(stderr, "%s: %s\n", function, text);
        return;
    }
    char message[MESSAGE_SIZE];
    size_t length = 0;
    if (status == fmi2Error) {
        append(message, &length, function);
        append(message, &length, ": ");
    }
    int whole = append(message, &length, text);
    strcpy(message + length, whole ? "" : "...");
    callbacks->logger(callbacks->componentEnvironment, name, status, category, message);
}

/* refuse reports a call that cannot be made. Without a live instance there is
 * no logger, and standard error has to do. */
fmi2Status refuse(fmi2Component handle, const char *function, const char *reason) {
    component *m = lookup(handle);
    if (!m) {
        reason = handle ? "the instance was freed, or is not one of this library's" : "the instance is a null pointer";
    }
    log_message(m ? &m->callbacks : NULL, m ? m->name : NULL, fmi2Error, ERROR_CATEGORY, function, reason);
    return fmi2Error;
}

/* deliver hands Go's messages to the logger. No Go frame is on the stack by now,
 * so the logger may throw or longjmp; it may also call or free the instance. */
static void deliver(fmi2Component handle, const char *function) {
    component *m;
    while ((m = lookup(handle)) && m->shared.log_read < m->shared.log_end) {
        const char *record = m->shared.log + m->shared.log_read;
        const char *text = record + 1 + strlen(record + 1) + 1;
        char category[64];
        snprintf(category, sizeof category, "%s", record + 1);
        m->shared.log_read = (size_t)(text + strlen(text) + 1 - m->shared.log);
        log_message(&m->callbacks, m->name, (fmi2Status)record[0], category, function, text);
    }
}

/* cross runs the instance's call in Go, under Go's floating-point settings. */
static inline void cross(component *m) {
    float_settings hosts = floats_enter();
    m->go.entry(&m->shared);
    floats_leave(hosts);
}

/* component_run makes the call in m->shared.call and reports on it. */
fmi2Status component_run(component *m, const char *function) {
    if (*m->go.forked) {
        return refuse(m->handle, function,
                      "this instance was made before the process forked, and cannot run in the child: "
                      "instantiate the FMU after the fork (a serialised state can carry a run across)");
    }
    cross(m);
    fmi2Status status = m->shared.call.status;
    if (m->shared.log_read < m->shared.log_end) deliver(m->handle, function);
    return status;
}

/* claim_slot gives m a handle, unless all slots are taken. */
static int claim_slot(component *m) {
    static unsigned int count;
    /* Starting from an address sets this library's handles apart from another's. */
    uintptr_t serial = ((uintptr_t)slots >> 4) + __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED);
    serial = serial % 0x7fffffff + 1;
    for (uintptr_t i = 0; i < SLOTS; i++) {
        component *vacant = NULL;
        if (!__atomic_load_n(&slots[i].component, __ATOMIC_RELAXED) &&
            __atomic_compare_exchange_n(&slots[i].component, &vacant, m, 0, __ATOMIC_ACQ_REL, __ATOMIC_RELAXED)) {
            m->handle = (fmi2Component)(serial << SLOT_BITS | i);
            __atomic_store_n(&slots[i].handle, m->handle, __ATOMIC_RELEASE);
            return 1;
        }
    }
    return 0;
}

/* allocate makes a zeroed component with its name behind it. */
static component *allocate(const char *name) {
    char *allocation = calloc(1, sizeof(component) + strlen(name) + 1 + 2 * ALIGNMENT);
    if (!allocation) return NULL;
    component *m = (component *)(allocation + ALIGNMENT - (uintptr_t)allocation % ALIGNMENT);
    m->allocation = allocation;
    m->name = strcpy((char *)(m + 1), name);
    return m;
}

fmi2Component component_new(fmi2String name, fmi2String resources, const fmi2CallbackFunctions *callbacks, gofmu_call call) {
    char why[MESSAGE_SIZE] = "";
    const char *reason = NULL;
    go_library go;
    component *m = NULL;
    if (!callbacks) {
        reason = "functions is a null pointer";
    } else if (!name) {
        reason = "instanceName is a null pointer";
    } else if (!call.extra) {
        reason = "fmuGUID is a null pointer";
    } else if (!load_go_library(resources, &go, why)) {
        reason = why;
    } else if (!(m = allocate(name))) {
        snprintf(why, sizeof why, "not enough address space or memory: the instance needs %d bytes more (see ulimit -v)", (int)sizeof(component));
        reason = why;
    } else if (!claim_slot(m)) {
        free(m->allocation);
        reason = "65536 instances are alive, which is the limit: free some";
    }
    if (reason) {
        log_message(callbacks, name ? name : "", fmi2Error, ERROR_CATEGORY, "fmi2Instantiate", reason);
        return NULL;
    }

    fmi2Component handle = m->handle;
    m->go = go;
    m->callbacks = *callbacks;
    m->shared.call = call;
    if (component_run(m, "fmi2Instantiate") != fmi2OK) {
        component_free(handle);
        return NULL;
    }
    return handle;
}

void component_free(fmi2Component handle) {
    component *m = lookup(handle);
    if (!m) return;
    slot *s = &slots[(uintptr_t)handle % SLOTS];
    __atomic_store_n(&s->handle, NULL, __ATOMIC_RELEASE);
    if (!*m->go.forked) {
        m->shared.call.op = GOFMU_FREE_INSTANCE;
        cross(m);
    }
    __atomic_store_n(&s->component, NULL, __ATOMIC_RELEASE);
    free(m->allocation);
}
