package instance

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// preview is the instance as it was before an event that is not final yet.
type preview struct {
	model   *memory.Checkpoint
	run     run
	extra   extra
	ignored []bind.Ignored
}

// foresee makes values fit to be read in event mode, where the discrete equations are active: it
// handles an event that is due, in a way that a set can take back. So an importer may iterate on
// the inputs, and only NewDiscreteStates moves the model's memory on.
func (in *Instance) foresee() error {
	due, err := in.eventDue()
	if err != nil || !due {
		return in.atTrialPoint(cmp.Or(err, in.evaluate()))
	}
	if err := in.noteBefore(); err != nil {
		return err
	}
	p := &preview{memory.Mark(in.object.Root), in.run, in.extra, slices.Clone(in.object.Agenda.Ignored)}
	p.run.Crossings = slices.Clone(p.run.Crossings)
	in.preview = p
	if err := in.handleEvent(false); err != nil {
		return cmp.Or(in.takeBack(), err)
	}
	return nil
}

// takeBack undoes what foresee did.
func (in *Instance) takeBack() error {
	p := in.preview
	if p == nil {
		return nil
	}
	p.model.Rollback()
	in.run, in.extra, in.object.Agenda.Ignored = p.run, p.extra, p.ignored
	in.preview, in.known, in.log.held = nil, nothing, nil
	return in.object.Locate()
}

// noteBefore notes the states and the outputs as the importer knows them before an event.
func (in *Instance) noteBefore() error {
	if err := in.evaluate(); err != nil {
		return err
	}
	in.object.States.Gather(in.x)
	in.ports = in.ports[:0]
	for _, ref := range in.index.ports {
		in.ports = append(in.ports, in.shown(ref))
	}
	return nil
}

// EventInfo is the outcome of an event.
type EventInfo struct {
	StatesChanged   bool    // The importer must read the continuous states again.
	NextTimeDefined bool    // There is a time event to come,
	NextTime        float64 // at this time.
	Again           bool    // An output has changed, so connected models must take it and iterate once more.
	Stopped         bool    // The model ends the run.
}

// NewDiscreteStates handles the event that is due, if any, to its end.
func (in *Instance) NewDiscreteStates() (info EventInfo, err error) {
	if err := in.allow(&callEvent); err != nil {
		return info, err
	}
	if in.preview == nil {
		due := false
		if err = in.noteBefore(); err == nil {
			due, err = in.eventDue()
		}
		if due {
			err = in.handleEvent(false)
		}
		if err != nil {
			return info, in.fail(err)
		}
	}
	info.StatesChanged = in.extra.Jumped && len(in.x) > 0 || !in.object.States.Holds(in.x) || in.extra.Opening && in.statesLeftStart()
	in.preview, in.extra.Opening, in.extra.Jumped = nil, false, false
	in.accept()
	in.release()
	in.warnIgnored()
	for i, ref := range in.index.ports {
		info.Again = info.Again || !same(in.read(ref), in.ports[i])
	}
	if !math.IsInf(in.run.Next, 1) {
		info.NextTimeDefined, info.NextTime = true, in.run.Next
	}
	if info.Stopped = in.extra.Stopped; info.Stopped {
		info.Again = false
		in.announceStop()
	}
	return info, nil
}

// statesLeftStart reports whether the first event has moved a state from its start value.
func (in *Instance) statesLeftStart() bool {
	return slices.ContainsFunc(in.index.states, func(ref uint32) bool {
		return in.model.Variables[ref].Start != nil && !same(in.read(ref), in.origin[in.index.place(ref)])
	})
}

// accept notes that the present time is no longer just a trial.
func (in *Instance) accept() { in.extra.Unmoved = in.extra.Unmoved && in.run.Time == in.run.Start }
