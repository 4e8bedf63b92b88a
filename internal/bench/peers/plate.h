/* The plates of ../models in C, with SIDE by SIDE nodes, in the form that sundials_fmu.c takes. */
#ifndef PLATE_H
#define PLATE_H

#include <sundials/sundials_types.h>

enum { STATES = SIDE * SIDE, INPUTS = 0, OUTPUTS = 1, CENTRE = SIDE / 2 * SIDE + SIDE / 2 };
#define ABSOLUTE 1.0
#define ENTRIES (5 * STATES)

typedef char model;

static const double rim = 293.15;

static void model_init(model *m, double *u, double *y) {
    (void)m, (void)u;
    for (int i = 0; i < STATES; i++) y[i] = rim;
}

static inline double at(const double *y, int i, int j) { return i < 0 || j < 0 || i >= SIDE || j >= SIDE ? rim : y[i * SIDE + j]; }

static void model_rates(const model *m, const double *u, const double *restrict y, double *restrict dy) {
    (void)m, (void)u;
    for (int i = 0; i < SIDE; i++)
        for (int j = 0; j < SIDE; j++)
            dy[i * SIDE + j] = 20 * (at(y, i - 1, j) + at(y, i + 1, j) + at(y, i, j - 1) + at(y, i, j + 1) - 4 * y[i * SIDE + j]);
    dy[CENTRE] += 1000;
}

/* model_jacobian is exact, by compressed columns. */
static void model_jacobian(sunindextype *starts, sunindextype *rows, double *values) {
    sunindextype k = 0;
    for (int node = 0; node < STATES; node++) {
        const int near[5] = {node - SIDE, node % SIDE ? node - 1 : -1, node, (node + 1) % SIDE ? node + 1 : -1, node + SIDE};
        starts[node] = k;
        for (int e = 0; e < 5; e++)
            if (near[e] >= 0 && near[e] < STATES) rows[k] = near[e], values[k++] = near[e] == node ? -80 : 20;
    }
    starts[STATES] = k;
}

static void model_outputs(const model *m, const double *u, const double *y, double *out) {
    (void)m, (void)u;
    out[0] = y[CENTRE];
}

#endif
