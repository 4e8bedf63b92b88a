package fit

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/plot"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// Converged reports whether the search ended at a minimum.
func (r *Result) Converged() bool { return r.ending == converged }

// Write writes the estimates, the errors and the remarks as a report for people.
func (r *Result) Write(w io.Writer) error {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	row := func(cells ...string) { _, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) }
	if r.Estimates != nil {
		row("parameter", "start", "fitted", "standard error", "unit")
		for _, e := range r.Estimates {
			row(text.Line(e.Name()), number(e.Start), number(e.Value), e.uncertainty(), text.Line(e.Variable.Unit))
		}
		row()
	}
	heads := []string{"output", "values", "RMS", "unit"}
	if r.Estimates != nil {
		heads = slices.Replace(heads, 2, 3, "RMS before", "RMS after")
	}
	if r.joint() {
		heads = append(heads, "data")
	}
	row(heads...)
	for _, o := range r.Outputs {
		cells := []string{text.Line(r.name(o)), fmt.Sprint(len(o.Times)), fmt.Sprintf("%.4g", o.ErrorBefore())}
		if r.Estimates != nil {
			cells = append(cells, fmt.Sprintf("%.4g", o.ErrorAfter()))
		}
		if cells = append(cells, text.Line(o.Variable.Unit)); r.joint() {
			cells = append(cells, text.Line(r.runs[o.Run-1]))
		}
		row(cells...)
	}
	_ = table.Flush() // A Builder does not fail.
	if remarks := r.remarks(); remarks != nil {
		b.WriteString("\n" + text.Lines(strings.Join(remarks, "\n")) + "\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (r *Result) joint() bool { return len(r.runs) > 1 }

// name is an output's, with its run if there are several.
func (r *Result) name(o Output) string {
	if !r.joint() {
		return o.Variable.Name
	}
	return inRun(o.Variable.Name, o.Run)
}

func number(x float64) string { return fmt.Sprintf("%.6g", x) }

func (e *Estimate) uncertainty() string {
	switch {
	case e.Idle:
		return "no effect"
	case e.OnBound():
		return "on a bound"
	case math.IsInf(e.Error, 1):
		return "not determined"
	}
	return strings.TrimSuffix(fmt.Sprintf("%#.2g", e.Error), ".")
}

// remarks says what a user must know before trusting the values.
func (r *Result) remarks() (lines []string) {
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	switch r.ending {
	case exhausted:
		add("The fit did not converge in %d iterations. Start again from its result, or fit fewer parameters.", r.Iterations)
	case blocked:
		add("The fit did not converge: the model fails at better values. Keep it from them with --param NAME=LOW:HIGH.")
	case stalled:
		add("The fit did not converge: the outputs do not change smoothly with the parameters. Try other start values, or another --tolerance.")
	case converged:
	}
	for j, e := range r.Estimates {
		name, value := e.Name(), units.Quantity(e.Value, e.Variable.Unit)
		switch {
		case e.Idle:
			add("%s has no effect on the measured outputs in this data, so its value says nothing.", name)
		case e.Value == e.Low:
			add("%s ended on its lower bound of %s: the data would take it lower.", name, value)
		case e.Value == e.High:
			add("%s ended on its upper bound of %s: the data would take it higher.", name, value)
		case e.Vague && !slices.Contains(slices.Concat(r.Confounded...), j):
			add("The data hardly determines %s: very different values fit about as well.", name)
		}
	}
	for _, group := range r.Confounded {
		var names []string
		for _, j := range group {
			names = append(names, r.Estimates[j].Name())
		}
		last := len(names) - 1
		add("The data cannot tell apart %s and %s: other values of these fit about as well. Fit fewer of them, bound them, or measure a richer run.",
			strings.Join(names[:last], ", "), names[last])
	}
	for _, o := range r.Outputs {
		// An offset at the start bends every parameter, and is easy to miss.
		if off := math.Abs(o.After[0] - o.Measured[0]); off > 3*o.ErrorAfter() && off > 0.01*(slices.Max(o.Measured)-slices.Min(o.Measured)) {
			add("%s starts %s from its first measured value. Set or fit what decides its start.",
				r.name(o), strings.TrimSpace(fmt.Sprintf("%.3g %s", off, o.Variable.Unit)))
		}
	}
	if r.Inflation >= 2 {
		add("The errors are not random from one value to the next, so the standard errors may be %.0f times too small.", r.Inflation)
	}
	return lines
}

// Save writes a parameter file that repeats the fitted run: the estimates, and the settings that
// they were found with. Of several runs it holds what they share, and each one's own values as comments.
func (r *Result) Save(path string, d *xml.Description) error {
	comments := []string{"Fitted to " + strings.Join(r.runs, ", ")}
	for _, o := range r.Outputs {
		comments = append(comments, strings.TrimSpace(fmt.Sprintf("RMS error of %s: %.4g %s", r.name(o), o.ErrorAfter(), o.Variable.Unit)))
	}
	settings := r.commented(0)
	for run := 1; run <= len(r.runs); run++ {
		if !r.joint() {
			settings = params.Merge(settings, r.commented(run))
			continue
		}
		for _, s := range r.commented(run) {
			value := strings.TrimSpace(params.Format(s.Variable, s.Value) + " " + s.Variable.Unit)
			comments = append(comments, fmt.Sprintf("%s = %s (%s)", inRun(s.Variable.Name, run), value, s.Comment))
		}
	}
	return params.Save(path, d, settings, append(comments, r.remarks()...)...)
}

// commented returns one run's own settings, or with 0 those of every run, each with where it came from.
func (r *Result) commented(run int) []params.Setting {
	settings := slices.Clone(r.settings[run])
	for i := range settings {
		s := &settings[i]
		s.Comment = "given"
		for _, e := range r.Estimates {
			if e.Variable != s.Variable || e.Run != run {
				continue
			}
			if s.Comment = "fitted, " + e.uncertainty(); !math.IsNaN(e.Error - e.Error) {
				s.Comment = "fitted, standard error " + e.uncertainty()
			}
		}
	}
	return settings
}

// Draw adds the measurements, the model's results and the inputs to a figure, as far as it has room.
func (r *Result) Draw(figure *plot.Figure, p Problem) error {
	room := plot.MaxTraces
	trace := func(v *xml.Variable, label string, style plot.Style) *plot.Trace {
		room--
		return figure.Trace(p.FMU.Description, v, v.Name+" "+label, style)
	}
	// The curves of one variable share a colour, so each run gets a variable of its own.
	ofRun := func(v *xml.Variable, run int) *xml.Variable {
		own := *v
		own.Name = r.name(Output{Variable: v, Run: run})
		return &own
	}
	for _, o := range r.Outputs[:min(len(r.Outputs), plot.MaxTraces/4)] {
		v := ofRun(o.Variable, o.Run)
		draw := func(label string, style plot.Style, values []float64) {
			curve := trace(v, label, style)
			for k, t := range o.Times {
				curve.Add(t, values[k])
			}
		}
		draw("measured", plot.Dots, o.Measured)
		if r.Estimates == nil {
			draw("predicted", plot.Line, o.After)
			continue
		}
		if draw("fitted", plot.Line, o.After); !r.joint() {
			draw("before", plot.Dashed, o.Before)
		}
	}
	for i, run := range p.Runs {
		for _, s := range run.Experiment.Inputs {
			if room == 0 || s.Variable.Type == xml.String {
				continue
			}
			if err := simulate.Course(s, run.Experiment, trace(ofRun(s.Variable, i+1), "(input)", plot.Dashed).Add); err != nil {
				return err
			}
		}
	}
	return nil
}
