/* The soak's importer. It is C because a Go program cannot fork. */
#ifndef SOAK_H
#define SOAK_H

#include "../../../cexport/fmi2.h"

enum { THREADS = 2, MOST_OUTPUTS = 256 };

/* An FMU and the run that each cycle makes of it. */
typedef struct {
    char paths[THREADS][4096]; /* Of its library, unpacked once for each thread */
    char guid[128];
    double step, value;
    fmi2ValueReference input;
    size_t n_outputs;
    fmi2ValueReference outputs[MOST_OUTPUTS];
    /* The outputs of the first run, in each interface */
    double first[2][MOST_OUTPUTS];
} model;

#define FUNCTIONS(F)                                                                                                  \
    F(fmi2Component, Instantiate, fmi2String, fmi2Type, fmi2String, fmi2String, const fmi2CallbackFunctions *, int, int) \
    F(void, FreeInstance, fmi2Component)                                                                              \
    F(fmi2Status, EnterInitializationMode, fmi2Component)                                                             \
    F(fmi2Status, ExitInitializationMode, fmi2Component)                                                              \
    F(fmi2Status, Terminate, fmi2Component)                                                                           \
    F(fmi2Status, Reset, fmi2Component)                                                                               \
    F(fmi2Status, SetReal, fmi2Component, const fmi2ValueReference *, size_t, const double *)                         \
    F(fmi2Status, GetReal, fmi2Component, const fmi2ValueReference *, size_t, double *)                               \
    F(fmi2Status, DoStep, fmi2Component, double, double, int)                                                         \
    F(fmi2Status, NewDiscreteStates, fmi2Component, fmi2EventInfo *)                                                  \
    F(fmi2Status, EnterContinuousTimeMode, fmi2Component)                                                             \
    F(fmi2Status, GetFMUstate, fmi2Component, fmi2FMUstate *)                                                         \
    F(fmi2Status, SetFMUstate, fmi2Component, fmi2FMUstate)                                                           \
    F(fmi2Status, SerializedFMUstateSize, fmi2Component, fmi2FMUstate, size_t *)                                      \
    F(fmi2Status, SerializeFMUstate, fmi2Component, fmi2FMUstate, fmi2Byte *, size_t)                                 \
    F(fmi2Status, DeSerializeFMUstate, fmi2Component, const fmi2Byte *, size_t, fmi2FMUstate *)

/* A model's library, as one thread has loaded it. */
typedef struct {
    model *model;
    void *handle;
    long cycles, errors; /* So far */
    double seconds;      /* That its cycles have taken */
    char said[1024];
#define MEMBER(result, name, ...) result (*name)(__VA_ARGS__);
    FUNCTIONS(MEMBER)
} library;

/* The ways to reach the same result. */
typedef enum { PLAIN, RESTORED, MISTAKEN, RESET, EXCHANGE } cycle_kind;

/* cycle.c */
void require(const library *l, int condition, const char *what);
void load(library *l, int thread);
void record_first(library *l);
void cycle(library *l, cycle_kind kind);

#endif
