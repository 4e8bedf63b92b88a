/* Co-simulation. The block steps at the end of each interval, with the inputs from its start, so no output
 * depends on a present input. */

/* hold samples the inputs for the step that starts now, whenever the tool evaluates them at this instant. A when
 * clause would miss those that change later in the event iteration, or a rounding error later: OpenModelica's
 * hysteresis puts the event of "time < 100" at 100.00000002 s. */
static inline double gofmu_hold(void *instance, double t, double step, const double *u, int epoch) {
    gofmu_Instance *m = gofmu_use(instance, t);
    if (t <= m->t + fmin(1e-3 * step, 1e-7 * fmax(step, fabs(t)))) memcpy(m->given, u, (size_t)m->model->inputs.n * sizeof *u);
    return epoch;
}

static inline void gofmu_doStep(gofmu_Instance *m, double step) {
    int stopped = 0, status = m->fmi.DoStep(m->component, m->t, step, 1);
    if (status != gofmu_DISCARD || m->fmi.GetBooleanStatus(m->component, 3 /* fmi2Terminated */, &stopped) > gofmu_WARNING || !stopped) {
        gofmu_check(m, status, "DoStep");
        m->t = m->start + m->epoch * step;
        if (gofmu_terminated(m->note)) m->phase = gofmu_STOPPED;
        return;
    }
    m->fmi.GetRealStatus(m->component, 2 /* fmi2LastSuccessfulTime */, &m->t);
    m->phase = gofmu_STOPPED;
    gofmu_check(m, gofmu_OK, "DoStep");
}

/* step brings the FMU to the next communication point, the first of which ends initialisation. It returns the new epoch. */
static inline int gofmu_step(void *instance, double t, double step, double held, int epoch) {
    gofmu_Instance *m = gofmu_use(instance, t);
    (void)held; /* It keeps the tool from dropping the call of hold. */
    if (epoch != m->epoch || m->phase == gofmu_STOPPED) return m->epoch;
    m->note[0] = 0;
    if (m->phase == gofmu_INITIALIZING) {
        gofmu_endInitialization(m, m->given);
    } else {
        if (fabs(t - m->t - step) > 0.01 * step)
            ModelicaFormatError("%s: the tool took a step from %.9g s to %.9g s, but communicationStep is %.9g s", m->name, m->t, t, step);
        gofmu_setInputs(m, m->given);
        gofmu_doStep(m, step);
    }
    gofmu_readOutputs(m);
    return ++m->epoch;
}
