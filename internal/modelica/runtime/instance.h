/* One instance of the FMU: its making, its log, its variables and its initialisation.
 *
 * Every number passes as a double: a Boolean as 0 or 1, and an enumeration as its item's position,
 * from 1. Modelica's indices count from 1 too. */

typedef struct {
    const char *name;
    unsigned reference;
    char type;     /* 'r', 'i', 'b' or 's' */
    char discrete; /* It changes only at events. */
    double start;
    int items;
    const int *values; /* of an enumeration's items */
} gofmu_Variable;

typedef struct {
    int n;
    const gofmu_Variable *at;
} gofmu_List;

/* Model is what the description says of one interface. */
typedef struct {
    const char *identifier, *guid;
    int coSimulation, onlyOnce, wantsSteps, indicators;
    double step; /* of the default experiment */
    gofmu_List parameters, texts, inputs, outputs, states;
    int categories;
    const char *const *problems; /* The log categories of warnings and errors */
} gofmu_Model;

typedef struct {
    int again, terminate, nominalsChanged, statesChanged, nextDefined;
    double next;
} gofmu_EventInfo;

typedef struct {
    void (*logger)(void *, const char *, int, const char *, const char *, ...);
    void *(*allocate)(size_t, size_t);
    void (*release)(void *);
    void (*stepFinished)(void *, int);
    void *environment;
} gofmu_Callbacks;

enum { gofmu_OK, gofmu_WARNING, gofmu_DISCARD, gofmu_ERROR, gofmu_FATAL };
enum { gofmu_NEW, gofmu_INITIALIZING, gofmu_RUNNING, gofmu_STOPPED };

typedef struct {
    void *(*Instantiate)(const char *, int, const char *, const char *, const gofmu_Callbacks *, int, int);
    void (*FreeInstance)(void *);
    int (*SetDebugLogging)(void *, int, size_t, const char *const *);
    int (*SetupExperiment)(void *, int, double, double, int, double);
    int (*EnterInitializationMode)(void *), (*ExitInitializationMode)(void *), (*Terminate)(void *);
    int (*GetReal)(void *, const unsigned *, size_t, double *);
    int (*GetInteger)(void *, const unsigned *, size_t, int *), (*GetBoolean)(void *, const unsigned *, size_t, int *);
    int (*GetString)(void *, const unsigned *, size_t, const char **);
    int (*SetReal)(void *, const unsigned *, size_t, const double *);
    int (*SetInteger)(void *, const unsigned *, size_t, const int *);
    int (*SetBoolean)(void *, const unsigned *, size_t, const int *);
    int (*SetString)(void *, const unsigned *, size_t, const char *const *);
    int (*EnterEventMode)(void *), (*EnterContinuousTimeMode)(void *);
    int (*NewDiscreteStates)(void *, gofmu_EventInfo *);
    int (*CompletedIntegratorStep)(void *, int, int *, int *);
    int (*SetTime)(void *, double);
    int (*SetContinuousStates)(void *, const double *, size_t);
    int (*GetContinuousStates)(void *, double *, size_t), (*GetDerivatives)(void *, double *, size_t);
    int (*GetEventIndicators)(void *, double *, size_t);
    int (*DoStep)(void *, double, double, int);
    int (*GetRealStatus)(void *, int, double *), (*GetBooleanStatus)(void *, int, int *);
} gofmu_Functions;

typedef struct {
    const gofmu_Model *model;
    gofmu_Functions fmi;
    gofmu_Callbacks callbacks;
    void *component;
    int logging, phase;
    int failure; /* The status after which the FMU may not be used, or 0 */
    int epoch;   /* Events or communication points so far */
    double tolerance, start;

    double t, *u, *x; /* As the FMU has them */
    double *y;        /* The outputs: discrete ones as the last event or step left them */
    double *given;    /* The inputs as Modelica last gave them */

    /* Model Exchange */
    double *z, *sides;     /* The indicators now, and at the end of the last event */
    double *seen, seenAt;  /* The states that came with given, and their time */
    double next, wanted;   /* The FMU's time event, and the time of an event that a step asked for */
    double completed;      /* The end of the last completed step */
    double eventAt;        /* The time of the last event */
    int betweenEvents;
    int stopWanted, drift; /* A step asked to stop; a discrete input has been seen to vary continuously */

    char name[256];
    char complaint[gofmu_TEXT]; /* The FMU's error messages, which wait for the call's status */
    char why[gofmu_TEXT];       /* The last call that failed, with them */
    char note[gofmu_TEXT];      /* The last message on events since this event or step began */
} gofmu_Instance;

static int gofmu_live; /* Instances of this FMU */

/* The logger cannot raise an error, which would jump out through the FMU's own frames. */
static inline void gofmu_log(void *environment, const char *name, int status, const char *category, const char *format, ...) {
    gofmu_Instance *m = (gofmu_Instance *)environment;
    char text[gofmu_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format ? format : "", arguments);
    va_end(arguments);
    if (m && status >= gofmu_DISCARD) {
        if (m->complaint[0]) strncat(m->complaint, "\n", gofmu_TEXT - 1 - strlen(m->complaint));
        size_t used = strlen(m->complaint), room = gofmu_TEXT - 1 - used, length = strlen(text);
        memcpy(m->complaint + used, text, length < room ? length : room);
        m->complaint[used + (length < room ? length : room)] = 0;
        return;
    }
    name = m ? m->name : name ? name : "FMU";
    if (status != gofmu_OK) {
        ModelicaFormatWarning("%s: %s", name, text);
        return;
    }
    if (m && category && strcmp(category, "logEvents") == 0) strcpy(m->note, text);
    if (m && m->logging) ModelicaFormatMessage("%s: %s\n", name, text);
}

/* check raises a Modelica error for a call that failed. At a trial point, tools then try a shorter step.
 * A lasting failure between events waits for an event, which due asks for at once: OpenModelica would go back to its
 * last good point, and loop for ever on an error there. */
static inline void gofmu_check(gofmu_Instance *m, int status, const char *function) {
    if (status <= gofmu_WARNING) {
        if (m->complaint[0]) ModelicaFormatWarning("%s: %s", m->name, m->complaint);
        m->complaint[0] = 0;
        return;
    }
    snprintf(m->why, sizeof m->why, "fmi2%.30s failed at %.9g s: %.1900s", function, m->t,
             m->complaint[0] ? m->complaint : "the FMU gives no reason");
    m->complaint[0] = 0;
    /* A tool that solves for the initial inputs may try some that the FMU refuses. If that was final, the FMU will say so. */
    if (status > (m->phase == gofmu_INITIALIZING ? gofmu_ERROR : gofmu_DISCARD)) m->failure = status;
    if (!m->failure || !m->betweenEvents) ModelicaFormatError("%s: %s", m->name, m->why);
}

#define gofmu_CALL(m, function, ...) ((m)->failure ? (void)0 : gofmu_check(m, (m)->fmi.function(__VA_ARGS__), #function))

static inline void gofmu_set(gofmu_Instance *m, const gofmu_Variable *v, double value) {
    if (v->type == 'r') {
        gofmu_CALL(m, SetReal, m->component, &v->reference, 1, &value);
        return;
    }
    int whole = (int)floor(value + 0.5);
    if (v->items && (whole < 1 || whole > v->items)) ModelicaFormatError("%s: %s has no item %d", m->name, v->name, whole);
    if (v->items) whole = v->values[whole - 1];
    if (v->type == 'i')
        gofmu_CALL(m, SetInteger, m->component, &v->reference, 1, &whole);
    else
        gofmu_CALL(m, SetBoolean, m->component, &v->reference, 1, &whole);
}

/* get reads a number. A String has none. */
static inline double gofmu_get(gofmu_Instance *m, const gofmu_Variable *v) {
    double real = 0;
    int whole = 0;
    if (v->type == 'r') gofmu_CALL(m, GetReal, m->component, &v->reference, 1, &real);
    if (v->type == 'i') gofmu_CALL(m, GetInteger, m->component, &v->reference, 1, &whole);
    if (v->type == 'b') gofmu_CALL(m, GetBoolean, m->component, &v->reference, 1, &whole);
    if (m->failure) return 0;
    if (real - real != 0) ModelicaFormatError("%s: %s is %g at %.9g s", m->name, v->name, real, m->t);
    for (int i = 0; i < v->items; i++)
        if (v->values[i] == whole) return i + 1;
    if (v->items) ModelicaFormatError("%s: %s is %d, which is none of its items", m->name, v->name, whole);
    return v->type == 'r' ? real : v->type == 'i' ? whole : whole != 0;
}

static inline void gofmu_setInput(gofmu_Instance *m, int i, double value) {
    if (m->u[i] == value) return;
    if (value - value != 0) ModelicaFormatError("%s: the input %s is %g", m->name, m->model->inputs.at[i].name, value);
    gofmu_set(m, &m->model->inputs.at[i], value);
    m->u[i] = value;
}

static inline void gofmu_setInputs(gofmu_Instance *m, const double *u) {
    for (int i = 0; i < m->model->inputs.n; i++) gofmu_setInput(m, i, u[i]);
}

static inline void gofmu_readOutputs(gofmu_Instance *m) {
    for (int i = 0; i < m->model->outputs.n; i++) m->y[i] = gofmu_get(m, &m->model->outputs.at[i]);
}

static inline void gofmu_bind(gofmu_Functions *fmi, void *library, const char *block, int coSimulation) {
#define GOFMU_BIND(function)                                                                       \
    do {                                                                                           \
        gofmu_find(library, "fmi2" #function, &fmi->function);                                     \
        if (!fmi->function) ModelicaFormatError("%s: the FMU's binary lacks fmi2%s", block, #function); \
    } while (0)
    GOFMU_BIND(Instantiate); GOFMU_BIND(FreeInstance); GOFMU_BIND(SetupExperiment); GOFMU_BIND(Terminate);
    GOFMU_BIND(SetDebugLogging); GOFMU_BIND(EnterInitializationMode); GOFMU_BIND(ExitInitializationMode);
    GOFMU_BIND(GetReal); GOFMU_BIND(GetInteger); GOFMU_BIND(GetBoolean); GOFMU_BIND(GetString);
    GOFMU_BIND(SetReal); GOFMU_BIND(SetInteger); GOFMU_BIND(SetBoolean); GOFMU_BIND(SetString);
    if (coSimulation) {
        GOFMU_BIND(DoStep); GOFMU_BIND(GetRealStatus); GOFMU_BIND(GetBooleanStatus);
    } else {
        GOFMU_BIND(EnterEventMode); GOFMU_BIND(EnterContinuousTimeMode); GOFMU_BIND(NewDiscreteStates);
        GOFMU_BIND(CompletedIntegratorStep); GOFMU_BIND(SetTime); GOFMU_BIND(SetContinuousStates);
        GOFMU_BIND(GetContinuousStates); GOFMU_BIND(GetDerivatives); GOFMU_BIND(GetEventIndicators);
    }
#undef GOFMU_BIND
}

/* make instantiates the FMU and gives it its parameters and its inputs' first values. */
static inline void *gofmu_make(const gofmu_Model *model, const char *source, const char *name, const char *chosen, int logging,
                               double tolerance, const double *parameters, const char **texts, const double *inputs) {
    char folder[gofmu_PATH], uri[3 * gofmu_PATH + 32];
    gofmu_Functions fmi;
    if (model->onlyOnce && gofmu_live)
        ModelicaFormatError("%s: the FMU %s allows only one instance in a process, so a model can have only one of its blocks",
                            name, model->identifier);
    gofmu_locate(name, chosen, source, folder);
    gofmu_resources(folder, uri);
    memset(&fmi, 0, sizeof fmi);
    void *library = gofmu_library(name, folder, model->identifier);
    gofmu_bind(&fmi, library, name, model->coSimulation);
    gofmu_catchTerminate(library);

    size_t nu = (size_t)model->inputs.n, nx = (size_t)model->states.n, ny = (size_t)model->outputs.n, nz = (size_t)model->indicators;
    gofmu_Instance *m = (gofmu_Instance *)calloc(1, sizeof *m + (2 * (nu + nx + nz) + ny) * sizeof(double));
    if (!m) ModelicaFormatError("%s: out of memory", name);
    m->u = (double *)(m + 1), m->given = m->u + nu, m->x = m->given + nu, m->seen = m->x + nx;
    m->z = m->seen + nx, m->sides = m->z + nz, m->y = m->sides + nz;
    m->model = model, m->fmi = fmi, m->logging = logging, m->tolerance = tolerance, m->next = m->wanted = HUGE_VAL;
    snprintf(m->name, sizeof m->name, "%s", name);
    m->callbacks.logger = gofmu_log, m->callbacks.allocate = calloc, m->callbacks.release = free, m->callbacks.environment = m;
    m->component = fmi.Instantiate(m->name, model->coSimulation, model->guid, uri, &m->callbacks, 0, logging);
    gofmu_check(m, m->component ? gofmu_OK : gofmu_FATAL, "Instantiate");
    /* Some FMUs keep even their errors to themselves while logging is off. */
    if (!logging && model->categories) fmi.SetDebugLogging(m->component, 1, (size_t)model->categories, model->problems);

    /* Only changed values are set, so that a parameter's alias does not set it back. */
    for (int i = 0; i < model->parameters.n; i++)
        if (parameters[i] != model->parameters.at[i].start) gofmu_set(m, &model->parameters.at[i], parameters[i]);
    for (int i = 0; i < model->texts.n; i++)
        gofmu_CALL(m, SetString, m->component, &model->texts.at[i].reference, 1, &texts[i]);
    for (size_t i = 0; i < nu; i++) m->u[i] = model->inputs.at[i].start, m->given[i] = inputs[i];
    gofmu_live++;
    return m;
}

static inline void gofmu_close(void *instance) {
    gofmu_Instance *m = (gofmu_Instance *)instance;
    if (!m) return;
    if (!m->failure && m->phase >= gofmu_RUNNING) {
        if (m->fmi.Terminate(m->component) == gofmu_FATAL) m->failure = gofmu_FATAL;
        if (m->complaint[0]) ModelicaFormatWarning("%s: %s", m->name, m->complaint);
    }
    if (m->failure != gofmu_FATAL) m->fmi.FreeInstance(m->component);
    gofmu_live--;
    free(m);
}

/* use returns an instance that may be called. The first call tells the start time. */
static inline gofmu_Instance *gofmu_use(void *instance, double t) {
    gofmu_Instance *m = (gofmu_Instance *)instance;
    if (m->failure && !m->betweenEvents) ModelicaFormatError("%s: %s", m->name, m->why);
    if (m->phase != gofmu_NEW) return m;
    m->start = m->t = t;
    gofmu_CALL(m, SetupExperiment, m->component, m->tolerance > 0, m->tolerance, t, 0, 0);
    gofmu_CALL(m, EnterInitializationMode, m->component);
    m->phase = gofmu_INITIALIZING;
    gofmu_setInputs(m, m->given);
    return m;
}

static inline void gofmu_endInitialization(gofmu_Instance *m, const double *u) {
    gofmu_setInputs(m, u);
    gofmu_CALL(m, ExitInitializationMode, m->component);
    m->phase = gofmu_RUNNING;
}

/* first gives an output's initial value from the inputs on which that depends. An index of 0 is padding. */
static inline double gofmu_first(void *instance, double t, int output, const int *which, const double *u, size_t n) {
    gofmu_Instance *m = gofmu_use(instance, t);
    if (m->phase == gofmu_INITIALIZING) {
        for (size_t i = 0; i < n; i++)
            if (which[i]) gofmu_setInput(m, which[i] - 1, u[i]);
        m->y[output - 1] = gofmu_get(m, &m->model->outputs.at[output - 1]);
    }
    return m->y[output - 1];
}

/* held gives an output as the last event or step left it. The epoch, here and below, makes the tool call again after one. */
static inline double gofmu_held(void *instance, int output, int epoch) {
    (void)epoch;
    return ((gofmu_Instance *)instance)->y[output - 1];
}

static inline int gofmu_whole(void *instance, int output, int epoch) { return (int)gofmu_held(instance, output, epoch); }

static inline const char *gofmu_copy(const char *text) { return strcpy(ModelicaAllocateString(strlen(text)), text); }

static inline const char *gofmu_text(void *instance, int output, int epoch) {
    gofmu_Instance *m = (gofmu_Instance *)instance;
    const char *text = NULL;
    (void)epoch;
    if (m->phase != gofmu_NEW)
        gofmu_CALL(m, GetString, m->component, &m->model->outputs.at[output - 1].reference, 1, &text);
    return gofmu_copy(text ? text : "");
}

static inline int gofmu_stopped(void *instance, int epoch) {
    return epoch > 0 && ((gofmu_Instance *)instance)->phase == gofmu_STOPPED;
}

static inline const char *gofmu_reason(void *instance, int epoch) {
    gofmu_Instance *m = (gofmu_Instance *)instance;
    char text[gofmu_TEXT + 400];
    (void)epoch;
    if (m->note[0])
        snprintf(text, sizeof text, "%s: %s", m->name, m->note);
    else
        snprintf(text, sizeof text, "%s: the FMU ends the run at %.9g s", m->name, m->t);
    return gofmu_copy(text);
}
