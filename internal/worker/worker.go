// Package worker lets the program run its own command line in a second process,
// so that an FMU which crashes there leaves a message and no temporary file.
//
// The worker has the supervisor's standard input and output. It writes its own
// messages to the supervisor's standard error, and only what the FMU and Go's
// runtime write there passes through the supervisor.
package worker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/gofmu/gofmu/internal/atomicfile"
)

// variable tells a worker its handles: standard error, the lifeline and the ledger.
const variable = "GOFMU_WORKER"

// Join reports whether this process is a worker. If so, it calls stop when the supervisor wants it to end, or has gone.
func Join(stop func()) bool {
	var stderr, lifeline, ledger uintptr
	if _, err := fmt.Sscan(os.Getenv(variable), &stderr, &lifeline, &ledger); err != nil {
		return false
	}
	_ = os.Unsetenv(variable) // An FMU may start gofmu itself.
	original, os.Stderr = os.Stderr, adopt(stderr, "standard error")
	atomicfile.ReportTo(adopt(ledger, "the ledger"))
	go func() {
		_, _ = io.Copy(io.Discard, adopt(lifeline, "the lifeline"))
		stop()
	}()
	return true
}

// original keeps the first standard error from the garbage collector, which would close it.
var original *os.File //nolint:unused // It is only held.

// A Crash is the end of a worker that did not finish its command.
type Crash struct {
	Cause string   // Such as "SIGSEGV: segmentation violation"
	Call  string   // The FMU's function, if known
	Kept  []string // The files with results up to there
}

// Supervise runs this program's command line in a worker, and returns its exit code or its crash.
// Once stop is done the worker is asked to end, and once kill is done it is ended.
// An error means that no worker was started.
func Supervise(stop, kill context.Context) (code int, crash *Crash, err error) {
	self, err := os.Executable()
	if err != nil {
		return 0, nil, err
	}
	theirLifeline, lifeline, errLifeline := os.Pipe()
	ledger, theirLedger, errLedger := os.Pipe()
	defer func() { _, _ = lifeline.Close(), ledger.Close() }()

	cmd, output := exec.CommandContext(kill, self, os.Args[1:]...), &relay{out: os.Stderr}
	cmd.Args[0], cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Args[0], os.Stdin, os.Stdout, output
	cmd.WaitDelay = time.Second // A process that the FMU started may hold the streams open.
	if err = errors.Join(errLifeline, errLedger); err == nil {
		err = start(cmd, os.Stderr, theirLifeline, theirLedger)
	}
	_, _ = theirLifeline.Close(), theirLedger.Close()
	if err != nil {
		return 0, nil, err
	}
	defer context.AfterFunc(stop, func() { _ = lifeline.Close() })()
	left := atomicfile.Follow(ledger)
	_ = cmd.Wait() // ProcessState says more.

	orderly := left.Wait(cmd.WaitDelay)
	output.finish(orderly)
	kept := left.Clear(!orderly && stop.Err() == nil)
	if orderly {
		return cmd.ProcessState.ExitCode(), nil, nil
	}
	crash = &Crash{Cause: cmd.ProcessState.String(), Kept: kept}
	output.explain(crash)
	return 0, crash, nil
}

// start starts a command that inherits some files, and finds their handles in its environment.
func start(cmd *exec.Cmd, files ...*os.File) error {
	var handles []any
	for _, file := range files {
		handle, release, err := bequeath(cmd, file)
		if err != nil {
			return err
		}
		defer release()
		handles = append(handles, handle)
	}
	cmd.Env = append(os.Environ(), variable+"="+fmt.Sprint(handles...))
	return cmd.Start()
}
