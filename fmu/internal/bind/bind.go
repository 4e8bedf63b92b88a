// Package bind joins a declared model to the code that runs it: pointers to its variables, and
// its methods as plain functions, so that a step needs no reflection.
package bind

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// Path leads from a model's struct to a value in it, by field and element indices.
type Path []int

// In returns the value that p leads to, settable even if its field is not exported.
func (p Path) In(root reflect.Value) reflect.Value {
	v := p.follow(root)
	return reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem()
}

func (p Path) follow(v reflect.Value) reflect.Value {
	for _, i := range p {
		if v.Kind() == reflect.Struct {
			v = v.Field(i)
		} else {
			v = v.Index(i)
		}
	}
	return v
}

// Slice is a slice that holds variables, and whose length is therefore fixed.
type Slice struct {
	Path  Path
	Field string
	Len   int
}

// Layout says where a model type keeps its variables.
type Layout struct {
	Variables  []Path // By value reference, without the derivatives
	States     []int  // Value references
	Indicators []Path
	Slices     []Slice // Outer before inner
	Stores     []Path  // The arrays and slices of variables that keep their values, and so must not overlap

	// Defaults holds, by value reference, the fmu.Value that a configure function has replaced.
	Defaults map[int]any
}

// Object is one value of a model type, with a second that receives its derivatives.
type Object struct {
	// The model's methods, nil where it has none.
	Setup                            func() error
	Initialize, Derivatives, Outputs func(t float64) error
	Update                           func(t float64, initial bool) error
	Step                             func(t, h float64) error

	Agenda *Agenda       // What the methods read and write through their Event and Env
	Root   reflect.Value // The model's struct
	Layout *Layout

	// Pointers into the model, which Locate renews in place.
	Slots                     []Slot // By value reference
	States, Rates, Indicators Vector

	der        reflect.Value
	construct  func() error
	watched    []watch // The model's slices of variables
	watchedDer []watch
	stores     []store
}

// header is the memory of any slice.
type header struct {
	data     unsafe.Pointer
	len, cap int
}

// watch notices when a model assigns to a slice of variables.
type watch struct {
	slice   *header
	was     header
	current reflect.Value // The slice itself,
	former  reflect.Value // and as it was
}

func (w *watch) changed() bool { return w.slice.data != w.was.data || w.slice.len != w.was.len }

// New binds the structs that model and der point to. Construct gives both their start values.
func New(layout *Layout, model, der any, construct func() error) *Object {
	n := len(layout.States)
	return &Object{
		Root: reflect.ValueOf(model).Elem(), der: reflect.ValueOf(der).Elem(), Layout: layout, construct: construct,
		Slots:  make([]Slot, len(layout.Variables)+n),
		States: Vector{At: make([]*float64, n)}, Rates: Vector{At: make([]*float64, n)},
		Indicators: Vector{At: make([]*float64, len(layout.Indicators))},
	}
}

// Reset returns the model to its start values.
func (o *Object) Reset() error {
	if err := o.construct(); err != nil {
		return err
	}
	if err := o.checkLengths(o.der); err != nil {
		return err
	}
	o.separate(o.der)
	o.watchedDer = o.watch(o.watchedDer[:0], o.der)
	for i := range o.watchedDer {
		w := &o.watchedDer[i]
		w.former = w.current.Slice(0, w.was.len)
	}
	for i, ref := range o.Layout.States {
		rate := SlotOf(o.Layout.Variables[ref].follow(o.der))
		o.Slots[len(o.Layout.Variables)+i], o.Rates.At[i] = rate, rate.Real()
	}
	o.Rates.join()
	return o.Locate()
}

// HasSlices reports whether the model can replace a slice of variables.
func (o *Object) HasSlices() bool { return len(o.watched) > 0 }

// TakeRates copies each slice that Derivatives has assigned whole into the one that it replaced.
// Otherwise the rates would be whatever memory that slice is, such as other states. An empty slice,
// which a literal of the whole struct leaves, gives no rates.
func (o *Object) TakeRates() error {
	for i := range o.watchedDer {
		w := &o.watchedDer[i]
		if !w.changed() {
			continue
		}
		n := w.slice.len
		reflect.Copy(w.former, w.current)
		if *w.slice = w.was; n != 0 && n != w.was.len {
			return fmt.Errorf("der.%s is given %d rates, but has %d states", o.Layout.Slices[i].Field, n, w.was.len)
		}
	}
	return nil
}

// Follow calls Locate if the model has replaced a slice of variables since the last call.
func (o *Object) Follow() error {
	for i := range o.watched {
		if o.watched[i].changed() {
			return o.Locate()
		}
	}
	return nil
}

// Locate finds every variable anew. It fails if a slice of variables has changed its length.
func (o *Object) Locate() error {
	if err := o.checkLengths(o.Root); err != nil {
		return err
	}
	o.separate(o.Root)
	o.watched = o.watch(o.watched[:0], o.Root)
	for ref, path := range o.Layout.Variables {
		o.Slots[ref] = SlotOf(path.follow(o.Root))
	}
	for i, ref := range o.Layout.States {
		if o.States.At[i] = o.Slots[ref].Real(); o.States.At[i] == o.Rates.At[i] {
			return fmt.Errorf("every value of %s shares one slice of states: make a new slice for each", o.Root.Type().Name())
		}
	}
	for i, path := range o.Layout.Indicators {
		o.Indicators.At[i] = SlotOf(path.follow(o.Root)).Real()
	}
	o.States.join()
	return nil
}

func (o *Object) checkLengths(root reflect.Value) error {
	for _, s := range o.Layout.Slices {
		if n := s.Path.follow(root).Len(); n != s.Len {
			return fmt.Errorf("%s has %d elements but was declared with %d: only Defaults may size a slice of variables", s.Field, n, s.Len)
		}
	}
	return nil
}

func (o *Object) watch(watched []watch, root reflect.Value) []watch {
	for _, s := range o.Layout.Slices {
		v := s.Path.In(root)
		h := (*header)(unsafe.Pointer(v.UnsafeAddr()))
		watched = append(watched, watch{slice: h, was: *h, current: v})
	}
	return watched
}

// Stores returns the addresses of the fields that the layout's Stores lead to.
func (o *Object) Stores() (fields []uintptr) {
	for _, path := range o.Layout.Stores {
		fields = append(fields, path.follow(o.Root).UnsafeAddr())
	}
	return fields
}

// store is where the elements of one of the layout's Stores lie.
type store struct {
	list       reflect.Value
	begin, end uintptr
}

// Separate gives each slice among the stores its own elements.
func (l *Layout) Separate(root reflect.Value) { (&Object{Layout: l}).separate(root) }

// separate gives a slice its own elements if they are another variable's too, as after m.X = m.X0.
func (o *Object) separate(root reflect.Value) {
	if len(o.Layout.Slices) == 0 {
		return
	}
	o.stores = o.stores[:0]
	for _, path := range o.Layout.Stores {
		if list := path.In(root); list.Len() > 0 {
			begin := list.Index(0).UnsafeAddr()
			o.stores = append(o.stores, store{list, begin, begin + uintptr(list.Len())*list.Type().Elem().Size()})
		}
	}
	slices.SortStableFunc(o.stores, func(a, b store) int { return cmp.Compare(a.begin, b.begin) })
	var kept store
	for _, s := range o.stores {
		if s.begin < kept.end && (s.list.Kind() == reflect.Array || o.assigned(kept.list)) {
			s, kept = kept, s
		} else if s.begin >= kept.end {
			kept = s
			continue
		}
		if s.list.Kind() == reflect.Slice {
			s.list.Set(memory.Clone(s.list))
		}
	}
}

// assigned reports whether a list is a slice that the model has replaced since the last Locate.
func (o *Object) assigned(list reflect.Value) bool {
	return slices.ContainsFunc(o.watched, func(w watch) bool { return uintptr(unsafe.Pointer(w.slice)) == list.UnsafeAddr() && w.changed() })
}
