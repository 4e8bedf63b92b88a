/* OpenModelica's exports crash in Modelica's terminate(), by a jump to a stale address. They call it through a
 * pointer that their own simulator replaces, and so do we. */

typedef struct {
    const char *file;
    int lineStart, columnStart, lineEnd, columnEnd, readOnly;
} gofmu_Place;

typedef void (*gofmu_Terminate)(gofmu_Place, const char *, ...);

/* The message of a terminate() in the call that is under way */
static char gofmu_termination[gofmu_TEXT];

static inline void gofmu_terminate(gofmu_Place place, const char *message, ...) {
    (void)place;
    snprintf(gofmu_termination, gofmu_TEXT, "%s", message[0] ? message : "terminate()");
}

static inline void gofmu_catchTerminate(void *library) {
    gofmu_Terminate *pointer, original;
    gofmu_find(library, "omc_terminate", &pointer);
    gofmu_find(library, "omc_terminate_function", &original);
    if (pointer && original && *pointer == original) *pointer = gofmu_terminate;
}

/* terminated says whether the last call met a terminate(), and moves its message into note. */
static inline int gofmu_terminated(char *note) {
    if (!gofmu_termination[0]) return 0;
    strcpy(note, gofmu_termination);
    gofmu_termination[0] = 0;
    return 1;
}
