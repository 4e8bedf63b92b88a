package exchange

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/internal/host"
)

// maxIterations is the number of calls of fmi2NewDiscreteStates past which an event counts as endless.
const maxIterations = 1000

// Event handles an event at Time, in which change, if not nil, may set inputs and tunable parameters.
func (e *Integrator) Event(change func() error) error {
	if e.Ended {
		return nil
	}
	err := e.o.Watch("fmi2EnterEventMode", e.in.EnterEventMode)
	if err == nil && change != nil {
		err = change()
	}
	if err != nil {
		return err
	}
	return e.iterate()
}

// iterate leads from event mode back to continuous time.
func (e *Integrator) iterate() error {
	info := host.EventInfo{NewDiscreteStatesNeeded: true}
	for round := 0; info.NewDiscreteStatesNeeded && !info.Terminate; round++ {
		if round == maxIterations {
			return fmt.Errorf("at t = %.10g s: fmi2NewDiscreteStates still asks for another call after %d", e.Time, maxIterations)
		}
		err := e.o.Watch("fmi2NewDiscreteStates", func() (err error) {
			info, err = e.in.NewDiscreteStates()
			return err
		})
		if err != nil {
			return err
		}
	}
	if e.Ended, e.Changed = info.Terminate, true; e.Ended {
		return nil
	}
	if e.Next = math.Inf(1); info.NextTimeDefined && info.NextTime > e.Time {
		e.Next = info.NextTime
	}
	if err := e.o.Watch("fmi2EnterContinuousTimeMode", e.in.EnterContinuousTimeMode); err != nil || len(e.States) == 0 {
		return err
	}
	return e.o.Watch("fmi2GetContinuousStates", func() error { return e.in.GetContinuousStates(e.States) })
}
