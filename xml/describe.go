package xml

import (
	"slices"
	"strconv"

	"github.com/gofmu/gofmu/fmu"
)

// Describe returns the description of a declared model, without a GUID.
//
// Running and initial hold, for each value reference, the value references on
// which it depends during a run and during initialisation. If either is nil, the
// description does not say, and importers assume that all depends on all. Very long lists
// are left out in the same way.
func Describe(model *fmu.Model, running, initial [][]int) *Description {
	info := model.Info
	e := info.Experiment
	d := &Description{
		ModelName: info.Name, Author: info.Author, Version: info.Version, Copyright: info.Copyright, License: info.License,
		Structured: true,
		Experiment: Experiment{Start: &e.Start, Stop: &e.Stop, Tolerance: &e.Tolerance, Step: &e.Step},
	}
	d.describeInterfaces(model)
	for _, c := range fmu.LogCategories() {
		d.LogCategories = append(d.LogCategories, Category(c))
	}
	var outputs, derivatives, calculated []int
	enumerations := map[[2]string]string{}
	for ref, v := range model.Variables {
		d.Variables = append(d.Variables, describeVariable(model, ref, initial))
		if v.Enumeration != nil {
			d.Variables[ref].Type, d.Variables[ref].DeclaredType = Enumeration, d.defineEnumeration(model, v.Enumeration, enumerations)
		}
		d.defineUnits(model, v)
		if v.Role == fmu.Output {
			outputs = append(outputs, ref)
		}
		if v.Role == fmu.Derivative {
			derivatives = append(derivatives, ref)
		}
		if v.Start == nil && (v.Role != fmu.Local || v.State) {
			calculated = append(calculated, ref)
		}
	}
	d.Outputs, d.Derivatives, d.InitialUnknowns = unknowns(outputs, running), unknowns(derivatives, running), unknowns(calculated, initial)
	return d
}

// describeInterfaces sets the capability flags. A model that steps itself has no
// equations to export, differentiate or feed with a ramp.
func (d *Description) describeInterfaces(model *fmu.Model) {
	equations := !model.SelfStepping
	common := Interface{
		ModelIdentifier:                    model.Info.Name,
		CanNotUseMemoryManagementFunctions: true,
		CanGetAndSetFMUState:               true,
		CanSerializeFMUState:               true,
		ProvidesDirectionalDerivative:      equations,
	}
	d.CoSimulation = new(common)
	d.CoSimulation.CanHandleVariableCommunicationStepSize = true
	if equations {
		d.CoSimulation.CanInterpolateInputs = true
		d.CoSimulation.MaxOutputDerivativeOrder = 1
		d.ModelExchange = new(common)
		d.EventIndicators = len(model.Indicators)
	}
}

var causalities = map[fmu.Role]Causality{
	fmu.Parameter: Parameter, fmu.Calculated: CalculatedParameter, fmu.Input: Input,
	fmu.Output: Output, fmu.Local: Local, fmu.Derivative: Local,
}

func describeVariable(model *fmu.Model, ref int, initial [][]int) Variable {
	v := model.Variables[ref]
	out := Variable{
		Name: v.Name, ValueReference: uint32(ref), Description: v.Description,
		Type: Type(v.Type.String()), Causality: causalities[v.Role], Variability: Continuous, Initial: Calculated,
		Attributes: Attributes{Unit: v.Unit, DisplayUnit: v.Display, Relative: v.Relative, Min: v.Min, Max: v.Max, Nominal: v.Nominal},
		Reinit:     v.State && model.HasEvents,
	}
	switch {
	case v.Tunable || v.Role == fmu.Calculated && followsTunable(model, ref, initial):
		out.Variability = Tunable
	case v.Role == fmu.Parameter || v.Role == fmu.Calculated:
		out.Variability = Fixed
	case v.Discrete:
		out.Variability = Discrete
	}
	if v.Start != nil {
		out.Start, out.Initial = new(Value(*v.Start)), Exact
	}
	if v.Role == fmu.Input {
		out.Initial = ""
	}
	if v.Role == fmu.Derivative {
		out.Derivative = v.Of + 1
	}
	return out
}

// followsTunable reports whether a calculated parameter may depend on a tunable one.
func followsTunable(model *fmu.Model, ref int, initial [][]int) bool {
	if initial == nil {
		return slices.ContainsFunc(model.Variables, func(v fmu.Variable) bool { return v.Tunable })
	}
	return slices.ContainsFunc(initial[ref], func(known int) bool { return model.Variables[known].Tunable })
}

// unknowns makes one list of ModelStructure. Where that would grow with the square of a large
// model's size, it leaves out the long dependency lists, which then mean "all".
func unknowns(refs []int, dependencies [][]int) (list []Unknown) {
	const large, long = 100_000, 64
	var total int
	for i := 0; dependencies != nil && i < len(refs); i++ {
		total += len(dependencies[refs[i]])
	}
	for _, ref := range refs {
		u := Unknown{Index: ref + 1}
		if dependencies != nil && (total <= large || len(dependencies[ref]) <= long) {
			u.Dependencies = make([]int, len(dependencies[ref]))
			for i, known := range dependencies[ref] {
				u.Dependencies[i] = known + 1
			}
		}
		list = append(list, u)
	}
	return list
}

// defineEnumeration adds a type unless it is there, and returns its name. That is the Go type's,
// made longer if a variable or another package's type has it, as the standard demands.
func (d *Description) defineEnumeration(model *fmu.Model, e *fmu.Enumeration, names map[[2]string]string) string {
	key := [2]string{e.Package, e.Name}
	if name, ok := names[key]; ok {
		return name
	}
	t := SimpleType{Name: e.Name, Description: e.Description, Type: Enumeration}
	for slices.ContainsFunc(model.Variables, func(v fmu.Variable) bool { return v.Name == t.Name }) ||
		slices.ContainsFunc(d.Types, func(other SimpleType) bool { return other.Name == t.Name }) {
		t.Name += "Type"
	}
	for _, item := range e.Items {
		t.Items = append(t.Items, Item(item))
	}
	d.Types, names[key] = append(d.Types, t), t.Name
	return t.Name
}

// defineUnits adds the unit and the display unit of v, unless they are there.
func (d *Description) defineUnits(model *fmu.Model, v fmu.Variable) {
	if v.Unit == "" {
		return
	}
	base, err := fmu.ParseUnit(v.Unit)
	if v.Role == fmu.Derivative { // from the state's unit, however its author spelt that
		base, err = fmu.ParseUnit(model.Variables[v.Of].Unit)
		base.S--
	}
	if d.Unit(v.Unit) == nil {
		u := Unit{Name: v.Unit}
		if err == nil {
			u.Base = &BaseUnit{
				Exponents: [8]int{base.Kg, base.M, base.S, base.A, base.K, base.Mol, base.Cd, base.Rad},
				Factor:    tidy(base.Factor), Offset: base.Offset,
			}
		}
		d.Units = append(d.Units, u)
	}
	u := d.Unit(v.Unit)
	if v.Display == "" || err != nil || slices.ContainsFunc(u.Display, func(du DisplayUnit) bool { return du.Name == v.Display }) {
		return
	}
	if shown, err := fmu.ParseUnit(v.Display); err == nil {
		u.Display = append(u.Display, DisplayUnit{v.Display, tidy(base.Factor / shown.Factor), tidy((base.Offset - shown.Offset) / shown.Factor)})
	}
}

// tidy removes the rounding error from a conversion factor that is a short
// decimal, such as 1.7999999999999998 for 9/5, and leaves any other alone.
func tidy(x float64) float64 {
	text := strconv.FormatFloat(x, 'g', 15, 64)
	if short, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 10, 64), 64); err == nil && strconv.FormatFloat(short, 'g', 15, 64) == text {
		return short
	}
	return x
}
