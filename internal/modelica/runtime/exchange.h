/* Model Exchange.
 *
 * A Modelica tool evaluates equations in any order and as often as it likes, so each function takes all that its
 * result depends on. Only event changes the FMU's discrete state. It starts a new epoch, which the equations see
 * one event iteration later, through pre(). That is why neither an event nor a discrete input closes a loop. */

/* current says whether the caller's states are good: those of an earlier epoch are about to be replaced. */
static inline int gofmu_current(const gofmu_Instance *m, int epoch) {
    return m->phase == gofmu_RUNNING && epoch == m->epoch && !m->failure;
}

static inline void gofmu_move(gofmu_Instance *m, double t, const double *x) {
    size_t n = (size_t)m->model->states.n;
    if (t != m->t) {
        m->t = t;
        gofmu_CALL(m, SetTime, m->component, t);
    }
    if (memcmp(m->x, x, n * sizeof *x) == 0) return;
    for (size_t i = 0; i < n; i++)
        if (x[i] - x[i] != 0) ModelicaFormatError("%s: the state %s is %g", m->name, m->model->states.at[i].name, x[i]);
    m->x[0] = NAN; /* A discarded call leaves the FMU's states unknown. */
    gofmu_CALL(m, SetContinuousStates, m->component, x, n);
    memcpy(m->x, x, n * sizeof *x);
}

static inline void gofmu_moveAll(gofmu_Instance *m, double t, const double *x, const double *u) {
    gofmu_move(m, t, x);
    for (int i = 0; i < m->model->inputs.n; i++)
        if (!m->model->inputs.at[i].discrete) gofmu_setInput(m, i, u[i]);
}

static inline void gofmu_firstStates(void *instance, double t, const double *u, double *x) {
    gofmu_Instance *m = gofmu_use(instance, t);
    x[0] = 0; /* Modelica has a state even if the FMU has none. */
    if (m->phase == gofmu_INITIALIZING) gofmu_setInputs(m, u);
    for (int i = 0; i < m->model->states.n; i++) x[i] = gofmu_get(m, &m->model->states.at[i]);
}

static inline void gofmu_rates(void *instance, double t, const double *x, const double *u, int epoch, double *dx) {
    gofmu_Instance *m = gofmu_use(instance, t);
    size_t n = (size_t)m->model->states.n;
    memset(dx, 0, (n ? n : 1) * sizeof *dx);
    if (!n || !gofmu_current(m, epoch)) return;
    gofmu_moveAll(m, t, x, u);
    gofmu_CALL(m, GetDerivatives, m->component, dx, n);
    if (m->failure) memset(dx, 0, n * sizeof *dx);
    for (size_t i = 0; i < n; i++)
        if (dx[i] - dx[i] != 0)
            ModelicaFormatError("%s: the derivative of %s is %g at %.9g s", m->name, m->model->states.at[i].name, dx[i], t);
}

/* continuous gives an output from the inputs on which it depends. */
static inline double gofmu_continuous(void *instance, double t, const double *x, int output, const int *which, const double *u,
                                      size_t n, int epoch) {
    gofmu_Instance *m = gofmu_use(instance, t);
    if (!gofmu_current(m, epoch)) return m->y[output - 1];
    gofmu_move(m, t, x);
    for (size_t i = 0; i < n; i++)
        if (which[i]) gofmu_setInput(m, which[i] - 1, u[i]);
    double y = gofmu_get(m, &m->model->outputs.at[output - 1]);
    if (!m->failure) m->y[output - 1] = y;
    return m->y[output - 1];
}

static inline void gofmu_indicators(gofmu_Instance *m, double *z) {
    if (m->model->indicators) gofmu_CALL(m, GetEventIndicators, m->component, z, (size_t)m->model->indicators);
}

static inline void gofmu_see(gofmu_Instance *m, double t, const double *x, const double *u) {
    m->seenAt = t;
    memcpy(m->seen, x, (size_t)m->model->states.n * sizeof *x);
    memcpy(m->given, u, (size_t)m->model->inputs.n * sizeof *u);
}

/* jumped says whether an input has changed, by more than a solver's noise, while the time and the states stood still. */
static inline int gofmu_jumped(gofmu_Instance *m, double t, const double *x, const double *u) {
    if (t != m->seenAt || memcmp(m->seen, x, (size_t)m->model->states.n * sizeof *x) != 0) {
        gofmu_see(m, t, x, u);
        return 0;
    }
    for (int i = 0; i < m->model->inputs.n; i++)
        if (fabs(u[i] - m->given[i]) > 1e-6 * (fabs(u[i]) + fabs(m->given[i])) + 1e-10) return 1;
    return 0;
}

/* inputChanged says whether a discrete input needs an event now. Modelica lets any signal drive a discrete
 * Real, so that one's event is fixed at the time where the change is first seen. If the signal turns out to vary
 * on the way there, it is sampled from then on, or each of the solver's steps would end in an event. */
static inline int gofmu_inputChanged(gofmu_Instance *m, double t, const double *u) {
    for (int i = 0; i < m->model->inputs.n; i++) {
        const gofmu_Variable *v = &m->model->inputs.at[i];
        if (!v->discrete || u[i] == m->u[i]) continue;
        if (v->type != 'r') return 1;
        if (m->wanted == HUGE_VAL) m->wanted = m->drift ? m->eventAt + m->model->step : t;
        if (m->drift || t >= m->wanted || t == m->seenAt || u[i] == m->given[i] || m->given[i] == m->u[i]) continue;
        m->drift = 1;
        ModelicaFormatWarning("%s: the input %s is discrete, but its signal is continuous. It is sampled every %g s; "
                              "sample it yourself to choose the times.", m->name, v->name, m->model->step);
    }
    return 0;
}

/* complete tells the FMU of a finished step. It may ask for an event, or show the need by a discrete output. */
static inline void gofmu_complete(gofmu_Instance *m) {
    int event = 0, stop = 0;
    if (m->t <= m->completed) return;
    m->completed = m->t;
    if (m->model->wantsSteps) gofmu_CALL(m, CompletedIntegratorStep, m->component, 0, &event, &stop);
    for (int i = 0; i < m->model->outputs.n && !event; i++)
        event = m->model->outputs.at[i].discrete && gofmu_get(m, &m->model->outputs.at[i]) != m->y[i];
    m->stopWanted |= stop;
    if ((event || stop) && m->t < m->wanted) m->wanted = m->t;
}

/* due is the block's one crossing function: 1 where the FMU needs an event, and -1 elsewhere. Its size keeps a
 * tool's hysteresis from moving the event. Modelica has no word for a finished step, but tools evaluate crossing
 * functions after each, so a new latest time without an event counts as one. */
static inline double gofmu_due(void *instance, double t, const double *x, const double *u, int epoch) {
    gofmu_Instance *m = gofmu_use(instance, t);
    if (m->phase == gofmu_INITIALIZING || m->failure) return 1;
    if (!gofmu_current(m, epoch)) return -1;
    int changed = gofmu_inputChanged(m, t, u);
    if (gofmu_jumped(m, t, x, u) || changed || t >= m->next || t >= m->wanted) return 1;
    gofmu_moveAll(m, t, x, u);
    gofmu_indicators(m, m->z);
    for (int i = 0; i < m->model->indicators; i++)
        if ((m->z[i] > 0) != (m->sides[i] > 0)) return 1;
    gofmu_complete(m);
    return t >= m->wanted || m->failure ? 1 : -1;
}

/* iterate runs FMI's event iteration, and says whether the FMU ends the run. */
static inline int gofmu_iterate(gofmu_Instance *m) {
    gofmu_EventInfo info;
    for (int round = 0; round < 10000; round++) {
        memset(&info, 0, sizeof info);
        gofmu_CALL(m, NewDiscreteStates, m->component, &info);
        m->next = info.nextDefined && info.next > m->t ? info.next : HUGE_VAL;
        if (gofmu_terminated(m->note) || info.terminate) return 1;
        if (!info.again) return 0;
    }
    ModelicaFormatError("%s: the FMU's event at %.9g s does not end", m->name, m->t);
    return 1;
}

/* event handles an event, the first of which ends initialisation. It returns the new epoch. */
static inline int gofmu_event(void *instance, double t, const double *x, const double *u, int epoch) {
    gofmu_Instance *m = (gofmu_Instance *)instance;
    if (epoch != m->epoch || m->phase == gofmu_STOPPED) return m->epoch;
    m->betweenEvents = 0;
    gofmu_use(m, t);
    m->note[0] = 0;
    if (m->phase == gofmu_INITIALIZING) {
        gofmu_endInitialization(m, u);
    } else {
        /* A tool finds a time event to within rounding, and an FMU may expect it exactly. */
        gofmu_moveAll(m, fabs(t - m->next) <= 1e-9 * fabs(t) ? m->next : t, x, u);
        gofmu_complete(m);
        gofmu_CALL(m, EnterEventMode, m->component);
        gofmu_setInputs(m, u);
    }
    if (gofmu_iterate(m) || m->stopWanted)
        m->phase = gofmu_STOPPED;
    else
        gofmu_CALL(m, EnterContinuousTimeMode, m->component);
    if (m->model->states.n) gofmu_CALL(m, GetContinuousStates, m->component, m->x, (size_t)m->model->states.n);
    gofmu_indicators(m, m->sides);
    gofmu_readOutputs(m);
    gofmu_see(m, t, m->x, u);
    m->completed = m->eventAt = t, m->wanted = HUGE_VAL, m->betweenEvents = 1;
    return ++m->epoch;
}

static inline double gofmu_state(void *instance, int i, int epoch) {
    gofmu_Instance *m = (gofmu_Instance *)instance;
    (void)epoch;
    return i <= m->model->states.n ? m->x[i - 1] : 0;
}

static inline double gofmu_nextTime(void *instance, int epoch) {
    (void)epoch;
    return fmin(((gofmu_Instance *)instance)->next, 1e60);
}
