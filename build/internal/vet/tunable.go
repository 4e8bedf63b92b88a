package vet

import (
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/fmu"
)

// staleDerived reports private memory that is made from a tunable parameter at the start only.
func staleDerived(p *pass) {
	for _, f := range p.Fields {
		g := p.groupOf(f)
		if f.Der || f.Global || g != nil && (!g.computed() || g.indicator) || p.where(f, deps.Write, (*deps.Access).Running) != nil ||
			p.where(f, deps.Read, func(a *deps.Access) bool { return a.Running() && a.Certain }) == nil {
			continue
		}
		for _, a := range p.where(f, deps.Write, func(a *deps.Access) bool { return a.Certain && p.prepares(a) }) {
			i := slices.IndexFunc(a.Value.Variables, func(ref int) bool { return p.model.Variables[ref].Tunable })
			// What inputs and states go into is a value at the start, and is not meant to follow.
			if i >= 0 && !slices.ContainsFunc(a.Value.Variables, func(ref int) bool { return p.model.Variables[ref].Role != fmu.Parameter }) &&
				!p.isRenewed(f) {
				p.report(a.Pos, field(f), `%s makes it from the tunable parameter %s, whose later changes it does not follow: tag it fmu:"calculated", or compute it in Update`,
					a.Method, p.model.Variables[a.Value.Variables[i]].Field)
				break
			}
		}
	}
}

// prepares reports whether a write readies the model's equations. A library's component also keeps
// start values, by its other methods.
func (p *pass) prepares(a *deps.Access) bool {
	return (a.Method == "Initialize" || a.Method == "Setup") && a.In != nil &&
		(p.Own[a.In.Pkg()] || strings.HasPrefix(a.In.Name(), "Init"))
}
