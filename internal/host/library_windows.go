package host

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/windows"
)

// openLibrary loads a DLL so that it finds the DLLs beside it.
func openLibrary(path string) (uintptr, error) {
	handle, err := windows.LoadLibraryEx(path, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return uintptr(handle), err
}

func closeLibrary(handle uintptr) { _ = windows.FreeLibrary(windows.Handle(handle)) }

// symbol returns a function's address, or 0.
func symbol(handle uintptr, name string) uintptr {
	address, _ := windows.GetProcAddress(windows.Handle(handle), name)
	return address
}

// allocator returns the C library's calloc and free.
func allocator() (calloc, free uintptr) {
	crt := windows.NewLazySystemDLL("msvcrt.dll")
	return crt.NewProc("calloc").Addr(), crt.NewProc("free").Addr()
}

// newLogger makes the C function that FMUs log through. A callback cannot be
// variadic, but here every further argument, of any type, is a word.
func newLogger() uintptr {
	return purego.NewCallback(func(environment, instance, status, category, format uintptr,
		w0, w1, w2, w3, w4, w5, w6, w7, w8, w9, w10, w11, w12, w13, w14, w15 uintptr,
	) uintptr {
		words := []uintptr{w0, w1, w2, w3, w4, w5, w6, w7, w8, w9, w10, w11, w12, w13, w14, w15}
		deliver(environment, instance, status, category, format, place("windows", runtime.GOARCH, words, nil))
		return 0
	})
}

// abandonedMark is a file in a folder that its process has finished with.
const abandonedMark = ".abandoned"

// abandon marks a folder that could not be deleted. Windows cannot delete a
// loaded DLL, and a Go DLL stays loaded until the process ends.
func abandon(dir string) { _ = os.WriteFile(filepath.Join(dir, abandonedMark), nil, 0o600) }

// sweep deletes the folders that earlier runs abandoned.
func sweep() {
	entries, _ := os.ReadDir(os.TempDir())
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), folderPrefix) {
			continue
		}
		dir := filepath.Join(os.TempDir(), entry.Name())
		if _, err := os.Stat(filepath.Join(dir, abandonedMark)); err == nil && os.RemoveAll(dir) != nil {
			abandon(dir) // its process is still running
		}
	}
}
