package deps

import (
	"go/constant"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A frame is one function in one calling context. All that it holds only grows,
// so a repeated call runs just the blocks that have something new to see.
type frame struct {
	*analysis
	*flow
	fn      *ssa.Function
	parent  *frame
	callees map[callKey]*frame
	values  map[ssa.Value]value
	objects map[ssa.Instruction]target // What each instruction allocates
	locals  []target                   // The objects that die with the frame
	blocks  []blockState
	defers  []deferred
	handed  map[ssa.CallInstruction]handing // What each call gives to code that is not followed
	control set                             // What decides whether the function is called

	result  value // Nil until it has returned
	exit    *memory
	running bool
	waiting []*frame // Frames below that called this function again
}

type blockState struct {
	in, out   *memory
	from      []*ssa.BasicBlock // Predecessors that lead here
	condition set               // What the block's branch depends on
	reached   bool
	stale     bool
}

func (a *analysis) newFrame(fn *ssa.Function, fatal bool) *frame {
	a.spend(frameCost)
	return &frame{
		analysis: a, flow: a.flowOf(fn, fatal), fn: fn,
		callees: map[callKey]*frame{}, values: map[ssa.Value]value{}, objects: map[ssa.Instruction]target{},
		blocks: make([]blockState, len(fn.Blocks)),
	}
}

// run calls the function. It returns a nil value if the function cannot succeed.
func (f *frame) run(m *memory, args []value, free value, control set) (value, *memory) {
	for i, p := range f.fn.Params {
		f.set(p, args[i])
	}
	for _, v := range f.fn.FreeVars {
		n := f.size(v.Type())
		f.set(v, free[:n])
		free = free[n:]
	}
	if wider := f.union(f.control, control); wider != f.control {
		f.control = wider
		f.refresh(f.order...)
	}
	f.arrive(f.fn.Blocks[0], nil, m)
	if f.running { // Recursion: the outer call will run what is now stale.
		return f.result, f.joinMemory(m, f.exit)
	}
	f.running = true
	for i := 0; i < len(f.order); i++ {
		if b := f.order[i]; f.blocks[b.Index].reached && f.blocks[b.Index].stale {
			f.runBlock(b)
			i = -1
		}
	}
	f.running = false
	if f.result == nil {
		return nil, m
	}
	return f.result, f.exit
}

func (f *frame) refresh(blocks ...*ssa.BasicBlock) {
	for _, b := range blocks {
		f.blocks[b.Index].stale = true
	}
}

// arrive notes that control passes to b with memory m.
func (f *frame) arrive(b, from *ssa.BasicBlock, m *memory) {
	s := &f.blocks[b.Index]
	if from != nil && !slices.Contains(s.from, from) {
		s.from, s.stale = append(s.from, from), true
	}
	if !s.reached {
		s.in, s.reached, s.stale = m, true, true
	} else if joined := f.joinMemory(s.in, m); joined != s.in {
		s.in, s.stale = joined, true
	}
}

// decides returns what, within the function, decides whether b runs.
func (f *frame) decides(b *ssa.BasicBlock) (deps set) {
	for _, branch := range f.controllers[b.Index] {
		deps = f.union(deps, f.blocks[branch].condition)
	}
	return deps
}

func (f *frame) runBlock(b *ssa.BasicBlock) {
	f.spend(blockCost)
	f.blocks[b.Index].stale = false
	m, local := f.blocks[b.Index].in, f.decides(b)
	control := f.union(f.control, local)
	for _, instr := range b.Instrs {
		switch instr := instr.(type) {
		case *ssa.Jump:
			f.arrive(b.Succs[0], b, m)
		case *ssa.If:
			f.branch(b, f.get(instr.Cond)[0], m)
		case *ssa.Return:
			f.leave(f.tainted(f.joined(instr.Results), local), m)
		default:
			m = f.execute(instr, m, control)
		}
	}
	f.blocks[b.Index].out = m
}

func (f *frame) branch(b *ssa.BasicBlock, condition cell, m *memory) {
	if s := &f.blocks[b.Index]; f.branches(b) && s.condition != condition.deps {
		s.condition = condition.deps
		f.refresh(b.Succs...)
		for _, c := range f.controlled[b.Index] {
			f.refresh(c)
			f.refresh(c.Succs...)
		}
	}
	for i, excluded := range []truth{no, yes} {
		if next := b.Succs[i]; f.live[next.Index] && condition.truth != excluded {
			f.arrive(next, b, m)
		}
	}
}

func (f *frame) leave(result value, m *memory) {
	for _, t := range f.locals {
		m = f.write(m, t, make(value, t.size))
	}
	if f.result != nil {
		m = f.joinMemory(f.exit, m)
	}
	result, grown := f.joinValues(f.result, result)
	if grown || m != f.exit {
		for _, caller := range f.waiting {
			for ; caller != f; caller = caller.parent {
				caller.refresh(caller.order...)
			}
			f.refresh(f.order...)
		}
	}
	f.result, f.exit = result, m
}

// merge evaluates a phi node, whose value also depends on the way taken to it.
func (f *frame) merge(phi *ssa.Phi) (v value) {
	b := phi.Block()
	for i, from := range b.Preds {
		if slices.Contains(f.blocks[b.Index].from, from) {
			way := f.union(f.decides(from), f.blocks[from.Index].condition)
			v, _ = f.joinValues(v, f.tainted(f.get(phi.Edges[i]), way))
		}
	}
	return v
}

// set widens what is known of an SSA value.
func (f *frame) set(v ssa.Value, to value) {
	joined, grown := f.joinValues(f.values[v], to)
	if !grown {
		return
	}
	f.values[v] = joined
	instr, _ := v.(ssa.Instruction)
	for _, use := range *v.Referrers() {
		// Later instructions of the running block see the new value anyway.
		if _, phi := use.(*ssa.Phi); phi || instr == nil || use.Block() != instr.Block() {
			f.refresh(use.Block())
		}
	}
}

func (f *frame) get(v ssa.Value) value {
	switch v := v.(type) {
	case *ssa.Const:
		if v.Value == nil || v.Value.Kind() != constant.Bool {
			return make(value, f.size(v.Type()))
		} else if constant.BoolVal(v.Value) {
			return value{{truth: yes}}
		}
		return value{{truth: no}}
	case *ssa.Function:
		return value{{to: f.pointTo(target{fn: v})}}
	case *ssa.Global:
		return value{{to: f.global(v)}}
	}
	return f.values[v]
}

// joined returns the given values side by side.
func (f *frame) joined(values []ssa.Value) value {
	all := value{}
	for _, v := range values {
		all = append(all, f.get(v)...)
	}
	return all
}

func (a *analysis) global(g *ssa.Global) set {
	if _, ok := a.globals[g]; !ok {
		if slices.Contains(a.followed, g.Pkg) {
			a.globals[g] = a.pointTo(a.allocate(false, pointee(g.Type())))
		} else {
			a.globals[g] = a.pointTo(a.newPool())
		}
	}
	return a.globals[g]
}

// pointee returns the element type of a pointer or a slice.
func pointee(t types.Type) types.Type {
	return t.Underlying().(interface{ Elem() types.Type }).Elem()
}

// object returns the addresses for all that one instruction allocates.
func (f *frame) object(site ssa.Instruction, parts ...types.Type) target {
	t, ok := f.objects[site]
	if !ok {
		t = f.allocate(true, parts...)
		f.objects[site] = t
	}
	return t
}
