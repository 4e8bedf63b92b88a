/* One cycle: instantiate, run, compare with the first run, and free. */
#include "soak.h"

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { STEPS = 4 };

#define OK(name, ...) require(l, l->name(__VA_ARGS__) == fmi2OK, "fmi2" #name " failed")

/* REFUSED checks that a wrong call fails, and that it says why. */
#define REFUSED(failed)                                                   \
    do {                                                                  \
        long errors = l->errors;                                          \
        require(l, (failed), "a wrong call was accepted: " #failed);      \
        require(l, l->errors > errors, "no error was logged: " #failed);  \
    } while (0)

void require(const library *l, int condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "%s: %s\nits last message was: %s\n", l->model->paths[0], what, l->said);
    _exit(1);
}

static void logger(fmi2ComponentEnvironment environment, fmi2String name, fmi2Status status, fmi2String category, fmi2String format, ...) {
    library *l = environment;
    (void)name, (void)category;
    l->errors += status == fmi2Error;
    snprintf(l->said, sizeof l->said, "%s", format);
}

/* load loads the thread's copy of the library, after unloading it if it is loaded. */
void load(library *l, int thread) {
    const char *path = l->model->paths[thread];
    if (l->handle) {
        dlclose(l->handle);
        require(l, !dlopen(path, RTLD_NOW | RTLD_NOLOAD), "the library cannot be unloaded");
    }
    if (!(l->handle = dlopen(path, RTLD_NOW))) require(l, 0, dlerror());
#define FIND(result, name, ...) require(l, (l->name = (result(*)(__VA_ARGS__))dlsym(l->handle, "fmi2" #name)) != NULL, "no fmi2" #name);
    FUNCTIONS(FIND)
}

static fmi2Component attempt(library *l, fmi2Type type, const char *guid) {
    return l->Instantiate("soak", type, guid, NULL, &(fmi2CallbackFunctions){.logger = logger, .componentEnvironment = l}, 0, 1);
}

static fmi2Component instantiate(library *l, fmi2Type type) {
    fmi2Component c = attempt(l, type, l->model->guid);
    require(l, c != NULL, "fmi2Instantiate failed");
    return c;
}

static void initialise(library *l, fmi2Component c) {
    OK(EnterInitializationMode, c);
    OK(ExitInitializationMode, c);
    OK(SetReal, c, &l->model->input, 1, &l->model->value);
}

static void step(library *l, fmi2Component c, int from, int to) {
    for (int i = from; i < to; i++) OK(DoStep, c, i * l->model->step, l->model->step, 0);
}

/* serialise leaves its fmi2FMUstate for fmi2FreeInstance to free. */
static fmi2Byte *serialise(library *l, fmi2Component c, size_t *size) {
    fmi2FMUstate state = NULL;
    OK(GetFMUstate, c, &state);
    OK(SerializedFMUstateSize, c, state, size);
    fmi2Byte *bytes = malloc(*size);
    OK(SerializeFMUstate, c, state, bytes, *size);
    return bytes;
}

/* carry_over moves the run to a new instance. */
static fmi2Component carry_over(library *l, fmi2Component c) {
    size_t size;
    fmi2FMUstate state = NULL;
    fmi2Byte *bytes = serialise(l, c, &size);
    l->FreeInstance(c);
    c = instantiate(l, fmi2CoSimulation);
    OK(DeSerializeFMUstate, c, bytes, size, &state);
    OK(SetFMUstate, c, state);
    free(bytes);
    return c;
}

static void make_mistakes(library *l, fmi2Component c) {
    const model *m = l->model;
    double value;
    size_t size;
    fmi2FMUstate state = NULL;
    REFUSED(attempt(l, fmi2CoSimulation, "{another GUID}") == NULL);
    REFUSED(l->GetReal(c, &(fmi2ValueReference){1u << 30}, 1, &value) == fmi2Error);
    REFUSED(l->GetReal(c, m->outputs, 1, NULL) == fmi2Error);
    REFUSED(l->SetReal(c, &m->input, 1, &(double){NAN}) == fmi2Error);
    REFUSED(l->DoStep(c, STEPS / 2 * m->step, -m->step, 0) == fmi2Error);
    REFUSED(l->EnterContinuousTimeMode(c) == fmi2Error);
    fmi2Byte *bytes = serialise(l, c, &size);
    bytes[size / 2] ^= 1;
    REFUSED(l->DeSerializeFMUstate(c, bytes, size, &state) == fmi2Error);
    free(bytes);
}

static fmi2Type type_of(cycle_kind kind) { return kind == EXCHANGE ? fmi2ModelExchange : fmi2CoSimulation; }

static void run(library *l, cycle_kind kind, double *outputs) {
    fmi2Component c = instantiate(l, type_of(kind));
    initialise(l, c);
    if (kind == EXCHANGE) { /* As far as the first event takes it: the rest would be our solver's work. */
        fmi2EventInfo event;
        do OK(NewDiscreteStates, c, &event);
        while (event.newDiscreteStatesNeeded);
        OK(EnterContinuousTimeMode, c);
    } else {
        step(l, c, 0, STEPS / 2);
        if (kind == RESTORED) c = carry_over(l, c);
        if (kind == MISTAKEN) make_mistakes(l, c);
        if (kind == RESET) {
            OK(Reset, c);
            initialise(l, c);
        }
        step(l, c, kind == RESET ? 0 : STEPS / 2, STEPS);
    }
    OK(GetReal, c, l->model->outputs, l->model->n_outputs, outputs);
    if (kind != MISTAKEN) OK(Terminate, c);
    l->FreeInstance(c);
}

void record_first(library *l) {
    run(l, PLAIN, l->model->first[fmi2CoSimulation]);
    run(l, EXCHANGE, l->model->first[fmi2ModelExchange]);
}

void cycle(library *l, cycle_kind kind) {
    double outputs[MOST_OUTPUTS];
    run(l, kind, outputs);
    require(l, memcmp(outputs, l->model->first[type_of(kind)], l->model->n_outputs * sizeof *outputs) == 0, "a result differs from the first");
}
