/* The open-loop calorimeter in C: the equations of models/calorimeter with
 * controller 0, water and every default.
 *
 * The states form one chain from the bath back to the bath, so the Jacobian is
 * tridiagonal:
 *
 *   wall (outside first), reactor, inner bottom, sensor (three layers), outer bottom
 *
 * Every link is a constant conductance but the Peltier element, which lies
 * between the sensor and the outer bottom. */
#ifndef CALORIMETER_H
#define CALORIMETER_H

#include <math.h>

#ifndef CAL_NODES
#define CAL_NODES 15 /* in each of the six solids */
#endif
#define CAL_STATES (6 * CAL_NODES + 1)
#define CAL_BANDWIDTH 1 /* above and below the diagonal */

/* Indices of the reactor and of the first node of each plate. */
enum {
    CAL_REACTOR = CAL_NODES,
    CAL_INNER = CAL_REACTOR + 1,
    CAL_TOP = CAL_INNER + CAL_NODES,
    CAL_CORE = CAL_TOP + CAL_NODES,
    CAL_BOTTOM = CAL_CORE + CAL_NODES,
    CAL_OUTER = CAL_BOTTOM + CAL_NODES
};

/* Indices of the results of cal_outputs. */
enum { CAL_TREACTOR, CAL_TSENSOR, CAL_QSENSOR, CAL_QWALL, CAL_I, CAL_OUTPUTS };

#define CAL_PI 3.14159265358979323846
#define CAL_RADIUS 0.0275
#define CAL_AREA (CAL_PI * CAL_RADIUS * CAL_RADIUS)
#define CAL_TREF 298.33
#define CAL_TBATH (CAL_TREF + 0.2)
#define CAL_SEEBECK 0.05253
#define CAL_OHM 2.3553
#define CAL_LEAK 0.5074
#define CAL_CURRENT_FACTOR (1 / 3.39)

typedef struct cal_model {
    double g[CAL_STATES + 1];        /* W/K into node i from the one before, or the bath */
    double per_capacity[CAL_STATES]; /* K/J */
    double r_cold, r_hot;            /* K/W from the Peltier element to its neighbouring nodes */
    double r_core;                   /* K/W across half a cell of the sensor's core */
    double g_core;                   /* W/K across the whole core */
} cal_model;

/* cal_pump gives the heat flows into and out of the Peltier element, between
 * temperatures that lie behind resistances. */
static inline void cal_pump(double current, double t_cold, double r_cold, double t_hot, double r_hot,
                            double *in, double *out) {
    const double amperes = CAL_CURRENT_FACTOR * current;
    const double pump = CAL_SEEBECK * amperes, joule = 0.5 * CAL_OHM * amperes * amperes;
    const double leak = CAL_LEAK * (t_hot - t_cold);
    const double free_in = pump * t_cold - joule - leak, free_out = pump * t_hot + joule - leak;
    const double a = 1 + (CAL_LEAK + pump) * r_cold, b = CAL_LEAK * r_hot;
    const double c = CAL_LEAK * r_cold, d = 1 + (CAL_LEAK - pump) * r_hot;
    const double scale = 1 / (a * d - b * c);
    *in = (d * free_in - b * free_out) * scale;
    *out = (a * free_out - c * free_in) * scale;
}

/* cal_plate adds a plate's cells from node first on. r[i] is the resistance into node i. */
static inline void cal_plate(cal_model *m, double *r, int first, double thickness, double density,
                             double specific_heat, double conductivity) {
    const double cell = thickness / CAL_NODES, half = cell / (2 * conductivity * CAL_AREA);
    for (int i = first; i < first + CAL_NODES; i++) {
        m->per_capacity[i] = 1 / (density * specific_heat * CAL_AREA * cell);
        r[i] += half;
        r[i + 1] += half;
    }
}

static inline void cal_wall(cal_model *m, double *r) {
    const double height = 0.0466921, cell = 0.0417267 / CAL_NODES, around = 2 * CAL_PI * height;
    for (int i = 0; i < CAL_NODES; i++) {
        const double middle = CAL_RADIUS + (CAL_NODES - i - 0.5) * cell;
        m->per_capacity[i] = 1 / (8010.0 * 460 * around * middle * cell);
        r[i] += log((middle + cell / 2) / middle) / (13.8 * around);
        r[i + 1] += log(middle / (middle - cell / 2)) / (13.8 * around);
    }
    r[CAL_REACTOR] += 1 / (504.677 * around * CAL_RADIUS);
}

static inline double cal_sum(const double *r, int from, int to) {
    double sum = 0;
    for (int i = from; i < to; i++) sum += r[i];
    return sum;
}

/* cal_rest finds by bisection the current that holds the reactor at CAL_TREF, and its steady state. */
static inline void cal_rest(const cal_model *m, const double *r, double *y) {
    const double gained = (CAL_TBATH - CAL_TREF) / cal_sum(r, 0, CAL_INNER);
    const double r_cold = cal_sum(r, CAL_INNER, CAL_OUTER) + m->r_cold;
    const double r_hot = cal_sum(r, CAL_OUTER + 1, CAL_STATES + 1) + m->r_hot;
    double lo = -3.6, hi = 3.6, in = 0, out = 0, t = CAL_TBATH;
    for (int k = 0; k < 64; k++) {
        const double middle = (lo + hi) / 2;
        cal_pump(middle, CAL_TREF, r_cold, CAL_TBATH, r_hot, &in, &out);
        *(in < gained ? &lo : &hi) = middle;
    }
    for (int i = 0; i < CAL_OUTER; i++) y[i] = t -= gained * r[i];
    t = CAL_TBATH;
    for (int i = CAL_STATES - 1; i >= CAL_OUTER; i--) y[i] = t += out * r[i + 1];
}

/* cal_init computes the constants, and the FMU's initial state: at rest at CAL_TREF. */
static inline void cal_init(cal_model *m, double *y) {
    const double paste = 1e-5 / (0.18 * CAL_AREA), bath_film = 1.0 / 400;
    double r[CAL_STATES + 1] = {0};
    cal_wall(m, r);
    m->per_capacity[CAL_REACTOR] = 1 / (0.1 * 4190);
    cal_plate(m, r, CAL_INNER, 0.004, 8010, 460, 13.8);
    cal_plate(m, r, CAL_TOP, 0.00175, 2700, 900, 200);
    cal_plate(m, r, CAL_CORE, 0.0005, 7700, 154, 1.5);
    cal_plate(m, r, CAL_BOTTOM, 0.00175, 2700, 900, 200);
    m->r_cold = r[CAL_OUTER] + paste;
    r[CAL_OUTER] = 0;
    cal_plate(m, r, CAL_OUTER, 0.004, 8400, 380, 115);
    m->r_hot = r[CAL_OUTER] + paste;
    m->g_core = 1.5 * CAL_AREA / 0.0005;
    m->r_core = 1 / (2 * CAL_NODES * m->g_core);
    r[0] += bath_film;
    r[CAL_INNER] += 1 / (709.367 * CAL_AREA);
    r[CAL_TOP] += paste;
    r[CAL_STATES] += bath_film;
    for (int i = 0; i <= CAL_STATES; i++) m->g[i] = 1 / r[i]; /* g[CAL_OUTER] is not used */
    cal_rest(m, r, y);
}

/* cal_chain gives the rates of nodes first to last, for the heat flows at the two ends. */
static inline void cal_chain(const cal_model *restrict m, int first, int last, double in, double out,
                             const double *restrict y, double *restrict dy) {
    for (int i = first; i < last; i++) {
        const double q = m->g[i + 1] * (y[i] - y[i + 1]);
        dy[i] = (in - q) * m->per_capacity[i];
        in = q;
    }
    dy[last] = (in - out) * m->per_capacity[last];
}

/* cal_rhs gives the rates dy. The current is the command, within 3.6 A; positive cools. */
static inline void cal_rhs(const cal_model *restrict m, double current, double qReaction,
                           const double *restrict y, double *restrict dy) {
    double in, out;
    cal_pump(current, y[CAL_OUTER - 1], m->r_cold, y[CAL_OUTER], m->r_hot, &in, &out);
    cal_chain(m, 0, CAL_OUTER - 1, m->g[0] * (CAL_TBATH - y[0]), in, y, dy);
    cal_chain(m, CAL_OUTER, CAL_STATES - 1, out, m->g[CAL_STATES] * (y[CAL_STATES - 1] - CAL_TBATH), y, dy);
    dy[CAL_REACTOR] += qReaction * m->per_capacity[CAL_REACTOR];
}

/* cal_outputs gives the FMU's CAL_OUTPUTS outputs. */
static inline void cal_outputs(const cal_model *m, double current, const double *y, double *out) {
    const double top = y[CAL_CORE] + m->r_core * m->g[CAL_CORE] * (y[CAL_CORE - 1] - y[CAL_CORE]);
    const double bottom = y[CAL_BOTTOM - 1] - m->r_core * m->g[CAL_BOTTOM] * (y[CAL_BOTTOM - 1] - y[CAL_BOTTOM]);
    out[CAL_TREACTOR] = y[CAL_REACTOR];
    out[CAL_TSENSOR] = bottom;
    out[CAL_QSENSOR] = m->g_core * (top - bottom);
    out[CAL_QWALL] = m->g[CAL_REACTOR] * (y[CAL_REACTOR] - y[CAL_REACTOR - 1]);
    out[CAL_I] = current;
}

#endif
