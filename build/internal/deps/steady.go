package deps

import (
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/gofmu/gofmu/internal/library"
)

// isSteadyStart reports whether fn is solve.SteadyFunc. That finds a model's states by
// reflection, which would leave everything pointing to everything.
func isSteadyStart(fn *ssa.Function) bool {
	return fn.Origin() != nil && fn.Origin().String() == library.Module+"/models/solve.SteadyFunc"
}

// steadyStart applies SteadyFunc(model, rates, wanted...) as its documentation describes it: it
// calls rates any number of times, and moves the wanted states by what that gives.
func (f *frame) steadyStart(site ssa.CallInstruction, fn *ssa.Function, args []value, m *memory, control set) (value, *memory) {
	model, rates, wanted := args[0][0], args[1][0], args[2][0]
	states := f.statesIn(m, model.to, pointee(fn.Params[0].Type()), false, nil)
	chosen := f.reach(m, wanted)
	if wanted.to != 0 && wanted.deps == 0 { // The list is certainly not empty.
		states = slices.DeleteFunc(states, func(state target) bool {
			return !slices.ContainsFunc(chosen.targets, func(id int32) bool {
				return f.targets[id].addr <= state.addr && state.addr < f.targets[id].addr+f.targets[id].size
			})
		})
	}
	der := cell{deps: f.union(f.union(control, chosen.deps), f.merged(args...).deps), to: f.pointTo(f.poolAt(site))}
	for {
		before, deps := m, der.deps
		for _, t := range f.candidates(m, rates.to) {
			var failure cell
			failure, m = f.callBack(site, t, der, m)
			der.deps = f.union(der.deps, failure.deps)
		}
		der.deps = f.reach(m, der).deps
		for _, state := range states {
			der.deps = f.union(der.deps, m.at(state.addr).deps)
			m = f.smear(m, state, cell{deps: der.deps})
		}
		if m == before && der.deps == deps {
			return value{{deps: deps}}, m
		}
	}
}

// statesIn lists the cells with a state's tag in the values of type t that p points to. Open holds
// the slice types on the way, which may be recursive.
func (a *analysis) statesIn(m *memory, p set, t types.Type, tagged bool, open []types.Type) (states []target) {
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for i := range a.layoutOf(t).offsets {
			isState := strings.Contains(reflect.StructTag(u.Tag(i)).Get("fmu"), "state")
			states = append(states, a.statesIn(m, a.field(p, t, i), u.Field(i).Type(), tagged || isState, open)...)
		}
	case *types.Array:
		return a.statesIn(m, a.element(p, u, anyElement), u.Elem(), tagged, open)
	case *types.Slice:
		if !slices.Contains(open, t) {
			return a.statesIn(m, a.load(m, cell{to: p}, t)[0].to, u.Elem(), tagged, append(open, t))
		}
	default:
		if tagged {
			return slices.Clone(a.targetsOf(p))
		}
	}
	return states
}
