// Package fmu is what a model author sees: a model is one struct whose tagged fields are its
// variables and whose methods are its equations.
//
//	// Tank is a stirred tank with a heater.
//	type Tank struct {
//		Power float64 `fmu:"input" unit:"W" min:"0"`               // Heater power
//		Mass  float64 `fmu:"parameter" unit:"kg" start:"10"`       // Water mass
//		T     float64 `fmu:"state,output" unit:"K" start:"293.15"` // Water temperature
//	}
//
//	func (m *Tank) Derivatives(t float64, der *Tank) {
//		der.T = (m.Power - 5*(m.T-293.15)) / (m.Mass * 4186)
//	}
//
// # Tags
//
// The fmu tag gives a field's role: input, output, local, state, parameter, calculated or
// indicator, with the modifiers tunable, discrete, relative and enum. On a component,
// fmu:"internal" makes its inputs and outputs locals. The tags name, unit, display, min,
// max, nominal, start and group describe it. A field without tags is private memory, which
// snapshots capture; fmu:"-" leaves a field out of them.
//
// # Methods
//
// All are optional and take a pointer receiver. The last six may also return an error.
//
//	Info() fmu.Info                   name and default experiment
//	Defaults()                        size slices, override start values
//	Setup(env *fmu.Env)               read resources, open what saved states leave out
//	Initialize(t float64)             check parameters, calculate the initial state
//	Derivatives(t float64, der *T)    the rate of each state
//	Outputs(t float64)                outputs, locals and indicators, after Derivatives
//	Update(t float64, ev *fmu.Event)  react to an event
//	Step(t, h float64)                advance a model that steps itself
//
// Derivatives and Outputs run at trial points in any order, so they must not remember anything.
//
// Package sim steps a model from Go, and the gofmu command builds its FMU.
package fmu
