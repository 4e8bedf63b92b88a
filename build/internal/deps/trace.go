package deps

import (
	"go/token"
	"go/types"
	"math"
)

// A Trace says what a model's methods do to its fields, through all that they call. Package vet
// finds mistakes in it.
type Trace struct {
	Files *token.FileSet
	Model types.Type
	// Own holds the packages of the model's module, and Used the functions that they name.
	Own  map[*types.Package]bool
	Used map[*types.Func]bool

	// Followed is false if the analysis gave up. The rest is then empty.
	Followed bool
	Fields   []*Field
	Accesses []*Access // In the order of the code, for each method
	Plans    bool      // Update may ask for a time event
	Waits    token.Pos // Where Update compares the time with something, if it does
}

func (s *source) newTrace() *Trace {
	return &Trace{Files: s.program.Fset, Model: s.model, Own: s.own, Used: s.used}
}

// A Field is a field of the model at any depth, or a package variable. It stands for all the
// elements of the lists on the way to it.
type Field struct {
	Path     string       // A Go expression with empty brackets, such as "Wall.T[]"
	Declared []*types.Var // The fields on the way, or the package variable
	Type     types.Type
	Der      bool // It lies in the argument of Derivatives.
	Global   bool // It lies in a package variable.
	Unsaved  bool // It lies in a field that saved states leave out.
	Behind   bool // It is all that lies behind the pointer, map, interface or function of that path.

	// Variable is the path of the field with a role that it lies in, if any. The members of a vector have it in common.
	Variable string

	// Held is true if Derivatives or Outputs assigns it at some points of a run and neither does at others.
	Held bool

	steps []int // Indices of fields, and anyElement
}

// A Kind is a way to access a field.
type Kind int

// The kinds of access.
const (
	Read Kind = iota
	Write
	Call // A method is called on a struct.
)

// An Access is one place in the code, in one chain of calls, that may touch a field.
type Access struct {
	Kind   Kind
	Field  *Field      // Nil for a call on a struct that is no part of the model, such as a copy
	Method string      // The model's method under which it happens
	Pos    token.Pos   // The innermost place in the model's own module
	In     *types.Func // The function that holds it, or that a call enters. It may be nil.

	Certain bool // It is this field that the code means, and it is no library that does it.
	Mixed   bool // It takes several fields at once, other than the members of a vector.
	Whole   bool // It copies a struct.
	First   bool // It happens before time starts.

	// Of a read after the start.
	Exposed bool // It can see what the field held before Derivatives, or Step, was called.
	Rate    bool // What it then sees can reach a rate,
	Matters bool // or any result.

	Adds bool // It is the first term of a sum that is stored in its place.

	// Of a write.
	Value, Control Causes // What it stores, and what decides whether it does
	Constant       bool   // It stores a constant.
	Omitted        bool   // It stores zero because a literal leaves the field out, or clears the whole of der.
	Novel          bool   // It stores what Defaults and Setup cannot have left there.
	Accumulates    bool   // It stores what is made of the field's last value.
	Shared         bool   // It stores to memory that all instances have in common.
	Source         *Field // The field that a slice is taken from, if that is known

	// Of a call.
	GivenTime bool // One of its arguments is the time, as the model was given it.

	addr    int
	indices []index // For each pair of brackets in the path
	exact   []int   // The same, where the address tells; else anyElement
	value   operand // What a read gives, or a write stores
}

// Causes is what a value depends on. Under Setup, Initialize and the first Update, those are
// start values. Under Derivatives and Outputs, they are what changes during a run.
type Causes struct {
	Variables []int // Value references
	Time      bool
	Event     bool // What Update or Step has stored
}

// InEquations reports whether the access happens at the solver's trial points.
func (a *Access) InEquations() bool { return a.Method == "Derivatives" || a.Method == "Outputs" }

// Running reports whether the access can happen after initialisation.
func (a *Access) Running() bool { return !a.First }

// Covers reports whether the access may touch the element that has the given indices in lists
// of the given lengths. Indices beyond the field's own are ignored.
func (a *Access) Covers(indices, lengths []int) bool {
	for i := range min(len(a.indices), len(indices)) {
		lo, hi := a.indices[i].span(lengths[i])
		if indices[i] < lo || indices[i] > hi || a.exact[i] != anyElement && a.exact[i] != indices[i] {
			return false
		}
	}
	return true
}

// Overlaps reports whether two accesses look meant for the same element of a field. Those at i
// and at i-1 do not, as one round of a loop may well hand a value to the next.
func (a *Access) Overlaps(b *Access) bool {
	if a.Field != b.Field || a.addr != b.addr {
		return false
	}
	for i, x := range a.indices {
		y := b.indices[i]
		xLo, xHi := x.span(math.MaxInt32)
		yLo, yHi := y.span(math.MaxInt32)
		if xLo > yHi || yLo > xHi || x.base != nil && x.base == y.base && x.shift != y.shift {
			return false
		}
	}
	return true
}
