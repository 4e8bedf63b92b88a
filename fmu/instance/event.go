package instance

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/fmu/internal/bind"
)

// crossing is the history of one event indicator. Its fields are part of the stored format.
type crossing struct {
	Above bool    // Its side of zero when the last event ended
	Since float64 // When its latest burst of sign changes began
	Count int     // Sign changes in that burst
}

const (
	mostUpdates   = 1000 // Calls of Update in one event
	mostCrossings = 8    // Events of one indicator in next to no time
)

// crossed returns an indicator that has changed sides since the last event, or -1.
func (in *Instance) crossed() int {
	for i, z := range in.object.Indicators.At {
		if *z > 0 != in.run.Crossings[i].Above {
			return i
		}
	}
	return -1
}

func (in *Instance) timeEventDue() bool { return bind.Due(in.run.Next, in.run.Time, in.run.Start) }

// eventDue evaluates the model and reports whether it calls for an event.
func (in *Instance) eventDue() (bool, error) {
	if !in.model.HasEvents {
		return false, nil
	}
	if in.extra.Stopped {
		return false, nil
	}
	if in.run.Pending || in.timeEventDue() {
		return true, nil
	}
	if len(in.run.Crossings) == 0 {
		return false, nil
	}
	err := in.evaluate()
	return err == nil && in.crossed() >= 0, err
}

// handleEvent calls Update until the model is at rest, and leaves it evaluated.
func (in *Instance) handleEvent(initial bool) error {
	if in.handling = true; in.knownAt != in.run.Time {
		in.known = nothing
	}
	defer func() { in.handling = false }()
	if err := in.evaluate(); err != nil {
		return err
	}
	if !initial {
		if err := in.countEvent(); err != nil {
			return err
		}
	}
	in.run.Pending = false
	for range mostUpdates {
		if err := in.takeSides(); err != nil {
			return err
		}
		again, err := in.update(initial)
		if err != nil {
			return err
		}
		if in.extra.Stopped || !again && in.crossed() < 0 {
			if in.preview == nil && in.given == nil {
				in.warnIgnored()
			}
			return nil
		}
		initial = false
	}
	cause := "Update keeps asking to be called again"
	if i := in.crossed(); i >= 0 {
		cause = "the event indicator " + in.model.Indicators[i].Name + " keeps changing its sign"
	}
	return in.now(fmt.Errorf("endless chatter of events: after %d calls of Update, %s", mostUpdates, cause))
}

// update calls the model's Update method once, and evaluates what it did.
func (in *Instance) update(initial bool) (again bool, err error) {
	o := in.object
	if in.run.Next = math.Inf(1); o.Update == nil {
		return false, nil
	}
	a := o.Agenda
	a.Start, a.Now, a.Next, a.Again, a.Err, a.Ignored = in.run.Start, in.run.Time, math.Inf(1), false, nil, a.Ignored[:0]
	if err = in.invoke(func() error { return o.Update(a.Now, initial) }); err == nil {
		err = a.Err
	}
	if err != nil {
		return false, in.now(err)
	}
	in.run.Next = a.Next
	if err := in.checkStates(); err != nil {
		return false, err
	}
	return a.Again, in.evaluate()
}

func (in *Instance) takeSides() error {
	for i, z := range in.object.Indicators.At {
		if !finite(*z) {
			return in.indicatorNotFinite(i)
		}
		in.run.Crossings[i].Above = *z > 0
	}
	return nil
}

func (in *Instance) indicatorNotFinite(i int) error {
	return in.now(fmt.Errorf("the event indicator %s is %g", in.model.Indicators[i].Name, *in.object.Indicators.At[i]))
}

// announceStop tells the importer's user why the run ends.
func (in *Instance) announceStop() {
	if !in.log.ended {
		in.log.ended = true
		in.logEvent(ErrStopped.Error() + ": " + in.extra.Reason)
	}
}

// countEvent logs the causes of an event, and fails if one of them recurs without time passing.
func (in *Instance) countEvent() error {
	r := &in.run
	instant := 1e-9*(r.Time-r.Start+1e-3) + 2e-15*math.Abs(r.Time)
	for i, z := range in.object.Indicators.At {
		c := &r.Crossings[i]
		if *z > 0 == c.Above {
			continue
		}
		name := in.model.Indicators[i].Name
		if in.log.events {
			in.logEvent("state event: " + name + " changed its sign")
		}
		if c.Count == 0 || math.Abs(r.Time-c.Since) > instant {
			c.Since, c.Count = r.Time, 0
		}
		if c.Count++; c.Count > mostCrossings {
			return in.now(fmt.Errorf("endless chatter of events: the event indicator %s changed its sign %d times in %.2g s; "+
				"give it hysteresis, or let the model come to rest", name, c.Count, r.Time-c.Since))
		}
	}
	if in.log.events && in.timeEventDue() {
		in.logEvent("time event")
	}
	if in.log.events && r.Pending {
		in.logEvent("input event: a discrete input or a tunable parameter changed")
	}
	return nil
}
