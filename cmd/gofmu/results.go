package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/plot"
	"github.com/gofmu/gofmu/internal/progress"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/xml"
)

// partial ends the name of the file that holds the rows of a run that failed.
const partial = ".partial"

// keptIn ends the message of a run that failed.
func keptIn(name string) string { return "; the rows up to there are in " + name }

// write simulates. It opens its files first, to fail early, and puts them in place last.
func (r *runFlags) write(cmd *cobra.Command, f *host.FMU, e simulate.Experiment) (err error) {
	rec := recorder{cmd: cmd, fmu: f, e: e}
	var rowFile, plotFile *atomicfile.File
	if r.output != "" && r.output != "-" {
		if rowFile, err = atomicfile.Create(r.output); err != nil {
			return err
		}
		defer rowFile.Discard()
		rowFile.KeepAs(partial)
	}
	var figure *plot.Figure
	if r.plot != "" {
		if plotFile, err = atomicfile.Create(r.plot); err != nil {
			return err
		}
		defer plotFile.Discard()
		if figure, rec.traces, err = newFigure(cmd, f.Description, e); err != nil {
			return err
		}
	}
	stdout, restore := reserveStdout(cmd)
	defer restore()
	rec.out = bufio.NewWriterSize(stdout, 64<<10)
	var out io.Writer = rec.out
	if rowFile != nil {
		rec.out, out = rowFile.Writer, rowFile
	}
	var warning string
	if rec.rows, warning = table.NewResults(r.output, out, e.Outputs); warning != "" {
		warnf(cmd, "%s", warning)
	}
	if rowFile != nil || !progress.IsTerminal(stdout) { // rows on the screen show the progress themselves
		rec.bar = console(cmd).Bar("simulating")
	}
	err = simulate.Run(cmd.Context(), f, e, rec.record)
	rec.bar.Close()
	if errors.Is(err, simulate.ErrEnded) {
		notef(cmd, "%v", err)
		err = nil
	}
	unwritten := rec.flush()
	if err != nil && unwritten == nil && rec.count > 0 && rowFile != nil && cmd.Context().Err() == nil {
		if name := rowFile.Abandon(); name != "" {
			return fmt.Errorf("%w%s", err, keptIn(name))
		}
	}
	if err = cmp.Or(err, unwritten); err == nil && figure != nil {
		err = figure.Write(plotFile, r.plot)
	}
	for _, file := range []*atomicfile.File{rowFile, plotFile} {
		if err = cmp.Or(err, cmd.Context().Err()); err == nil && file != nil {
			err = file.Commit()
		}
	}
	return err
}

// A recorder streams a run's results to a table and to the traces, of which any may be nil.
type recorder struct {
	cmd    *cobra.Command
	fmu    *host.FMU
	e      simulate.Experiment
	rows   table.Results
	out    *bufio.Writer // Of rows
	traces []*plot.Trace
	bar    *progress.Bar

	count  int
	warned bool // Of a value that is not finite
}

// A crash loses what is buffered, so each row is written at once. For a long run of a gofmu
// model, which can crash only by a stack overflow or in C, that would cost more than its steps.
const (
	eagerRows = 2000
	batch     = 32 << 10 // bytes
)

func (r *recorder) record(t float64, row simulate.Row) error {
	r.bar.Set((t - r.e.Start) / (r.e.Stop - r.e.Start))
	for i, trace := range r.traces {
		if trace != nil {
			trace.Add(t, row.Numbers[i])
		}
	}
	if i := slices.IndexFunc(row.Numbers, func(x float64) bool { return math.IsNaN(x - x) }); i >= 0 && !r.warned {
		r.warned = true
		warnf(r.cmd, "%s is %v at %.10g s", r.e.Outputs[i].Name, row.Numbers[i], t)
	}
	if err := r.rows.Write(t, row.Numbers, row.Texts); err != nil {
		return fmt.Errorf("cannot write the results: %w", err)
	}
	if r.count++; r.count <= eagerRows || r.out.Buffered() > batch || !r.fmu.Native() {
		return r.flush()
	}
	return nil
}

// flush leaves the file whole up to the last row.
func (r *recorder) flush() error {
	if err := cmp.Or(r.rows.Flush(), r.out.Flush()); err != nil {
		return fmt.Errorf("cannot write the results: %w", err)
	}
	return nil
}

// newFigure returns a figure with the inputs drawn, and a trace for each of the results that it has room for.
func newFigure(cmd *cobra.Command, d *xml.Description, e simulate.Experiment) (*plot.Figure, []*plot.Trace, error) {
	figure, traces, count := plot.New(d.ModelName), make([]*plot.Trace, len(e.Outputs)), 0
	room := func(v *xml.Variable) bool {
		if v.Type == xml.String {
			return false
		}
		count++
		return count <= plot.MaxTraces
	}
	for i, v := range e.Outputs {
		if room(v) {
			traces[i] = figure.Trace(d, v, v.Name, plot.Line)
		}
	}
	for _, s := range e.Inputs {
		if slices.Contains(e.Outputs, s.Variable) || !room(s.Variable) {
			continue
		}
		if err := simulate.Course(s, e, figure.Trace(d, s.Variable, s.Variable.Name+" (input)", plot.Dashed).Add); err != nil {
			return nil, nil, err
		}
	}
	if count == 0 {
		return nil, nil, usagef("--plot has no number to draw; choose variables with --record")
	}
	if count > plot.MaxTraces {
		notef(cmd, "the plot shows the first %d of %d variables; --record chooses others", plot.MaxTraces, count)
	}
	return figure, traces, nil
}
