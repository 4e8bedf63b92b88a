package fmu

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// Declare reads and checks the declaration of the model type T. Its error joins a [FieldError]
// for each field with a mistake. The configure functions run after T's Defaults method on every
// new value, and may change start values and the lengths of slices.
func Declare[T any](configure ...func(*T)) (model *Model, err error) {
	typ := reflect.TypeFor[T]()
	if typ.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%s is not a struct: declare a model as a struct with tagged fields", typ)
	}
	defer func() {
		if r := recover(); r != nil {
			model, err = nil, fmt.Errorf("%s panicked while being declared: %v", typ.Name(), r)
		}
	}()
	has, err := findMethods[T]()
	if err != nil {
		return nil, err
	}

	// The first survey finds the start tags that apply before Defaults, the second what it sized.
	value := new(T)
	root := reflect.ValueOf(value).Elem()
	before := survey{model: typ.Name()}
	before.component(root, place{})
	if err := before.err(); err != nil {
		return nil, err
	}
	c := &constructor[T]{early: before.scalars, configure: configure, shares: true}
	if c.shares, err = c.construct(value); err != nil {
		return nil, err
	}
	after := survey{model: typ.Name(), sized: true}
	after.component(root, place{})
	c.late, c.lists = newScalars(before.scalars, after.scalars), bind.Layout{Slices: after.slices, Stores: after.stores}
	c.finish(root)

	model = &Model{SelfStepping: has.step}
	layout := after.fill(model, root, has)
	if err := after.err(); err != nil {
		return nil, err
	}
	model.HasEvents = has.update || len(model.Indicators) > 0
	model.Info, err = completeInfo(value, typ.Name())
	if err = errors.Join(err, has.suit(len(layout.States), len(layout.Indicators), len(model.Variables)), memory.CheckNames(root)); err != nil {
		return nil, fmt.Errorf("%s: %w", typ.Name(), err)
	}
	layout.Defaults = c.defaults(model)
	model.bind = func() (*bind.Object, error) {
		m, der := new(T), new(T)
		o := bind.New(layout, m, der, func() error {
			_, errModel := c.construct(m)
			_, errDer := c.construct(der)
			return cmp.Or(errModel, errDer)
		})
		bindMethods(o, m, der)
		return o, o.Reset()
	}
	return model, nil
}

// fill turns the surveyed scalars into the model's variables, and returns where they lie.
func (s *survey) fill(model *Model, root reflect.Value, has methods) *bind.Layout {
	layout := &bind.Layout{Slices: s.slices, Stores: s.stores}
	fields := map[string]string{}
	for _, sc := range s.scalars {
		v := sc.Variable
		if other, taken := fields[v.Name]; taken {
			s.mistake(v.Field, fmt.Errorf("the name %s is taken by %s: give one of them another name tag", v.Name, other))
		}
		fields[v.Name] = v.Field
		if v.Name == "time" {
			s.mistake(v.Field, errors.New("importers keep the name time for the time: choose another"))
		}
		if sc.indicator {
			model.Indicators = append(model.Indicators, v)
			layout.Indicators = append(layout.Indicators, sc.path)
			continue
		}
		if sc.driven {
			v.Start = nil
		}
		if err := settleStart(&v, sc.path.In(root), has); err != nil {
			s.mistake(v.Field, err)
		}
		if v.State {
			layout.States = append(layout.States, len(model.Variables))
		}
		model.Variables = append(model.Variables, v)
		layout.Variables = append(layout.Variables, sc.path)
	}
	for _, ref := range layout.States {
		state := model.Variables[ref]
		model.Variables = append(model.Variables, Variable{
			Name: "der(" + state.Name + ")", Field: state.Field, Role: Derivative, Of: ref, Unit: perSecond(state.Unit),
		})
	}
	return layout
}

// settleStart decides whether v has a start value, and takes that from the constructed model.
func settleStart(v *Variable, field reflect.Value, has methods) error {
	given := v.Role == Parameter || v.Role == Input || v.State && !has.initialize
	switch {
	case v.Start == nil && !given:
		if v.Role == Calculated && !has.initialize {
			return errors.New("nothing calculates it: add the method Initialize(t float64), or make it a parameter")
		}
		return nil
	case !given && !v.State && !v.Discrete && !has.step:
		return errors.New("the equations compute this value, so it has no start: remove the tag, or make it a state or discrete")
	}
	tagged := v.Start != nil
	v.Start = &Value{}
	var number float64
	switch v.Type {
	case Real:
		v.Start.Real, number = field.Float(), field.Float()
	case Integer:
		whole := bind.SlotOf(field).Integer()
		v.Start.Integer, number = int32(whole), float64(whole)
		if float64(v.Start.Integer) != number {
			return fmt.Errorf("the start value %d does not fit 32 bits: make the field a float64", whole)
		}
		if err := v.Enumeration.Check(v.Start.Integer); err != nil {
			return fmt.Errorf("the start value %w: give one in a start tag", err)
		}
	case Boolean:
		v.Start.Boolean = field.Bool()
	case String:
		v.Start.String = field.String()
		if !isText(v.Start.String) {
			return fmt.Errorf("the start value %q is not plain UTF-8 text: remove its control characters", v.Start.String)
		}
	}
	fix := "correct the start or the limit"
	if !tagged && number == 0 {
		fix = "add a start tag"
	}
	switch {
	case math.IsNaN(number) || math.IsInf(number, 0):
		return fmt.Errorf("the start value is %g: give a finite one", number)
	case v.Min != nil && number < *v.Min:
		return fmt.Errorf("the start value %g is below min %g: %s", number, *v.Min, fix)
	case v.Max != nil && number > *v.Max:
		return fmt.Errorf("the start value %g is above max %g: %s", number, *v.Max, fix)
	}
	return nil
}

func isText(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool {
		return unicode.IsControl(r) && r != '\t' && r != '\n' && r != '\r'
	})
}

// perSecond is the unit of the rate of a quantity in the given unit.
func perSecond(unit string) string {
	top, bottom, divided := strings.Cut(unit, "/")
	switch {
	case unit == "":
		return ""
	case unit == "s":
		return "1"
	case !divided:
		return unit + "/s"
	case bottom == "s":
		return top + "/s2"
	case strings.ContainsAny(top, "()") || strings.Contains(bottom, "/"):
		return "(" + unit + ")/s"
	}
	return top + "/(" + strings.Trim(bottom, "() ") + ".s)"
}

func completeInfo(model any, typeName string) (Info, error) {
	var info Info
	if m, ok := model.(interface{ Info() Info }); ok {
		info = m.Info()
	}
	info.Name = cmp.Or(info.Name, typeName)
	e := &info.Experiment
	if e.Stop == 0 && e.Start >= 0 {
		e.Stop = e.Start + 100
	}
	e.Step = cmp.Or(e.Step, (e.Stop-e.Start)/500)
	e.Tolerance = cmp.Or(e.Tolerance, 1e-6)
	switch {
	case !isIdentifier(info.Name):
		return info, fmt.Errorf("the model's name %q is not valid: in Info's Name, %s", info.Name, identifierRule)
	case !(e.Stop > e.Start) || math.IsInf(e.Stop-e.Start, 0):
		return info, fmt.Errorf("the experiment runs from %g to %g s: in Info, put a finite Stop after Start", e.Start, e.Stop)
	case !(e.Step > 0 && e.Step <= e.Stop-e.Start):
		return info, fmt.Errorf("the experiment's step is %g s: in Info, make it positive and no longer than the run", e.Step)
	case !(e.Tolerance > 0 && e.Tolerance < 1):
		return info, fmt.Errorf("the experiment's tolerance is %g: in Info, put it between 0 and 1", e.Tolerance)
	}
	return info, nil
}
