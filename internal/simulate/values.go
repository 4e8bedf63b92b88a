package simulate

import (
	"errors"
	"fmt"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/xml"
)

// apply gives an instance the settings, one at a time so that a refusal names its variable.
func apply(in *host.Instance, settings []params.Setting) error {
	for _, s := range settings {
		if err := set(in, s.Variable, s.Value); err != nil {
			return err
		}
	}
	return nil
}

func set(in *host.Instance, v *xml.Variable, value xml.Value) (err error) {
	ref := []uint32{v.ValueReference}
	switch v.Type {
	case xml.Real:
		err = in.SetReal(ref, []float64{value.Real})
	case xml.Boolean:
		err = in.SetBoolean(ref, []bool{value.Boolean})
	case xml.String:
		err = in.SetString(ref, []string{value.String})
	default:
		err = in.SetInteger(ref, []int32{value.Integer})
	}
	if err != nil {
		return fmt.Errorf("cannot set %s to %.60s: %w", v.Name, params.Format(v, value), err)
	}
	return nil
}

// Row holds the values of some variables, each at its variable's position: a
// String in Texts, and any other in Numbers, with a Boolean as 0 or 1.
// Its slices are reused for the next row.
type Row struct {
	Numbers []float64
	Texts   []string
}

// batch is the variables of one type, which one call reads.
type batch[T any] struct {
	refs      []uint32
	positions []int
	values    []T
}

func (b *batch[T]) add(v *xml.Variable, position int) {
	var zero T
	b.refs, b.positions, b.values = append(b.refs, v.ValueReference), append(b.positions, position), append(b.values, zero)
}

// getter reads a list of variables.
type getter struct {
	reals    batch[float64]
	integers batch[int32]
	booleans batch[bool]
	strings  batch[string]
	row      Row
}

func newGetter(variables []*xml.Variable) *getter {
	g := &getter{row: Row{make([]float64, len(variables)), make([]string, len(variables))}}
	for i, v := range variables {
		switch v.Type {
		case xml.Real:
			g.reals.add(v, i)
		case xml.Boolean:
			g.booleans.add(v, i)
		case xml.String:
			g.strings.add(v, i)
		default:
			g.integers.add(v, i)
		}
	}
	return g
}

func (g *getter) get(in *host.Instance) (Row, error) {
	if err := in.GetReal(g.reals.refs, g.reals.values); err != nil {
		return Row{}, err
	}
	err := errors.Join(in.GetInteger(g.integers.refs, g.integers.values),
		in.GetBoolean(g.booleans.refs, g.booleans.values), in.GetString(g.strings.refs, g.strings.values))
	for i, at := range g.reals.positions {
		g.row.Numbers[at] = g.reals.values[i]
	}
	for i, at := range g.integers.positions {
		g.row.Numbers[at] = float64(g.integers.values[i])
	}
	for i, at := range g.booleans.positions {
		if g.row.Numbers[at] = 0; g.booleans.values[i] {
			g.row.Numbers[at] = 1
		}
	}
	for i, at := range g.strings.positions {
		g.row.Texts[at] = g.strings.values[i]
	}
	return g.row, err
}

// Get reads some variables of an instance.
func Get(in *host.Instance, variables []*xml.Variable) (Row, error) {
	return newGetter(variables).get(in)
}
