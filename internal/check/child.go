package check

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/worker"
	"github.com/gofmu/gofmu/xml"
)

// A child answers through files, because the FMU may write to its standard streams.
const (
	fmuFolder   = "fmu"
	journalFile = "journal"
	outcomeFile = "outcome"
)

// childVariable is set in a child, so that a wrong Command cannot start checks without end.
const childVariable = "GOFMU_CHECK_CHILD"

// A job tells a child what to do.
type job struct {
	Dir   string
	Kind  host.Kind
	Trial int // Index into trials
}

// An outcome is a child's answer.
type outcome struct {
	Part
	Finished bool // The trial ran to its end
}

// A journal keeps, in a file, the call that a child made last. It outlives a
// crash, and stands still in a hang.
type journal struct {
	file  *os.File
	count int
	line  []byte
}

func (j *journal) note(format string, args ...any) {
	j.count++
	j.line = fmt.Appendf(j.line[:0], "%d ", j.count)
	j.line = append(fmt.Appendf(j.line, format, args...), '\n')
	_, _ = j.file.WriteAt(j.line, 0) // A failure only makes a crash's finding vaguer.
}

// lastCall returns a journal's entry, and its number.
func lastCall(dir string) (number, call string) {
	data, _ := os.ReadFile(filepath.Join(dir, journalFile))
	line, _, _ := strings.Cut(string(data), "\n")
	number, call, _ = strings.Cut(line, " ")
	return number, call
}

func save(name string, value any) error {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		return err
	}
	return os.WriteFile(name, data.Bytes(), 0o600)
}

func load(name string, value any) error {
	data, err := os.ReadFile(name)
	if err != nil {
		return err
	}
	return gob.NewDecoder(bytes.NewReader(data)).Decode(value)
}

// Serve runs, in this process, the one trial that Run describes on input. It
// ends the process if input closes first, which means that the parent has gone.
func Serve(input io.Reader) error {
	var j job
	if err := gob.NewDecoder(input).Decode(&j); err != nil || j.Trial < 0 || j.Trial >= len(trials) {
		return errors.New("this command is for the use of gofmu check only")
	}
	go func() {
		_, _ = io.Copy(io.Discard, input)
		os.Exit(1)
	}()
	runtime.LockOSThread() // An FMU may count on one thread.
	source, err := os.Open(filepath.Join(j.Dir, fmuFolder, "modelDescription.xml"))
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	d, err := xml.Read(source)
	if err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(j.Dir, journalFile))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()

	b := newBench(j, d, &journal{file: file})
	finished := b.try(trials[j.Trial])
	if err := save(filepath.Join(j.Dir, outcomeFile), outcome{b.Part, finished}); err != nil {
		return err
	}
	b.close()
	b.journal.note("the end of the process")
	return nil
}

// try runs a job in a child process, and reports whether the trial ran to its end.
func (c *checker) try(ctx context.Context, part *Part, j job) (finished bool, err error) {
	for _, name := range []string{journalFile, outcomeFile} {
		_ = os.Remove(filepath.Join(c.dir, name)) // The first trial finds none.
	}
	watched, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	child := exec.CommandContext(watched, c.Command[0], c.Command[1:]...)
	child.Dir, child.Env = c.dir, append(os.Environ(), childVariable+"=1")
	var output lastWords
	child.Stdout, child.Stderr = &output, &output
	child.WaitDelay = time.Second // A process that the FMU started may hold the streams open.
	input, err := child.StdinPipe()
	if err != nil {
		return false, err
	}
	if err := child.Start(); err != nil {
		return false, fmt.Errorf("cannot start a process for the FMU: %w", err)
	}
	_ = gob.NewEncoder(input).Encode(j) // If the child is dead already, Wait says so.
	go c.watch(watched, stop)
	_ = child.Wait() // ProcessState says more.
	if ctx.Err() != nil {
		return false, ctx.Err()
	}

	var o outcome
	answered := load(filepath.Join(c.dir, outcomeFile), &o) == nil
	o.Name = part.Name
	*part = o.Part
	_, call := lastCall(c.dir)
	switch {
	case answered && child.ProcessState.Success():
	case call == "":
		return false, fmt.Errorf("the process for the FMU failed before it loaded the FMU: %s", output.cause(child.ProcessState))
	case errors.Is(context.Cause(watched), errHang):
		part.fault("hang", "look for an endless loop or a deadlock there; if the FMU is only slow, raise --timeout",
			"%s did not return within %v", call, c.Timeout)
	default:
		part.fault("crash", "find the fault with a debugger; an FMU must return fmi2Error and never end its host",
			"the process ended in %s: %s", call, output.cause(child.ProcessState))
	}
	return o.Finished, nil
}

var errHang = errors.New("hang")

// watch stops a child whose journal has stood still for the timeout. It counts
// ticks, not time, so that a machine that slept does not look like a hang.
func (c *checker) watch(ctx context.Context, stop context.CancelCauseFunc) {
	const ticks = 20
	ticker := time.NewTicker(max(c.Timeout/ticks, time.Millisecond))
	defer ticker.Stop()
	for last, still := "", 0; still < ticks; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// Until its first entry the child runs none of the FMU's code.
		if number, _ := lastCall(c.dir); number != last || number == "" {
			last, still = number, 0
		} else {
			still++
		}
	}
	stop(errHang)
}

// lastWords keeps the end of a child's output.
type lastWords struct{ tail []byte }

func (w *lastWords) Write(p []byte) (int, error) {
	const kept = 64 << 10 // Enough for Go's report of a signal to keep its first line
	if w.tail = append(w.tail, p...); len(w.tail) > 2*kept {
		w.tail = append(w.tail[:0], w.tail[len(w.tail)-kept:]...)
	}
	return len(p), nil
}

// cause words why a child ended: the signal that Go reported, or else its exit
// status, and the last line that the FMU printed.
func (w *lastWords) cause(state *os.ProcessState) string {
	reason, printed := state.String(), ""
	for line := range strings.Lines(string(w.tail)) {
		line = strings.TrimSpace(line)
		if first := worker.Report.FindString(line); first != "" {
			reason = first
			break
		}
		if line != "" {
			printed = line
		}
	}
	if printed != "" {
		reason += ", after it printed: " + printed
	}
	return text.Line(text.Shorten(reason, 300))
}
