package instance

import (
	"math"

	"github.com/gofmu/gofmu/fmu"
)

// Horizon returns the time before which Foresee can give results. That is the instance's own time
// unless the next steps will only interpolate the solver's last, with every input held.
func (in *Instance) Horizon() float64 {
	r := &in.run
	if r.Changed || !in.model.OutputsAlone || r.Mode != Stepping || in.solver == nil || len(r.Ramps) > 0 || in.shadow != nil ||
		in.extra.Stopped || in.extra.Unmoved {
		return r.Time
	}
	known := in.solver.Known()
	if !math.IsInf(r.Next, 1) { // A step that ends just before a time event may be meant to reach it.
		known = min(known, r.Next-2e-3*(r.Next-r.Time)-1e-11*math.Abs(r.Next-r.Start)-1e-15*math.Abs(r.Next))
	}
	return known
}

// Foresee gives the values that some inputs and outputs will have after steps that end at the given
// times, all before Horizon, as one row for each time. It returns how many rows it could give.
// Call SkipTo before anything else.
func (in *Instance) Foresee(times []float64, refs []uint32, rows []float64) (n int) {
	defer func() { _ = recover() }() // The step that meets the panic will report it.
	o, traits := in.object, in.index.traits
	in.known = nothing
	for _, t := range times {
		if _, _, err := in.solver.Advance(t, in.x); err != nil {
			break
		}
		o.States.Scatter(in.x)
		if o.Outputs != nil && o.Outputs(t) != nil || o.Follow() != nil {
			break
		}
		row, zero := rows[n*len(refs):][:len(refs)], 0.0
		for i, ref := range refs {
			if slot := o.Slots[ref]; slot.IsReal() {
				row[i] = *slot.Real()
			} else if traits[ref].typ == fmu.Boolean {
				row[i] = number(in.read(ref))
			} else if whole := slot.Integer(); int(int32(whole)) == whole && in.model.Variables[ref].Enumeration.Check(int32(whole)) == nil {
				row[i] = float64(whole)
			} else {
				return n
			}
			zero *= row[i]
		}
		if zero != 0 {
			break
		}
		n++
	}
	return n
}

// SkipTo puts the instance where steps up to t would have, after Foresee has given their results.
// If none of them was taken, t is the instance's time.
func (in *Instance) SkipTo(t float64) error {
	r := &in.run
	if t > r.Time {
		r.Time, r.Asked, r.Slopes = t, t, r.Slopes[:0]
	}
	if _, _, err := in.solver.Advance(t, in.x); err != nil {
		return in.fail(err)
	}
	in.moveTo(t, in.x)
	return in.now(in.compute(t, outputs))
}
