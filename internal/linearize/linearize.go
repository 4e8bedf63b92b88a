// Package linearize finds the linear model of an FMU at an operating point.
package linearize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// Model is an FMU near an operating point, in its variables' own units:
//
//	dx/dt = DX + A (x - X) + B (u - U)
//	y     = Y  + C (x - X) + D (u - U)
type Model struct {
	Name                    string
	Time                    float64
	States, Inputs, Outputs []*xml.Variable
	X, U, Y, DX             []float64
	A, B, C, D              [][]float64 // by rows

	Notes    []string // what the model leaves out
	Warnings []string // where it does not predict the FMU
}

// maxStates bounds the matrices, which are dense.
const maxStates = 5000

// At runs an experiment to its stop time and linearises there, for those of its
// outputs that are continuous. It then tries the result against the FMU.
// progress is told what fraction of the work is done.
func At(ctx context.Context, f *host.FMU, e simulate.Experiment, progress func(float64)) (*Model, error) {
	d := f.Description
	m := &Model{Name: d.ModelName, Time: e.Stop}
	if e.Interface == nil && d.ModelExchange != nil && !f.Native() {
		e.Interface = new(host.ModelExchange) // There the standard lets states be set, for differences.
	}
	kind, err := simulate.Interface(f, e)
	if err != nil {
		return nil, err
	}
	if kind == host.CoSimulation && !d.CoSimulation.ProvidesDirectionalDerivative {
		advice := "Export it with Model Exchange, and use that"
		if f.Native() {
			advice = "A gofmu model provides them if it has a Derivatives method in place of Step"
		}
		return nil, fmt.Errorf("%s cannot be linearised: it does not provide directional derivatives. %s", d.ModelName, advice)
	}
	derivatives, err := m.choose(d, e.Outputs)
	if err != nil {
		return nil, err
	}
	usual := simulate.Default(d)
	horizon := (usual.Stop - usual.Start) / 10
	if !(horizon > 0) {
		horizon = 1
	}
	e.Stop += 2 * horizon // room for the trial
	t := trial{Model: m, fmu: f, e: e, horizon: horizon}
	defer t.free()
	if err := t.reach(ctx, func(now float64) { progress(0.8 * (now - e.Start) / (m.Time - e.Start)) }); errors.Is(err, simulate.ErrEnded) {
		return nil, fmt.Errorf("%w; choose an earlier --at", err)
	} else if err != nil {
		return nil, err
	}
	m.Time = t.s.Time
	p, err := m.read(t.s, derivatives)
	if err == nil {
		err = m.differentiate(ctx, f, p)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot linearise at %.10g s: %w", m.Time, err)
	}
	m.noteMotion(horizon)
	if err := t.run(ctx, func(fraction float64) { progress(0.8 + 0.2*fraction) }); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		m.Notes = append(m.Notes, fmt.Sprintf("the linear model could not be tried against the FMU: %v", err))
	}
	return m, nil
}

// choose picks the variables of the linear model, and returns the derivatives of its states.
func (m *Model) choose(d *xml.Description, outputs []*xml.Variable) (derivatives []*xml.Variable, err error) {
	if m.States, derivatives = d.States(); len(m.States) > maxStates {
		return nil, fmt.Errorf("%s has %d states; the limit for a linear model is %d", d.ModelName, len(m.States), maxStates)
	}
	var held, omitted []string
	for i := range d.Variables {
		if v := &d.Variables[i]; v.Causality == xml.Input && simulate.Ramps(v) {
			m.Inputs = append(m.Inputs, v)
		} else if v.Causality == xml.Input {
			held = append(held, v.Name)
		}
	}
	for _, v := range outputs {
		if simulate.Ramps(v) {
			m.Outputs = append(m.Outputs, v)
		} else {
			omitted = append(omitted, v.Name)
		}
	}
	if discrete := append(held, omitted...); discrete != nil {
		m.Notes = append(m.Notes, "left out, because they are not continuous: "+text.List(discrete, 12))
	}
	return derivatives, nil
}

func references(variables []*xml.Variable) []uint32 {
	refs := make([]uint32, len(variables))
	for i, v := range variables {
		refs[i] = v.ValueReference
	}
	return refs
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// size returns the magnitude against which changes in a variable are small or large.
func size(v *xml.Variable, value float64) float64 {
	nominal := 1.0
	if v.Nominal != nil && *v.Nominal != 0 {
		nominal = math.Abs(*v.Nominal)
	}
	return max(math.Abs(value), nominal)
}

// noteMotion names the fastest state, if at its rate it moves by a thousandth within the horizon.
func (m *Model) noteMotion(horizon float64) {
	fastest, most := -1, 1e-3
	for i, v := range m.States {
		if change := math.Abs(m.DX[i]) * horizon / size(v, m.X[i]); change > most {
			fastest, most = i, change
		}
	}
	if fastest >= 0 {
		v := m.States[fastest]
		m.Notes = append(m.Notes, fmt.Sprintf("the model is not at rest at %.10g s: %s changes by %s each second; a later --at may find it settled",
			m.Time, v.Name, rounded(m.DX[fastest], v)))
	}
}

// rounded writes a change in a variable with three digits.
func rounded(change float64, v *xml.Variable) string {
	change, _ = strconv.ParseFloat(strconv.FormatFloat(change, 'e', 2, 64), 64)
	return units.Quantity(change, v.Unit)
}
