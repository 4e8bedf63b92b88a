package deps

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/gofmu/gofmu/internal/library"
)

// Code that is not followed may keep, mix and return any pointer that it is
// given. A pool is one cell that lists all of those, and a pointer to the pool
// stands for a pointer to any of them. That keeps the sets of targets small,
// where letting each of them point to all the others would square their size.

func (a *analysis) newPool() target {
	t := a.allocate(true, types.Typ[types.UnsafePointer])
	t.pool = true
	return t
}

// poolAt returns the pool of one instruction.
func (f *frame) poolAt(site ssa.Instruction) target {
	if _, ok := f.objects[site]; !ok {
		f.objects[site] = f.newPool()
	}
	return f.objects[site]
}

// sealed reports whether only code that is not followed can name a struct's fields.
func (a *analysis) sealed(t *types.Struct) bool {
	for f := range t.Fields() {
		if f.Exported() || f.Embedded() || f.Pkg() == nil || slices.Contains(a.followed, a.program.Package(f.Pkg())) {
			return false
		}
	}
	return t.NumFields() > 0
}

// reachable is all that can be read through some pointers.
type reachable struct {
	deps    set
	targets []int32 // Their numbers
}

// reach returns c with all that can be read through it. The free variables of a
// function are out of reach, as only a call touches them.
func (a *analysis) reach(m *memory, c cell) reachable {
	all := reachable{deps: c.deps}
	seen, opened := make([]bool, len(a.targets)), map[set]bool{0: true}
	open := func(s set) {
		if opened[s] {
			return
		}
		opened[s] = true
		for _, id := range a.members[s] {
			if !seen[id] {
				seen[id], all.targets = true, append(all.targets, id)
			}
		}
	}
	open(c.to)
	a.spend(len(seen) / 64)
	for i := 0; i < len(all.targets); i++ {
		t := a.targets[all.targets[i]]
		a.spend(t.size)
		for addr := t.addr; addr < t.addr+t.size && t.fn == nil; addr++ {
			c := m.at(addr)
			if all.deps = a.union(all.deps, c.deps); c.to != 0 {
				open(c.to)
			}
		}
	}
	return all
}

// fromPool returns what a load through a pointer to a pool gives.
func (a *analysis) fromPool(m *memory, pool target) cell {
	p := cell{to: a.pointTo(pool)}
	p.deps = a.reach(m, p).deps
	return p
}

// intoPool returns m after c was stored through a pointer to a pool.
func (a *analysis) intoPool(m *memory, pool target, c cell) *memory {
	p := cell{deps: c.deps, to: a.pointTo(pool)}
	for _, id := range a.reach(m, p).targets {
		if t := a.targets[id]; t.isData() {
			m = a.smear(m, t, p)
		}
	}
	return a.write(m, pool, value{{to: c.to}})
}

// candidates lists what a function or interface value may be, which includes all such in a pool.
func (a *analysis) candidates(m *memory, s set) []target {
	list := a.targetsOf(s)
	for _, t := range list {
		if !t.pool {
			continue
		}
		for _, id := range a.reach(m, cell{to: a.pointTo(t)}).targets {
			if held := a.targets[id]; !held.isData() && !slices.Contains(list, held) {
				list = append(slices.Clip(list), held)
			}
		}
	}
	return list
}

// libraryName returns "path.Name" for a function of a package that is not
// followed, and "" for one with a body. A method's name starts with a bracket.
func libraryName(fn *ssa.Function) string {
	if origin := fn.Origin(); origin != nil {
		fn = origin
	}
	if fn.Blocks != nil {
		return ""
	}
	return fn.String()
}

// readers are prefixes of the library functions that change nothing through
// their arguments, and call nothing but the methods of interface values.
var readers = []string{
	"math.", "cmp.Compare", "cmp.Less", "strings.", "strconv.Format", "errors.New", "errors.Join", "errors.Is",
	"fmt.Errorf", "fmt.Sprint", "fmt.Print", "log.Print",
	"sort.SearchFloat64s", "sort.SearchInts", "sort.Float64sAreSorted",
	"slices.Max", "slices.Min", "slices.Contains", "slices.Index", "slices.Equal", "slices.BinarySearch", "slices.IsSorted",
	gonumFloats + "Sum", gonumFloats + "Dot", gonumFloats + "Max", gonumFloats + "Min", gonumFloats + "Norm", gonumFloats + "HasNaN",
}

const gonumFloats = "gonum.org/v1/gonum/floats."

func readsOnly(name string) bool {
	return !strings.HasSuffix(name, "Func") && name != "strings.Map" &&
		slices.ContainsFunc(readers, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// onlySpeaks reports whether fn is a method by which a model addresses its importer, and which
// changes no variable whatever it is handed.
func onlySpeaks(fn *ssa.Function) bool {
	receiver := fn.Signature.Recv()
	return receiver != nil && (PointsTo(receiver.Type(), "Env") ||
		PointsTo(receiver.Type(), "Event") && slices.Contains([]string{"Log", "Warn", "Stop", "Ignores", "Added"}, fn.Name()))
}

// IsComponents reports whether a package holds the library's components or plants.
func IsComponents(path string) bool { return strings.HasPrefix(path, library.Module+"/models/") }

// PointsTo reports whether t is a pointer to the type of that name in package fmu.
func PointsTo(t types.Type, name string) bool {
	p, ok := types.Unalias(t).(*types.Pointer)
	return ok && types.Unalias(p.Elem()).String() == library.Module+"/fmu."+name
}

// spoken gives the result of such a method. Added is true only while a state is being restored,
// which is no instant of a run.
func (f *frame) spoken(site ssa.CallInstruction, fn *ssa.Function, args []value) value {
	if fn.Name() == "Added" {
		return value{{truth: no}}
	}
	return f.filled(resultOf(site), cell{deps: f.merged(args...).deps})
}

// opaque applies a call to code that is not followed. Its result depends on all
// that it can reach. If it writes, or can call back as fmt does, so does all of
// that, and it may call any function or method that it was handed, any number of times.
func (f *frame) opaque(site ssa.CallInstruction, args []value, m *memory, control set, writes bool) (value, *memory) {
	given := f.merged(args...)
	if given.to == 0 && !slices.Contains(f.layoutOf(resultOf(site)).pointer, true) {
		return f.filled(resultOf(site), given), m
	}
	pool := f.poolAt(site)
	if !writes {
		all := f.reach(m, given)
		if !slices.ContainsFunc(all.targets, func(id int32) bool { return f.hasMethods(f.targets[id]) }) {
			f.hand(site, all.targets, false)
			return f.filled(resultOf(site), cell{deps: all.deps, to: f.pointTo(pool)}), m
		}
	}
	for {
		all := f.reach(m, given)
		var kept []int32
		var callable []target
		for _, id := range all.targets {
			t := f.targets[id]
			if t.pool && t.addr < pool.addr {
				pool = t // Work on the same data shares the oldest pool.
			}
			if t.fn != nil || f.hasMethods(t) {
				callable = append(callable, t)
			} else if t.boxed != nil {
				continue // What is in the box is kept anyway.
			}
			kept = append(kept, id)
		}
		result := cell{deps: all.deps, to: f.pointTo(pool)}
		effect := cell{deps: f.union(all.deps, control), to: result.to}
		for _, id := range kept {
			if t := f.targets[id]; t.isData() {
				m = f.smear(m, t, effect)
			}
		}
		m = f.write(m, pool, value{{to: f.setOf(kept...)}})
		before, start := m, given
		for _, t := range callable {
			var results cell
			results, m = f.callBack(site, t, effect, m)
			given = f.join(given, results)
		}
		if m == before && given == start {
			f.hand(site, kept, writes)
			return f.filled(resultOf(site), result), m
		}
		given.to = f.union(given.to, result.to)
	}
}

// A handing is what a library can reach in one call.
type handing struct {
	targets set
	writes  bool
}

func (f *frame) hand(site ssa.CallInstruction, targets []int32, writes bool) {
	if f.handed == nil {
		f.handed = map[ssa.CallInstruction]handing{}
	}
	f.handed[site] = handing{f.setOf(targets...), writes}
}

func (a *analysis) hasMethods(t target) bool { return t.boxed != nil && a.methodsOf(t.boxed) != nil }

// methodsOf returns the methods of a type that followed packages declare.
func (a *analysis) methodsOf(t types.Type) []*ssa.Function {
	functions, known := a.methods[t]
	if !known {
		for method := range a.program.MethodSets.MethodSet(t).Methods() {
			if slices.Contains(a.followed, a.program.Package(method.Obj().Pkg())) {
				functions = append(functions, a.program.MethodValue(method))
			}
		}
		a.methods[t] = functions
	}
	return functions
}

// mayCall reports whether a library may call a method of what it is handed. Else a model that is
// handed to one would have all its methods called from there, and so again and again.
func mayCall(site ssa.CallInstruction, method string) bool {
	if callee := site.Common().StaticCallee(); callee != nil && callee.Pkg != nil {
		switch callee.Pkg.Pkg.Path() {
		case "fmt", "log":
			return slices.Contains([]string{"Error", "String", "GoString", "Format", "Write", "Read", "ReadRune", "UnreadRune", "Scan"}, method)
		case "reflect":
			return token.IsExported(method) && (strings.HasPrefix(callee.Name(), "Call") || strings.HasPrefix(callee.Name(), "Method"))
		}
	}
	return token.IsExported(method)
}

// callBack lets unknown code call a function, or each exported method of an
// interface value, with arg for every argument.
func (f *frame) callBack(site ssa.CallInstruction, t target, arg cell, m *memory) (results cell, after *memory) {
	functions := []*ssa.Function{t.fn}
	if t.boxed != nil {
		functions = f.methodsOf(t.boxed)
	}
	for _, fn := range functions {
		if fn == nil || fn.Blocks == nil || t.boxed != nil && !mayCall(site, fn.Name()) {
			continue
		}
		var args []value
		for _, p := range fn.Params {
			args = append(args, f.filled(p.Type(), arg))
		}
		if t.boxed != nil {
			args[0] = read(m, t)
		}
		result, changed := f.frameFor(site, fn, args, false).run(m, args, read(m, t), arg.deps)
		results, m = f.join(results, f.merged(result)), f.joinMemory(m, changed)
	}
	return results, m
}
