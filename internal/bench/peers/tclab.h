/* The TCLab in C: the equations of models/tclab with every default, in the form that sundials_fmu.c takes. */
#ifndef TCLAB_H
#define TCLAB_H

enum { STATES = 6, INPUTS = 3, OUTPUTS = 2, BANDWIDTH = 0 /* dense */ };

/* The states of one channel, and the inputs. */
enum { HEATER, FIN, SENSOR, PARTS };
enum { Q1, Q2, TAMB };

typedef struct {
    double alpha[2], h, radiance, conductance, facing, area[PARTS], warming[PARTS];
} model;

static void model_init(model *m, double *u, double *y) {
    const double cp = 502.42;
    *m = (model){{0.01, 0.0075}, 10.45, 0.85 * 5.67e-8, 0.768, 2 * 9e-5, {8e-5, 4e-4, 1.6e-5},
                 {1 / (0.00019 * cp), 1 / (0.0029 * cp), 1 / (0.00025 * cp)}};
    u[Q1] = 50, u[Q2] = 0, u[TAMB] = 297.15;
    for (int i = 0; i < STATES; i++) y[i] = u[TAMB];
}

/* exchange is the heat that passes by convection and radiation, per area. */
static inline double exchange(const model *m, double from, double to) {
    return m->h * (from - to) + m->radiance * (from * from * (from * from) - to * to * (to * to));
}

static void model_rates(const model *restrict m, const double *restrict u, const double *restrict y, double *restrict dy) {
    const double across = m->facing * exchange(m, y[FIN], y[PARTS + FIN]);
    for (int c = 0; c < 2; c++, y += PARTS, dy += PARTS) {
        const double fin = m->conductance * (y[HEATER] - y[FIN]), sensor = m->conductance * (y[HEATER] - y[SENSOR]);
        const double gained[PARTS] = {m->alpha[c] * u[c] - fin - sensor, fin + (c ? across : -across), sensor};
        for (int p = 0; p < PARTS; p++) dy[p] = (gained[p] - m->area[p] * exchange(m, y[p], u[TAMB])) * m->warming[p];
    }
}

static void model_outputs(const model *m, const double *u, const double *y, double *out) {
    (void)m, (void)u;
    out[0] = y[SENSOR], out[1] = y[PARTS + SENSOR];
}

#endif
