/* The open-loop calorimeter in the form that sundials_fmu.c takes. Its inputs are current and Qreaction. */
#ifndef CALORIMETER_PEER_H
#define CALORIMETER_PEER_H

#include "calorimeter.h"

enum { STATES = CAL_STATES, INPUTS = 2, OUTPUTS = CAL_OUTPUTS, BANDWIDTH = CAL_BANDWIDTH };

typedef cal_model model;

static void model_init(model *m, double *u, double *y) {
    u[0] = u[1] = 0;
    cal_init(m, y);
}

static void model_rates(const model *m, const double *u, const double *y, double *dy) { cal_rhs(m, u[0], u[1], y, dy); }

static void model_outputs(const model *m, const double *u, const double *y, double *out) { cal_outputs(m, u[0], y, out); }

#endif
