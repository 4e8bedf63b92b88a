package vet

import (
	"go/types"
	"slices"

	"github.com/gofmu/gofmu/build/internal/deps"
)

// wrongSide reports an access to der of anything but a rate, and a rate that is taken for its state.
func wrongSide(p *pass) {
	for _, a := range p.Accesses {
		if a.Kind == deps.Call || !a.Field.Der || !a.Certain || a.Mixed || !a.InEquations() {
			continue
		}
		t, g := field(a.Field).whole(a), p.groupOf(a.Field)
		if inside := p.within(a.Field); a.Kind == deps.Write && isSlice(a.Field.Type) && len(inside) == 1 {
			g = inside[0]
		}
		switch {
		case g != nil && g.State:
			if p.isEarly(a) {
				p.report(a.Pos, t, "its rate is read from der before it is assigned, and so is 0: read the model's own %s for the state, or assign the rate first", t.leaf())
			}
		case g != nil && a.Kind == deps.Write:
			p.report(a.Pos, t, "the %s is written to der, which holds only the rates of states: assign the model's own %s, or tag it as a state", g.role(), t.leaf())
		case g != nil:
			p.report(a.Pos, t, "the %s is read from der, which holds only the rates of states: read the model's own %s", g.role(), t.leaf())
		case a.Kind == deps.Read && p.isStranded(a.Field):
			p.report(a.Pos, t, "the field is read from der, which lacks what the methods store in the model: read the model's own %s", t.leaf())
		case a.Kind == deps.Write && p.isLost(a.Field) && !p.isViewOfRates(a):
			p.report(a.Pos, t, "the field is written to der, but is no state and so is not integrated: tag it as a state, or assign the model's own %s", t.leaf())
		}
	}
}

// isEarly reports whether a rate is read, for more than adding to it, before anything can have assigned it.
func (p *pass) isEarly(a *deps.Access) bool {
	for _, list := range p.holders(a.Field) {
		if p.where(list, deps.Write, (*deps.Access).InEquations) != nil {
			return false
		}
	}
	all := p.accesses[a.Field]
	first := slices.IndexFunc(all, func(b *deps.Access) bool { return b.Kind == deps.Write && b.InEquations() })
	return a.Kind == deps.Read && !a.Adds && (first < 0 || slices.Contains(all[:first], a) && slices.ContainsFunc(all[first:], func(b *deps.Access) bool {
		return b.Kind == deps.Write && b.Overlaps(a)
	}))
}

func isNumber(t types.Type) bool {
	_, ok := t.Underlying().(*types.Basic)
	return ok
}

func afterDefaults(a *deps.Access) bool { return a.Method != "Defaults" }

// isStranded reports whether a private field is assigned in the model, and never in der.
func (p *pass) isStranded(f *deps.Field) bool {
	return isNumber(f.Type) && p.twin(f) != nil && p.where(f, deps.Write, afterDefaults) == nil && p.where(p.twin(f), deps.Write, afterDefaults) != nil
}

// isLost reports whether a private field is read in the model, and never in der.
func (p *pass) isLost(f *deps.Field) bool {
	return isNumber(f.Type) && p.twin(f) != nil && p.where(f, deps.Read, afterDefaults) == nil && p.where(p.twin(f), deps.Read, (*deps.Access).Running) != nil
}

// isViewOfRates reports whether a private field of der shares the element that is accessed with a rate.
func (p *pass) isViewOfRates(a *deps.Access) bool {
	return slices.ContainsFunc(p.Accesses, func(b *deps.Access) bool {
		return b.Kind == a.Kind && b.Pos == a.Pos && !b.Certain && b.Field.Der && b.Field.Variable != ""
	})
}
