package fmu

import (
	"errors"

	"github.com/gofmu/gofmu/fmu/internal/bind"
)

// Info is what a model says of itself through its optional Info method.
type Info struct {
	Name       string // Name of the FMU, a C identifier. Default: the name of the type.
	Version    string // Version of the model. Optional.
	Author     string // Optional.
	Copyright  string // Optional.
	License    string // Optional.
	Experiment Experiment
}

// Experiment is the run that an importer proposes when its user asks for no other.
type Experiment struct {
	Start     float64 // Start time in s. Default 0.
	Stop      float64 // Stop time in s, after Start. Default: 100 s after Start.
	Step      float64 // Communication step in s. Default: a 500th of the run.
	Tolerance float64 // Relative tolerance of the solver, below 1. Default 1e-6.
}

// Model is the checked declaration of a model type, as [Declare] returns it.
type Model struct {
	Info         Info       // With every default filled in.
	Variables    []Variable // A variable's index is its value reference. Derivatives come last.
	Indicators   []Variable // Event indicators, which importers do not see as variables.
	SelfStepping bool       // The model has a Step method, and so no equations to export.
	HasEvents    bool       // The model has an Update method or indicators.

	// What only the source can show. The build sets these, and false is always safe.
	Autonomous   bool // No rate depends on the time itself.
	OutputsAlone bool // Outputs alone gives the outputs and indicators, and the equations remember nothing.

	bind func() (*bind.Object, error)
}

// Bind makes a new value of the model's type for package instance to run.
func (m *Model) Bind() (*bind.Object, error) {
	if m == nil || m.bind == nil {
		return nil, errors.New("the model does not come from fmu.Declare")
	}
	return m.bind()
}

// Type is the type of a variable's value.
type Type int

// The variable types, from Go's float64, int or int32, bool and string.
const (
	Real Type = iota
	Integer
	Boolean
	String
)

func (t Type) String() string { return [...]string{"Real", "Integer", "Boolean", "String"}[t] }

// Role says who gives a variable its value.
type Role int

// The roles of a variable.
const (
	Parameter  Role = iota // Set by the user before the run, or during it if tunable.
	Calculated             // A parameter that Initialize computes.
	Input                  // Set from outside at any time.
	Output                 // Computed by the model, for other models to use.
	Local                  // Computed by the model, for people to inspect.
	Derivative             // The rate of a state.
)

func (r Role) String() string {
	return [...]string{"parameter", "calculated parameter", "input", "output", "local", "derivative"}[r]
}

// Value holds a value of any type, in the field of that type's name.
type Value struct {
	Real    float64
	Integer int32
	Boolean bool
	String  string
}

// Variable is one scalar of a model.
type Variable struct {
	Name        string // Structured name, with indices from 1: "wall.T[3]".
	Field       string // Go expression, with indices from 0: "Wall.T[2]". A derivative has its state's.
	Description string // Filled in from the field's comment when an FMU is built.
	Type        Type
	Enumeration *Enumeration // For an Integer with named values. Otherwise nil.
	Role        Role
	State       bool     // The solver integrates it.
	Discrete    bool     // An input, output or local that changes only at events.
	Tunable     bool     // A parameter that may change during a run.
	Relative    bool     // A difference, to which a unit's offset does not apply.
	Of          int      // For a derivative, the index of its state.
	Unit        string   // Empty if not declared.
	Display     string   // The unit to show people. Empty if it is Unit.
	Min, Max    *float64 // Nil if unbounded.
	Nominal     *float64 // Typical magnitude. Nil means 1.
	Start       *Value   // Nil if the model calculates the initial value.
	Groups      []string // Connection groups that it belongs to.
}

// FieldError is a mistake in the declaration of one field.
type FieldError struct {
	Model   string // Name of the model's Go type.
	Field   string // Go expression of the field within it.
	Problem string // What is wrong, and how to mend it.
}

func (e *FieldError) Error() string { return e.Model + "." + e.Field + ": " + e.Problem }

// LogCategory is a kind of log message that an importer can switch on.
type LogCategory struct {
	Name, Description string
}

// LogCategories lists the categories under which every model logs.
func LogCategories() []LogCategory {
	return []LogCategory{
		{"logStatusError", "Why a call failed. Always logged."},
		{"logStatusWarning", "Something that the model worked around, such as an input out of range. Always logged."},
		{"logStatusDiscard", "Why a trial point of the importer's solver was discarded. Always logged."},
		{"logEvents", "Each event, and the model's own messages. Why the model ends a run is always logged."},
		{"logSolver", "The solver's work, at the end of a run, and every discard however often it repeats."},
		{"logAll", "Every category."},
	}
}
