package solve

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/fmu"
)

// state is one state of a model, and the same field of the struct that receives the rates.
type state struct {
	name           string
	value, rate    *float64
	nominal, scale float64
}

// choose lists the states of the model that the wanted pointers lead to. Der is a copy of the model,
// which gets slices of its own.
func choose(model, der any, wanted []any) ([]state, error) {
	c := chooser{wanted: make([]want, len(wanted))}
	for i, item := range wanted {
		if scaled, ok := item.(Scaled); ok {
			item, c.wanted[i].scale = scaled.State, max(scaled.Scale, 0)
		}
		if v := reflect.ValueOf(item); v.Kind() == reflect.Pointer {
			c.wanted[i].address, c.wanted[i].target = v.Pointer(), v.Type().Elem()
		}
	}
	c.visit(reflect.ValueOf(model).Elem(), reflect.ValueOf(der).Elem(), nil)
	if i := slices.IndexFunc(c.wanted, func(w want) bool { return !w.found }); i >= 0 {
		return nil, fmt.Errorf("item %d of the states, a %T, leads to no state of the model: pass a pointer such as &m.T", i+1, wanted[i])
	}
	if len(c.states) == 0 {
		return nil, errors.New("the model has no states")
	}
	return c.states, nil
}

// want is what one of the author's pointers points to.
type want struct {
	address uintptr
	target  reflect.Type
	scale   float64
	found   bool // it holds a state
}

// link is a step into a struct or a list.
type link struct {
	from  reflect.Type
	index int
}

type chooser struct {
	wanted []want
	path   []link
	states []state
}

// visit goes through a value and its twin in der. Within lists those of wanted that hold it.
func (c *chooser) visit(v, der reflect.Value, within []*want) {
	address := v.UnsafeAddr()
	for i := range c.wanted {
		if w := &c.wanted[i]; w.address == address && w.target == v.Type() {
			within = append(within, w)
		}
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.Kind() == reflect.Float64 || mayHoldStates(v.Type(), i, field.Kind()) {
				c.enter(link{v.Type(), i}, field, der.Field(i), within)
			}
		}
	case reflect.Slice:
		settable(der).Set(reflect.AppendSlice(reflect.Zero(v.Type()), settable(v)))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			c.enter(link{v.Type(), i}, v.Index(i), der.Index(i), within)
		}
	case reflect.Float64:
		if len(within) > 0 || len(c.wanted) == 0 {
			c.take(v, der, within)
		}
	}
}

func (c *chooser) enter(l link, v, der reflect.Value, within []*want) {
	c.path = append(c.path, l)
	c.visit(v, der, within)
	c.path = c.path[:len(c.path)-1]
}

// mayHoldStates rules out single values, and private lists of numbers, which may be long.
func mayHoldStates(parent reflect.Type, index int, kind reflect.Kind) bool {
	if kind != reflect.Struct && kind != reflect.Slice && kind != reflect.Array {
		return false
	}
	f := parent.Field(index)
	role, inner := f.Tag.Get("fmu"), f.Type
	for depth := 0; depth < 32 && (inner.Kind() == reflect.Slice || inner.Kind() == reflect.Array); depth++ {
		inner = inner.Elem()
	}
	return role != "-" && (role != "" || inner.Kind() == reflect.Struct)
}

// take adds the number at the end of the path, if it is a state or a part of one.
func (c *chooser) take(v, der reflect.Value, within []*want) {
	var name string
	var tag reflect.StructTag
	for _, l := range c.path {
		if l.from.Kind() != reflect.Struct {
			name += "[" + strconv.Itoa(l.index) + "]"
			continue
		}
		f := l.from.Field(l.index)
		if name += "." + f.Name; f.Tag.Get("fmu") != "" {
			tag = f.Tag
		}
	}
	if !isState(tag) {
		return
	}
	s := state{name: name[1:], value: floatAt(v), rate: floatAt(der)}
	for _, w := range within {
		w.found, s.scale = true, max(s.scale, w.scale)
	}
	if s.scale == 0 {
		s.nominal = nominal(tag)
	}
	c.states = append(c.states, s)
}

// settable gives v even if its field is not exported.
func settable(v reflect.Value) reflect.Value {
	return reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem()
}

func floatAt(v reflect.Value) *float64 {
	p, _ := reflect.NewAt(reflect.TypeFor[float64](), v.Addr().UnsafePointer()).Interface().(*float64)
	return p
}

func isState(tag reflect.StructTag) bool {
	return slices.Contains(strings.Split(strings.ReplaceAll(tag.Get("fmu"), " ", ""), ","), "state")
}

func nominal(tag reflect.StructTag) float64 {
	if value, err := fmu.ParseQuantity(tag.Get("nominal"), tag.Get("unit"), true); err == nil && value > 0 {
		return value
	}
	return 1
}
