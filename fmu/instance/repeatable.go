package instance

import (
	"fmt"
	"math"
)

// checkRepeatable refuses a model whose Derivatives method reads what is computed after it, which
// would be integrated wrongly without a sign. It looks at the start, and because all may be zero
// there, also with the states, the inputs and the time moved a little.
func (in *Instance) checkRepeatable() error {
	in.known = nothing
	if err := in.evaluate(); err != nil || len(in.x) == 0 {
		return err
	}
	if err := in.repeat(); err != nil {
		return err
	}
	const little = 1e-3
	was, now := in.readAll(nil, in.index.guarded), in.run.Time
	for i, ref := range in.index.guarded {
		v, t := &in.model.Variables[ref], &in.index.traits[ref]
		if v.State || t.continuousInput() {
			move := little * max(math.Abs(was[i].Real), nominal(v))
			if was[i].Real+move > t.max {
				move = -move
			}
			*in.object.Slots[ref].Real() += move
		}
	}
	in.run.Time, in.known = now+little*in.model.Info.Experiment.Step, nothing
	var err error
	if in.evaluate() == nil { // the equations need not hold there
		err = in.repeat()
	}
	for i, ref := range in.index.guarded {
		in.write(ref, was[i])
	}
	in.run.Time, in.known = now, nothing
	return err
}

// repeat evaluates an evaluated model again, and fails if a rate changes.
func (in *Instance) repeat() error {
	in.object.Rates.Gather(in.x)
	in.known = nothing
	if err := in.evaluate(); err != nil {
		return err
	}
	e := in.model.Info.Experiment
	for i, first := range in.x {
		state, second := &in.model.Variables[in.index.states[i]], *in.object.Rates.At[i]
		if math.Abs(second-first) > 1e-6*(math.Abs(first)+nominal(state)/(e.Stop-e.Start)) {
			return fmt.Errorf("the derivative of %s is %g and then %g for the same states and inputs: "+
				"the model's Derivatives method reads a value that is computed after it, or remembers one", state.Name, first, second)
		}
	}
	return nil
}
