package deps

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// The interpreter lumps the elements of a list. To tell which of them a statement means, the
// expression behind its pointer is read back to the model, through the calls that handed it on.

// A route is the way from the model, from der or from a package variable to a part of it.
type route struct {
	root    ssa.Value // A parameter of the model's method, or a package variable
	der     bool
	steps   []int
	indices []index
	shifted bool // It ends in a slice that may not start at its array's first element.
	cut     bool // It ends in a slice that may be shorter than its field.
}

// leadsTo reports whether a field lies at or within the end of the route.
func (r *route) leadsTo(f *Field) bool {
	global, isGlobal := r.root.(*ssa.Global)
	if f.Behind || f.Der != r.der || f.Global != isGlobal || isGlobal && global.Object() != f.Declared[0] {
		return false
	}
	return len(r.steps) <= len(f.steps) && slices.Equal(r.steps, f.steps[:len(r.steps)])
}

// argument returns what the caller has given for a parameter, or nil.
func (v *visit) argument(p *ssa.Parameter) ssa.Value {
	if v.caller == nil || v.site.Common().StaticCallee() != v.fn {
		return nil
	}
	return v.site.Common().Args[slices.Index(v.fn.Params, p)]
}

// routeOf returns the route of a pointer or a slice, or nil.
func (v *visit) routeOf(x ssa.Value) *route {
	switch x := x.(type) {
	case *ssa.Global:
		return &route{root: x}
	case *ssa.Parameter:
		if v.caller == nil {
			return &route{root: x, der: x != v.fn.Params[0]}
		} else if given := v.argument(x); given != nil {
			return v.caller.routeOf(given)
		}
	case *ssa.UnOp:
		if captured := onlyValue(x.X); captured != nil {
			return v.routeOf(captured)
		} else if isSlice(x.Type()) {
			return v.routeOf(x.X)
		}
	case *ssa.Slice:
		if r := v.routeOf(x.X); r != nil {
			r.shifted, r.cut = r.shifted || x.Low != nil, true
			return r
		}
	case *ssa.FieldAddr:
		if r := v.routeOf(x.X); r != nil {
			r.steps = append(r.steps, x.Field)
			return r
		}
	case *ssa.IndexAddr:
		if r := v.routeOf(x.X); r != nil {
			var i index
			if !r.shifted {
				i = v.indexOf(x.Index, x.Block(), r, 0)
			}
			r.steps, r.indices, r.shifted, r.cut = append(r.steps, anyElement), append(r.indices, i), false, false
			return r
		}
	}
	return nil
}

// onlyValue returns what a local variable holds if one statement assigns it, as when a closure
// has captured a parameter.
func onlyValue(p ssa.Value) (only ssa.Value) {
	local, ok := p.(*ssa.Alloc)
	if !ok {
		return nil
	}
	for _, use := range *local.Referrers() {
		if store, ok := use.(*ssa.Store); ok && store.Addr == p {
			if only != nil {
				return nil
			}
			only = store.Val
		}
	}
	if _, ok := only.(*ssa.Parameter); !ok {
		return nil
	}
	return only
}

// A bound is a number, which may be counted from a list's length.
type bound struct {
	known, fromLength bool
	offset            int
}

func (b bound) plus(n int) bound {
	b.offset += n
	return b
}

func (b bound) in(length, otherwise int) int {
	switch {
	case !b.known:
		return otherwise
	case b.fromLength:
		return length + b.offset
	}
	return b.offset
}

// An index is what is known of an integer: its range, and that it is base + shift.
type index struct {
	lo, hi bound
	base   ssa.Value
	shift  int
}

func (i index) span(length int) (lo, hi int) { return i.lo.in(length, 0), i.hi.in(length, length-1) }

// maxIndexDepth bounds the search through sums, loops and conditions.
const maxIndexDepth = 8

// indexOf returns what is known of x in a block, as an index into a list.
func (v *visit) indexOf(x ssa.Value, in *ssa.BasicBlock, list *route, depth int) index {
	i := index{base: x}
	if depth > maxIndexDepth {
		return i
	}
	switch x := x.(type) {
	case *ssa.Const:
		b := bound{known: true, offset: int(x.Int64())}
		return index{lo: b, hi: b}
	case *ssa.Parameter:
		if given := v.argument(x); given != nil {
			i = v.caller.indexOf(given, v.site.Block(), list, depth+1)
		}
	case *ssa.Call:
		if builtinName(x) == "len" {
			if r := v.routeOf(x.Call.Args[0]); r != nil && !r.cut && slices.Equal(r.steps, list.steps) {
				i.lo = bound{known: true, fromLength: true}
				i.hi = i.lo
			}
		}
	case *ssa.BinOp:
		if from, n := shiftOf(x); from != nil {
			i = v.indexOf(from, in, list, depth+1)
			i.lo, i.hi, i.shift = i.lo.plus(n), i.hi.plus(n), i.shift+n
		}
	case *ssa.Phi:
		i.lo, i.hi = v.counter(x, list, depth)
	}
	for b := in; b != nil; b = b.Idom() {
		if len(b.Preds) == 1 {
			v.narrow(&i, x, b.Preds[0], b, list, depth)
		}
	}
	return i
}

// shiftOf takes x apart if it is another value plus a constant.
func shiftOf(x ssa.Value) (from ssa.Value, by int) {
	if sum, ok := x.(*ssa.BinOp); ok && (sum.Op == token.ADD || sum.Op == token.SUB) {
		if c, ok := sum.Y.(*ssa.Const); ok {
			if by = int(c.Int64()); sum.Op == token.SUB {
				by = -by
			}
			return sum.X, by
		}
	}
	return nil, 0
}

// counter returns the range of a loop's variable, if it starts at one value and moves one way.
func (v *visit) counter(phi *ssa.Phi, list *route, depth int) (lo, hi bound) {
	var start, next index
	starts, direction := 0, 0
	for k, edge := range phi.Edges {
		from := phi.Block().Preds[k]
		if before, by := shiftOf(edge); before == phi && by*direction >= 0 && by != 0 {
			if direction = by; phi.Block().Comment == countingLoop {
				v.narrow(&next, edge, from, phi.Block(), list, depth)
			}
		} else {
			start, starts = v.indexOf(edge, from, list, depth+maxIndexDepth/2), starts+1
		}
	}
	switch {
	case starts != 1:
		return bound{}, bound{}
	case direction > 0:
		return start.lo, next.hi
	}
	return bound{}, start.hi
}

// countingLoop is what package ssa calls the first block of a loop over a number. That loop
// tests its variable at the end of each round, where others do at the start.
const countingLoop = "rangeint.body"

// narrow adds to i what the way from one block to the next says of x.
func (v *visit) narrow(i *index, x ssa.Value, from, to *ssa.BasicBlock, list *route, depth int) {
	branch, ok := last(from).(*ssa.If)
	if !ok {
		return
	}
	test, ok := branch.Cond.(*ssa.BinOp)
	if !ok || test.X != x {
		return
	}
	holds, ok := relations[test.Op]
	if !ok {
		return
	}
	if to != from.Succs[0] {
		holds ^= anyRelation
	}
	limit := v.indexOf(test.Y, from, list, depth+maxIndexDepth/4)
	gap := 1
	if holds&equal != 0 {
		gap = 0
	}
	if holds&greater == 0 && limit.hi.known && (!i.hi.known || i.hi.fromLength == limit.hi.fromLength && limit.hi.offset-gap < i.hi.offset) {
		i.hi = limit.hi.plus(-gap)
	}
	if holds&less == 0 && limit.lo.known && (!i.lo.known || i.lo.fromLength == limit.lo.fromLength && limit.lo.offset+gap > i.lo.offset) {
		i.lo = limit.lo.plus(gap)
	}
}

func builtinName(site ssa.CallInstruction) string {
	if builtin, ok := site.Common().Value.(*ssa.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

func isBasic(t types.Type, kinds types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kinds != 0
}
