/* A small importer for Linux and Windows, on x86 and ARM, built on the official headers.
 *
 *     host LIBRARY GUID ROUNDS [awkward] < script
 *
 * Each round loads the library, plays the script, and frees the library. A line of the
 * script is a letter, a value reference and a value: R, I, B or S sets, r, i or b gets and
 * prints the bits, N initialises, and D takes a step. W writes the state to the file that
 * its value names, O opens one, and T says what time it is then.
 *
 * An awkward host traps floating-point exceptions, rounds down, flushes subnormal numbers,
 * and takes a rapid signal in a handler that needs much stack and has no SA_ONSTACK. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"

#ifdef __aarch64__
/* Few ARM processors can trap. Bits 23 and 24 round down and flush. */
enum { USUAL_FLOATS = 0, AWKWARD_FLOATS = 3 << 23 };
#define GET_FLOATS() __extension__({ uint64_t bits; __asm__ volatile("mrs %0, fpcr" : "=r"(bits)); bits; })
#define SET_FLOATS(bits) __asm__ volatile("msr fpcr, %0" : : "r"((uint64_t)(bits)))
#else
#include <xmmintrin.h>
enum {
    USUAL_FLOATS = _MM_MASK_MASK,
    AWKWARD_FLOATS = _MM_MASK_INEXACT | _MM_MASK_UNDERFLOW | _MM_MASK_DENORM | _MM_ROUND_DOWN | _MM_FLUSH_ZERO_ON
};
#define GET_FLOATS() (_mm_getcsr() & ~_MM_EXCEPT_MASK)
#define SET_FLOATS(bits) _mm_setcsr(bits)
#endif

#ifdef _WIN32
#include <windows.h>
#define LOAD(path) LoadLibraryA(path)
#define UNLOAD(library) FreeLibrary(library)
#define SYMBOL(library, name) (void (*)(void)) GetProcAddress(library, name)
#define ERROR_MODE() GetErrorMode()
static void start_signals(void) {}
#else
#include <dlfcn.h>
#include <signal.h>
#include <sys/time.h>
#define LOAD(path) dlopen(path, RTLD_NOW)
#define UNLOAD(library) dlclose(library)
#define SYMBOL(library, name) dlsym(library, name)
#define ERROR_MODE() 0u

#ifndef ALARM_PERIOD
#define ALARM_PERIOD 100 /* Microseconds */
#endif

static void on_alarm(int number) {
    volatile char notes[24 << 10];
    for (size_t i = 0; i < sizeof notes; i += 8) notes[i] = (char)number;
}

static void start_signals(void) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm, .sa_flags = SA_RESTART}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, ALARM_PERIOD}, {0, ALARM_PERIOD}}, NULL);
}
#endif

#define FUNCTION(name) ((name##TYPE *)SYMBOL(library, #name))
#define CALL(name, ...) require(FUNCTION(name)(__VA_ARGS__) == fmi2OK, #name)

static struct line {
    char letter, text[32];
    fmi2ValueReference ref;
    double number, time;
} script[10000];

static void require(int condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "%s failed\n", what);
    exit(1);
}

static void logger(fmi2ComponentEnvironment stream, fmi2String name, fmi2Status status, fmi2String category, fmi2String format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stream, "%s %d %s: ", name, (int)status, category);
    vfprintf(stream, format, arguments);
    fputc('\n', stream);
    va_end(arguments);
}

static void move_state(void *library, fmi2Component c, const char *path, int writing) {
    static fmi2Byte bytes[1 << 20];
    fmi2FMUstate state = NULL;
    FILE *file = fopen(path, writing ? "wb" : "rb");
    require(file != NULL, path);
    if (writing) {
        size_t size;
        CALL(fmi2GetFMUstate, c, &state);
        CALL(fmi2SerializedFMUstateSize, c, state, &size);
        CALL(fmi2SerializeFMUstate, c, state, bytes, sizeof bytes);
        require(fwrite(bytes, 1, size, file) == size, path);
    } else {
        CALL(fmi2DeSerializeFMUstate, c, bytes, fread(bytes, 1, sizeof bytes, file), &state);
        CALL(fmi2SetFMUstate, c, state);
    }
    fclose(file);
}

static void play(void *library, fmi2Component c, const struct line *l) {
    int integer = (int)(l->letter == 'I' || l->letter == 'B' ? l->number : 0);
    double real = 0;
    uint64_t bits;
    switch (l->letter) {
    case 'R': CALL(fmi2SetReal, c, &l->ref, 1, &l->number); return;
    case 'I': CALL(fmi2SetInteger, c, &l->ref, 1, &integer); return;
    case 'B': CALL(fmi2SetBoolean, c, &l->ref, 1, &integer); return;
    case 'S': CALL(fmi2SetString, c, &l->ref, 1, &(fmi2String){l->text}); return;
    case 'D': CALL(fmi2DoStep, c, l->time, l->number, fmi2True); return;
    case 'T': return;
    case 'W':
    case 'O': move_state(library, c, l->text, l->letter == 'W'); return;
    case 'N':
        CALL(fmi2EnterInitializationMode, c);
        CALL(fmi2ExitInitializationMode, c);
        return;
    case 'r': CALL(fmi2GetReal, c, &l->ref, 1, &real); break;
    case 'i': CALL(fmi2GetInteger, c, &l->ref, 1, &integer); break;
    default: CALL(fmi2GetBoolean, c, &l->ref, 1, &integer);
    }
    if (l->letter != 'r') real = integer;
    memcpy(&bits, &real, sizeof bits);
    printf("%08x%08x\n", (unsigned)(bits >> 32), (unsigned)bits);
}

int main(int argc, char **argv) {
    require(argc >= 4, "reading the arguments");
    int awkward = argc > 4;
    struct line *end = script;
    for (double time = 0; scanf(" %c %u %31s", &end->letter, &end->ref, end->text) == 3; end++) {
        end->number = atof(end->text);
        end->time = time;
        if (end->letter == 'D') time += end->number;
        if (end->letter == 'T') time = end->number;
        require(end + 1 < script + sizeof script / sizeof *script, "reading the script");
    }
    unsigned int control = awkward ? AWKWARD_FLOATS : USUAL_FLOATS, error_mode = ERROR_MODE();
    SET_FLOATS(control);
    if (awkward) start_signals();

    for (int round = atoi(argv[3]); round > 0; round--) {
        void *library = LOAD(argv[1]);
        require(library != NULL, "loading the library");
        fmi2CallbackFunctions callbacks = {logger, NULL, NULL, NULL, stderr};
        fmi2Component c = FUNCTION(fmi2Instantiate)("host", fmi2CoSimulation, argv[2], NULL, &callbacks, fmi2False, fmi2False);
        require(c != NULL, "fmi2Instantiate");
        for (const struct line *l = script; l < end; l++) play(library, c, l);
        CALL(fmi2Terminate, c);
        FUNCTION(fmi2FreeInstance)(c);
        UNLOAD(library);
        require(GET_FLOATS() == control, "keeping the floating-point settings");
        require(ERROR_MODE() == error_mode, "keeping the error mode");
    }
    return 0;
}
