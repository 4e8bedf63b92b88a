package cexport

// // The start of the runtime, and its use of address space, pass through guest_start_linux.c.
// #cgo LDFLAGS: -Wl,--wrap=pthread_create -Wl,--wrap=pthread_attr_init -Wl,--wrap=mmap -Wl,--wrap=malloc
// #include <stddef.h>
import "C"

import "runtime/metrics"

// gofmuHeapGoal returns the size that the heap may reach before its garbage is collected.
//
//export gofmuHeapGoal
func gofmuHeapGoal() C.size_t {
	goal := []metrics.Sample{{Name: "/gc/heap/goal:bytes"}}
	metrics.Read(goal)
	return C.size_t(goal[0].Value.Uint64())
}
