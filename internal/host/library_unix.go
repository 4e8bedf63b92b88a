//go:build !windows

package host

import (
	"runtime"

	"github.com/ebitengine/purego"
)

func openLibrary(path string) (uintptr, error) {
	return purego.Dlopen(path, purego.RTLD_LAZY|purego.RTLD_LOCAL)
}

func closeLibrary(handle uintptr) { _ = purego.Dlclose(handle) }

// symbol returns a function's address, or 0.
func symbol(handle uintptr, name string) uintptr {
	address, _ := purego.Dlsym(handle, name)
	return address
}

// allocator returns the C library's calloc and free.
func allocator() (calloc, free uintptr) {
	return symbol(purego.RTLD_DEFAULT, "calloc"), symbol(purego.RTLD_DEFAULT, "free")
}

// newLogger makes the C function that FMUs log through. A callback cannot be
// variadic, so it names every place where the calling convention can put a
// further argument: integer registers, floating-point registers and the stack.
func newLogger() uintptr {
	return purego.NewCallback(func(environment, instance, status, category, format uintptr,
		f0, f1, f2, f3, f4, f5, f6, f7 float64,
		w0, w1, w2, w3, w4, w5, w6, w7, w8, w9, w10, w11, w12, w13, w14, w15 uintptr,
	) {
		words := []uintptr{w0, w1, w2, w3, w4, w5, w6, w7, w8, w9, w10, w11, w12, w13, w14, w15}
		args := place(runtime.GOOS, runtime.GOARCH, words, []float64{f0, f1, f2, f3, f4, f5, f6, f7})
		deliver(environment, instance, status, category, format, args)
	})
}

// abandon and sweep are for Windows: here a loaded library can be deleted.
func abandon(string) {}
func sweep()         {}
