/* Finding the Go library: beside the front library or, if the importer has copied that away, by the resources. */
#define _GNU_SOURCE
#define _DARWIN_C_SOURCE
#include "front.h"

#include <string.h>

#ifndef _WIN32
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* path_beside_this gives the full path of the Go library beside this one. Call it before the host can change folder. */
void path_beside_this(char path[PATH_SIZE]) {
    Dl_info self;
    if (!dladdr(slots, &self) || !self.dli_fname) return;
    const char *slash = strrchr(self.dli_fname, '/');
    int folder = slash ? (int)(slash + 1 - self.dli_fname) : 0;
    char *cwd = self.dli_fname[0] == '/' ? NULL : getcwd(NULL, 0);
    snprintf(path, PATH_SIZE, "%s%s%.*s%s", cwd ? cwd : "", cwd ? "/" : "", folder, self.dli_fname, GOFMU_GO_LIBRARY);
    free(cwd);
}
#endif

static int hex_digit(char c) {
    if (c >= '0' && c <= '9') return c - '0';
    c |= 'a' - 'A';
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* path_from_resources turns the URI of the unzipped FMU's resources folder into
 * the path of its Go library. It returns 0 if the URI is not a local file's. */
int path_from_resources(const char *uri, char path[PATH_SIZE]) {
    static const char scheme[] = "file:/", localhost[] = "/localhost/";
    static const char tail[] = "binaries/" PLATFORM "/" GOFMU_GO_LIBRARY;
    if (!uri || strncmp(uri, scheme, sizeof scheme - 1) != 0) return 0;
    uri += sizeof scheme - 1;
    if (strncmp(uri, localhost, sizeof localhost - 1) == 0) uri += sizeof localhost - 1;
    while (*uri == '/') uri++; /* Importers write one, three or four. */

    size_t n = 0;
#ifndef _WIN32
    path[n++] = '/';
#endif
    for (; *uri; uri++) {
        if (n + sizeof tail >= PATH_SIZE) return 0;
        if (*uri == '%' && hex_digit(uri[1]) >= 0 && hex_digit(uri[2]) >= 0) {
            path[n++] = (char)(16 * hex_digit(uri[1]) + hex_digit(uri[2]));
            uri += 2;
        } else {
            path[n++] = *uri == '\\' ? '/' : *uri;
        }
    }
    /* Drop "resources" by its text, since the folder need not exist. */
    while (n > 0 && path[n - 1] == '/') n--;
    while (n > 0 && path[n - 1] != '/') n--;
    strcpy(path + n, tail);
    return n > 0;
}
