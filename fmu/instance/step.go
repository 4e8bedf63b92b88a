package instance

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/ode"
)

// DoStep advances a co-simulation by h from t, which must be the instance's time but for rounding.
// Events up to and including the end of the step are handled in it. If the model ends the run on
// the way, the error is [ErrStopped].
func (in *Instance) DoStep(t, h float64) error {
	if in.run.Mode != Stepping {
		return in.refuse(&callStep)
	}
	target := t + h
	if !(h >= 0) || !finite(target) {
		return fmt.Errorf("a step of %g s from t = %g s is not possible: both must be finite, and the step not negative", h, t)
	}
	if in.extra.Stopped {
		return in.stop()
	}
	if slack := 2e-9 + 1e-6*h + 10*bind.Rounding(t, in.run.Start); math.Abs(t-in.run.Asked) > slack && math.Abs(t-in.run.Time) > slack {
		return fmt.Errorf("the step begins at t = %.15g s, but the instance is at %.15g s: to go back, restore a saved state", t, in.run.Time)
	}
	wanted := outputs
	if in.shadow != nil {
		if err := in.adopt(); err != nil {
			return err
		}
		defer in.remember()
		wanted = everything
	}
	in.extra.Opening, in.extra.Unmoved = false, in.extra.Unmoved && h == 0
	var err error
	if in.run.Asked = target; in.solver != nil {
		err = in.integrate(target, h)
	} else {
		err = in.stepItself(target)
	}
	if err == nil {
		err = in.now(in.compute(in.run.Time, wanted))
	}
	if err == nil {
		err = in.checkOutputs()
	}
	if err != nil {
		return in.fail(err)
	}
	if in.extra.Stopped {
		return in.stop()
	}
	return nil
}

func (in *Instance) stop() error {
	in.announceStop()
	in.extra.Opening, in.extra.Unmoved = false, false
	return fmt.Errorf("at t = %.9g s: %w: %s", in.run.Time, ErrStopped, in.extra.Reason)
}

func (in *Instance) stepItself(target float64) error {
	t := in.run.Time
	if target <= t {
		return nil
	}
	if err := in.invoke(func() error { return in.object.Step(t, target-t) }); err != nil {
		return in.now(err)
	}
	in.run.Time = target
	return nil
}

// integrate runs the solver to the target. The solver goes its own way across communication
// points, and restarts only after an event or a change of an input.
func (in *Instance) integrate(target, h float64) error {
	r := &in.run
	if h > 0 {
		r.Slopes = r.Slopes[:0]
	}
	if r.Changed || len(r.Ramps) > 0 {
		if err := in.takeUpChanges(); err != nil {
			return err
		}
	}
	for r.Time < target && !in.extra.Stopped {
		if r.Next > target && in.meant(r.Next, target, h) {
			target = r.Next
		}
		t, stop, err := in.solver.Advance(target, in.x)
		if err != nil {
			in.moveTo(r.Time, in.x)
			_ = in.evaluate() // leave values that belong together, for debugging
			return err
		}
		r.Time = t
		in.moveTo(t, in.x)
		if stop == ode.AtTarget {
			break
		}
		if err := in.handleEvent(false); err != nil {
			return err
		}
		in.restart()
		if stop == ode.AtLimit && bind.Due(target, t, r.Start) {
			break
		}
	}
	if len(r.Ramps) > 0 {
		in.endRamps()
	}
	return nil
}

// meant reports whether an importer that asks for a step of h up to target means the time event
// just after it. One that adds up its steps loses up to half the last bit of its clock in each.
func (in *Instance) meant(event, target, h float64) bool {
	start := in.run.Start
	early := event - target - bind.Rounding(target, start)
	return early <= 1e-3*h && early*h <= 1.2e-16*max(math.Abs(target), math.Abs(start))*(target-start)
}

// takeUpChanges begins a step after something was set.
func (in *Instance) takeUpChanges() error {
	due, err := in.eventDue()
	if due {
		for i := range in.run.Crossings {
			in.run.Crossings[i].Count = 0 // what the importer causes is no chatter
		}
		err = in.handleEvent(false)
	}
	in.warnIgnored()
	in.anchorRamps()
	in.restart()
	in.run.Changed = false
	return err
}

func (in *Instance) restart() {
	in.object.States.Gather(in.x)
	in.solver.Restart(in.run.Time, in.x, in.run.Next)
}
