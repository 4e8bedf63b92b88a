/* The open-loop calorimeter in C: the equations of models/calorimeter with
 * controller 0, water and every default, so with no dose.
 *
 * The temperatures form one chain from the bath back to the bath, so their
 * Jacobian is tridiagonal:
 *
 *   wall (outside first), reactor, inner bottom, sensor (three layers), outer bottom
 *
 * Every link is a constant conductance but the Peltier element, which lies
 * between the sensor and the outer bottom. The meter's states and the fluid's
 * mass follow the chain. */
#ifndef CALORIMETER_H
#define CALORIMETER_H

#include <math.h>

#ifndef CAL_NODES
#define CAL_NODES 15 /* in each of the six solids */
#endif
#define CAL_CHAIN (6 * CAL_NODES + 1)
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

/* Indices of the other states. */
enum { CAL_STORED = CAL_CHAIN, CAL_TBOTTOM, CAL_HEAT, CAL_MASS, CAL_STATES };

/* Indices of the results of cal_outputs. */
enum { CAL_TREACTOR, CAL_TSENSOR, CAL_QSENSOR, CAL_QWALL, CAL_I, CAL_QMEASURED, CAL_OUTPUTS };

#define CAL_PI 3.14159265358979323846
#define CAL_RADIUS 0.0275
#define CAL_AREA (CAL_PI * CAL_RADIUS * CAL_RADIUS)
#define CAL_TREF 298.33
#define CAL_TBATH (CAL_TREF + 0.2)
#define CAL_SEEBECK 0.05253
#define CAL_OHM 2.3553
#define CAL_LEAK 0.5074
#define CAL_CURRENT_FACTOR (1 / 3.39)
#define CAL_FIRST_MASS 0.1
#define CAL_SPECIFIC_HEAT 4190.0
#define CAL_LAG 10.0
#define CAL_LIMITS 3 /* full, boiling and frozen */

/* Heat capacities of the inner bottom, the sensor's top and its core, in J/K. */
#define CAL_C_INNER (8010.0 * 460 * 0.004 * CAL_AREA)
#define CAL_C_TOP (2700.0 * 900 * 0.00175 * CAL_AREA)
#define CAL_C_CORE (7700.0 * 154 * 0.0005 * CAL_AREA)

typedef struct cal_model {
    double g[CAL_CHAIN + 1];         /* W/K into node i from the one before, or the bath */
    double per_capacity[CAL_CHAIN];  /* K/J */
    double r_cold, r_hot;            /* K/W from the Peltier element to its neighbouring nodes */
    double r_core;                   /* K/W across half a cell of the sensor's core */
    double g_core;                   /* W/K across the whole core */
    double share, following;         /* where the meter's inner bottom rests, and how fast it gets there */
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
    const double r_hot = cal_sum(r, CAL_OUTER + 1, CAL_CHAIN + 1) + m->r_hot;
    double lo = -3.6, hi = 3.6, in = 0, out = 0, t = CAL_TBATH;
    for (int k = 0; k < 64; k++) {
        const double middle = (lo + hi) / 2;
        cal_pump(middle, CAL_TREF, r_cold, CAL_TBATH, r_hot, &in, &out);
        *(in < gained ? &lo : &hi) = middle;
    }
    for (int i = 0; i < CAL_OUTER; i++) y[i] = t -= gained * r[i];
    t = CAL_TBATH;
    for (int i = CAL_CHAIN - 1; i >= CAL_OUTER; i--) y[i] = t += out * r[i + 1];
}

/* cal_outputs gives the FMU's CAL_OUTPUTS outputs. */
static inline void cal_outputs(const cal_model *m, double current, const double *y, double *out) {
    const double top = y[CAL_CORE] + m->r_core * m->g[CAL_CORE] * (y[CAL_CORE - 1] - y[CAL_CORE]);
    const double bottom = y[CAL_BOTTOM - 1] - m->r_core * m->g[CAL_BOTTOM] * (y[CAL_BOTTOM - 1] - y[CAL_BOTTOM]);
    out[CAL_TREACTOR] = y[CAL_REACTOR];
    out[CAL_TSENSOR] = bottom;
    out[CAL_QSENSOR] = m->g_core * (top - bottom);
    out[CAL_QWALL] = y[CAL_MASS] * (1 / CAL_FIRST_MASS) * m->g[CAL_REACTOR] * (y[CAL_REACTOR] - y[CAL_REACTOR - 1]);
    out[CAL_I] = current;
    const double heat = y[CAL_MASS] * CAL_SPECIFIC_HEAT * (y[CAL_REACTOR] - CAL_TREF) + CAL_C_INNER * (y[CAL_TBOTTOM] - CAL_TREF) +
                        (CAL_C_TOP + CAL_C_CORE / 3) * (top - CAL_TREF) + CAL_C_CORE / 6 * (bottom - CAL_TREF);
    out[CAL_QMEASURED] = (heat - y[CAL_STORED]) * (1 / CAL_LAG);
}

/* cal_init computes the constants, and the FMU's initial state: at rest at CAL_TREF. */
static inline void cal_init(cal_model *m, double *y) {
    const double paste = 1e-5 / (0.18 * CAL_AREA), bath_film = 1.0 / 400;
    double r[CAL_CHAIN + 1] = {0};
    cal_wall(m, r);
    m->per_capacity[CAL_REACTOR] = 1 / (CAL_FIRST_MASS * CAL_SPECIFIC_HEAT);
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
    r[CAL_CHAIN] += bath_film;
    for (int i = 0; i <= CAL_CHAIN; i++) m->g[i] = 1 / r[i]; /* g[CAL_OUTER] is not used */
    cal_rest(m, r, y);

    const double plate = 0.004 / (13.8 * CAL_AREA), middle = 0.00175 / (200 * CAL_AREA) + paste + plate / 2;
    m->share = middle / (middle + plate / 2 + 1 / (709.367 * CAL_AREA));
    m->following = 1 / (CAL_C_INNER * (middle * (1 - m->share) - plate / 6));
    y[CAL_MASS] = CAL_FIRST_MASS;
    y[CAL_HEAT] = y[CAL_STORED] = 0;
    y[CAL_TBOTTOM] = cal_sum(y, CAL_INNER, CAL_TOP) / CAL_NODES;
    double out[CAL_OUTPUTS];
    cal_outputs(m, 0, y, out);
    y[CAL_STORED] = CAL_LAG * out[CAL_QMEASURED];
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
    double in, out, read[CAL_OUTPUTS];
    cal_outputs(m, current, y, read);
    cal_pump(current, y[CAL_OUTER - 1], m->r_cold, y[CAL_OUTER], m->r_hot, &in, &out);
    cal_chain(m, 0, CAL_OUTER - 1, m->g[0] * (CAL_TBATH - y[0]), in, y, dy);
    cal_chain(m, CAL_OUTER, CAL_CHAIN - 1, out, m->g[CAL_CHAIN] * (y[CAL_CHAIN - 1] - CAL_TBATH), y, dy);
    const double into_bottom = m->g[CAL_INNER] * (y[CAL_REACTOR] - y[CAL_INNER]);
    dy[CAL_REACTOR] = (qReaction - into_bottom - read[CAL_QWALL]) / (y[CAL_MASS] * CAL_SPECIFIC_HEAT);

    const double top = read[CAL_TSENSOR] + read[CAL_QSENSOR] / m->g_core;
    dy[CAL_STORED] = read[CAL_QMEASURED] - read[CAL_QSENSOR] - read[CAL_QWALL];
    dy[CAL_TBOTTOM] = (top + m->share * (y[CAL_REACTOR] - top) - y[CAL_TBOTTOM]) * m->following;
    dy[CAL_HEAT] = read[CAL_QMEASURED];
    dy[CAL_MASS] = 0;
}

/* cal_limits gives the CAL_LIMITS event indicators. */
static inline void cal_limits(const double *y, double *z) {
    z[0] = y[CAL_MASS] - 998 * 250e-6;
    z[1] = y[CAL_REACTOR] - 373.15;
    z[2] = 273.15 - y[CAL_REACTOR];
}

#endif
