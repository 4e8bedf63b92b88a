/* The Chain of ../models in C, in the form that sundials_fmu.c takes. */
#ifndef CHAIN_H
#define CHAIN_H

#include <math.h>

enum { MASSES = 50, STATES = 2 * MASSES, INPUTS = 0, OUTPUTS = 1, BANDWIDTH = 0 };
#define ABSOLUTE 1.0

typedef char model;

static void model_init(model *m, double *u, double *y) {
    (void)m, (void)u;
    for (int i = 0; i < MASSES; i++) y[i] = sin(M_PI * (i + 1) / (MASSES + 1)) + 0.1 * sin(2 * i), y[MASSES + i] = 0;
}

static inline double spring(double stretch) { return stretch + 0.1 * stretch * stretch * stretch; }

static void model_rates(const model *m, const double *u, const double *restrict y, double *restrict dy) {
    (void)m, (void)u;
    const double *v = y + MASSES;
    double left = spring(y[0]);
    for (int i = 0; i < MASSES; i++) {
        const double right = spring((i < MASSES - 1 ? y[i + 1] : 0) - y[i]);
        dy[i] = v[i], dy[MASSES + i] = right - left - 0.001 * v[i], left = right;
    }
}

static void model_outputs(const model *m, const double *u, const double *y, double *out) {
    (void)m, (void)u;
    out[0] = y[MASSES / 2 - 1];
}

#endif
