package instance

import (
	"math"

	"github.com/gofmu/gofmu/fmu/ode"
)

func (in *Instance) newSolver() *ode.Solver {
	e := in.model.Info.Experiment
	config := ode.Config{
		Tolerance: in.run.Tolerance, Span: e.Stop - e.Start, Stride: e.Step, Nominal: make([]float64, len(in.x)),
		Autonomous: in.model.Autonomous, Warn: in.warn,
	}
	config.States, config.Indicators = in.solverNames()
	in.nominals(config.Nominal)
	return ode.New(equations{in}, config)
}

// nominals gives the magnitudes below which a solver takes the states' errors as absolute. Against
// the usual 1, any error of a tiny state would seem small, so a declared start value can lower it.
func (in *Instance) nominals(values []float64) {
	for i, ref := range in.index.states {
		v := &in.model.Variables[ref]
		if values[i] = nominal(v); v.Nominal == nil && v.Start != nil && v.Start.Real != 0 {
			values[i] = min(1, math.Abs(v.Start.Real))
		}
	}
}

func (in *Instance) solverNames() (states, indicators []string) {
	for _, ref := range in.index.states {
		states = append(states, in.name(ref))
	}
	for i := range in.model.Indicators {
		indicators = append(indicators, in.model.Indicators[i].Name)
	}
	return states, indicators
}

// startSolver starts a new solver from the model's states.
func (in *Instance) startSolver() error {
	if in.model.SelfStepping {
		return nil
	}
	in.object.States.Gather(in.x)
	in.anchorRamps()
	in.solver = in.newSolver()
	err := in.solver.Start(in.run.Time, in.x, in.run.Next)
	in.moveTo(in.run.Time, in.x)
	if err != nil {
		return err
	}
	return in.evaluate()
}

// equations is the model as the solver sees it.
type equations struct{ *Instance }

func (e equations) Rates(t float64, x, dx []float64) error {
	e.moveTo(t, x)
	err := e.compute(t, rates)
	e.object.Rates.Gather(dx)
	return err
}

func (e equations) Indicators(t float64, x, z []float64) error {
	e.moveTo(t, x)
	err := e.compute(t, outputs)
	e.object.Indicators.Gather(z)
	return err
}

// moveTo gives the model the states x, and the inputs that its ramps have at time t.
func (in *Instance) moveTo(t float64, x []float64) {
	if t == in.knownAt && in.known != nothing && len(in.run.Ramps) == 0 && in.object.States.Holds(x) {
		return
	}
	in.known = nothing
	in.object.States.Scatter(x)
	for i := range in.run.Ramps {
		r := &in.run.Ramps[i]
		*in.object.Slots[r.ref].Real() = in.index.traits[r.ref].clamp(r.at(t))
	}
}
