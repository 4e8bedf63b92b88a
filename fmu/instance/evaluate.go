package instance

import (
	"errors"
	"fmt"
	"math"
	"path"
	"runtime"
	"strings"

	"github.com/gofmu/gofmu/fmu/internal/bind"
)

// rescue, deferred, turns a panic into an error that says where it was raised.
func rescue(err *error) {
	if r := recover(); r != nil {
		*err = panicError(r)
	}
}

func panicError(value any) error {
	if misuse, ok := value.(bind.Misuse); ok {
		return errors.New(string(misuse))
	}
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for more := true; more; {
		var f runtime.Frame
		if f, more = frames.Next(); !strings.HasPrefix(f.Function, "runtime.") && !strings.HasPrefix(f.Function, "internal/") {
			return fmt.Errorf("the model panicked in %s (%s:%d): %v", path.Base(f.Function), path.Base(f.File), f.Line, value)
		}
	}
	return fmt.Errorf("the model panicked: %v", value)
}

// invoke runs a method of the model, after which its slices of variables may lie elsewhere.
func (in *Instance) invoke(method func() error) (err error) {
	defer rescue(&err)
	in.known, in.acting = nothing, true
	defer func() { in.acting = false }()
	if err := method(); err != nil {
		return err
	}
	return in.object.Follow()
}

// knowledge says which of the model's equations have been run.
type knowledge int

const (
	nothing    knowledge = 0
	rates      knowledge = 1 // Derivatives has run.
	outputs    knowledge = 2 // Outputs has, which needs Derivatives before it unless the model is OutputsAlone.
	everything           = rates | outputs
)

// compute runs those equations at time t that are wanted and not yet known.
func (in *Instance) compute(t float64, wanted knowledge) (err error) {
	known := in.known
	if known&wanted == wanted {
		return nil
	}
	if wanted == outputs && (known == rates || !in.model.OutputsAlone) {
		wanted = everything
	}
	if t >= in.run.Next && !in.handling && bind.Due(t, in.run.Next, in.run.Start) {
		// A step that ends at a time event must not meet the jump that comes with it.
		t = math.Nextafter(in.run.Next, math.Inf(-1))
	}
	returned := false
	defer func() {
		if !returned { // recover is too slow to call every time
			if r := recover(); r != nil {
				err = panicError(r)
			}
		}
	}()
	o := in.object
	in.known = nothing
	if wanted&^known&rates != 0 && o.Derivatives != nil {
		if o.HasSlices() { // as a panic or an error may have left them
			_ = o.TakeRates()
		}
		o.Rates.Clear()
		if err := o.Derivatives(t); err != nil {
			return err
		}
		if o.HasSlices() {
			if err := o.TakeRates(); err != nil {
				return err
			}
		}
	}
	if wanted&outputs != 0 && o.Outputs != nil {
		if err := o.Outputs(t); err != nil {
			return err
		}
	}
	if err := o.Follow(); err != nil {
		return err
	}
	in.known, in.knownAt, returned = wanted, t, true
	return nil
}

// evaluate computes all that follows from the states and inputs, unless that is done.
func (in *Instance) evaluate() error {
	if err := in.compute(in.run.Time, everything); err != nil {
		return in.now(err)
	}
	return nil
}

// refresh makes every variable fit to be read, in any mode.
func (in *Instance) refresh() error {
	switch {
	case in.run.Mode == Failed:
		return nil
	case starting.has(in.run.Mode):
		return in.initialize()
	}
	if err := in.adopt(); err != nil {
		return err
	}
	if in.run.Mode == EventMode {
		return in.foresee()
	}
	return in.atTrialPoint(in.evaluate())
}

// checkOutputs fails if an output is not finite.
func (in *Instance) checkOutputs() error {
	slots := in.object.Slots
	for _, ref := range in.index.outputs {
		if !finite(*slots[ref].Real()) {
			return in.notFinite(ref)
		}
	}
	return nil
}

// checkStates fails if a state is not finite.
func (in *Instance) checkStates() error {
	for i, x := range in.object.States.At {
		if !finite(*x) {
			return in.now(fmt.Errorf("the state %s is %g", in.name(in.index.states[i]), *x))
		}
	}
	return nil
}
