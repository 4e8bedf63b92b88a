/* Opens the benchmark's C calorimeter to a test. */
#include "../../internal/bench/peers/calorimeter.h"

static cal_model model;

void peer_init(double *y) { cal_init(&model, y); }

void peer_evaluate(double current, double reaction, const double *y, double *dy, double *outputs) {
    cal_rhs(&model, current, reaction, y, dy);
    cal_outputs(&model, current, y, outputs);
}
