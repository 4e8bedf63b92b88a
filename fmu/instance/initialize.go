package instance

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// EnterInitialization begins initialisation. Values may be set and read in any order until it ends.
// It may begin again for as long as no time has passed.
func (in *Instance) EnterInitialization() error {
	if in.unmoved() {
		return in.reopen()
	}
	if err := in.allow(&callEnterInit); err != nil {
		return err
	}
	in.run.Mode = Initializing
	return nil
}

// ExitInitialization starts the run. If the model refuses its start values, they can be corrected
// and the call repeated.
func (in *Instance) ExitInitialization() error {
	if err := in.allow(&callExitInit); err != nil {
		return err
	}
	defer in.release()
	if err := in.initialize(); err != nil {
		return err
	}
	if err := in.checkOutputs(); err != nil {
		return err
	}
	mode := EventMode
	if in.kind == CoSimulation {
		if err := in.startSolver(); err != nil {
			in.known = nothing
			return err
		}
		mode = Stepping
	}
	in.run.Mode, in.run.Asked, in.origin, in.given = mode, in.run.Time, in.given, nil
	in.extra.Unmoved, in.extra.Opening, in.derived = true, true, in.readAll(nil, in.index.followed)
	in.release()
	in.idle = idleness{}
	in.warnIgnored()
	in.remember()
	return nil
}

// unmoved reports whether the run has begun and is still at its start.
func (in *Instance) unmoved() bool {
	return in.extra.Unmoved && running.has(in.run.Mode) && in.run.Time == in.run.Start
}

// reopen returns from the start of the run to initialisation, with all that has been set since.
func (in *Instance) reopen() error {
	if err := cmp.Or(in.adopt(), in.takeBack()); err != nil {
		return err
	}
	in.given = in.restated()
	in.run.Mode, in.run.Asked, in.run.Changed, in.run.Pending = Initializing, 0, false, false
	in.run.Slopes, in.origin, in.solver = in.run.Slopes[:0], nil, nil
	return in.rewind()
}

// restated returns the values from which the run began, with the present inputs and parameters.
func (in *Instance) restated() []fmu.Value {
	values := slices.Clone(in.origin)
	for _, ref := range in.index.chosen {
		values[in.index.place(ref)] = in.read(ref)
	}
	return values
}

// initializeAgain sets variables by going back to initialisation, for importers that give their
// parameters only after it. If the model refuses the values, the instance stays as it was.
func (in *Instance) initializeAgain(set func() error) error {
	before, err := in.Snapshot()
	if err != nil {
		return err
	}
	mode := in.run.Mode
	if err = in.reopen(); err == nil {
		err = set()
	}
	if err == nil {
		err = in.ExitInitialization()
	}
	if err != nil {
		return cmp.Or(in.Restore(before), err)
	}
	in.run.Mode, in.extra.Jumped = mode, in.kind == ModelExchange
	return nil
}

// initialize computes the initial state from what the user has set, unless that is done. It always
// begins from a fresh model, so the result does not depend on how often it ran.
func (in *Instance) initialize() error {
	if in.given != nil && in.known == everything {
		return nil
	}
	if err := in.rewind(); err != nil {
		return err
	}
	in.given = in.readAll(make([]fmu.Value, 0, len(in.index.settable)), in.index.settable)
	err := in.runInitialize()
	if err != nil {
		in.known = nothing
	}
	return err
}

func (in *Instance) runInitialize() error {
	if err := in.prepare(in.given); err != nil {
		return err
	}
	if err := in.callInitialize(in.run.Time); err != nil {
		return err
	}
	if err := cmp.Or(in.checkUntouched("Initialize", in.given), in.checkStates()); err != nil {
		return err
	}
	if err := in.checkRepeatable(); err != nil {
		return err
	}
	return in.handleEvent(true)
}

func (in *Instance) callInitialize(t float64) error {
	if o := in.object; o.Initialize != nil {
		if err := in.invoke(func() error { return o.Initialize(t) }); err != nil {
			return fmt.Errorf("initialisation at t = %.9g s: %w", t, err)
		}
	}
	return nil
}

// checkUntouched fails if a method has overwritten what the user gives.
func (in *Instance) checkUntouched(method string, given []fmu.Value) error {
	for i, ref := range in.index.settable {
		if v := &in.model.Variables[ref]; (v.State || in.index.traits[ref].given) && !same(in.read(ref), given[i]) {
			return fmt.Errorf("the model's %s method changed %s, whose start value is the user's: "+
				"make it calculated, or a state without a start tag", method, v.Name)
		}
	}
	return nil
}

// rewind undoes an initialisation, and keeps what the user had set.
func (in *Instance) rewind() error {
	if in.given == nil {
		return nil
	}
	if err := in.freshen(in.given); err != nil {
		return err
	}
	clear(in.run.Crossings)
	in.given, in.run.Next, in.extra, in.log.held = nil, math.Inf(1), extra{}, nil
	return nil
}

// beforeTuning gives recalculate something to compare with, after a restore.
func (in *Instance) beforeTuning() {
	if in.derived == nil && in.recalculate() != nil {
		in.derived = in.readAll(nil, in.index.followed)
	}
}

// recalculate gives the calculated parameters the values that Initialize computes from the present
// tunable ones, and changes nothing else. It writes only what the tunable ones have changed, since
// a state of the first release does not say from which start values its run began.
func (in *Instance) recalculate() error {
	followed := in.index.followed
	if len(followed) == 0 {
		return nil
	}
	given := in.readAll(nil, in.index.settable)
	for i, ref := range in.index.settable {
		if in.origin != nil && in.model.Variables[ref].Role != fmu.Parameter {
			given[i] = in.origin[i]
		}
	}
	now, state := memory.Mark(in.object.Root), in.extra
	err := in.freshen(given)
	if err == nil {
		err = in.callInitialize(in.run.Start)
	}
	values := in.readAll(nil, followed)
	now.Rollback()
	in.known, in.extra = nothing, state
	if err := cmp.Or(in.object.Locate(), err); err != nil {
		return fmt.Errorf("calculating parameters from the tunable ones: %w", err)
	}
	for i, ref := range followed {
		if in.derived != nil && !same(values[i], in.derived[i]) {
			in.write(ref, values[i])
		}
	}
	in.derived = values
	return nil
}
