package vet

import (
	"go/types"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/internal/text"
)

// An ourMethod is a method that gofmu calls.
type ourMethod struct {
	name     string
	params   []string // "T" is the receiver's type; any other but float64 is a type of package fmu.
	form     string
	also     []string // Other names that an author might give it
	handedOn bool     // A parent calls its components'.
}

var ourMethods = []ourMethod{
	{"Info", nil, "Info() fmu.Info", nil, false},
	{"Defaults", nil, "Defaults()", []string{"SetDefaults"}, false},
	{"Setup", []string{"Env"}, "Setup(env *fmu.Env) error", nil, true},
	{"Initialize", []string{"float64"}, "Initialize(t float64)", []string{"Init", "Initial", "Initialization", "Initialisation"}, true},
	{"Derivatives", []string{"float64", "T"}, "Derivatives(t float64, der *T)", []string{"Der", "Deriv", "Derivs", "GetDerivatives"}, true},
	{"Outputs", []string{"float64"}, "Outputs(t float64)", []string{"GetOutputs", "SetOutputs"}, true},
	{"Update", []string{"float64", "Event"}, "Update(t float64, ev *fmu.Event)", nil, true},
	{"Step", []string{"float64", "float64"}, "Step(t, h float64)", []string{"DoStep"}, true},
}

// takes reports whether a method of a type has our parameters.
func (m ourMethod) takes(sig *types.Signature, receiver types.Type) bool {
	return slices.EqualFunc(m.params, slices.Collect(sig.Params().Variables()), func(want string, v *types.Var) bool {
		switch want {
		case "float64":
			return types.Identical(v.Type(), types.Typ[types.Float64])
		case "T":
			return types.Identical(v.Type(), types.NewPointer(receiver))
		}
		return deps.PointsTo(v.Type(), want)
	})
}

func returnsNothing(sig *types.Signature) bool {
	return sig.Results().Len() == 0 || sig.Results().Len() == 1 && sig.Results().At(0).Type().String() == "error"
}

func mentions(list *types.Tuple, name string) bool {
	return slices.ContainsFunc(slices.Collect(list.Variables()), func(v *types.Var) bool {
		return deps.PointsTo(v.Type(), name) || deps.PointsTo(types.NewPointer(v.Type()), name)
	})
}

func takesEnv(sig *types.Signature) bool { return mentions(sig.Params(), "Env") }

// nearMethods reports a method that nothing calls, and that is nearly one of ours.
func nearMethods(p *pass) {
	p.checkMethods(p.Model, target{}, true)
	for _, f := range p.Fields {
		if !f.Der && !f.Global && !f.Behind && f.Path != "" && p.within(f) != nil {
			embedded := !slices.ContainsFunc(f.Declared, func(v *types.Var) bool { return !v.Embedded() })
			p.checkMethods(f.Type, field(f), embedded)
		}
	}
}

// checkMethods checks those of the model, which may be promoted to it, or of a component.
func (p *pass) checkMethods(t types.Type, about target, ofModel bool) {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || !p.Own[named.Obj().Pkg()] {
		return
	}
	declares := func(name string) bool {
		return slices.ContainsFunc(slices.Collect(named.Methods()), func(m *types.Func) bool { return m.Name() == name })
	}
	for method := range named.Methods() {
		if p.isUsed(method) || method.Name() != "Setup" && slices.ContainsFunc(ourMethods, func(m ourMethod) bool { return m.name == method.Name() }) {
			continue
		}
		for _, ours := range ourMethods {
			if (ofModel || ours.handedOn) && (ours.name != "Step" || p.model.SelfStepping || !declares("Derivatives") && !declares("Update")) &&
				ours.resembles(method, t, ofModel, declares(ours.name)) {
				p.report(method.Pos(), about, "nothing calls the method %s: did you mean func (m *%s) %s?",
					method.Name(), named.Obj().Name(), strings.Replace(ours.form, "*T", "*"+named.Obj().Name(), 1))
				break
			}
		}
	}
}

// resembles reports whether a method was meant to be ours. Where ours is lacking, a near name or
// a telling signature is enough. Elsewhere it takes both the name and the signature.
func (m ourMethod) resembles(method *types.Func, receiver types.Type, ofModel, declared bool) bool {
	sig, lacking := method.Signature(), ofModel && !declared
	near, exact := text.Closest(method.Name(), []string{m.name}) != "", m.takes(sig, receiver)
	near = near || slices.ContainsFunc(m.also, func(name string) bool { return strings.EqualFold(name, method.Name()) })
	switch {
	case m.name == "Info":
		return mentions(sig.Results(), "Info") && (near || lacking && exact)
	case m.name == "Setup" && method.Name() == m.name: // One that takes no Env is the author's own.
		return takesEnv(sig) && ofModel && (!exact || !returnsNothing(sig))
	case m.name == "Setup":
		return takesEnv(sig) && (near || lacking)
	case m.name == "Step": // So short a name is near to many, such as Stop.
		return near && returnsNothing(sig) && (exact || lacking && strings.EqualFold(method.Name(), m.name))
	case m.name == "Derivatives" && exact, m.name == "Update" && exact:
		return returnsNothing(sig) && (near || lacking)
	}
	return near && returnsNothing(sig) && (exact || lacking)
}

// isUsed reports whether the model's module names a method, if only through an interface.
func (p *pass) isUsed(method *types.Func) bool {
	for used := range p.Used {
		if receiver := used.Signature().Recv(); used == method.Origin() || used.Name() == method.Name() && used.Name() != "Setup" && receiver != nil && types.IsInterface(receiver.Type()) {
			return true
		}
	}
	return false
}
