package deps

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

type callKey struct {
	site ssa.CallInstruction
	fn   *ssa.Function
}

// An outcome collects the effects of all the functions that one call may reach.
type outcome struct {
	result value
	memory *memory
}

func (o *outcome) add(a *analysis, result value, m *memory) {
	if result == nil {
		return
	}
	if o.result != nil {
		m = a.joinMemory(o.memory, m)
	}
	o.result, _ = a.joinValues(o.result, result)
	o.memory = m
}

// resultOf returns the type of what a call gives, which a defer statement drops.
func resultOf(site ssa.CallInstruction) types.Type {
	if call := site.Value(); call != nil {
		return call.Type()
	}
	return site.Common().Signature().Results()
}

// call applies a call instruction.
func (f *frame) call(site ssa.CallInstruction, m *memory, control set) (value, *memory) {
	var args []value
	for _, arg := range site.Common().Args {
		args = append(args, f.get(arg))
	}
	if builtin, ok := site.Common().Value.(*ssa.Builtin); ok {
		return f.builtin(site, builtin.Name(), args, m, control)
	}
	callee := f.get(site.Common().Value)[0]
	control = f.union(control, callee.deps)
	o := outcome{memory: m}
	for _, t := range f.candidates(m, callee.to) {
		fn, args, free := t.fn, args, read(m, t)
		switch {
		case t.pool:
			result, after := f.opaque(site, append(slices.Clip(args), value{callee}), m, control, true)
			o.add(f.analysis, result, after)
			continue
		case site.Common().IsInvoke():
			if t.boxed == nil || !types.Implements(t.boxed, site.Common().Value.Type().Underlying().(*types.Interface)) {
				continue
			}
			fn = f.program.LookupMethod(t.boxed, site.Common().Method.Pkg(), site.Common().Method.Name())
			args = append([]value{free}, args...)
		case fn == nil || site.Common().StaticCallee() == nil && !types.Identical(fn.Signature, site.Common().Signature()):
			continue
		}
		result, after := f.callFunction(site, fn, args, free, m, control)
		o.add(f.analysis, result, after)
	}
	if o.result == nil {
		o.result = make(value, f.size(resultOf(site)))
	}
	return f.tainted(o.result, callee.deps), o.memory
}

func (f *frame) callFunction(site ssa.CallInstruction, fn *ssa.Function, args []value, free value, m *memory, control set) (value, *memory) {
	switch name := libraryName(fn); {
	case onlySpeaks(fn):
		return f.spoken(site, fn, args), m
	case isSteadyStart(fn):
		return f.steadyStart(site, fn, args, m, control)
	case name == "slices.Clone" && site.Common().StaticCallee() == fn:
		f.hand(site, slices.Clone(f.members[args[0][0].to]), false)
		return f.appended(site, cell{}, args[0][0], m, control)
	case name != "" || fn.Blocks == nil:
		return f.opaque(site, args, m, control, !readsOnly(name))
	}
	return f.frameFor(site, fn, args, site.Value() != nil && f.passesOn(site.Value())).run(m, args, free, control)
}

// frameFor returns the frame in which a call runs. Recursive calls share one.
func (f *frame) frameFor(site ssa.CallInstruction, fn *ssa.Function, args []value, fatal bool) *frame {
	key := callKey{site, fn}
	if callee := f.callees[key]; callee != nil {
		return callee
	}
	for outer := f; outer != nil; outer = outer.parent {
		if outer.fn == fn && outer.fatal == fatal {
			f.recurse(site, outer, args)
			return outer
		}
	}
	callee := f.newFrame(fn, fatal)
	callee.parent = f
	f.callees[key] = callee
	return callee
}

// recurse notes that f needs the result of a frame that is still running.
func (f *frame) recurse(site ssa.CallInstruction, outer *frame, args []value) {
	if !slices.Contains(outer.waiting, f) {
		outer.waiting = append(outer.waiting, f)
	}
	// The inner call would take a variable of the outer one for its own.
	for g := f; g != outer.parent; g = g.parent {
		for _, local := range g.locals {
			for _, t := range f.targetsOf(f.merged(args...).to) {
				if t.addr >= local.addr && t.addr < local.addr+local.size {
					f.giveUp(site.Pos(), "recursion on a pointer to a local variable cannot be followed")
				}
			}
		}
	}
}

func (f *frame) builtin(site ssa.CallInstruction, name string, args []value, m *memory, control set) (value, *memory) {
	all := cell{deps: f.merged(args...).deps}
	switch name {
	case "append":
		return f.appended(site, args[0][0], args[1][0], m, control)
	case "copy":
		m = f.store(m, args[0][0], f.load(m, args[1][0], pointee(site.Common().Args[0].Type())), control)
	case "clear", "delete":
		for _, t := range f.targetsOf(args[0][0].to) {
			m = f.smear(m, t, cell{deps: f.union(all.deps, control)})
		}
	case "len", "cap":
		switch site.Common().Args[0].Type().Underlying().(type) {
		case *types.Map:
			all = cell{deps: f.reach(m, args[0][0]).deps}
		case *types.Array:
			all = cell{}
		}
	case "ssa:wrapnilchk":
		return args[0], m
	case "min", "max", "real", "imag", "complex", "print", "println":
	default:
		f.giveUp(site.Pos(), name+" cannot be followed")
	}
	return f.filled(resultOf(site), all), m
}

// appended evaluates append(to, more...), which may fill to's array or make a new one.
func (f *frame) appended(site ssa.CallInstruction, to, more cell, m *memory, control set) (value, *memory) {
	element := pointee(resultOf(site))
	fresh := cell{to: f.pointTo(f.object(site, element))}
	result := cell{deps: f.union(to.deps, more.deps), to: f.union(to.to, fresh.to)}
	m = f.store(m, fresh, f.load(m, to, element), control)
	return value{result}, f.store(m, result, f.load(m, more, element), control)
}
