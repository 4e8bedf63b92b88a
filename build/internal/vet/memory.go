package vet

import (
	"slices"

	"github.com/gofmu/gofmu/build/internal/deps"
)

// memory reports a field that carries a value from one call of Derivatives or Outputs to the next.
func memory(p *pass) {
	for _, f := range p.Fields {
		g := p.groupOf(f)
		writes := p.where(f, deps.Write, computes)
		if f.Der || writes == nil || g != nil && g.State {
			continue
		}
		reads := p.where(f, deps.Read, func(a *deps.Access) bool { return a.Certain && a.Matters && slices.ContainsFunc(writes, a.Overlaps) })
		if !slices.ContainsFunc(writes, func(a *deps.Access) bool { return a.Method == "Derivatives" }) {
			if i := slices.IndexFunc(reads, func(a *deps.Access) bool { return a.Method == "Derivatives" && a.Rate }); i >= 0 {
				p.report(reads[i].Pos, field(f), "a rate reads it, but Outputs computes it later, so the value is that of another instant: compute it in Derivatives, before it is read")
				continue
			}
		}
		i := slices.IndexFunc(writes, func(a *deps.Access) bool { return a.Accumulates || varies(a.Value) || varies(a.Control) })
		switch {
		case i < 0:
		case reads != nil && g != nil && !g.computed():
			p.report(writes[i].Pos, field(f), "%s changes the %s, and reads it again at the solver's next trial point: work on a local variable", writes[i].Method, g.role())
		case reads != nil:
			p.report(writes[i].Pos, field(f), "%s remembers it from one trial point of the solver to the next: assign it before it is read, or keep it as a state or in Update", writes[i].Method)
		case f.Held && g != nil && g.computed():
			p.report(writes[i].Pos, field(f), "%s assigns the %s only at times, and at others it keeps the value of some trial point of the solver: assign it in every branch, or hold it in Update",
				writes[i].Method, g.role())
		}
	}
}

// varies reports whether something can change during a run.
func varies(c deps.Causes) bool { return c.Time || c.Event || len(c.Variables) > 0 }
