package solve

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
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
	c := chooser{wanted: wanted, counts: make([]int, len(wanted))}
	c.visit(reflect.ValueOf(model).Elem(), reflect.ValueOf(der).Elem(), "", "", nil)
	if i := slices.Index(c.counts, 0); i >= 0 {
		return nil, fmt.Errorf("item %d of the states, a %T, leads to no state of the model: pass a pointer such as &m.T", i+1, wanted[i])
	}
	if len(c.states) == 0 {
		return nil, errors.New("the model has no states")
	}
	return c.states, nil
}

type chooser struct {
	wanted []any
	counts []int // of the states that each of wanted has led to
	states []state
}

// visit goes through a value and its twin in der. Within lists those of wanted that hold it.
func (c *chooser) visit(v, der reflect.Value, name string, tag reflect.StructTag, within []int) {
	pointer, scale := reflect.NewAt(v.Type(), v.Addr().UnsafePointer()), 0.0
	der = reflect.NewAt(v.Type(), der.Addr().UnsafePointer()).Elem() // settable, even if it is not exported
	for i, want := range c.wanted {
		scaled, isScaled := want.(Scaled)
		if isScaled && any(scaled.State) == pointer.Interface() {
			within, scale = append(within, i), max(scaled.Scale, 0)
		} else if want == pointer.Interface() {
			within = append(within, i)
		}
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			f := v.Type().Field(i)
			if isState(tag) { // a vector
				f.Tag = tag
			}
			if f.Tag.Get("fmu") != "-" {
				c.visit(v.Field(i), der.Field(i), strings.TrimPrefix(name+"."+f.Name, "."), f.Tag, within)
			}
		}
	case reflect.Slice, reflect.Array:
		if v.Type().Elem().Kind() == reflect.Float64 && tag.Get("fmu") == "" {
			return // private memory, which may be long
		}
		if v.Kind() == reflect.Slice {
			der.Set(reflect.AppendSlice(reflect.Zero(v.Type()), pointer.Elem()))
		}
		for i := range v.Len() {
			c.visit(v.Index(i), der.Index(i), fmt.Sprintf("%s[%d]", name, i), tag, within)
		}
	case reflect.Float64:
		if isState(tag) && (len(within) > 0 || len(c.wanted) == 0) {
			c.states = append(c.states, state{name, floatAt(v), floatAt(der), nominal(tag), scale})
			for _, i := range within {
				c.counts[i]++
			}
		}
	}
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
