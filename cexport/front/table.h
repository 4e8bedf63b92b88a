/* The C side of the value table. Each function either does exactly what Go
 * would have done and returns 1, or returns 0 and leaves the whole call to Go. */
#ifndef GOFMU_TABLE_H
#define GOFMU_TABLE_H

#include <string.h>

#include "../bridge.h"

/* table_entry returns the entry of a variable of this type that has a row, or NULL. */
static inline const gofmu_entry *table_entry(const gofmu_table *t, gofmu_type type, fmi2ValueReference ref) {
    if (ref >= t->n_entries) return NULL;
    const gofmu_entry *e = &t->entries[ref];
    return e->type == type ? e : NULL;
}

/* table_get reads inputs and outputs, while no changed input makes them stale. */
static inline int table_get(const gofmu_table *t, gofmu_type type, const fmi2ValueReference refs[], size_t n, void *values) {
    if (!t || !refs || !values || t->n_pending) return 0;
    for (size_t i = 0; i < n; i++) {
        const gofmu_entry *e = table_entry(t, type, refs[i]);
        if (!e) return 0;
        double value = t->values[e->row];
        if (type == GOFMU_REAL) {
            ((double *)values)[i] = value;
        } else {
            ((int *)values)[i] = (int)value;
        }
    }
    return 1;
}

/* rank gives a number's bits, which order as the numbers do once the negative ones
 * are turned round. So a NaN is outside every range, and the host's floating-point
 * settings can neither trap on it nor take a subnormal number for zero. */
static inline int64_t rank(double value) {
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits < 0 ? bits ^ INT64_MAX : bits;
}

/* table_holds reports whether a set would only repeat the inputs' values. */
static inline int table_holds(const gofmu_table *t, const fmi2ValueReference refs[], size_t n, const double values[]) {
    if (!t || !refs || !values || t->n_pending) return 0;
    for (size_t i = 0; i < n; i++) {
        const gofmu_entry *e = table_entry(t, GOFMU_REAL, refs[i]);
        if (!e || !e->is_input || memcmp(&values[i], &t->values[e->row], sizeof *values) != 0) return 0;
    }
    return 1;
}

/* table_set takes inputs that are in range, and queues those that change. An
 * input that is set again after a change, before the next step, is left to Go. */
static int table_set(gofmu_table *t, gofmu_type type, const fmi2ValueReference refs[], size_t n, const void *values) {
    if (!t || !refs || !values) return 0;
    uint32_t pending = t->n_pending;
    size_t i;
    for (i = 0; i < n; i++) {
        const gofmu_entry *e = table_entry(t, type, refs[i]);
        double value = type == GOFMU_REAL ? ((const double *)values)[i] : ((const int *)values)[i];
        if (!e || !e->is_input || t->is_pending[e->row] || rank(value) < rank(e->min) || rank(value) > rank(e->max)) break;
        if (rank(value) == rank(t->values[e->row])) continue;
        t->is_pending[e->row] = 1;
        t->pending_refs[pending] = refs[i];
        t->pending_values[pending++] = value;
    }
    if (i == n) {
        t->n_pending = pending;
        return 1;
    }
    while (pending > t->n_pending) t->is_pending[t->entries[t->pending_refs[--pending]].row] = 0;
    return 0;
}

/* table_step takes a step whose results Go has left, if it is exactly the expected one. */
static inline int table_step(gofmu_table *t, gofmu_ahead *a, double time, double step) {
    if (a->taken == a->count || t->n_pending) return 0;
    const gofmu_step *expected = &a->steps[a->taken];
    if (memcmp(&expected->time, &time, sizeof time) != 0 || memcmp(&expected->step, &step, sizeof step) != 0) return 0;
    t->values = a->rows + (size_t)a->width * a->taken++;
    return 1;
}

#endif
