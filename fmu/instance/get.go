package instance

import (
	"fmt"

	"github.com/gofmu/gofmu/fmu"
)

// lookUp refuses references that are unknown, of another type, or not as many as the values.
// It reports which equations they need.
func (in *Instance) lookUp(refs []uint32, values int, typ fmu.Type) (needs knowledge, err error) {
	traits := in.index.traits
	if len(refs) != values {
		return nothing, fmt.Errorf("there are %d value references but %d values", len(refs), values)
	}
	for _, ref := range refs {
		if int64(ref) >= int64(len(traits)) {
			return nothing, fmt.Errorf("unknown value reference %d: %s has 0 to %d", ref, in.model.Info.Name, len(traits)-1)
		}
		if traits[ref].typ != typ {
			return nothing, fmt.Errorf("value reference %d is the %s variable %s, not one of type %s", ref, traits[ref].typ, in.name(ref), typ)
		}
		needs |= traits[ref].needs
	}
	return needs, nil
}

func (in *Instance) name(ref uint32) string { return in.model.Variables[ref].Name }

// prepareGet checks the references and brings their values up to date.
func (in *Instance) prepareGet(refs []uint32, values int, typ fmu.Type) error {
	needs, err := in.lookUp(refs, values, typ)
	if err != nil || needs == nothing || needs == outputs && in.known == outputs && in.run.Mode == Stepping {
		return err
	}
	return in.refresh()
}

// GetReal reads Real variables. A value that is not finite is an error, except after a failure.
func (in *Instance) GetReal(refs []uint32, values []float64) error {
	if in.known&outputs != 0 && in.run.Mode == Stepping && in.shadow == nil && !in.extra.Opening && in.copyFinite(values, refs) {
		return nil // the short way, for what happens after every step
	}
	err := in.getReal(refs, values)
	for i := 0; err == nil && i < len(refs); i++ {
		if start, ok := in.startShown(refs[i]); ok {
			values[i] = start.Real
		}
	}
	return in.poison(values, err)
}

// startShown returns the start value of an output that has one, until the run's first event is
// shown. The description promises that value, and the event has been handled early only so that
// the other outputs have theirs.
func (in *Instance) startShown(ref uint32) (start fmu.Value, ok bool) {
	values := in.given
	if in.extra.Opening {
		values = in.origin
	}
	if values == nil || !in.index.traits[ref].exact {
		return start, false
	}
	return values[in.index.place(ref)], true
}

// shown returns a variable's value as importers see it.
func (in *Instance) shown(ref uint32) fmu.Value {
	if start, ok := in.startShown(ref); ok {
		return start
	}
	return in.read(ref)
}

// copyFinite reads the values of refs, unless one is not a finite Real or is not known.
func (in *Instance) copyFinite(values []float64, refs []uint32) bool {
	slots, traits := in.object.Slots, in.index.traits
	if len(refs) != len(values) {
		return false
	}
	var zero float64
	for i, ref := range refs {
		if uint(ref) >= uint(len(slots)) || !slots[ref].IsReal() || traits[ref].needs&^in.known != 0 {
			return false
		}
		value := *slots[ref].Real()
		values[i], zero = value, zero*value
	}
	return zero == 0
}

func (in *Instance) getReal(refs []uint32, values []float64) error {
	if err := in.prepareGet(refs, len(values), fmu.Real); err != nil {
		return err
	}
	for i, ref := range refs {
		if values[i] = *in.object.Slots[ref].Real(); !finite(values[i]) && in.run.Mode != Failed {
			return in.atTrialPoint(in.notFinite(ref))
		}
	}
	return nil
}

func (in *Instance) notFinite(ref uint32) error {
	v := &in.model.Variables[ref]
	return in.now(fmt.Errorf("the %s %s is %g", v.Role, v.Name, *in.object.Slots[ref].Real()))
}

// GetInteger reads Integer variables.
func (in *Instance) GetInteger(refs []uint32, values []int32) error {
	if err := in.prepareGet(refs, len(values), fmu.Integer); err != nil {
		return err
	}
	for i, ref := range refs {
		if value := in.object.Slots[ref].Integer(); int(int32(value)) != value {
			return in.now(fmt.Errorf("%s is %d, which does not fit the 32 bits of an Integer", in.name(ref), value))
		}
		values[i] = in.shown(ref).Integer
		if err := in.model.Variables[ref].Enumeration.Check(values[i]); err != nil && in.run.Mode != Failed {
			return in.now(fmt.Errorf("%s has no valid value: %w", in.name(ref), err))
		}
	}
	return nil
}

// GetBoolean reads Boolean variables.
func (in *Instance) GetBoolean(refs []uint32, values []bool) error {
	if err := in.prepareGet(refs, len(values), fmu.Boolean); err != nil {
		return err
	}
	for i, ref := range refs {
		values[i] = in.shown(ref).Boolean
	}
	return nil
}

// GetString reads String variables.
func (in *Instance) GetString(refs []uint32, values []string) error {
	if err := in.prepareGet(refs, len(values), fmu.String); err != nil {
		return err
	}
	for i, ref := range refs {
		values[i] = in.shown(ref).String
	}
	return nil
}

// read returns a variable's value as it stands, whatever its type.
func (in *Instance) read(ref uint32) (v fmu.Value) {
	switch slot := in.object.Slots[ref]; in.index.traits[ref].typ {
	case fmu.Real:
		v.Real = *slot.Real()
	case fmu.Integer:
		v.Integer = int32(slot.Integer())
	case fmu.Boolean:
		v.Boolean = *slot.Boolean()
	case fmu.String:
		v.String = *slot.Text()
	}
	return v
}

// readAll appends the values of refs to list.
func (in *Instance) readAll(list []fmu.Value, refs []uint32) []fmu.Value {
	for _, ref := range refs {
		list = append(list, in.read(ref))
	}
	return list
}
