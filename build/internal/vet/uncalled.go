package vet

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
)

// uncalled reports a component with one of our methods that its parent never calls.
func uncalled(p *pass) {
	missed := map[string][]string{} // Paths, by method
	for _, f := range p.Fields {
		named, ok := types.Unalias(f.Type).(*types.Named)
		if !ok || f.Path == "" || f.Der || f.Global || f.Behind {
			continue
		}
		if _, ok := named.Underlying().(*types.Struct); !ok {
			continue
		}
		for method := range named.Methods() {
			// The parts of a component that is not called need no word of their own.
			inner := slices.ContainsFunc(missed[method.Name()], func(outer string) bool { return strings.HasPrefix(f.Path, outer+".") })
			if !inner && p.isDue(f, method) && !p.checkCalls(f, method) {
				missed[method.Name()] = append(missed[method.Name()], f.Path)
			}
		}
	}
}

// isDue reports whether a method of a part of the model must be called.
func (p *pass) isDue(f *deps.Field, method *types.Func) bool {
	if method.Name() == "Init" { // The library's components are given their sizes and limits by it.
		return deps.IsComponents(method.Pkg().Path()) && method.Signature().Params().Len() > 0 &&
			p.where(f, deps.Call, (*deps.Access).InEquations) != nil
	}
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

// checkCalls reports whether the method is called for all of a field, and tells the author if not.
func (p *pass) checkCalls(f *deps.Field, method *types.Func) bool {
	name := method.Name()
	isCall := func(a *deps.Access) bool {
		return a.In.Origin() == method.Origin() && (a.Running() || strings.HasPrefix(name, "Init") || name == "Setup")
	}
	calls, onCopies := p.where(f, deps.Call, isCall), p.where(nil, deps.Call, isCall)
	if twin := p.twin(f); twin != nil {
		calls = append(calls, p.where(twin, deps.Call, isCall)...)
	}
	t := field(f)
	if calls != nil {
		if t.names = p.elementsWithout(f, calls); t.names == nil {
			return true
		}
	}
	isCopy := slices.IndexFunc(onCopies, func(a *deps.Access) bool { return p.isCopied(f, deps.Read, a.Method) })
	switch {
	case slices.ContainsFunc(onCopies, func(a *deps.Access) bool { return p.isCopied(f, deps.Write, a.Method) }),
		isCopy >= 0 && (calls != nil || givesResults(method)):
		return true
	case isCopy >= 0:
		p.report(onCopies[isCopy].Pos, t, "its %s method is called only on a copy, which is thrown away: call it on the field, and loop over a list by index", name)
	case name == "Derivatives":
		p.report(token.NoPos, t, "its Derivatives method is never called: call it from its parent's, with its own part of der")
	case name == "Init":
		p.report(token.NoPos, t, "its Init method is never called: call it from its parent's Initialize")
	default:
		p.report(token.NoPos, t, "its %[1]s method is never called: call it from its parent's %[1]s", name)
	}
	return false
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

// isCopied reports whether a component is read or written whole, under one of the model's methods.
func (p *pass) isCopied(f *deps.Field, kind deps.Kind, method string) bool {
	return slices.ContainsFunc(p.Accesses, func(a *deps.Access) bool {
		return a.Kind == kind && a.Whole && !a.Field.Der && a.Method == method && strings.HasPrefix(a.Field.Path, f.Path+".")
	})
}
