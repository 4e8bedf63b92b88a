/* What the C front library (front/) and the Go library share. Both are always
 * built together from this file, so it carries no version. */
#ifndef GOFMU_BRIDGE_H
#define GOFMU_BRIDGE_H

#include <stddef.h>
#include <stdint.h>

#include "fmi2.h"

/* The operations that cross into Go. */
typedef enum {
    GOFMU_DO_STEP,
    /* Those up to GOFMU_LAST_READER change no variable, so they leave the table valid. */
    GOFMU_GET_REAL,
    GOFMU_GET_INTEGER,
    GOFMU_GET_BOOLEAN,
    GOFMU_GET_STRING,
    GOFMU_GET_STOPPED,
    GOFMU_GET_TIME,
    GOFMU_LAST_READER = GOFMU_GET_TIME,
    GOFMU_INSTANTIATE,
    GOFMU_FREE_INSTANCE,
    GOFMU_SET_DEBUG_LOGGING,
    GOFMU_SETUP_EXPERIMENT,
    GOFMU_ENTER_INITIALIZATION,
    GOFMU_EXIT_INITIALIZATION,
    GOFMU_TERMINATE,
    GOFMU_RESET,
    GOFMU_CLEAN_UP,
    GOFMU_SET_REAL,
    GOFMU_SET_INTEGER,
    GOFMU_SET_BOOLEAN,
    GOFMU_SET_STRING,
    GOFMU_GET_STATE,
    GOFMU_SET_STATE,
    GOFMU_FREE_STATE,
    GOFMU_STATE_SIZE,
    GOFMU_SERIALIZE_STATE,
    GOFMU_DESERIALIZE_STATE,
    GOFMU_DIRECTIONAL_DERIVATIVE,
    GOFMU_SET_INPUT_DERIVATIVES,
    GOFMU_GET_OUTPUT_DERIVATIVES,
    GOFMU_ENTER_EVENT_MODE,
    GOFMU_NEW_DISCRETE_STATES,
    GOFMU_ENTER_CONTINUOUS_MODE,
    GOFMU_COMPLETED_INTEGRATOR_STEP,
    GOFMU_SET_TIME,
    GOFMU_SET_CONTINUOUS_STATES,
    GOFMU_GET_CONTINUOUS_STATES,
    GOFMU_GET_DERIVATIVES,
    GOFMU_GET_INDICATORS,
    GOFMU_GET_NOMINALS
} gofmu_op;

/* One call and its arguments. The front library has refused null pointers. */
typedef struct {
    gofmu_op op;
    fmi2Status status;              /* The result */
    double time, step, tolerance;
    size_t n;                       /* Length of refs and values */
    const fmi2ValueReference *refs;
    const void *values;             /* Read or written, as the operation has it; or the resources' URI */
    size_t n_knowns;                /* Length of knowns and seed */
    const fmi2ValueReference *knowns;
    const void *extra;              /* The seed, the orders, the GUID, or a place for a result */
    uintptr_t state;                /* An fmi2FMUstate */
    int flag;                       /* Logging is on */
    fmi2Type kind;
} gofmu_call;

/* The types of variable that the value table holds. */
typedef enum { GOFMU_NO_ROW, GOFMU_REAL, GOFMU_INTEGER, GOFMU_BOOLEAN } gofmu_type;

/* What the value table knows of one value reference. */
typedef struct {
    gofmu_type type;
    uint32_t row;    /* Its place among the values */
    int is_input;    /* And valid throughout its range, unlike an enumeration */
    double min, max; /* What an input may be set to; finite */
} gofmu_entry;

/* The value table lets inputs be set, and inputs and outputs be read, without a
 * crossing into Go. Go fills it after each step; see table.go. A double holds
 * an Integer or a Boolean exactly. */
typedef struct {
    int valid;                  /* The values equal the model's, but for pending ones */
    uint32_t n_entries;
    const gofmu_entry *entries; /* By value reference */
    double *values;             /* By row */
    unsigned char *is_pending;  /* By row */
    uint32_t n_pending;         /* Inputs changed since Go last ran, in the order of the calls */
    fmi2ValueReference *pending_refs;
    double *pending_values;
} gofmu_table;

/* A step that the importer is expected to take, by the bits of its arguments. */
typedef struct {
    uint64_t time, step;
} gofmu_step;

/* While the inputs are held, Go computes the results of the next steps in one
 * crossing; see ahead.go. Taking one moves the table's values to its row. */
typedef struct {
    uint32_t taken, count;
    uint32_t width; /* Of a row */
    const gofmu_step *steps;
    double *rows;
} gofmu_ahead;

/* The part of an instance that both sides see. Go owns all that it points to. */
typedef struct {
    gofmu_call call;
    gofmu_table table;
    gofmu_ahead ahead;
    void *self; /* The pinned Go object */
    /* Messages that wait for the logger: a status byte, then the category and
     * the text, each ended by a zero. */
    char *log;
    size_t log_read, log_end;
} gofmu_shared;

/* The Go library's only entry, exported as gofmuCall. */
typedef void gofmu_function(gofmu_shared *shared);

#endif
