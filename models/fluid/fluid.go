// Package fluid gives the properties of CO₂, R-134a, air, water and sea water, in SI units.
//
// They are splines and polynomials fitted to CoolProp by generate/generate.py, for the inner loop of a
// stiff model: a call costs as much as a few of math.Pow and allocates nothing, every derivative
// is the exact slope of the value beside it, and a program links only the fluids that it names. A state
// outside a fluid's range is a [*RangeError]. All methods are safe for concurrent use.
//
// A refrigerant's saturation properties are cubic B-splines in ln(p/(pCritical − p)), in which they stay smooth
// close to the critical point. A property of one phase is its saturated value plus a bicubic spline that vanishes
// there, so it has two continuous derivatives. Two phases are a homogeneous mixture. The ranges and the counts of
// cells are at the top of generate/generate.py.
package fluid

import "fmt"

//go:generate ../../.tools/venv/bin/python generate/generate.py

var (
	// CO2 is carbon dioxide, with the IIR reference: saturated liquid at 0 °C has 200 kJ/kg and 1 kJ/(kg·K).
	// It is liquid and two-phase from the triple point (518 kPa) to 7.2 MPa, and vapour from 50 kPa
	// and up to 760 kJ/kg (550 K).
	CO2 = &co2

	// R134a is R-134a from 25 kPa to 3.3 MPa (-53 to 90 °C at saturation), with the ASHRAE reference:
	// saturated liquid at -40 °C has no enthalpy and no entropy.
	R134a = &r134a

	// Air is dry air, from 170 to 550 K.
	Air = &air

	// Water is liquid water, from 263.15 K (supercooled) to 372 K.
	Water = &water

	// SeaWater has a salinity of 35 g/kg, and runs from its freezing point, 271.15 K, to 372 K.
	SeaWater = &seawater
)

// Transport holds what a heat transfer correlation needs.
type Transport struct {
	Cp float64 // Specific heat at constant pressure, J/(kg·K)
	Mu float64 // Dynamic viscosity, Pa·s
	K  float64 // Thermal conductivity, W/(m·K)
}

// Pr returns the Prandtl number.
func (t Transport) Pr() float64 { return t.Cp * t.Mu / t.K }

// RangeError reports a state for which a fluid has no properties.
type RangeError struct {
	Fluid    string  // For example "CO2 vapour"
	Quantity string  // For example "enthalpy"
	Unit     string  // Of Value, Min and Max
	Value    float64 // What was asked for
	Min, Max float64 // What is available
	Pressure float64 // The pressure at which Min and Max hold, Pa; 0 if they do not depend on it
}

func (e *RangeError) Error() string {
	text := fmt.Sprintf("%s: %s %.7g %s is outside the range %.7g to %.7g %s",
		e.Fluid, e.Quantity, e.Value, e.Unit, e.Min, e.Max, e.Unit)
	if e.Pressure != 0 {
		text += fmt.Sprintf(" at %.7g Pa", e.Pressure)
	}
	return text
}

// quantity is an argument that can be out of range.
type quantity struct{ name, unit string }

var (
	pressure    = quantity{"pressure", "Pa"}
	temperature = quantity{"temperature", "K"}
	enthalpy    = quantity{"enthalpy", "J/kg"}
	entropy     = quantity{"entropy", "J/(kg.K)"}
)

// outside returns the error for a value that is not between the bounds a and b, at the pressure p.
func (q quantity) outside(fluid string, value, a, b, p float64) error {
	return &RangeError{Fluid: fluid, Quantity: q.name, Unit: q.unit, Value: value, Min: min(a, b), Max: max(a, b), Pressure: p}
}

// within is false for NaN.
func within(value, low, high float64) bool { return value >= low && value <= high }
