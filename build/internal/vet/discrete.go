package vet

import (
	"go/token"
	"slices"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/fmu"
)

// unprompted reports a discrete output that changes with no event. The code shows it if no event
// can go with the change. If one may, the default experiment decides.
func unprompted(p *pass) {
	const fix = "assign it in Update, and give the model an indicator that crosses zero where it changes, or ask for a time event"
	for _, g := range p.groups {
		if g.Role != fmu.Output || !g.Discrete || g.indicator || p.model.SelfStepping {
			continue
		}
		at, certain := p.continuousWrite(g)
		if certain {
			p.report(at, g.target(), "the discrete output follows continuous values, and so changes with no event: %s", fix)
		} else if i := slices.IndexFunc(p.observed.Unprompted, func(c Change) bool { return p.groupAt(c.Ref) == g }); i >= 0 {
			p.report(at, g.target(), "the discrete output changes with no event, by t = %g s in the default experiment: %s", p.observed.Unprompted[i].Time, fix)
		}
	}
}

// continuousWrite returns a statement that makes a group follow continuous values, if there is
// one, and whether no event can go with that.
func (p *pass) continuousWrite(g *group) (at token.Pos, certain bool) {
	writes := p.where(g.field, deps.Write, computes)
	for _, a := range writes {
		causes := []deps.Causes{a.Value}
		// If all branches store the same, it does not matter which is taken.
		if a.Constant && !a.Mixed || slices.ContainsFunc(writes, func(b *deps.Access) bool { return !slices.Equal(a.Value.Variables, b.Value.Variables) }) {
			causes = append(causes, a.Control)
		}
		if slices.ContainsFunc(causes, p.continuous) {
			if at = a.Pos; !slices.ContainsFunc(causes, p.watched) {
				return at, true
			}
		}
	}
	return at, false
}

// watched reports whether some event follows a continuous value among the causes.
func (p *pass) watched(c deps.Causes) bool {
	if c.Time && p.Plans {
		return true
	}
	shared := func(d deps.Causes) bool {
		both := deps.Causes{Time: c.Time && d.Time}
		for _, ref := range c.Variables {
			if _, found := slices.BinarySearch(d.Variables, ref); found {
				both.Variables = append(both.Variables, ref)
			}
		}
		return p.continuous(both)
	}
	return slices.ContainsFunc(p.groups, func(g *group) bool {
		return g.indicator && g.field != nil &&
			p.where(g.field, deps.Write, func(a *deps.Access) bool {
				return a.InEquations() && (!a.Certain || shared(a.Value) || shared(a.Control))
			}) != nil
	})
}
