/* Finding the FMU's folder and loading its library, on each system.
 *
 * A Modelica tool compiles this text into the simulation, beside that of other packages and perhaps
 * FMI's own headers. So everything is static, and every name starts with the package's. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ModelicaUtilities.h"

enum { gofmu_PATH = 4096, gofmu_TEXT = 2000 };

#ifdef _WIN32
#ifndef WIN32_LEAN_AND_MEAN
#define WIN32_LEAN_AND_MEAN
#endif
#include <windows.h>

static const char gofmu_extension[] = ".dll";
#ifdef _WIN64
static const char *const gofmu_platforms[] = {"win64", "x86_64-windows", NULL};
#else
static const char *const gofmu_platforms[] = {"win32", "x86-windows", NULL};
#endif

/* Compilers write a path in UTF-8 or in the system's code page. */
static inline int gofmu_widen(const char *path, wchar_t *wide) {
    return MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, gofmu_PATH) ||
           MultiByteToWideChar(CP_ACP, 0, path, -1, wide, gofmu_PATH);
}

/* resolve gives the absolute path of what exists, in UTF-8 and with forward slashes. */
static inline int gofmu_resolve(const char *path, char *absolute) {
    wchar_t wide[gofmu_PATH], full[gofmu_PATH];
    if (!gofmu_widen(path, wide)) return 0;
    DWORD length = GetFullPathNameW(wide, gofmu_PATH, full, NULL);
    if (length == 0 || length >= gofmu_PATH || GetFileAttributesW(full) == INVALID_FILE_ATTRIBUTES) return 0;
    if (!WideCharToMultiByte(CP_UTF8, 0, full, -1, absolute, gofmu_PATH, NULL, NULL)) return 0;
    for (char *c = absolute; *c; c++)
        if (*c == '\\') *c = '/';
    return 1;
}

static inline void *gofmu_load(const char *path, char *why) {
    wchar_t wide[gofmu_PATH], full[gofmu_PATH];
    HMODULE library = NULL;
    if (gofmu_widen(path, wide) && GetFullPathNameW(wide, gofmu_PATH, full, NULL))
        library = LoadLibraryExW(full, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    if (!library) snprintf(why, gofmu_TEXT, "Windows error %lu", (unsigned long)GetLastError());
    return library;
}

static inline void gofmu_find(void *library, const char *name, void *function) {
    FARPROC address = GetProcAddress((HMODULE)library, name);
    memcpy(function, &address, sizeof address);
}

#else
#include <dlfcn.h>
#include <unistd.h>

#ifdef __APPLE__
static const char gofmu_extension[] = ".dylib";
static const char *const gofmu_platforms[] = {
#ifdef __aarch64__
    "aarch64-darwin",
#endif
    "darwin64", "x86_64-darwin", NULL};
#else
static const char gofmu_extension[] = ".so";
#if defined __aarch64__
static const char *const gofmu_platforms[] = {"aarch64-linux", "linux64", NULL};
#elif defined __LP64__
static const char *const gofmu_platforms[] = {"linux64", "x86_64-linux", NULL};
#else
static const char *const gofmu_platforms[] = {"linux32", "x86-linux", NULL};
#endif
#endif

static inline int gofmu_resolve(const char *path, char *absolute) {
    size_t n = 0;
    if (access(path, F_OK) != 0) return 0;
    if (path[0] != '/') {
        if (!getcwd(absolute, gofmu_PATH - 1)) return 0;
        n = strlen(absolute);
        absolute[n++] = '/';
    }
    if (n + strlen(path) >= gofmu_PATH) return 0;
    strcpy(absolute + n, path);
    return 1;
}

static inline void *gofmu_load(const char *path, char *why) {
    int flags = RTLD_NOW | RTLD_LOCAL;
#ifdef RTLD_DEEPBIND
    flags |= RTLD_DEEPBIND; /* An FMU from this very tool has its own copy of the tool's functions. */
#endif
    void *library = dlopen(path, flags);
    if (!library) snprintf(why, gofmu_TEXT, "%s", dlerror());
    return library;
}

static inline void gofmu_find(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
}
#endif

/* locate gives the unpacked FMU: the folder that the user chose, or else Resources/fmu of the
 * package whose file in Resources/Include is source. That takes no Modelica library's help. */
static inline void gofmu_locate(const char *block, const char *chosen, const char *source, char *folder) {
    char path[gofmu_PATH];
    int n = (int)strlen(source);
    for (int slashes = 0; n > 0; n--)
        if ((source[n - 1] == '/' || source[n - 1] == '\\') && ++slashes == 2) break;
    if (chosen[0])
        snprintf(path, sizeof path, "%s", chosen);
    else
        snprintf(path, sizeof path, "%.*sfmu", n, source);
    if (!gofmu_resolve(path, folder))
        ModelicaFormatError("%s: the FMU's folder %s is missing. Translate the model again, or give the package's "
                            "Resources/fmu as the block's folder parameter.", block, path);
}

/* library loads the FMU's binary for good, since many cannot be unloaded. */
static inline void *gofmu_library(const char *block, const char *folder, const char *identifier) {
    char path[2 * gofmu_PATH], found[gofmu_PATH], why[gofmu_TEXT];
    for (const char *const *platform = gofmu_platforms; *platform; platform++) {
        snprintf(path, sizeof path, "%s/binaries/%s/%s%s", folder, *platform, identifier, gofmu_extension);
        if (!gofmu_resolve(path, found)) continue;
        void *library = gofmu_load(found, why);
        if (!library) ModelicaFormatError("%s: cannot load %s: %s", block, found, why);
        return library;
    }
    ModelicaFormatError("%s: the FMU has no binary for this system: %s/binaries/%s/%s%s is missing", block, folder,
                        gofmu_platforms[0], identifier, gofmu_extension);
    return NULL;
}

/* resources writes the URI of the FMU's resources, which takes up to 3 * PATH + 32 bytes. */
static inline void gofmu_resources(const char *folder, char *uri) {
    strcpy(uri, folder[0] == '/' ? "file://" : "file:///");
    uri += strlen(uri);
    for (const unsigned char *c = (const unsigned char *)folder; *c; c++) {
        if ((*c >= '-' && *c <= ':') || (*c >= 'A' && *c <= 'Z') || (*c >= 'a' && *c <= 'z') || *c == '_')
            *uri++ = (char)*c;
        else
            uri += snprintf(uri, 4, "%%%02X", *c);
    }
    strcpy(uri, "/resources");
}
