// Package fit calibrates an FMU's parameters to measured runs by bounded least
// squares, and says how well the data determines them. docs/fit.md gives the method.
package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// DefaultTolerance is tighter than a run's, because a fit takes differences of runs.
const DefaultTolerance = 1e-8

// Problem is a fit to make.
type Problem struct {
	FMU        *host.FMU
	Runs       []Measurement
	Settings   []params.Setting // Of every run; also the values to start from
	Parameters []Parameter      // With none, the model is only compared with the measurements.

	Progress func(iterations int) // May be nil
}

// Measurement is one measured run.
type Measurement struct {
	Name string // For messages
	// Experiment gives the times, the inputs and the run's own settings, which overrule those of every run and the
	// parameters that they share. Its outputs are not used, and a Tolerance of 0 is DefaultTolerance.
	Experiment simulate.Experiment
	Measured   []*table.Series // Of Measurable variables. Values outside the experiment are left out.
}

// Result is a finished fit.
type Result struct {
	Estimates []Estimate
	Outputs   []Output
	// Confounded lists the groups of estimates, by index, that the data cannot tell apart.
	Confounded [][]int
	// Inflation estimates the factor by which correlated errors make the standard errors too small.
	Inflation  float64
	Iterations int

	ending   ending
	runs     []string           // Their names
	settings [][]params.Setting // All that repeat the fit: of every run, and then of each
}

// Estimate is what a fit found for one parameter, in its unit.
type Estimate struct {
	Parameter
	Start, Value float64
	// Error is the standard error: NaN on a bound, and +Inf if the data does not determine the value.
	Error float64
	Idle  bool // It has no effect on the measured outputs
	Vague bool // Its standard error passes its own size
}

// OnBound reports whether the estimate ended on one of its bounds.
func (e *Estimate) OnBound() bool { return !e.Idle && (e.Value == e.Low || e.Value == e.High) }

// Output is a variable that was measured in one run, with the model's values before and after the fit.
type Output struct {
	Variable                       *xml.Variable
	Run                            int // From 1
	Times, Measured, Before, After []float64
}

// ErrorBefore is the root mean square error at the start values.
func (o *Output) ErrorBefore() float64 { return o.rms(o.Before) }

// ErrorAfter is the root mean square error at the fitted values.
func (o *Output) ErrorAfter() float64 { return o.rms(o.After) }

func (o *Output) rms(model []float64) float64 {
	return floats.Distance(model, o.Measured, 2) / math.Sqrt(float64(len(model)))
}

// Run makes a fit. One that does not converge is no error: its Result says so.
func Run(ctx context.Context, p Problem) (*Result, error) {
	m, err := newModel(p)
	if err != nil {
		return nil, err
	}
	if m.count <= len(p.Parameters) {
		return nil, fmt.Errorf("a fit needs more measured values than parameters; it has %d for %d", m.count, len(p.Parameters))
	}
	result := &Result{Outputs: m.outputs, Inflation: 1}
	for _, run := range p.Runs {
		result.runs = append(result.runs, run.Name)
	}
	s := &search{residuals: m.residuals, workers: workers(p.FMU), progress: func() {}}
	if p.Progress != nil {
		s.progress = func() { p.Progress(s.iterations + 1) }
	}
	var values []float64
	for _, parameter := range p.Parameters {
		settings := p.Settings
		if parameter.Run > 0 {
			settings = params.Merge(settings, p.Runs[parameter.Run-1].Experiment.Settings)
		}
		a, err := parameter.axis(settings)
		if err != nil {
			return nil, err
		}
		s.axes, values = append(s.axes, a), append(values, a.start)
	}
	before, err := m.simulate(ctx, values, false)
	if errors.Is(err, simulate.ErrEnded) {
		return nil, fmt.Errorf("at its start values, %w; --stop fits only the data before that", err)
	} else if err != nil {
		return nil, fmt.Errorf("the model does not run at its start values: %w", err)
	}
	for i := range m.outputs {
		m.outputs[i].Before, m.outputs[i].After = before[i], before[i]
	}
	if values == nil {
		return result, nil
	}

	err = result.solve(ctx, m, s, values)
	if stuck := (*stuckError)(nil); errors.As(err, &stuck) {
		q, at := p.Parameters[stuck.axis], s.values(s.at)[stuck.axis]
		err = fmt.Errorf("the model does not run once %s moves from %s: %w", q.Name(), units.Quantity(at, q.Variable.Unit), stuck.cause)
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

// workers is how many runs may go on at once. The standard allows that for most
// FMUs, but one that keeps global data would give wrong numbers without a sign.
func workers(f *host.FMU) int {
	if f.Native() {
		return runtime.GOMAXPROCS(0)
	}
	return 1
}

// axis returns the parameter's axis, which starts at its setting or else at its start value.
func (p Parameter) axis(settings []params.Setting) (axis, error) {
	v, nominal := p.Variable, 0.0
	start := v.Start.Real
	if i := slices.IndexFunc(settings, func(s params.Setting) bool { return s.Variable == v }); i >= 0 {
		if start = settings[i].Value.Real; start == 0 {
			nominal = math.Abs(v.Start.Real)
		}
	}
	if v.Nominal != nil && *v.Nominal != 0 {
		nominal = math.Abs(*v.Nominal)
	}
	if !(p.Low <= start && start <= p.High) {
		return axis{}, fmt.Errorf("%s starts at %s, outside its bounds of %s to %s; give a start within them with --set",
			p.Name(), units.Quantity(start, v.Unit), units.Quantity(p.Low, v.Unit), units.Quantity(p.High, v.Unit))
	}
	return newAxis(start, p.Low, p.High, nominal), nil
}

// maxWeighings bounds the rounds of fitting and weighing.
const maxWeighings = 5

// solve searches from the given values. Outputs of different units are first
// weighed by their spread, and then by their errors until those agree with the weights.
func (r *Result) solve(ctx context.Context, m *model, s *search, values []float64) error {
	m.weigh(m.spread)
	for round := 1; ; round++ {
		err := s.begin(ctx, values, m.noise())
		if err == nil {
			r.ending, err = s.minimise(ctx)
		}
		if err != nil {
			return err
		}
		values = s.values(s.at)
		if round == maxWeighings || r.ending != converged || !m.reweigh(s.r) {
			break
		}
	}
	after, err := m.simulate(ctx, values, true)
	if err != nil {
		return err
	}
	for i := range r.Outputs {
		r.Outputs[i].After = after[i]
	}
	r.Iterations = s.iterations
	for run := range len(m.runs) + 1 {
		r.settings = append(r.settings, m.settings(run, values))
	}
	return r.assess(ctx, m, s)
}

// reweigh weighs the outputs by their errors, unless that would change their balance by less than 5 %.
func (m *model) reweigh(residuals []float64) (changed bool) {
	old, parts := m.weights, m.split(residuals)
	m.weigh(func(i int) float64 { return floats.Norm(parts[i], 2) / math.Sqrt(float64(len(parts[i]))) / old[i] })
	ratios := floats.DivTo(make([]float64, len(old)), m.weights, old)
	if changed = slices.Max(ratios) > 1.05*slices.Min(ratios); !changed {
		m.weights = old
	}
	return changed
}

// assess finds what the data leaves open at the end of a search.
func (r *Result) assess(ctx context.Context, m *model, s *search) error {
	q, err := s.linearise(ctx, true)
	if err != nil {
		return err
	}
	var active, free []int
	for j, value := range s.values(s.at) {
		e := Estimate{Parameter: m.parameters[j], Start: s.axes[j].start, Value: value, Error: math.NaN(), Idle: q.curvature.At(j, j) == 0}
		if e.Idle {
			e.Error = math.Inf(1)
		} else if active = append(active, j); !e.OnBound() {
			free = append(free, j)
		}
		r.Estimates = append(r.Estimates, e)
	}
	// Data that the model itself made leaves only the solver's error, which is smooth and tells nothing.
	cost := floats.Dot(s.r, s.r)
	if cost > 1e4*s.noise*s.noise {
		r.Inflation = inflation(m.split(s.r))
	}
	variance := max(cost, s.noise*s.noise) / float64(m.count-len(free))
	u := newUncertainty(q.curvature, free, variance, r.Inflation)
	for _, j := range free {
		r.Estimates[j].Error, r.Estimates[j].Vague = u.errors[j]*s.axes[j].slope(s.at[j]), u.errors[j] > 1
	}
	// A bound may be all that stopped a slide along a valley, so its parameter counts here.
	r.Confounded = newUncertainty(q.curvature, active, variance, r.Inflation).groups
	return nil
}
