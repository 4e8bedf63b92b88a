package vet

import (
	"go/types"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
)

// uncalled reports a component with one of our methods that its parent never calls.
func uncalled(p *pass) {
	for _, f := range p.Fields {
		named, ok := types.Unalias(f.Type).(*types.Named)
		if !ok || f.Path == "" || f.Der || f.Global || f.Behind {
			continue
		}
		if _, ok := named.Underlying().(*types.Struct); !ok {
			continue
		}
		for method := range named.Methods() {
			if p.isDue(f, method) {
				p.checkCalls(f, method)
			}
		}
	}
}

// isDue reports whether a method of a part of the model must be called.
func (p *pass) isDue(f *deps.Field, method *types.Func) bool {
	i := slices.IndexFunc(ourMethods, func(m ourMethod) bool { return m.name == method.Name() })
	if i < 0 || !ourMethods[i].handedOn {
		return false
	}
	exact := ourMethods[i].takes(method.Signature(), f.Type)
	switch {
	case method.Name() == "Setup":
		return takesEnv(method.Signature())
	case method.Name() == "Step":
		return exact && p.model.SelfStepping
	case p.within(f) != nil:
		return true
	case p.Own[method.Pkg()]: // Private memory, whose methods may have these names by chance
		return exact
	}
	// A library's table needs its Update only if it is a table over time.
	return exact && p.where(f, deps.Call, func(a *deps.Access) bool { return a.GivenTime && a.InEquations() }) != nil
}

func (p *pass) checkCalls(f *deps.Field, method *types.Func) {
	name := method.Name()
	isCall := func(a *deps.Access) bool {
		return a.In.Origin() == method.Origin() && (a.Running() || name == "Initialize" || name == "Setup")
	}
	calls, onCopies := p.where(f, deps.Call, isCall), p.where(nil, deps.Call, isCall)
	t := field(f)
	if calls != nil {
		if t.names = p.elementsWithout(f, calls); t.names == nil {
			return
		}
	}
	switch {
	case onCopies == nil && name == "Derivatives":
		p.report(0, t, "its Derivatives method is never called: call it from its parent's, with its own part of der")
	case onCopies == nil:
		p.report(0, t, "its %[1]s method is never called: call it from its parent's %[1]s", name)
	case calls == nil && !givesResults(method) && !p.isCopiedBack(f):
		p.report(onCopies[0].Pos, t, "its %s method is called only on a copy, which is thrown away: call it on the field, and loop over a list by index", name)
	}
}

// elementsWithout names the elements of a list of components that no call is made on.
func (p *pass) elementsWithout(f *deps.Field, calls []*deps.Access) (names []string) {
	groups, steps := p.within(f), strings.Count(f.Path, ".")+1
	if groups == nil {
		return nil
	}
	for _, e := range groups[0].missed(calls) {
		names = append(names, strings.Join(strings.Split(e.name, ".")[:steps], "."))
	}
	return slices.Compact(names)
}

// givesResults reports whether a method may do its work by what it returns, or through a pointer.
func givesResults(method *types.Func) bool {
	for param := range method.Signature().Params().Variables() {
		if _, pointer := param.Type().Underlying().(*types.Pointer); isSlice(param.Type()) ||
			pointer && !deps.PointsTo(param.Type(), "Event") && !deps.PointsTo(param.Type(), "Env") {
			return true
		}
	}
	return !returnsNothing(method.Signature())
}

// isCopiedBack reports whether a component, or a list that holds it, may be assigned whole.
func (p *pass) isCopiedBack(f *deps.Field) bool {
	return slices.ContainsFunc(p.Accesses, func(a *deps.Access) bool {
		return a.Kind == deps.Write && a.Whole && !a.Field.Der && a.Method != "Defaults" && strings.HasPrefix(a.Field.Path, f.Path+".")
	})
}
