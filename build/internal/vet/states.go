package vet

import (
	"go/token"
	"math"
	"slices"

	"github.com/gofmu/gofmu/build/internal/deps"
)

// stateWritten reports a state that Derivatives or Outputs assigns.
func stateWritten(p *pass) {
	for _, g := range p.groups {
		if !g.State || g.field == nil {
			continue
		}
		for _, f := range append(p.holders(g.field), g.field) {
			for _, a := range p.where(f, deps.Write, func(a *deps.Access) bool { return computes(a) && !a.Mixed }) {
				t := g.target().whole(a)
				p.report(a.Pos, t, "%s writes the state, which the solver owns: give its rate in der.%s, or change it in Update, at an indicator's event",
					a.Method, t.leaf())
			}
		}
	}
}

// borrowedStates reports a slice of states that is made to share the array of something else, into
// which the solver would then write.
func borrowedStates(p *pass) {
	for _, g := range p.groups {
		if !g.State || g.field == nil {
			continue
		}
		for _, list := range p.holders(g.field) {
			for _, a := range p.where(list, deps.Write, func(a *deps.Access) bool { return a.Certain && a.Source != nil && !a.InEquations() }) {
				renewed := p.where(a.Source, deps.Write, (*deps.Access).Running) != nil // as when two buffers are swapped
				if a.Source.Global && afterDefaults(a) || !a.Source.Global && a.Method == "Update" && p.within(a.Source) == nil && p.groupOf(a.Source) == nil && !renewed {
					p.report(a.Pos, g.target(), "the states take over the array of %s, which the solver will then overwrite: use copy", expression(a.Source.Path))
				}
			}
		}
	}
}

// small reports a state that has stayed far below its nominal value.
func small(p *pass) {
	for _, g := range p.groups {
		i := slices.IndexFunc(p.observed.Small, func(s Small) bool { return p.groupAt(s.Ref) == g })
		if i < 0 {
			continue
		}
		s := p.observed.Small[i]
		p.report(token.NoPos, g.target(), `the state stays below %.2g in the default experiment, against a nominal value of %g, so the solver takes large errors in it for small: tag it nominal:"%g"`,
			s.Peak, s.Nominal, math.Pow10(int(math.Round(math.Log10(s.Peak)))))
	}
}
