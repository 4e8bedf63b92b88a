package vet

import (
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/fmu"
)

// A group is the variables that one field declares, in all the elements of the lists on its way.
type group struct {
	fmu.Variable // The first
	indicator    bool
	path         string
	declared     []*types.Var
	elements     []element
	field, rate  *deps.Field // Nil if the code was not followed
}

// An element is one variable.
type element struct {
	name             string // Its Go expression
	indices, lengths []int  // For each list on the way
}

// list returns the innermost list that holds the element.
func (e element) list() element {
	return element{indices: e.indices[:len(e.indices)-1], lengths: e.lengths}
}

// isAmong reports whether one of some accesses may touch the element.
func (e element) isAmong(accesses []*deps.Access) bool {
	return slices.ContainsFunc(accesses, func(a *deps.Access) bool { return a.Covers(e.indices, e.lengths) })
}

// split takes the indices out of a Go expression. It also returns each list's own expression.
func split(expression string) (path string, indices []int, lists []string) {
	for at := 0; ; {
		open := strings.IndexByte(expression[at:], '[')
		if open < 0 {
			return path + expression[at:], indices, lists
		}
		open += at
		end := open + strings.IndexByte(expression[open:], ']')
		index, _ := strconv.Atoi(expression[open+1 : end])
		path, indices, lists = path+expression[at:open]+"[]", append(indices, index), append(lists, expression[:open])
		at = end + 1
	}
}

func (p *pass) groupVariables() {
	all := slices.Concat(p.model.Variables, p.model.Indicators)
	lengths := map[string]int{}
	for _, v := range all {
		_, indices, lists := split(v.Field)
		for i, list := range lists {
			lengths[list] = max(lengths[list], indices[i]+1)
		}
	}
	p.byPath = map[string]*group{}
	for ref, v := range all {
		if v.Role == fmu.Derivative {
			continue
		}
		path, indices, lists := split(v.Field)
		g := p.byPath[path]
		if g == nil {
			g = &group{Variable: v, indicator: ref >= len(p.model.Variables), path: path, declared: fieldsOn(p.Model, path)}
			p.byPath[path], p.groups = g, append(p.groups, g)
		}
		e := element{name: v.Field, indices: indices}
		for _, list := range lists {
			e.lengths = append(e.lengths, lengths[list])
		}
		g.elements = append(g.elements, e)
	}
	for _, f := range p.Fields {
		if g := p.groupOf(f); g != nil && f.Der {
			g.rate = f
		} else if g != nil {
			g.field = f
		}
	}
}

// fieldsOn returns the fields that a path passes.
func fieldsOn(t types.Type, path string) (declared []*types.Var) {
	for step := range strings.SplitSeq(path, ".") {
		name := strings.TrimRight(step, "[]")
		for v := range t.Underlying().(*types.Struct).Fields() {
			if v.Name() == name {
				declared, t = append(declared, v), v.Type()
			}
		}
		for range strings.Count(step, "[") {
			t = t.Underlying().(interface{ Elem() types.Type }).Elem()
		}
	}
	return declared
}

// groupOf returns the variables of a field, in the model or in der, or nil if it is private.
func (p *pass) groupOf(f *deps.Field) *group {
	if f.Global || f.Behind {
		return nil
	}
	return p.byPath[f.Path]
}

func (p *pass) groupAt(ref int) *group {
	path, _, _ := split(p.model.Variables[ref].Field)
	return p.byPath[path]
}

// twin returns the same field on the other side: in der for one of the model, and the reverse.
func (p *pass) twin(f *deps.Field) *deps.Field {
	for _, other := range p.Fields {
		if other.Path == f.Path && other.Der != f.Der && !other.Global && !other.Behind {
			return other
		}
	}
	return nil
}

// within returns the groups that lie in a struct or a list.
func (p *pass) within(f *deps.Field) (groups []*group) {
	for _, g := range p.groups {
		if rest, ok := strings.CutPrefix(g.path, f.Path); ok && !f.Global && !f.Behind && rest != "" && strings.ContainsAny(rest[:1], ".[") {
			groups = append(groups, g)
		}
	}
	return groups
}

// holders returns the slices on the way to a field. To assign one is to assign all that it holds.
func (p *pass) holders(f *deps.Field) (lists []*deps.Field) {
	for _, other := range p.Fields {
		if isSlice(other.Type) && other.Der == f.Der && !other.Global && strings.HasPrefix(f.Path, other.Path+"[") {
			lists = append(lists, other)
		}
	}
	return lists
}

func isSlice(t types.Type) bool {
	_, ok := t.Underlying().(*types.Slice)
	return ok
}

func (g *group) target() target { return target{[]string{expression(g.path)}, g.declared} }

// role names what a group's variables are.
func (g *group) role() string {
	switch {
	case g.indicator:
		return "indicator"
	case g.State:
		return "state"
	}
	return g.Role.String()
}

// computed reports whether the model's methods give the variables their values during a run.
func (g *group) computed() bool {
	return g.indicator || !g.State && (g.Role == fmu.Output || g.Role == fmu.Local)
}

// missed returns the elements that none of some accesses covers.
func (g *group) missed(accesses []*deps.Access) (missed []element) {
	for _, e := range g.elements {
		if !e.isAmong(accesses) {
			missed = append(missed, e)
		}
	}
	return missed
}

// continuous reports whether something can change between events.
func (p *pass) continuous(c deps.Causes) bool {
	return c.Time || slices.ContainsFunc(c.Variables, func(ref int) bool {
		v := &p.model.Variables[ref]
		return v.State || v.Role == fmu.Input && v.Type == fmu.Real && !v.Discrete
	})
}
