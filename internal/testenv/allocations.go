package testenv

import (
	"runtime"
	"strings"
)

// Allocations runs f twice, and counts what the second run allocates. Unlike
// testing.AllocsPerRun(1, f), it leaves out what the runtime's own goroutines do meanwhile.
func Allocations(f func()) float64 {
	f()
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 1
	before := profiled()
	counted(f)
	return float64(profiled() - before)
}

//go:noinline
func counted(f func()) { f() }

// profiled returns how many objects have ever been allocated under counted.
func profiled() (objects int64) {
	runtime.GC() // It brings the profile up to date.
	n, _ := runtime.MemProfile(nil, true)
	records := make([]runtime.MemProfileRecord, 2*n+100)
	n, _ = runtime.MemProfile(records, true)
	for _, r := range records[:n] {
		for frames, more := runtime.CallersFrames(r.Stack()), true; more; {
			var frame runtime.Frame
			if frame, more = frames.Next(); strings.HasSuffix(frame.Function, "testenv.counted") {
				objects += r.AllocObjects
			}
		}
	}
	return objects
}
