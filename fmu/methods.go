package fmu

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/gofmu/gofmu/fmu/internal/bind"
)

// methods says which of the optional methods a model has.
type methods struct {
	initialize, derivatives, outputs, update, step bool
}

func implements[I any](m any) bool {
	_, ok := m.(I)
	return ok
}

// findMethods refuses a method that has a known name but would never be called, or that would
// write to a copy of the model. The names are constants so that the linker can still drop unused code.
func findMethods[T any]() (methods, error) {
	m := new(T)
	var o bind.Object
	bindMethods(&o, m, m)
	has := methods{o.Initialize != nil, o.Derivatives != nil, o.Outputs != nil, o.Update != nil, o.Step != nil}

	value, pointer := reflect.TypeFor[T](), reflect.TypeFor[*T]()
	exists := func(_ reflect.Method, ok bool) bool { return ok }
	var mistakes []error
	for _, c := range []struct {
		signature             string
		found, named, byValue bool
	}{
		{"Info() fmu.Info", implements[interface{ Info() Info }](m), exists(pointer.MethodByName("Info")), false},
		{"Defaults()", implements[interface{ Defaults() }](m), exists(pointer.MethodByName("Defaults")), exists(value.MethodByName("Defaults"))},
		{"Initialize(t float64)", has.initialize, exists(pointer.MethodByName("Initialize")), exists(value.MethodByName("Initialize"))},
		{"Derivatives(t float64, der *" + value.Name() + ")", has.derivatives, exists(pointer.MethodByName("Derivatives")), exists(value.MethodByName("Derivatives"))},
		{"Outputs(t float64)", has.outputs, exists(pointer.MethodByName("Outputs")), exists(value.MethodByName("Outputs"))},
		{"Update(t float64, ev *fmu.Event)", has.update, exists(pointer.MethodByName("Update")), exists(value.MethodByName("Update"))},
		{"Step(t, h float64)", has.step, exists(pointer.MethodByName("Step")), exists(value.MethodByName("Step"))},
	} {
		if c.named && !c.found || c.byValue {
			mistakes = append(mistakes, fmt.Errorf("%[1]s: a method has the wrong form: write func (m *%[1]s) %[2]s", value.Name(), c.signature))
		}
	}
	if o.Setup != nil && exists(value.MethodByName("Setup")) { // A Setup that takes no Env is the author's own.
		mistakes = append(mistakes, fmt.Errorf("%[1]s: a method has the wrong form: write func (m *%[1]s) Setup(env *fmu.Env) error", value.Name()))
	}
	return has, errors.Join(mistakes...)
}

// suit checks that the methods go with each other and with the model's variables.
func (has methods) suit(states, indicators, variables int) error {
	switch {
	case variables == 0:
		return errors.New(`it has no variables: tag a field, for instance with fmu:"output"`)
	case has.step && (has.derivatives || has.update):
		return errors.New("a model with Step steps itself: remove Derivatives and Update, or remove Step")
	case has.step && states+indicators > 0:
		return errors.New("a model with Step has no states or indicators for a solver: make those fields outputs or locals")
	case states > 0 && !has.derivatives:
		return errors.New("it has states but no equations for them: add the method Derivatives(t float64, der *T)")
	case has == methods{}:
		return errors.New("it computes nothing: add one of the methods Derivatives, Outputs, Update and Step")
	}
	return nil
}

// bindMethods gives o the methods of m, each in the form that returns an error.
func bindMethods[T any](o *bind.Object, m, der *T) {
	switch m := any(m).(type) {
	case interface{ Initialize(float64) error }:
		o.Initialize = m.Initialize
	case interface{ Initialize(float64) }:
		o.Initialize = func(t float64) error { m.Initialize(t); return nil }
	}
	switch m := any(m).(type) {
	case interface{ Derivatives(float64, *T) error }:
		o.Derivatives = func(t float64) error { return m.Derivatives(t, der) }
	case interface{ Derivatives(float64, *T) }:
		o.Derivatives = func(t float64) error { m.Derivatives(t, der); return nil }
	}
	switch m := any(m).(type) {
	case interface{ Outputs(float64) error }:
		o.Outputs = m.Outputs
	case interface{ Outputs(float64) }:
		o.Outputs = func(t float64) error { m.Outputs(t); return nil }
	}
	switch m := any(m).(type) {
	case interface{ Step(t, h float64) error }:
		o.Step = m.Step
	case interface{ Step(t, h float64) }:
		o.Step = func(t, h float64) error { m.Step(t, h); return nil }
	}
	ev := new(Event)
	o.Agenda = &ev.agenda
	switch m := any(m).(type) {
	case interface{ Setup(*Env) error }:
		o.Setup = func() error { return m.Setup(&Env{ev.agenda.Host}) }
	case interface{ Setup(*Env) }:
		o.Setup = func() error { m.Setup(&Env{ev.agenda.Host}); return nil }
	}
	switch m := any(m).(type) {
	case interface{ Update(float64, *Event) error }:
		o.Update = func(t float64, initial bool) error { ev.Initial = initial; return m.Update(t, ev) }
	case interface{ Update(float64, *Event) }:
		o.Update = func(t float64, initial bool) error { ev.Initial = initial; m.Update(t, ev); return nil }
	}
}
