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

// eventless reports an Update that follows a state or the time, in a model that never has an event.
func eventless(p *pass) {
	if p.Plans || len(p.model.Indicators) > 0 || slices.ContainsFunc(p.model.Variables, func(v fmu.Variable) bool {
		return v.Tunable || v.Role == fmu.Input && v.Discrete
	}) {
		return
	}
	const never = "but runs only at the start, as nothing in the model causes an event"
	if p.Waits.IsValid() {
		p.report(p.Waits, target{}, "Update waits for a time, %s: ask for one with ev.Reached", never)
		return
	}
	writes := slices.DeleteFunc(slices.Clone(p.Accesses), func(a *deps.Access) bool {
		return a.Kind != deps.Write || a.Method != "Update" || !a.Running() || !a.Certain || a.Mixed
	})
	if slices.ContainsFunc(writes, p.marksFirstCall) {
		return
	}
	for _, a := range writes {
		// Private memory that is simply assigned may be meant to hold a value from the start.
		if g := p.groupOf(a.Field); p.continuous(a.Control) || g != nil && g.Role == fmu.Output && p.continuous(a.Value) {
			p.report(a.Pos, field(a.Field), "Update makes it follow continuous values, %s: add an indicator or an fmu.Clock, or compute it in Outputs if it is continuous", never)
		}
	}
}

// marksFirstCall reports whether Update sets a private flag that it tests, whatever the continuous values are.
func (p *pass) marksFirstCall(a *deps.Access) bool {
	return a.Constant && p.groupOf(a.Field) == nil && !p.continuous(a.Control) &&
		p.where(a.Field, deps.Read, func(read *deps.Access) bool { return read.Method == "Update" }) != nil
}
