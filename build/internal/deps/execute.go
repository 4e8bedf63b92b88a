package deps

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// execute applies one instruction to memory m, under conditions that depend on control.
func (f *frame) execute(instr ssa.Instruction, m *memory, control set) *memory {
	var v value
	switch in := instr.(type) {
	case *ssa.DebugRef:
		return m
	case *ssa.Store:
		return f.store(m, f.get(in.Addr)[0], f.get(in.Val), control)
	case *ssa.MapUpdate:
		key := f.get(in.Key)
		entry := slices.Concat(key, f.get(in.Value))
		return f.store(m, f.get(in.Map)[0], entry, f.union(control, f.merged(key).deps))
	case *ssa.Defer:
		f.postpone(in, control)
		return m
	case *ssa.RunDefers:
		return f.runDefers(m, control)
	case *ssa.Call:
		v, m = f.call(in, m, control)
	case *ssa.Alloc:
		v, m = f.variable(in, m)
	case *ssa.MakeInterface:
		box, content := f.object(in, in.X.Type()), f.get(in.X)
		box.boxed = in.X.Type()
		v, m = value{{deps: f.merged(content).deps, to: f.pointTo(box)}}, f.write(m, box, content)
	case *ssa.MakeClosure:
		v, m = f.closure(in, m)
	case *ssa.Convert:
		v, m = f.convert(in, m)
	case *ssa.SliceToArrayPointer: // The array's layout is not the slice's, so treat it as unknown.
		p, pool := f.get(in.X)[0], f.poolAt(in)
		v, m = value{{deps: p.deps, to: f.pointTo(pool)}}, f.write(m, pool, value{{to: p.to}})
	case ssa.Value:
		v = f.evaluate(in, m)
	default:
		f.giveUp(instr.Pos(), "go and channels cannot be followed")
	}
	f.set(instr.(ssa.Value), v)
	return m
}

// evaluate gives the value of an instruction that leaves memory as it is.
func (f *frame) evaluate(instr ssa.Value, m *memory) value {
	switch in := instr.(type) {
	case *ssa.Phi:
		return f.merge(in)
	case *ssa.BinOp:
		return value{{deps: f.depsOf(in.X, in.Y)}}
	case *ssa.UnOp:
		return f.unary(in, m)
	case *ssa.ChangeType:
		return f.get(in.X)
	case *ssa.ChangeInterface:
		return f.get(in.X)
	case *ssa.Range:
		return f.get(in.X)
	case *ssa.Field:
		return f.get(in.X)[f.layoutOf(in.X.Type()).offsets[in.Field]:][:f.size(in.Type())]
	case *ssa.Extract:
		return f.get(in.Tuple)[f.layoutOf(in.Tuple.Type()).offsets[in.Index]:][:f.size(in.Type())]
	case *ssa.Index:
		return f.index(in)
	case *ssa.FieldAddr:
		p := f.get(in.X)[0]
		return value{{deps: p.deps, to: f.field(p.to, pointee(in.X.Type()), in.Field)}}
	case *ssa.IndexAddr:
		return value{{deps: f.depsOf(in.X, in.Index), to: f.elements(in.X, constantIndex(in.Index))}}
	case *ssa.Slice:
		return value{{deps: f.depsOf(in.X, in.Low, in.High, in.Max), to: f.elements(in.X, -1)}}
	case *ssa.MakeSlice:
		return value{{deps: f.depsOf(in.Len, in.Cap), to: f.pointTo(f.object(in, pointee(in.Type())))}}
	case *ssa.MakeMap:
		return value{{to: f.pointTo(f.object(in, f.entry(in.Type())))}}
	case *ssa.Lookup:
		return f.lookup(in, m)
	case *ssa.Next:
		return f.next(in, m)
	case *ssa.TypeAssert:
		return f.assert(in, m)
	}
	f.giveUp(instr.Pos(), "channels cannot be followed")
	return nil
}

// depsOf returns all that some values depend on. Nil values are passed over.
func (f *frame) depsOf(values ...ssa.Value) (deps set) {
	for _, v := range values {
		if v != nil {
			deps = f.union(deps, f.merged(f.get(v)).deps)
		}
	}
	return deps
}

func (f *frame) unary(in *ssa.UnOp, m *memory) value {
	x := f.get(in.X)[0]
	switch in.Op {
	case token.MUL:
		return f.load(m, x, in.Type())
	case token.ARROW:
		f.giveUp(in.Pos(), "channels cannot be followed")
	case token.NOT:
		x.truth = [...]truth{either: either, yes: no, no: yes}[x.truth]
	}
	return value{x}
}

// variable allocates a variable. One that may outlive its frame stands for all
// that the instruction has allocated.
func (f *frame) variable(in *ssa.Alloc, m *memory) (value, *memory) {
	t, ok := f.objects[in]
	if !ok {
		t = f.allocate(!f.confined(in), pointee(in.Type()))
		if f.objects[in] = t; !t.weak {
			f.locals = append(f.locals, t)
		}
	}
	return value{{to: f.pointTo(t)}}, f.write(m, t, make(value, t.size))
}

func (f *frame) closure(in *ssa.MakeClosure, m *memory) (value, *memory) {
	var parts []types.Type
	for _, b := range in.Bindings {
		parts = append(parts, b.Type())
	}
	t := f.object(in, parts...)
	t.fn = in.Fn.(*ssa.Function)
	return value{{to: f.pointTo(t)}}, f.write(m, t, f.joined(in.Bindings))
}

func isSlice(t types.Type) bool {
	_, ok := t.Underlying().(*types.Slice)
	return ok
}

func (f *frame) convert(in *ssa.Convert, m *memory) (value, *memory) {
	x := f.get(in.X)[0]
	switch unsafe := types.Typ[types.UnsafePointer]; {
	case in.Type().Underlying() == unsafe || in.X.Type().Underlying() == unsafe:
		f.giveUp(in.Pos(), "package unsafe cannot be followed")
	case isSlice(in.X.Type()): // To a string
		x = f.load(m, x, pointee(in.X.Type()))[0]
	case isSlice(in.Type()): // From a string
		t := f.object(in, pointee(in.Type()))
		return value{{deps: x.deps, to: f.pointTo(t)}}, f.write(m, t, value{x})
	}
	return value{{deps: x.deps}}, m
}

func constantIndex(v ssa.Value) int {
	if c, ok := v.(*ssa.Const); ok {
		return int(c.Int64())
	}
	return -1
}

// elements returns the targets of &x[index], for a slice, a string or a pointer to an array.
func (f *frame) elements(x ssa.Value, index int) set {
	to := f.get(x)[0].to
	if p, ok := x.Type().Underlying().(*types.Pointer); ok {
		return f.element(to, p.Elem().Underlying().(*types.Array), index)
	}
	return to
}

// index evaluates x[i] for an array value or a string.
func (f *frame) index(in *ssa.Index) (v value) {
	x, size, index := f.get(in.X), f.size(in.Type()), constantIndex(in.Index)
	count := max(f.layoutOf(in.X.Type()).count, 1)
	for i := range count {
		if index < 0 || index == i || count == 1 {
			v, _ = f.joinValues(v, x[i*size:][:size])
		}
	}
	return f.tainted(v, f.depsOf(in.Index))
}

// entry returns the type of what a map points to: a key and an element.
func (a *analysis) entry(t types.Type) types.Type {
	m := t.Underlying().(*types.Map)
	if a.entries[m] == nil {
		a.entries[m] = types.NewTuple(types.NewVar(0, nil, "", m.Key()), types.NewVar(0, nil, "", m.Elem()))
	}
	return a.entries[m]
}

func (f *frame) lookup(in *ssa.Lookup, m *memory) value {
	t, ok := in.X.Type().Underlying().(*types.Map)
	if !ok {
		return value{{deps: f.depsOf(in.X, in.Index)}}
	}
	entry, keySize := f.load(m, f.get(in.X)[0], f.entry(t)), f.size(t.Key())
	v := entry[keySize:]
	if in.CommaOk {
		v = append(v, cell{})
	}
	return f.tainted(v, f.union(f.merged(entry[:keySize]).deps, f.depsOf(in.X, in.Index)))
}

// next evaluates one round of a loop over a map or a string.
func (f *frame) next(in *ssa.Next, m *memory) value {
	x := f.get(in.Iter)[0]
	if in.IsString {
		return f.filled(in.Type(), x)
	}
	t := in.Iter.(*ssa.Range).X.Type().Underlying().(*types.Map)
	entry, keySize := f.load(m, x, f.entry(t)), f.size(t.Key())
	v := value{{}}
	for i, part := range []value{entry[:keySize], entry[keySize:]} {
		if in.Type().(*types.Tuple).At(i+1).Type() == types.Typ[types.Invalid] {
			part = value{{}} // The loop does not use it.
		}
		v = append(v, part...)
	}
	return f.tainted(v, f.merged(entry[:keySize], value{x}).deps)
}

func (f *frame) assert(in *ssa.TypeAssert, m *memory) value {
	x := f.get(in.X)[0]
	v := value{x}
	if !types.IsInterface(in.AssertedType) {
		v = make(value, f.size(in.AssertedType))
		for _, t := range f.targetsOf(x.to) {
			if t.pool {
				v, _ = f.joinValues(v, f.filled(in.AssertedType, f.fromPool(m, t)))
			} else if t.boxed != nil && types.Identical(t.boxed, in.AssertedType) {
				v, _ = f.joinValues(v, read(m, t))
			}
		}
	}
	if in.CommaOk {
		v = append(v, cell{})
	}
	return f.tainted(v, x.deps)
}
