package vet

import (
	"go/token"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/fmu"
)

// unassigned reports a state with no rate, and an output or indicator that nothing assigns.
func unassigned(p *pass) {
	for _, g := range p.groups {
		switch {
		case g.State && g.rate != nil:
			if t, some := p.unwritten(g, g.rate, func(a *deps.Access) bool { return a.InEquations() && (!a.Omitted || p.isGivenInPart(g.rate)) }); some {
				p.report(token.NoPos, t, "the state has no rate: assign it in Derivatives, and write der.%s = 0 if it is meant to stand still", t.names[0])
			}
		case g.field == nil || g.State:
		case g.indicator:
			if t, some := p.unwritten(g, g.field, (*deps.Access).InEquations); some {
				p.report(token.NoPos, t, "neither Outputs nor Derivatives assigns the indicator, so it never causes an event: compute it in Outputs")
			}
		case g.Role == fmu.Output:
			// Defaults makes lists and components, which says nothing of the outputs in them.
			if t, some := p.unwritten(g, g.field, func(a *deps.Access) bool { return a.Method != "Defaults" || a.Field == g.field && !a.Mixed }); some {
				p.report(token.NoPos, t, "nothing assigns the output: compute it in Outputs, or in Update if it is discrete")
			}
		}
	}
}

// unwritten returns the variables of a group that no write which counts can reach in f.
func (p *pass) unwritten(g *group, f *deps.Field, counts func(*deps.Access) bool) (t target, some bool) {
	writes := p.where(f, deps.Write, counts)
	for _, list := range p.holders(f) {
		writes = append(writes, p.where(list, deps.Write, func(a *deps.Access) bool { return counts(a) && (a.Running() || a.Source != nil) })...)
	}
	missed := g.missed(writes)
	// A list of states that is used for one of them may have room to spare, which nothing reads.
	if g.State && strings.HasSuffix(g.path, "[]") && len(missed) == len(g.elements)-1 {
		reads := p.where(g.field, deps.Read, func(a *deps.Access) bool { return a.Certain && a.Running() && !a.Mixed })
		missed = slices.DeleteFunc(missed, func(e element) bool {
			return e.list().isAmong(writes) && !e.isAmong(reads)
		})
	}
	if t = g.target(); len(missed) < len(g.elements) {
		t.names = nil
		for _, e := range missed {
			t.names = append(t.names, e.name)
		}
	}
	return t, len(missed) > 0
}

// isGivenInPart reports whether f is a member of a vector of rates that is assigned, as in r3.Vec{Z: -g}.
func (p *pass) isGivenInPart(f *deps.Field) bool {
	return slices.ContainsFunc(p.Accesses, func(a *deps.Access) bool {
		return a.Kind == deps.Write && a.InEquations() && !a.Omitted && a.Field != f && a.Field.Der && a.Field.Variable == f.Variable
	})
}
