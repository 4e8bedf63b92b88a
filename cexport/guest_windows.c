/* Keeps the start of the Go runtime from changing the host process on Windows.
 *
 * The runtime turns off the error dialogs, the window of error reporting and the
 * scheduler's priority boost, each for the whole process. The linker takes these
 * definitions before those of kernel32, so within this library the calls do nothing. */

unsigned int SetErrorMode(unsigned int mode) { return mode; }

long WerSetFlags(unsigned long flags) {
    (void)flags;
    return 0;
}

int SetProcessPriorityBoost(void *process, int disable) {
    (void)process, (void)disable;
    return 1;
}
