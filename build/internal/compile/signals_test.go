package compile

import (
	"bytes"
	"os"
	"runtime"
	"strings"
	"testing"
)

// The hosts in testdata/importers show what the change does. This program has a table too.
func TestOnlyOneTableOfSignalsIsChanged(t *testing.T) {
	signals, ok := signalsOf[runtime.GOOS]
	if !ok {
		t.Skip("this system has no signals")
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	program, err := os.ReadFile(self)
	if err != nil {
		t.Fatal(err)
	}
	changed := bytes.Clone(program)
	if err := leaveSignals(changed, runtime.GOOS); err != nil {
		t.Fatal(err)
	}
	first, last := -1, -1
	for i := range program {
		if program[i] != changed[i] {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if first < 0 || last-first >= signals.count*signalEntry {
		t.Fatalf("bytes %d to %d changed", first, last)
	}

	aligned := program[:len(program)/8*8]
	for name, library := range map[string][]byte{"no table": program[:first], "two tables": bytes.Repeat(aligned, 2)} {
		if err := leaveSignals(library, runtime.GOOS); err == nil || !strings.Contains(err.Error(), "GOTOOLCHAIN") {
			t.Errorf("with %s the error is %v", name, err)
		}
	}
}
