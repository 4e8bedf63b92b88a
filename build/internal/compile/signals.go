package compile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
)

// The runtime's table of signals, runtime.sigtable, has an entry for each number: 32 bits of flags,
// padding, and a name, which is an address and a length.
const (
	signalEntry  = 24
	signalFlags  = 4
	signalLength = 16 // The offset of the name's length
)

// firstSignals are the names with which the table begins on every system.
var firstSignals = []string{
	"SIGNONE: no trap", "SIGHUP: terminal line hangup", "SIGINT: interrupt", "SIGQUIT: quit",
	"SIGILL: illegal instruction", "SIGTRAP: trace trap", "SIGABRT: abort",
}

// signalsOf gives the length of each system's table and the entries that Go keeps: SIGBUS, SIGFPE
// and SIGSEGV, which a model can raise, and the two that glibc sends to every thread.
var signalsOf = map[string]struct {
	count int
	kept  []int
}{
	"linux":  {65, []int{7, 8, 11, 32, 33}},
	"darwin": {32, []int{8, 10, 11}},
}

// leaveSignals clears the flags of all other signals in a linked Go library, which makes its runtime
// leave them alone. Otherwise it unblocks SIGCHLD, SIGPROF and SIGRTMIN in every thread that it
// starts or is called on, handles SIGPIPE and SIGURG, and moves the host's handlers to its own stack.
// Go has no setting for this, and acts on the table before any code of ours can.
func leaveSignals(library []byte, goos string) error {
	signals, ok := signalsOf[goos]
	if !ok {
		return nil
	}
	var tables [][]byte
	for at := 0; at+signals.count*signalEntry <= len(library); at += 8 {
		if isSignalTable(library[at:], signals.count) {
			tables = append(tables, library[at:])
		}
	}
	if len(tables) != 1 || !bytes.Contains(library, []byte(firstSignals[1])) {
		return errors.New("this version of Go keeps its table of signals in a way that gofmu does not know, " +
			"so the FMU would take its host's signals: build with GOTOOLCHAIN=go1.26.8")
	}
	for number := range signals.count {
		if !slices.Contains(signals.kept, number) {
			clear(tables[0][number*signalEntry:][:signalFlags])
		}
	}
	return nil
}

// isSignalTable knows the table by the lengths of its names, since the addresses are not in the file yet.
func isSignalTable(data []byte, count int) bool {
	for number := range count {
		entry := data[number*signalEntry:]
		flags, length := binary.LittleEndian.Uint64(entry), binary.LittleEndian.Uint64(entry[signalLength:])
		if number < len(firstSignals) && length != uint64(len(firstSignals[number])) || length == 0 || length > 80 || flags >= 1<<16 {
			return false
		}
	}
	return true
}
