/* Loading the Go library on Windows.
 *
 * Freeing a Go DLL crashes the process, because its threads run on. So it is
 * pinned, and found again by its name, which holds its hash. */
#include "front.h"

#include <stdio.h>
#include <wchar.h>
#include <windows.h>

#include "../floats.h"

#define WIDE_(text) L##text
#define WIDE(text) WIDE_(text)

static const wchar_t name[] = WIDE(GOFMU_GO_LIBRARY);

/* neighbour gives the full path of the Go library beside this one. */
static int neighbour(wchar_t path[PATH_SIZE]) {
    HMODULE self;
    DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    if (!GetModuleHandleExW(flags, name, &self)) return 0;
    DWORD room = PATH_SIZE - sizeof name / sizeof *name;
    DWORD n = GetModuleFileNameW(self, path, room);
    if (n == 0 || n == room) return 0;
    while (n > 0 && path[n - 1] != L'\\' && path[n - 1] != L'/') n--;
    wcscpy(path + n, name);
    return 1;
}

static int from_resources(const char *resources, wchar_t path[PATH_SIZE]) {
    char narrow[PATH_SIZE];
    if (!path_from_resources(resources, narrow) || !MultiByteToWideChar(CP_UTF8, 0, narrow, -1, path, PATH_SIZE)) return 0;
    for (wchar_t *p = path; *p; p++) {
        if (*p == L'/') *p = L'\\';
    }
    return 1;
}

static HMODULE load_pinned(const wchar_t *path) {
    float_settings hosts = floats_get(); /* A DLL's C runtime may reset it. */
    HMODULE library = LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH), pinned;
    floats_set(hosts);
    if (library) GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, (LPCWSTR)library, &pinned);
    return library;
}

int load_go_library(const char *resources, go_library *go, char why[MESSAGE_SIZE]) {
    static const int never_forked = 0;
    static SRWLOCK lock = SRWLOCK_INIT;
    wchar_t path[PATH_SIZE];
    HMODULE library = NULL;

    AcquireSRWLockExclusive(&lock);
    if (!GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN, name, &library) && neighbour(path)) library = load_pinned(path);
    DWORD error = GetLastError();
    if (!library && from_resources(resources, path)) library = load_pinned(path);
    ReleaseSRWLockExclusive(&lock);

    FARPROC entry = library ? GetProcAddress(library, "gofmuCall") : NULL;
    if (!entry) {
        snprintf(why, MESSAGE_SIZE, CANNOT_LOAD ": %s: Windows error %lu", GOFMU_GO_LIBRARY, library ? GetLastError() : error);
        return 0;
    }
    *go = (go_library){(gofmu_function *)(void (*)(void))entry, &never_forked};
    return 1;
}
