/* On macOS the runtime starts as the library loads, so front/load_darwin.c looks after that. */
#include "guest.h"

extern gofmu_copy gofmu_this_copy;

__attribute__((constructor)) static void mark_started(void) { gofmu_this_copy.started = 1; }

int gofmu_prepare(char *why, size_t size) {
    (void)why, (void)size;
    gofmu_greet();
    return 1;
}
