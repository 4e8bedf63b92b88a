package fmu

import (
	"reflect"

	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// constructor gives values of a model type their start values.
type constructor[T any] struct {
	early, late []scalar    // Those that exist before Defaults, and those that it makes room for
	lists       bind.Layout // Its slices and stores, which may be one array and yet have different start values
	configure   []func(*T)
	shares      bool // Defaults may point to memory that outlives the value
}

// construct overwrites m, and reports whether Defaults gave it memory that others would share.
func (c *constructor[T]) construct(m *T) (shared bool, err error) {
	root := c.runDefaults(m)
	if c.shares {
		if shared, err = memory.Unshare(root, c.runDefaults(new(T))); err != nil {
			return shared, err
		}
	}
	for _, f := range c.configure {
		if f != nil {
			f(m)
		}
	}
	c.finish(root)
	return shared, nil
}

// finish gives the elements of slices their start values.
func (c *constructor[T]) finish(root reflect.Value) {
	c.lists.Separate(root)
	applyStarts(root, c.late)
}

func (c *constructor[T]) runDefaults(m *T) reflect.Value {
	*m = *new(T)
	root := reflect.ValueOf(m).Elem()
	applyStarts(root, c.early)
	if d, ok := any(m).(interface{ Defaults() }); ok {
		d.Defaults()
	}
	return root
}

// defaults returns the start values that the configure functions have replaced.
func (c *constructor[T]) defaults(model *Model) map[int]any {
	if len(c.configure) == 0 {
		return nil
	}
	plain, err := Declare[T]()
	if err != nil { // The model only makes sense when it is configured.
		return nil
	}
	starts := map[string]*Value{}
	for _, v := range plain.Variables {
		starts[v.Name] = v.Start
	}
	replaced := map[int]any{}
	for ref, v := range model.Variables {
		if start := starts[v.Name]; start != nil && v.Start != nil && *start != *v.Start {
			replaced[ref] = *start
		}
	}
	return replaced
}

// applyStarts gives each scalar that is still zero the value of its start tag.
func applyStarts(root reflect.Value, scalars []scalar) {
	for i := range scalars {
		s := &scalars[i]
		if s.Start == nil {
			continue
		}
		switch v := s.path.In(root); {
		case !v.IsZero():
		case s.Type == Real:
			v.SetFloat(s.Start.Real)
		case s.Type == Integer:
			bind.SlotOf(v).SetInteger(s.Start.Integer)
		case s.Type == Boolean:
			v.SetBool(s.Start.Boolean)
		default:
			v.SetString(s.Start.String)
		}
	}
}

// newScalars lists those of after that are not in before: the elements of slices.
func newScalars(before, after []scalar) (added []scalar) {
	known := make(map[string]bool, len(before))
	for i := range before {
		known[before[i].Field] = true
	}
	for i := range after {
		if !known[after[i].Field] {
			added = append(added, after[i])
		}
	}
	return added
}
