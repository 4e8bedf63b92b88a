package instance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/fmu"
)

// nudge is the relative change with which differences are taken. Their error is about 1e-10 of
// the values, from rounding, and 1e-12 from curvature.
const nudge = 1e-6

// DirectionalDerivative gives the change of the unknowns along the direction seed in the knowns:
// states and continuous inputs, or during initialisation any Real with a start value. It takes
// differences of second order, one-sided at the edge of a range, and changes no value.
func (in *Instance) DirectionalDerivative(unknowns, knowns []uint32, seed, result []float64) error {
	if err := in.allow(&callDirection); err != nil {
		return err
	}
	_, errUnknowns := in.lookUp(unknowns, len(result), fmu.Real)
	_, errKnowns := in.lookUp(knowns, len(seed), fmu.Real)
	if err := errors.Join(errUnknowns, errKnowns); err != nil {
		return err
	}
	if in.model.SelfStepping {
		return errSelfStepping
	}
	for i, ref := range knowns {
		v := &in.model.Variables[ref]
		switch initializing := in.run.Mode == Initializing; {
		case initializing && v.Start == nil:
			return fmt.Errorf("%s is not a known during initialisation: the model computes it", v.Name)
		case !initializing && !v.State && !in.index.traits[ref].live:
			return fmt.Errorf("%s is not a known: it is neither a state, an input nor a tunable parameter", v.Name)
		case !finite(seed[i]):
			return fmt.Errorf("the seed of %s is %g: it must be finite", v.Name, seed[i])
		}
	}
	return in.along(unknowns, knowns, seed, result)
}

// along takes a directional derivative whose arguments are checked.
func (in *Instance) along(unknowns, knowns []uint32, seed, result []float64) (err error) {
	if err := errors.Join(in.adopt(), in.rewind(), in.takeBack()); err != nil {
		return err
	}
	if in.run.Mode == EventMode {
		// The event that is due happens once, and a nudge across an indicator causes none.
		if err := in.foresee(); err != nil {
			return err
		}
		in.run.Mode = ContinuousMode
		defer func() { in.run.Mode, err = EventMode, cmp.Or(err, in.takeBack()) }()
	}
	origin, delta, finest := make([]float64, len(knowns)), math.Inf(1), math.Inf(1)
	for i, ref := range knowns {
		origin[i] = *in.object.Slots[ref].Real()
		size := math.Abs(origin[i])
		delta = min(delta, nudge*max(size, nominal(&in.model.Variables[ref]))/math.Abs(seed[i]))
		if size > 0 {
			finest = min(finest, nudge*size/math.Abs(seed[i]))
		}
	}
	if math.IsInf(delta, 1) { // a seed of zeros
		delta = 1
	}
	tunes := !starting.has(in.run.Mode) && slices.ContainsFunc(knowns, func(ref uint32) bool { return in.model.Variables[ref].Tunable })
	if tunes {
		in.beforeTuning()
	}
	return in.refined(unknowns, result, delta, finest, func(distance float64) (inRange bool) {
		inRange = in.rewind() == nil
		for i, ref := range knowns {
			*in.object.Slots[ref].Real() = origin[i]
		}
		for i, ref := range knowns {
			value, t := in.object.Slots[ref].Real(), &in.index.traits[ref]
			if distance != 0 {
				*value += distance * seed[i]
			}
			inRange = inRange && (!t.given || t.contains(*value))
		}
		return (!tunes || in.recalculate() == nil) && inRange
	})
}

// refined is difference, for knowns that may be so far below their nominal values that delta is too
// coarse. It goes towards the finest delta for each unknown whose result depends on delta, and
// extrapolates from two. Their ratio is irrational, so that rounding cannot make them agree.
func (in *Instance) refined(unknowns []uint32, result []float64, delta, finest float64, move func(distance float64) bool) error {
	const shrink, ratio, agreement, mostLevels = 100, math.Phi - 1, 1e-4, 12
	if finest*shrink >= delta {
		return in.difference(unknowns, result, delta, move)
	}
	coarse, fine := make([]float64, len(result)), make([]float64, len(result))
	doubt := slices.Repeat([]float64{math.Inf(1)}, len(result))
	var failure error
	for level, open := 0, true; open && level < mostLevels && delta*shrink > finest; level, delta = level+1, delta/shrink {
		if failure = cmp.Or(in.difference(unknowns, coarse, delta, move), in.difference(unknowns, fine, ratio*delta, move)); failure != nil {
			continue
		}
		open = false
		for i, value := range fine {
			change := math.Abs(value-coarse[i]) / (math.Abs(value) + math.Abs(coarse[i]) + math.SmallestNonzeroFloat64)
			// A result that vanishes only at a finer delta has been lost in rounding.
			if math.IsInf(doubt[i], 1) || doubt[i] > agreement && value != 0 && change < doubt[i] {
				result[i], doubt[i] = (value-ratio*ratio*coarse[i])/(1-ratio*ratio), change
			}
			open = open || doubt[i] > agreement
		}
	}
	if slices.Contains(doubt, math.Inf(1)) {
		return failure
	}
	return nil
}

// difference differentiates the unknowns by the distance that move is given, which reports whether
// the model may be evaluated there. It tries a central difference, then each one-sided one, and
// last a central one beyond the ranges, for a direction that leaves them both ways.
func (in *Instance) difference(unknowns []uint32, result []float64, delta float64, move func(distance float64) bool) (err error) {
	type point struct{ distance, weight float64 }
	central := []point{{1, 0.5}, {-1, -0.5}}
	// Direct would take the moved values for a caller's.
	shadow := in.shadow
	in.shadow = nil
	defer func() {
		move(0)
		in.known, in.shadow = nothing, shadow
		if shadow != nil {
			_ = in.evaluate() // it succeeded here before
		}
	}()
	base, values := make([]float64, len(unknowns)), make([]float64, len(unknowns))
	if err := in.getReal(unknowns, base); err != nil {
		return err
	}
	for attempt, points := range [][]point{central, {{1, 2}, {2, -0.5}}, {{-1, -2}, {-2, 0.5}}, central} {
		clear(result)
		for _, p := range points {
			err = errOutOfRange
			if move(p.distance*delta) || attempt == 3 {
				in.known = nothing
				err = in.getReal(unknowns, values)
			}
			if err != nil {
				break
			}
			for i, v := range values {
				result[i] += p.weight * (v - base[i]) / delta
			}
		}
		if err == nil {
			return nil
		}
	}
	return fmt.Errorf("the model cannot be differentiated: %w", err)
}

var errOutOfRange = errors.New("out of range")

// OutputDerivatives reads first time derivatives of Real outputs, from the rates of the states,
// the passing of time itself, and the inputs' derivatives: as set since the last step, or else as it ended.
func (in *Instance) OutputDerivatives(refs []uint32, orders []int32, values []float64) error {
	if err := in.checkOrders(&callSlope, refs, orders, len(values), 1); err != nil || len(refs) == 0 {
		return err
	}
	for _, ref := range refs {
		if in.model.Variables[ref].Role != fmu.Output {
			return fmt.Errorf("%s has no output derivative: it is not an output", in.name(ref))
		}
	}
	if err := in.refresh(); err != nil {
		return err
	}
	knowns, seed := append([]uint32(nil), in.index.states...), make([]float64, len(in.x))
	in.object.Rates.Gather(seed)
	for _, r := range slices.Concat(in.run.Ramps, in.run.Slopes) {
		knowns, seed = append(knowns, r.ref), append(seed, r.First)
	}
	if err := in.along(refs, knowns, seed, values); err != nil {
		return err
	}
	now, byTime := in.run.Time, make([]float64, len(refs))
	delta := math.Ldexp(1, math.Ilogb(max(1e-4*in.model.Info.Experiment.Step, 1e-14*math.Abs(now))))
	err := in.difference(refs, byTime, delta, func(distance float64) bool {
		in.run.Time = now + distance
		return distance >= 0 // an event may lie just behind
	})
	for i := range values {
		values[i] += byTime[i]
	}
	return err
}
