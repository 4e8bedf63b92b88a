/* The open-loop calorimeter in the form that sundials_fmu.c takes. Its inputs are current and Qreaction. */
#ifndef CALORIMETER_PEER_H
#define CALORIMETER_PEER_H

#include "calorimeter.h"

enum { STATES = CAL_STATES, INPUTS = 2, OUTPUTS = CAL_OUTPUTS, BANDWIDTH = CAL_BANDWIDTH };

#define INDICATORS CAL_LIMITS
#define BAND_JACOBIAN
#define NOMINALS

typedef cal_model model;

static void model_init(model *m, double *u, double *y) {
    u[0] = u[1] = 0;
    cal_init(m, y);
}

static void model_rates(const model *m, const double *u, const double *y, double *dy) { cal_rhs(m, u[0], u[1], y, dy); }

static void model_outputs(const model *m, const double *u, const double *y, double *out) { cal_outputs(m, u[0], y, out); }

static void model_indicators(const double *y, double *z) { cal_limits(y, z); }

static void model_nominals(double *nominal) {
    for (int i = 0; i < STATES; i++) nominal[i] = 300;
    nominal[CAL_STORED] = nominal[CAL_HEAT] = 1000;
    nominal[CAL_MASS] = CAL_FIRST_MASS;
}

/* The band of the Jacobian. What the meter reads of the chain lies outside it. That only flows one
 * way, so Newton's iteration converges without it, but differences would mix it into the band. */
static void model_band(const model *m, const double *u, SUNMatrix j) {
    for (int i = 0; i < CAL_CHAIN; i++) {
        const double before = i == CAL_OUTER ? 0 : m->g[i], after = i + 1 == CAL_OUTER ? 0 : m->g[i + 1];
        SM_ELEMENT_B(j, i, i) = -(before + after) * m->per_capacity[i];
        if (i > 0) SM_ELEMENT_B(j, i, i - 1) = before * m->per_capacity[i];
        if (i + 1 < CAL_CHAIN) SM_ELEMENT_B(j, i, i + 1) = after * m->per_capacity[i];
    }
    double in0, out0, in, out; /* The element's flows are linear in its two temperatures. */
    cal_pump(u[0], 0, m->r_cold, 0, m->r_hot, &in0, &out0);
    for (int hot = 0; hot < 2; hot++) {
        cal_pump(u[0], 1 - hot, m->r_cold, hot, m->r_hot, &in, &out);
        SM_ELEMENT_B(j, CAL_OUTER - 1, CAL_OUTER - 1 + hot) -= (in - in0) * m->per_capacity[CAL_OUTER - 1];
        SM_ELEMENT_B(j, CAL_OUTER, CAL_OUTER - 1 + hot) += (out - out0) * m->per_capacity[CAL_OUTER];
    }
    SM_ELEMENT_B(j, CAL_STORED, CAL_STORED) = -1 / CAL_LAG;
    SM_ELEMENT_B(j, CAL_STORED, CAL_TBOTTOM) = SM_ELEMENT_B(j, CAL_HEAT, CAL_TBOTTOM) = CAL_C_INNER / CAL_LAG;
    SM_ELEMENT_B(j, CAL_TBOTTOM, CAL_TBOTTOM) = -m->following;
}

#endif
