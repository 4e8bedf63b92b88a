package instance

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/gofmu/gofmu/fmu/internal/bind"
)

// EnterEventMode prepares a Model Exchange instance for NewDiscreteStates.
func (in *Instance) EnterEventMode() error { return in.switchTo(EventMode) }

// EnterContinuousTimeMode hands a Model Exchange instance back to the importer's solver.
func (in *Instance) EnterContinuousTimeMode() error { return in.switchTo(ContinuousMode) }

func (in *Instance) switchTo(mode Mode) error {
	if err := in.allow(&callSwitchMode); err != nil {
		return err
	}
	if mode == ContinuousMode {
		if err := in.takeBack(); err != nil {
			return err
		}
		in.extra.Opening = false
	}
	in.run.Mode = mode
	return nil
}

// CompletedIntegratorStep reports whether the importer must enter event mode.
func (in *Instance) CompletedIntegratorStep() (bool, error) {
	if err := in.allow(&callCompleted); err != nil {
		return false, err
	}
	if err := in.takeBack(); err != nil {
		return false, err
	}
	in.accept()
	in.warnIgnored()
	due, err := in.eventDue()
	return due || in.extra.Jumped || in.extra.Stopped, err
}

// discarded is an error that is also ErrDiscarded.
type discarded struct{ error }

func (discarded) Is(target error) bool { return target == ErrDiscarded }

func (d discarded) Unwrap() error { return d.error }

// atTrialPoint marks and logs an error of the equations, where the importer's solver may avoid it.
func (in *Instance) atTrialPoint(err error) error {
	if err == nil || !exchanging.has(in.run.Mode) {
		return err
	}
	text := strings.TrimPrefix(err.Error(), in.now(errors.New("")).Error())
	in.log.deliver(message{Discard, "logStatusDiscard", text, in.run.Time})
	return discarded{err}
}

// poison makes the values of a discarded point NaN, for importers that do not look at the status.
func (in *Instance) poison(values []float64, err error) error {
	if err != nil && errors.Is(err, ErrDiscarded) {
		for i := range values {
			values[i] = math.NaN()
		}
	}
	return err
}

// SetTime sets the time of a Model Exchange instance, and before the run its start time.
func (in *Instance) SetTime(t float64) error {
	if err := in.allow(&callSetTime); err != nil {
		return err
	}
	switch {
	case !finite(t):
		return fmt.Errorf("the time cannot be set to %g: it must be finite", t)
	case t == in.run.Time:
		return nil
	case starting.has(in.run.Mode):
		return in.SetupExperiment(Setup{Start: t, Tolerance: in.run.Tolerance})
	}
	err := in.takeBack()
	in.run.Time, in.known, in.extra.Opening = t, nothing, false
	return err
}

// SetStates sets the continuous states of a Model Exchange instance.
func (in *Instance) SetStates(x []float64) error {
	if err := in.checkVector(&callSetStates, len(x), len(in.x), "continuous states"); err != nil {
		return err
	}
	for i, value := range x {
		if !finite(value) {
			return in.atTrialPoint(fmt.Errorf("%s cannot be set to %g: the value must be finite", in.name(in.index.states[i]), value))
		}
	}
	if in.object.States.Holds(x) {
		return nil
	}
	if err := in.takeBack(); err != nil {
		return err
	}
	in.extra.Opening = false
	in.object.States.Scatter(x)
	in.known = nothing
	return nil
}

func (in *Instance) checkVector(c *call, length, want int, what string) error {
	if err := in.allow(c); err != nil {
		return err
	}
	if length != want {
		return fmt.Errorf("%s has %d %s, not %d", in.model.Info.Name, want, what, length)
	}
	return nil
}

// States reads the continuous states of a Model Exchange instance.
func (in *Instance) States(x []float64) error {
	err := in.checkVector(&callGetVector, len(x), len(in.x), "continuous states")
	if err == nil && (starting.has(in.run.Mode) || in.run.Mode == EventMode) {
		err = in.refresh()
	}
	if err == nil {
		in.object.States.Gather(x)
	}
	return err
}

// Nominals reads the typical magnitudes of the continuous states.
func (in *Instance) Nominals(values []float64) error {
	err := in.checkVector(&callGetVector, len(values), len(in.x), "continuous states")
	if err == nil {
		in.nominals(values)
	}
	return err
}

// Derivatives reads the rates of the continuous states. Like every get during a run of Model
// Exchange, it returns [ErrDiscarded] where the equations fail.
func (in *Instance) Derivatives(dx []float64) error {
	bad, err := in.readComputed(dx, &in.object.Rates, "continuous states")
	if bad >= 0 {
		err = in.atTrialPoint(in.now(fmt.Errorf("the derivative of %s is %g", in.name(in.index.states[bad]), dx[bad])))
	}
	return in.poison(dx, err)
}

// Indicators reads the event indicators, over their nominal values. None is ever exactly zero:
// root finders stop there, but the model's event is the change between above zero and not, so zero is given as just below.
func (in *Instance) Indicators(z []float64) error {
	bad, err := in.readComputed(z, &in.object.Indicators, "event indicators")
	if bad >= 0 {
		err = in.atTrialPoint(in.indicatorNotFinite(bad))
	}
	for i := 0; err == nil && i < len(z); i++ {
		if z[i] /= nominal(&in.model.Indicators[i]); z[i] == 0 {
			z[i] = -1e-100
		}
	}
	return in.poison(z, err)
}

// readComputed reads a vector, and returns the index of an element that is not finite, or -1.
func (in *Instance) readComputed(values []float64, from *bind.Vector, what string) (bad int, err error) {
	if err := in.checkVector(&callGetVector, len(values), len(from.At), what); err != nil {
		return -1, err
	}
	if err := in.refresh(); err != nil {
		return -1, err
	}
	from.Gather(values)
	for i, v := range values {
		if !finite(v) && in.run.Mode != Failed {
			return i, nil
		}
	}
	return -1, nil
}
