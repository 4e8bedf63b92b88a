package linearize

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/simulate"
)

const (
	maxTried = 500  // states; the trial takes a dense matrix exponential
	samples  = 10   // over the horizon
	nudge    = 1e-4 // the step in an input, as a fraction of its size
	allowed  = 0.1  // the mismatch that gets a warning, as a fraction of the response
)

// trial compares the linear model with the FMU on a small step in each input.
// Derivatives cannot see a sampled controller, a switch or a limit, and this
// keeps a model that lacks them from passing in silence.
type trial struct {
	*Model
	fmu     *host.FMU
	e       simulate.Experiment
	horizon float64

	s      *simulate.Simulation
	origin host.State // At the operating point; 0 if each response runs up to it anew
}

// reach starts a simulation in place of any earlier one, and holds its inputs at the operating point.
func (t *trial) reach(ctx context.Context, progress func(float64)) (err error) {
	t.free()
	if t.s, err = simulate.Start(t.fmu, t.e); err != nil {
		return err
	}
	t.s.Progress = progress
	if err := t.s.Advance(ctx, t.Time); err != nil {
		return err
	}
	return t.s.Hold()
}

func (t *trial) free() {
	if t.s != nil {
		t.s.Instance.Free()
	}
}

// rewind returns to the operating point.
func (t *trial) rewind(ctx context.Context) error {
	if t.origin == 0 {
		return t.reach(ctx, nil)
	}
	t.s.Time = t.Time
	return t.s.Instance.SetState(t.origin)
}

func (t *trial) run(ctx context.Context, progress func(float64)) (err error) {
	face, coSimulation := t.fmu.Interface(t.s.Kind), t.s.Kind == host.CoSimulation
	saves := coSimulation && face.CanGetAndSetFMUState && t.fmu.Native() // Differences may have upset another.
	if len(t.Inputs) == 0 || len(t.Outputs) == 0 || len(t.States) > maxTried ||
		coSimulation && !face.CanHandleVariableCommunicationStepSize || !saves && face.CanBeInstantiatedOnlyOncePerProcess {
		return nil
	}
	if t.e.Log, t.e.Warn = nil, nil; saves {
		if t.origin, err = t.s.Instance.GetState(); err != nil {
			return err
		}
		defer func() { _ = t.s.Instance.FreeState(t.origin) }()
	}
	warnings := len(t.Warnings)
	defer func() {
		if len(t.Warnings) > warnings {
			t.Warnings = append(t.Warnings, "the linear model misses where the FMU has a sampled controller, a delay or a switch, sits at a limit, or is far from rest")
		}
	}()
	undisturbed, err := t.respond(ctx, 0, 0)
	if err != nil {
		return err
	}
	transition := t.transition()
	for j, input := range t.Inputs {
		progress(float64(j+1) / float64(len(t.Inputs)+1))
		step := nudge * size(input, t.U[j])
		if input.Min != nil && input.Max != nil && input.Unit != "K" && *input.Max-*input.Min < 1e3*size(input, t.U[j]) {
			step = max(step, nudge*(*input.Max-*input.Min))
		}
		if input.Max != nil && t.U[j]+step > *input.Max {
			step = -step
		}
		actual, err := t.respond(ctx, j, step)
		if err != nil {
			return err
		}
		actual.Sub(actual, undisturbed)
		t.compare(j, step, actual, t.predict(transition, j, step))
	}
	return nil
}

// respond returns the FMU's outputs after a step in one input, with a row for each sample.
func (t *trial) respond(ctx context.Context, input int, step float64) (*mat.Dense, error) {
	if err := t.rewind(ctx); err != nil {
		return nil, err
	}
	if err := t.s.Set(t.Inputs[input], t.U[input]+step); err != nil {
		return nil, err
	}
	outputs, h := mat.NewDense(samples, len(t.Outputs), nil), t.horizon/samples
	for k := range samples {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := t.s.Step(ctx, t.Time+float64(k+1)*h); err != nil {
			return nil, err
		}
		if err := t.s.Instance.GetReal(references(t.Outputs), outputs.RawRowView(k)); err != nil {
			return nil, err
		}
	}
	return outputs, nil
}

// transition returns exp([A B; 0 0] h), which takes the states and constant
// inputs from one sample to the next. Each is scaled by its size, because the
// exponential is accurate only to its largest entry.
func (t *trial) transition() *mat.Dense {
	n := len(t.States)
	var sizes []float64
	for i, v := range t.States {
		sizes = append(sizes, size(v, t.X[i]))
	}
	for j, v := range t.Inputs {
		sizes = append(sizes, size(v, t.U[j]))
	}
	system := mat.NewDense(len(sizes), len(sizes), nil)
	for i := range n {
		copy(system.RawRowView(i), t.A[i])
		copy(system.RawRowView(i)[n:], t.B[i])
	}
	system.Apply(func(i, j int, a float64) float64 { return a * t.horizon / samples * sizes[j] / sizes[i] }, system)
	var transition mat.Dense
	transition.Exp(system)
	transition.Apply(func(i, j int, a float64) float64 { return a * sizes[i] / sizes[j] }, &transition)
	return &transition
}

// predict is respond for the linear model, as changes from the operating point.
func (t *trial) predict(transition *mat.Dense, input int, step float64) *mat.Dense {
	n := len(t.States)
	z, outputs := mat.NewVecDense(n+len(t.Inputs), nil), mat.NewDense(samples, len(t.Outputs), nil)
	z.SetVec(n+input, step)
	for k := range samples {
		z.MulVec(transition, z)
		for i := range t.Outputs {
			y := t.D[i][input] * step
			for j, c := range t.C[i] {
				y += c * z.AtVec(j)
			}
			outputs.Set(k, i, y)
		}
	}
	return outputs
}

// compare warns of the worst mismatch that stands well clear of the solver's own error.
func (t *trial) compare(input int, step float64, actual, predicted *mat.Dense) {
	worst, warning := allowed, ""
	for i, output := range t.Outputs {
		peak := max(mat.Norm(actual.ColView(i), math.Inf(1)), mat.Norm(predicted.ColView(i), math.Inf(1)))
		noise := 30 * max(t.e.Tolerance, 1e-9) * size(output, t.Y[i])
		for k := range samples {
			miss := math.Abs(actual.At(k, i) - predicted.At(k, i))
			if miss > noise && miss > worst*peak {
				worst = miss / peak
				warning = fmt.Sprintf("%.6g s after a step of %s in %s, %s has moved by %s in the FMU and by %s in the linear model",
					float64(k+1)*t.horizon/samples, rounded(step, t.Inputs[input]), t.Inputs[input].Name,
					output.Name, rounded(actual.At(k, i), output), rounded(predicted.At(k, i), output))
			}
		}
	}
	if warning != "" {
		t.Warnings = append(t.Warnings, warning)
	}
}
