// Command gofmu builds FMI 2.0 FMUs from Go structs, and inspects, simulates,
// checks, linearises and calibrates FMUs. Run "gofmu help" for its manual.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/progress"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/worker"
)

// grace is how long a command has to wind up after Ctrl-C. A call into an FMU
// cannot be cancelled, so after that the program cleans up and ends without it.
const grace = 2 * time.Second

// supervised holds the commands that load an FMU, and so run in a worker process.
var supervised = []string{"run", "linearize", "fit"}

func main() {
	stop, cancel := context.WithCancel(context.Background())
	kill := watchSignals(stop, cancel)
	if !worker.Join(cancel) && len(os.Args) > 1 && slices.Contains(supervised, os.Args[1]) {
		// Where the program cannot start itself, as under an emulator, it does the work alone.
		if code, crash, err := worker.Supervise(stop, kill); err == nil {
			exit(conclude(stop, code, crash))
		}
	}
	context.AfterFunc(kill, func() { exit(exitInterrupted) })
	exit(execute(stop, os.Args[1:], os.Stdout, os.Stderr))
}

// watchSignals calls cancel at the first interruption. Its result is done at the second, or a grace after stop.
func watchSignals(stop context.Context, cancel func()) context.Context {
	interrupts := make(chan os.Signal, 2)
	signal.Notify(interrupts, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(interrupts, syscall.SIGHUP)
	}
	// A closed pipe, as in "gofmu run X.fmu | head", becomes a write error
	// instead of a death that would leave the unpacked FMU behind.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	kill, end := context.WithCancel(context.Background())
	context.AfterFunc(stop, func() { time.AfterFunc(grace, end) })
	go func() {
		<-interrupts
		cancel()
		<-interrupts
		end()
	}()
	return kill
}

// conclude returns the exit code for a worker's end, and tells the user of a crash.
func conclude(stop context.Context, code int, crash *worker.Crash) int {
	if crash == nil {
		return code
	}
	if stop.Err() != nil {
		return exitInterrupted
	}
	message := "gofmu: the FMU crashed"
	if crash.Call != "" {
		message += " in " + crash.Call
	}
	message += " (" + crash.Cause + ")"
	for _, name := range crash.Kept {
		message += keptIn(name)
	}
	if progress.IsTerminal(os.Stderr) {
		fmt.Fprintln(os.Stderr) // past a progress bar
	}
	fmt.Fprintln(os.Stderr, text.Line(message))
	return exitFailure
}

func exit(code int) {
	atomicfile.RemoveAll()
	os.Exit(code)
}
