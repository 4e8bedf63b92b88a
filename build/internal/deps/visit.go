package deps

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A visit is a finished frame, read once more for what it does to named addresses.
type visit struct {
	*frame
	tracer  *tracer
	caller  *visit
	site    ssa.CallInstruction
	method  string
	first   bool
	steps   [][]step     // By block index
	touches map[int]bool // The addresses that it or a callee reads or writes
}

// A step is an access, or a call of one of several functions.
type step struct {
	access  *Access
	callees []*visit
}

// An operand is some cells of an SSA value.
type operand struct {
	in   *visit
	of   ssa.Value
	cell int // Or wholeValue
}

const wholeValue = -1

func (o operand) deps() set {
	if o.of == nil {
		return 0
	} else if o.cell == wholeValue {
		return o.in.depsOf(o.of)
	}
	return o.in.get(o.of)[o.cell].deps
}

// enter reads a frame, and all below it.
func (v *visit) enter() *visit {
	v.steps, v.touches = make([][]step, len(v.blocks)), map[int]bool{}
	callees := map[ssa.CallInstruction][]*frame{}
	for key, callee := range v.callees {
		callees[key.site] = append(callees[key.site], callee)
	}
	for _, b := range v.order {
		if !v.blocks[b.Index].reached {
			continue
		}
		for _, instr := range b.Instrs {
			v.note(instr)
			if site, ok := instr.(ssa.CallInstruction); ok && callees[site] != nil {
				v.descend(site, callees[site])
			}
		}
	}
	return v
}

func (v *visit) descend(site ssa.CallInstruction, callees []*frame) {
	slices.SortFunc(callees, func(a, b *frame) int { return cmp.Compare(a.fn.String(), b.fn.String()) })
	var s step
	for _, f := range callees {
		callee := &visit{frame: f, tracer: v.tracer, caller: v, site: site, method: v.method, first: v.first}
		callee.noteReceiver()
		s.callees = append(s.callees, callee.enter())
		for addr := range callee.touches {
			v.touches[addr] = true
		}
	}
	v.steps[site.Block().Index] = append(v.steps[site.Block().Index], s)
}

// note records what one instruction reads and writes.
func (v *visit) note(instr ssa.Instruction) {
	switch in := instr.(type) {
	case *ssa.UnOp:
		if in.Op == token.MUL && !onlyForRoom(in) {
			v.touch(Read, in, in.X, operand{v, in, 0})
		}
	case *ssa.BinOp:
		if _, compares := relations[in.Op]; compares && v.method == "Update" && !v.first && (v.isTime(in.X) || v.isTime(in.Y)) {
			v.tracer.waits = cmp.Or(v.tracer.waits, v.position(in))
		}
	case *ssa.Lookup:
		v.touch(Read, in, in.X, operand{v, in, wholeValue})
	case *ssa.Range:
		v.touch(Read, in, in.X, operand{v, in, wholeValue})
	case *ssa.Store:
		v.touch(Write, in, in.Addr, operand{v, in.Val, 0})
	case *ssa.MapUpdate:
		v.touch(Write, in, in.Map, operand{v, in.Value, wholeValue})
	case ssa.CallInstruction:
		args := in.Common().Args
		switch builtinName(in) {
		case "copy", "append":
			v.touch(Read, in, args[1], operand{v, args[1], wholeValue})
			if builtinName(in) == "append" && in.Value() != nil {
				v.touch(Write, in, in.Value(), operand{v, args[1], wholeValue})
			} else {
				v.touch(Write, in, args[0], operand{v, args[1], wholeValue})
			}
		case "clear", "delete":
			v.touch(Write, in, args[0], operand{})
		default:
			v.noteLibrary(in)
		}
	}
}

// touch records an access to all that p points to.
func (v *visit) touch(kind Kind, instr ssa.Instruction, p ssa.Value, value operand) {
	var found []*Access
	r, offsets, fields := v.routeOf(p), map[int]*Field{}, map[fieldKey]bool{}
	ambiguous := false
	for _, t := range v.targetsOf(v.get(p)[0].to) {
		for i := 0; i < t.size && t.isData() && !t.pool; i++ {
			for _, n := range v.tracer.cells[t.addr+i] {
				a := v.add(kind, instr, t.addr+i, n, r)
				if a.value = value; value.cell != wholeValue {
					a.value.cell = i
				}
				if r == nil || a.Certain {
					ambiguous = ambiguous || offsets[i] != nil && offsets[i] != n.field
					offsets[i], fields[n.field.key()] = n.field, true
				}
				found = append(found, a)
			}
		}
	}
	for _, a := range found {
		a.Mixed = len(fields) > 1 && len(offsets) > 1
		a.Certain = a.Certain || !ambiguous && (r == nil || len(fields) == 0)
		if a.Whole = value.of != nil && holdsStructs(value.of.Type()); kind == Write {
			v.describeWrite(a, instr, p, r)
		} else if load, ok := instr.(*ssa.UnOp); ok && a.Field.Der {
			a.Adds = v.isAddedTo(load, p)
		}
	}
}

func (v *visit) describeWrite(a *Access, instr ssa.Instruction, p ssa.Value, r *route) {
	deps := v.union(a.value.deps(), v.get(p)[0].deps)
	if site, ok := instr.(ssa.CallInstruction); ok && a.value.of != nil && isSlice(a.value.of.Type()) {
		deps = v.union(deps, v.reach(v.blocks[site.Block().Index].out, v.get(a.value.of)[0]).deps)
	}
	if _, stored := instr.(*ssa.Store); stored && v.first {
		deps = v.union(v.get(p)[0].deps, v.heldBy(v.get(a.value.of)[a.value.cell], instr.Block()))
	}
	a.Shared = v.tracer.isShared(a.addr) || a.Field.Global && r != nil && a.Certain
	a.Value, a.Control = v.tracer.causes(deps), v.tracer.causes(v.union(v.control, v.decides(instr.Block())))
	if a.Novel = true; a.value.cell != wholeValue && a.value.of != nil {
		old, c := v.tracer.afterSetup.at(a.addr), v.get(a.value.of)[a.value.cell]
		a.Novel = v.union(old.to, c.to) != old.to || v.union(old.deps, c.deps) != old.deps
	}
	_, a.Constant = a.value.of.(*ssa.Const)
	if store, ok := instr.(*ssa.Store); ok && a.Whole && a.Field.Der {
		a.Omitted = a.Constant && (r != nil && r.steps == nil || isFilledAfter(store)) || v.isLeftOut(store.Val, a.value.cell)
	}
	if _, stored := instr.(*ssa.Store); stored && isSlice(a.value.of.Type()) {
		if r := v.routeOf(a.value.of); r != nil {
			if i := slices.IndexFunc(v.tracer.fields, r.leadsTo); i >= 0 {
				a.Source = v.tracer.fields[i]
			}
		}
	}
}

// heldBy returns what a cell and the data behind it are made from, or nothing if it is a view of variables.
func (v *visit) heldBy(c cell, b *ssa.BasicBlock) set {
	if c.to == 0 {
		return c.deps
	}
	held := v.reach(v.blocks[b.Index].out, c)
	for _, id := range held.targets {
		for i := range v.targets[id].size {
			if slices.ContainsFunc(v.tracer.cells[v.targets[id].addr+i], func(n name) bool { return n.field.Variable != "" }) {
				return 0
			}
		}
	}
	return held.deps
}

// add records one access. It is certain if the route leads to it.
func (v *visit) add(kind Kind, instr ssa.Instruction, addr int, n name, r *route) *Access {
	a := &Access{
		Kind: kind, Field: n.field, Method: v.method, First: v.first, Pos: v.position(instr), In: functionOf(v.fn),
		addr: addr, exact: n.exact, indices: make([]index, len(n.exact)),
	}
	if r != nil && r.leadsTo(n.field) {
		a.Certain = true
		copy(a.indices, r.indices)
	}
	v.tracer.accesses = append(v.tracer.accesses, a)
	if kind != Call {
		b := instr.Block().Index
		v.steps[b], v.touches[addr] = append(v.steps[b], step{access: a}), true
	}
	return a
}

// noteLibrary records what code that is not followed may read and write.
func (v *visit) noteLibrary(site ssa.CallInstruction) {
	handed, ok := v.handed[site]
	if !ok {
		return
	}
	kinds := []Kind{Read}
	if handed.writes {
		kinds = append(kinds, Write)
	}
	for _, kind := range kinds {
		for _, t := range v.targetsOf(handed.targets) {
			for addr := t.addr; addr < t.addr+t.size && t.fn == nil; addr++ {
				for _, n := range v.tracer.cells[addr] {
					a := v.add(kind, site, addr, n, nil)
					if !handed.writes && site.Value() != nil && len(v.tracer.cells[addr]) == 1 {
						a.Certain, a.Mixed, a.value = true, true, operand{v, site.Value(), wholeValue}
					}
				}
			}
		}
	}
	if callee := site.Common().StaticCallee(); callee != nil && strings.HasPrefix(libraryName(callee), gonumFloats) {
		for i, arg := range site.Common().Args {
			if callee.Signature.Params().At(i).Name() == "dst" {
				v.touch(Write, site, arg, operand{v, arg, wholeValue})
			} else if r := v.routeOf(arg); r != nil && r.der && isSlice(arg.Type()) {
				v.touch(Read, site, arg, operand{v, arg, wholeValue})
			}
		}
	}
}

// noteReceiver records on which struct a method is called. The part of der that it is given tells too.
func (v *visit) noteReceiver() {
	method := functionOf(v.fn)
	if v.fn.Signature.Recv() == nil || method == nil {
		return
	}
	receiver := v.fn.Params[0].Type()
	if PointsTo(receiver, "Event") && method.Name() == "Reached" {
		v.tracer.plans = true
	}
	if p, ok := receiver.Underlying().(*types.Pointer); ok {
		receiver = p.Elem()
	}
	found := false
	for _, p := range v.fn.Params {
		in, pointer := v, ssa.Value(p)
		if load, ok := v.argument(p).(*ssa.UnOp); ok && types.Identical(p.Type(), receiver) {
			in, pointer = v.caller, load.X
		} else if !types.Identical(p.Type(), types.NewPointer(receiver)) {
			continue
		}
		for _, t := range v.targetsOf(in.get(pointer)[0].to) {
			for _, n := range v.tracer.structs[t.addr] {
				if types.Identical(n.field.Type, receiver) {
					a := v.caller.add(Call, v.site, t.addr, n, in.routeOf(pointer))
					a.In, a.GivenTime, found = method, slices.ContainsFunc(v.fn.Params, func(p *ssa.Parameter) bool { return v.isTime(p) }), true
				}
			}
		}
	}
	if !found {
		v.tracer.accesses = append(v.tracer.accesses, &Access{Kind: Call, Method: v.method, First: v.first, Pos: v.caller.position(v.site), In: method})
	}
}

// isTime reports whether x is the first argument that the model's method was given after its receiver.
func (v *visit) isTime(x ssa.Value) bool {
	if load, ok := x.(*ssa.UnOp); ok && load.Op == token.MUL {
		x = onlyValue(load.X)
	}
	p, ok := x.(*ssa.Parameter)
	if ok && v.caller == nil {
		return slices.Index(v.fn.Params, p) == 1
	}
	return ok && v.caller.isTime(v.argument(p))
}

// functionOf returns the declared function that fn is, or lies in.
func functionOf(fn *ssa.Function) *types.Func {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	declared, _ := fn.Object().(*types.Func)
	return declared
}

// position returns where an instruction is or, outside the model's module, the call that leads to it.
func (v *visit) position(instr ssa.Instruction) token.Pos {
	declared := functionOf(v.fn)
	if (declared == nil || !v.own[declared.Pkg()] || v.fn.Syntax() == nil) && v.caller != nil {
		return v.caller.position(v.site)
	}
	pos := instr.Pos()
	for _, operand := range instr.Operands(nil) { // A load or store may be implicit in what it uses.
		if !pos.IsValid() && *operand != nil {
			pos = (*operand).Pos()
		}
	}
	return cmp.Or(pos, v.fn.Pos())
}
