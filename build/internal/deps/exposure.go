package deps

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// An exposure finds the reads of one address that can come before any write to it.
//
// Unlike the dependencies, it errs towards finding none, as each leads to a warning. A loop runs
// once, and a write to one element of a list counts for all. A branch that goes the same way
// throughout a run is taken to go the way that writes, unless its other way writes at times.
type exposure struct {
	addr     int
	atEvents bool // Update or Step writes to it too, and so looks after it where an event decides.
}

// A path stands for all the ways to one point of the code.
type path struct {
	progress progress
	facts    []fact // What holds on all those ways that have not written
	partly   bool   // Since the last branch that goes one way throughout a run, some ways have written.
}

type progress int

const (
	unreached progress = iota
	written
	unwritten
)

// A fact lists the relations that may hold between two values. A boolean is compared with true.
type fact struct {
	about string
	may   relation
}

type relation uint8

const (
	less relation = 1 << iota
	equal
	greater
	anyRelation = less | equal | greater
)

var relations = map[token.Token]relation{
	token.LSS: less, token.LEQ: less | equal, token.EQL: equal, token.NEQ: less | greater, token.GEQ: greater | equal, token.GTR: greater,
}

// given returns the part of p on which a fact holds.
func (p path) given(f fact) path {
	if p.progress != unwritten {
		return p
	}
	p.facts = slices.Clone(p.facts)
	i := slices.IndexFunc(p.facts, func(old fact) bool { return old.about == f.about })
	if i < 0 {
		p.facts = append(p.facts, f)
	} else if p.facts[i].may &= f.may; p.facts[i].may == 0 {
		return path{}
	}
	return p
}

func (p path) or(q path) path {
	if q.progress > p.progress {
		return q
	} else if q.progress < unwritten {
		return p
	}
	var common []fact
	for _, f := range p.facts {
		if i := slices.IndexFunc(q.facts, func(g fact) bool { return g.about == f.about }); i >= 0 {
			common = append(common, fact{f.about, f.may | q.facts[i].may})
		}
	}
	return path{unwritten, common, p.partly || q.partly}
}

// An edge is a path as it leaves a block.
type edge struct {
	from *ssa.BasicBlock
	path
}

// through returns the path after a function has run.
func (e exposure) through(v *visit, p path) path {
	if v == nil || !v.touches[e.addr] || p.progress != unwritten {
		return p
	}
	into, again := map[*ssa.BasicBlock][]edge{v.fn.Blocks[0]: {{nil, p}}}, map[*ssa.BasicBlock][]edge{}
	var returns []edge
	for _, b := range v.order {
		if !v.blocks[b.Index].reached {
			continue
		}
		for i, in := range into[b] {
			if rounds := again[in.from]; rounds != nil && testsAtStart(in.from) && b == in.from.Succs[1] {
				into[b][i].path = e.join(v, rounds)
			}
		}
		p := e.run(v.steps[b.Index], e.join(v, into[b]))
		if r, ok := last(b).(*ssa.Return); ok && !returnsFailure(r, 0) {
			returns = append(returns, edge{b, v.returning(r, p)})
		}
		p.partly = p.partly && (len(b.Succs) < 2 || !e.settled(v, b))
		for i, next := range b.Succs {
			switch out := (edge{b, v.leaving(b, i, p)}); {
			case next.Dominates(b):
				again[next] = append(again[next], out)
			case i == 1 && b.Succs[0].Comment == countingLoop && b.Succs[0].Dominates(b):
				out.from = b.Succs[0].Idom() // As if the loop were left by its test at the start
				fallthrough
			default:
				into[next] = append(into[next], out)
			}
		}
	}
	return e.join(v, returns)
}

func testsAtStart(b *ssa.BasicBlock) bool {
	return len(b.Succs) == 2 && strings.HasSuffix(b.Comment, ".loop")
}

// run takes a path through the steps of a block.
func (e exposure) run(steps []step, p path) path {
	for _, s := range steps {
		switch {
		case p.progress != unwritten:
			return p
		case s.access == nil:
			before := p
			for _, callee := range s.callees {
				if after := e.through(callee, before); p.progress != written && after.progress != unreached {
					p = after
				}
			}
		case s.access.addr != e.addr:
		case s.access.Kind == Read:
			s.access.Exposed = true
		default:
			return path{progress: written}
		}
	}
	return p
}

// join merges the paths that meet in a block.
func (e exposure) join(v *visit, edges []edge) (all path) {
	for _, a := range edges {
		if a.progress == unwritten {
			var nearest *ssa.BasicBlock // Where it parted last from a way that writes
			for _, b := range edges {
				if b.progress != written {
					continue
				}
				if at := parting(a.from, b.from); nearest == nil || nearest.Dominates(at) {
					nearest = at
				}
			}
			if nearest != nil && !a.partly && e.settled(v, nearest) {
				continue
			}
			a.partly = a.partly || nearest != nil
		}
		all = all.or(a.path)
	}
	return all
}

// parting returns the last block that the ways to two others share.
func parting(a, b *ssa.BasicBlock) *ssa.BasicBlock {
	for !a.Dominates(b) {
		a = a.Idom()
	}
	return a
}

// settled reports whether a branch gives no reason to think that a write is sometimes passed over.
// The cases of a switch on a whole number are taken to be all that occur.
func (e exposure) settled(v *visit, b *ssa.BasicBlock) bool {
	branch, ok := last(b).(*ssa.If)
	if !ok || testsAtStart(b) || len(b.Succs) == 2 && b.Succs[0].Comment == countingLoop {
		return true
	}
	pace := v.tracer.paceOf(v.blocks[b.Index].condition)
	if test, ok := branch.Cond.(*ssa.BinOp); ok && !isBasic(test.X.Type(), types.IsFloat|types.IsBoolean) &&
		(comparesWithNil(test) || test.Op == token.EQL || pace == atEvents) {
		return true
	}
	return pace == never || pace == atEvents && e.atEvents
}

// leaving returns the path from a block to one of its successors.
func (v *visit) leaving(b *ssa.BasicBlock, successor int, p path) path {
	if p.progress != unwritten {
		return p
	}
	if branch, ok := last(b).(*ssa.If); ok {
		p = p.given(v.fact(branch.Cond, successor == 0))
	}
	next := b.Succs[successor]
	for _, instr := range next.Instrs {
		if phi, ok := instr.(*ssa.Phi); ok && !next.Dominates(b) {
			if is, known := constantTruth(phi.Edges[slices.Index(next.Preds, b)]); known {
				p = p.given(v.fact(phi, is))
			}
		}
	}
	return p
}

// returning adds to a path the booleans that it returns.
func (v *visit) returning(r *ssa.Return, p path) path {
	for i, result := range r.Results {
		if is, known := constantTruth(result); known && v.caller != nil && v.site.Value() != nil {
			f := v.caller.fact(v.site.Value(), is)
			if len(r.Results) > 1 {
				f.about += fmt.Sprint("#", i)
			}
			p = p.given(f)
		}
	}
	return p
}

func constantTruth(x ssa.Value) (is, known bool) {
	if c, ok := x.(*ssa.Const); ok && c.Value != nil && c.Value.Kind() == constant.Bool {
		return constant.BoolVal(c.Value), true
	}
	return false, false
}

// fact says that a condition is true, or false.
func (v *visit) fact(condition ssa.Value, is bool) fact {
	f := fact{may: equal}
	if not, ok := condition.(*ssa.UnOp); ok && not.Op == token.NOT {
		return v.fact(not.X, !is)
	} else if test, ok := condition.(*ssa.BinOp); ok && relations[test.Op] != 0 {
		x, y := v.spell(test.X, 0), v.spell(test.Y, 0)
		if f.may = relations[test.Op]; x > y {
			x, y, f.may = y, x, f.may&equal|f.may&less<<2|f.may&greater>>2
		}
		f.about = x + "?" + y
	} else {
		f.about = v.spell(condition, 0)
	}
	if !is {
		f.may ^= anyRelation
	}
	return f
}

// spell writes a value so that two computations of the same thing look alike.
func (v *visit) spell(x ssa.Value, depth int) string {
	const deepest = 4
	if depth > deepest {
		return fmt.Sprintf("%p%p", v, x)
	}
	switch x := x.(type) {
	case *ssa.Const:
		return x.String()
	case *ssa.Parameter:
		if given := v.argument(x); given != nil {
			return v.caller.spell(given, depth)
		} else if v.caller == nil {
			return fmt.Sprint("$", slices.Index(v.fn.Params, x))
		}
	case *ssa.UnOp:
		if x.Op == token.MUL {
			return fmt.Sprint("*", v.get(x.X)[0].to)
		}
		return x.Op.String() + v.spell(x.X, depth+1)
	case *ssa.BinOp:
		return "(" + v.spell(x.X, depth+1) + x.Op.String() + v.spell(x.Y, depth+1) + ")"
	case *ssa.Extract:
		return v.spell(x.Tuple, depth) + fmt.Sprint("#", x.Index)
	case *ssa.Call:
		if callee := x.Call.StaticCallee(); callee != nil {
			spelt := callee.String()
			for _, arg := range x.Call.Args {
				spelt += " " + v.spell(arg, depth+1)
			}
			return "(" + spelt + ")"
		}
	case *ssa.FieldAddr, *ssa.IndexAddr:
		return fmt.Sprint("&", v.get(x)[0].to)
	}
	return fmt.Sprintf("%p%p", v, x)
}
