package instance

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/fmu"
)

// SetReal sets Real variables. An input out of range is held at its limit, with one warning; any
// other variable out of range is refused.
func (in *Instance) SetReal(refs []uint32, values []float64) error {
	if in.setInputs(refs, values) {
		return nil
	}
	return in.set(refs, len(values), fmu.Real, func(i int) fmu.Value { return fmu.Value{Real: values[i]} })
}

// setInputs is the short way through set for what happens at every step: continuous inputs in range.
func (in *Instance) setInputs(refs []uint32, values []float64) bool {
	traits := in.index.traits
	if !running.has(in.run.Mode) || len(refs) != len(values) || in.preview != nil {
		return false
	}
	for i, ref := range refs {
		if int64(ref) >= int64(len(traits)) || !traits[ref].continuousInput() || !traits[ref].contains(values[i]) {
			return false
		}
	}
	for i, ref := range refs {
		if input := in.object.Slots[ref].Real(); math.Float64bits(*input) != math.Float64bits(values[i]) {
			*input, in.known, in.run.Changed = values[i], nothing, true
		}
	}
	return true
}

// SetInteger sets Integer variables, with the rule of SetReal for their range.
func (in *Instance) SetInteger(refs []uint32, values []int32) error {
	return in.set(refs, len(values), fmu.Integer, func(i int) fmu.Value { return fmu.Value{Integer: values[i]} })
}

// SetBoolean sets Boolean variables.
func (in *Instance) SetBoolean(refs []uint32, values []bool) error {
	return in.set(refs, len(values), fmu.Boolean, func(i int) fmu.Value { return fmu.Value{Boolean: values[i]} })
}

// SetString sets String variables.
func (in *Instance) SetString(refs []uint32, values []string) error {
	return in.set(refs, len(values), fmu.String, func(i int) fmu.Value { return fmu.Value{String: values[i]} })
}

// set sets all the variables or none.
func (in *Instance) set(refs []uint32, values int, typ fmu.Type, value func(i int) fmu.Value) error {
	if err := in.allow(&callSet); err != nil {
		return err
	}
	if _, err := in.lookUp(refs, values, typ); err != nil {
		return err
	}
	changes, fixed := false, false
	for i, ref := range refs {
		if err := in.admit(ref, value(i)); err != nil {
			return err
		}
		if v := &in.model.Variables[ref]; v.Role == fmu.Parameter {
			changes, fixed = changes || !same(value(i), in.read(ref)), fixed || !v.Tunable
		}
	}
	if changes && fixed && in.unmoved() {
		return in.initializeAgain(func() error { return in.assignAll(refs, value) })
	}
	if err := in.takeBack(); err != nil {
		return err
	}
	if changes && len(in.index.followed) > 0 && running.has(in.run.Mode) {
		return in.tune(refs, value)
	}
	return in.assignAll(refs, value)
}

func (in *Instance) assignAll(refs []uint32, value func(i int) fmu.Value) error {
	for i, ref := range refs {
		if err := in.assign(ref, in.limit(ref, value(i))); err != nil {
			return err
		}
	}
	return nil
}

// tune sets tunable parameters and what is calculated from them, or nothing if the model refuses them.
func (in *Instance) tune(refs []uint32, value func(i int) fmu.Value) error {
	in.beforeTuning()
	was, changed, pending := in.readAll(nil, refs), in.run.Changed, in.run.Pending
	err := in.assignAll(refs, value)
	if err == nil {
		err = in.recalculate()
	}
	if err != nil {
		for i, ref := range refs {
			in.write(ref, was[i])
		}
		in.run.Changed, in.run.Pending = changed, pending
	}
	return err
}

// number is the value of a Real, an Integer or a Boolean.
func number(v fmu.Value) float64 {
	if v.Boolean {
		return 1
	}
	return v.Real + float64(v.Integer)
}

func same(a, b fmu.Value) bool {
	return math.Float64bits(a.Real) == math.Float64bits(b.Real) && a.Integer == b.Integer && a.Boolean == b.Boolean && a.String == b.String
}

// admit says why a variable cannot take a value now, if it cannot.
func (in *Instance) admit(ref uint32, value fmu.Value) error {
	v, t := &in.model.Variables[ref], &in.index.traits[ref]
	switch {
	case !finite(value.Real):
		return fmt.Errorf("%s cannot be set to %g: the value must be finite", v.Name, value.Real)
	case v.State && exchanging.has(in.run.Mode):
		return nil
	case v.Start == nil:
		return fmt.Errorf("%s cannot be set: the model computes it", v.Name)
	case !t.live && !starting.has(in.run.Mode) && (!t.given || !in.unmoved() && !same(value, in.read(ref))):
		return in.tooLate(ref)
	case v.Role != fmu.Input && !t.contains(number(value)):
		return fmt.Errorf("%s cannot be set to %s", v.Name, in.overshoot(ref, number(value)))
	}
	if err := v.Enumeration.Check(value.Integer); err != nil {
		return fmt.Errorf("%s cannot be set: %w", v.Name, err)
	}
	return nil
}

func (in *Instance) tooLate(ref uint32) error {
	return fmt.Errorf("%s cannot be set after initialisation: it is neither an input nor a tunable parameter", in.name(ref))
}

// overshoot puts a value out of range into words.
func (in *Instance) overshoot(ref uint32, value float64) string {
	unit, t := " "+in.model.Variables[ref].Unit, &in.index.traits[ref]
	if unit == " " || unit == " 1" {
		unit = ""
	}
	if value < t.min {
		return fmt.Sprintf("%g%s, below its minimum of %g%[2]s", value, unit, t.min)
	}
	return fmt.Sprintf("%g%s, above its maximum of %g%[2]s", value, unit, t.max)
}

// limit holds an input within its range, and says so the first time that it is more than rounding.
func (in *Instance) limit(ref uint32, value fmu.Value) fmu.Value {
	t := &in.index.traits[ref]
	if !t.given || t.contains(number(value)) {
		return value
	}
	held := t.clamp(number(value))
	if !in.log.warned[ref] && math.Abs(number(value)-held) > 1e-12*math.Abs(held) {
		if in.log.warned == nil {
			in.log.warned = map[uint32]bool{}
		}
		in.log.warned[ref] = true
		in.log.warn("at t = %.9g s: the input %s is set to %s. It is held at the limit, here and without further warning",
			in.run.Time, in.name(ref), in.overshoot(ref, number(value)))
	}
	if t.typ == fmu.Integer {
		return fmu.Value{Integer: int32(held)}
	}
	return fmu.Value{Real: held}
}

// assign sets a variable and notes what follows from that. An unchanged value costs nothing.
func (in *Instance) assign(ref uint32, value fmu.Value) error {
	was := in.read(ref)
	if in.given != nil {
		was = in.given[in.index.place(ref)]
	}
	if same(was, value) {
		return nil
	}
	if err := in.rewind(); err != nil {
		return err
	}
	in.write(ref, value)
	in.known = nothing
	if running.has(in.run.Mode) {
		in.run.Changed = true
		in.run.Pending = in.run.Pending || in.index.traits[ref].discrete && in.model.HasEvents
	}
	return nil
}

func (in *Instance) write(ref uint32, v fmu.Value) {
	switch slot := in.object.Slots[ref]; in.index.traits[ref].typ {
	case fmu.Real:
		*slot.Real() = v.Real
	case fmu.Integer:
		slot.SetInteger(v.Integer)
	case fmu.Boolean:
		*slot.Boolean() = v.Boolean
	case fmu.String:
		*slot.Text() = v.String
	}
}
