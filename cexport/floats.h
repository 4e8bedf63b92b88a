/* The processor's floating-point settings. Go needs the default ones: no traps,
 * round to nearest, keep subnormal numbers. A host may have any. */
#ifndef GOFMU_FLOATS_H
#define GOFMU_FLOATS_H

#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

typedef unsigned int float_settings;
enum { FLOATS_DEFAULT = 0x1f80, FLOATS_FLAGS = 0x3f };

static inline float_settings floats_get(void) { return _mm_getcsr(); }
static inline void floats_set(float_settings settings) { _mm_setcsr(settings); }

#elif defined(__aarch64__)

typedef uint64_t float_settings;
enum { FLOATS_DEFAULT = 0, FLOATS_FLAGS = 0 }; /* The flags have a register of their own. */

static inline float_settings floats_get(void) {
    float_settings settings;
    __asm__ volatile("mrs %0, fpcr" : "=r"(settings));
    return settings;
}
static inline void floats_set(float_settings settings) { __asm__ volatile("msr fpcr, %0" : : "r"(settings) : "memory"); }

#else
#error "FMUs are built for x86-64 and for 64-bit ARM"
#endif

static inline int floats_unusual(float_settings settings) { return (settings & ~(float_settings)FLOATS_FLAGS) != FLOATS_DEFAULT; }

/* floats_enter switches to Go's settings, and returns the host's for floats_leave. */
static inline float_settings floats_enter(void) {
    float_settings hosts = floats_get();
    if (floats_unusual(hosts)) floats_set(FLOATS_DEFAULT);
    return hosts;
}

static inline void floats_leave(float_settings hosts) {
    if (floats_unusual(hosts)) floats_set(hosts);
}

#endif
