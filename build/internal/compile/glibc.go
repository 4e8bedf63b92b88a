package compile

import (
	"bytes"
	"context"
	"debug/elf"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// glibcFloor is the oldest glibc that the libraries serve: that of RHEL 8.
const glibcFloor = "2.28"

// pureGoTags keep packages net and os/user from linking the C library's resolver, which is newer than the floor.
var pureGoTags = []string{"netgo", "osusergo"}

// firstGlibc gives the oldest version of symbols on each processor.
var firstGlibc = map[string]string{"amd64": "GLIBC_2.2.5", "arm64": "GLIBC_2.17"}

// movedSymbols lists the functions in use that glibc 2.32 to 2.34 moved into
// libc.so.6 under new version numbers, by the library that held them before.
var movedSymbols = []struct {
	library string
	symbols []string
}{
	{"libpthread.so.0", []string{
		"pthread_attr_getstack", "pthread_attr_getstacksize", "pthread_attr_setstacksize", "pthread_create", "pthread_getattr_np",
		"pthread_getspecific", "pthread_key_create", "pthread_setspecific", "pthread_sigmask",
	}},
	{"libdl.so.2", []string{"dladdr", "dlclose", "dlerror", "dlopen", "dlsym"}},
}

// glibcStubs builds empty stand-ins for the old libpthread and libdl, and
// returns their paths. Linking against them, ahead of libc, records each moved
// function under its first version and its old library, which every glibc still
// honours. So a library built on a new system loads on glibc 2.28.
//
// Naming the old version alone (.symver) is not enough: before 2.30 the loader
// insists on finding a symbol in the very library that was recorded.
func (t *toolchain) glibcStubs(ctx context.Context, work string) ([]string, error) {
	machine, err := t.run(ctx, work, slices.Concat(t.cc, []string{"-dumpmachine"}))
	if err != nil || strings.Contains(machine, "musl") {
		return nil, err
	}
	var stubs []string
	for _, moved := range movedSymbols {
		var source strings.Builder
		for _, symbol := range moved.symbols {
			fmt.Fprintf(&source, "void %s(void) {}\n", symbol)
		}
		files := map[string]string{"stub.c": source.String(), "stub.map": firstGlibc[t.GOARCH] + " { global: *; };\n"}
		for name, text := range files {
			if err := os.WriteFile(filepath.Join(work, name), []byte(text), 0o666); err != nil {
				return nil, err
			}
		}
		if _, err := t.run(ctx, work, slices.Concat(t.cc, []string{
			"-shared", "-fPIC", "-nostdlib", "-fno-builtin", "-Wl,--version-script=stub.map",
			"-Wl,-soname," + moved.library, "-o", moved.library, "stub.c",
		})); err != nil {
			return nil, fmt.Errorf("the C compiler cannot link a shared library: %w", err)
		}
		stubs = append(stubs, filepath.Join(work, moved.library))
	}
	return stubs, nil
}

// aboveFloor says which glibc a library needs and why, or returns "" if the floor will do.
func aboveFloor(library []byte) (string, error) {
	file, err := elf.NewFile(bytes.NewReader(library))
	if err != nil {
		return "", err
	}
	symbols, err := file.DynamicSymbols()
	if err != nil {
		return "", err
	}
	newer := func(a, b string) bool { return version.Compare("go"+a, "go"+b) > 0 }
	needed, causes := glibcFloor, []string(nil)
	for _, symbol := range symbols {
		if since, ok := strings.CutPrefix(symbol.Version, "GLIBC_"); ok && newer(since, glibcFloor) {
			causes = append(causes, fmt.Sprintf("%s (%s)", symbol.Name, since))
			if newer(since, needed) {
				needed = since
			}
		}
	}
	if causes == nil {
		return "", nil
	}
	slices.Sort(causes)
	return fmt.Sprintf("needs glibc %s instead of %s, because C code in it calls %s", needed, glibcFloor, strings.Join(causes, ", ")), nil
}
