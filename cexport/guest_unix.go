//go:build linux || darwin

package cexport

import "C"

import (
	"os/signal"
	"syscall"
)

// Go would end the process when a model prints to a closed pipe. In a library this changes only
// Go's own mind: the signal is not in its table, so the host's handling of it stands.
func init() { signal.Ignore(syscall.SIGPIPE) }

// signalRoom is a frame for which Go grows a stack to 2 MB.
type signalRoom [1 << 20]byte

// gofmuReserveStack grows the stack of the goroutine that serves the calling thread. A host's
// signal handler without SA_ONSTACK runs there if it interrupts Go, and would otherwise overrun it.
//
//export gofmuReserveStack
func gofmuReserveStack() { reserve(nil) }

// reserve has room in its frame for the argument of a call that it never makes.
//
//go:noinline
func reserve(room *signalRoom) {
	if room != nil {
		occupy(*room)
	}
}

//go:noinline
func occupy(signalRoom) {}
