package vet

import (
	"slices"

	"github.com/gofmu/gofmu/build/internal/deps"
)

// shared reports a number of one instance's own that is kept where all instances would write it.
func shared(p *pass) {
	for _, f := range p.Fields {
		if g := p.groupOf(f); f.Der || g != nil && g.State || p.where(f, deps.Write, computes) != nil { // Those have their own checks.
			continue
		}
		reads := p.where(f, deps.Read, func(a *deps.Access) bool { return a.Certain && a.Running() })
		for _, a := range p.where(f, deps.Write, func(a *deps.Access) bool { return a.Shared && a.Certain && afterDefaults(a) }) {
			isHere := func(read *deps.Access) bool { return p.Files.Position(read.Pos).Line == p.Files.Position(a.Pos).Line }
			counts := a.Running() && isNumber(f.Type) && slices.ContainsFunc(reads, isHere)
			if (counts || varies(a.Value)) && slices.ContainsFunc(reads, func(read *deps.Access) bool { return !isHere(read) }) {
				p.report(a.Pos, field(f), "%s writes it in a package's memory, which all instances share and no saved state holds: give the model a field, or a copy, of its own", a.Method)
				break
			}
		}
	}
}
