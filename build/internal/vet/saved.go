package vet

import (
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/fmu"
)

// unsaved reports a field that saved states leave out, and whose changes a restore would lose.
// Where a library makes them, only a restore in the default experiment can tell.
func unsaved(p *pass) {
	const fix = `remove the tag fmu:"-" and keep it as numbers, arrays, slices and structs, or fill it once in Setup`
	certain, doubtful := p.unsavedChanges()
	for _, a := range certain {
		p.report(a.Pos, p.leftOut(a.Field), "%s changes it, but saved states leave it out, so a restore loses that: %s", a.Method, fix)
	}
	for _, a := range doubtful {
		if p.observed.Diverges && certain == nil {
			p.report(a.Pos, p.leftOut(a.Field), "a restored run ends elsewhere, and saved states leave out this field, which %s hands to a library: %s", a.Method, fix)
		}
	}
}

// NeedsRestore reports whether the default experiment should try a restore, for [Observed.Diverges].
func NeedsRestore(model *fmu.Model, trace *deps.Trace) bool {
	if trace == nil {
		return false
	}
	certain, doubtful := newPass(model, trace).unsavedChanges()
	return certain == nil && doubtful != nil
}

// leftOut returns the field whose tag leaves f out of saved states.
func (p *pass) leftOut(f *deps.Field) target {
	for _, outer := range p.Fields { // Outer fields come first.
		if outer.Unsaved && !outer.Der && !outer.Global && len(outer.Declared) <= len(f.Declared) &&
			slices.Equal(outer.Declared, f.Declared[:len(outer.Declared)]) {
			return field(outer)
		}
	}
	return field(f)
}

// unsavedChanges returns, for each such field that is read after a restore, one write that is
// certain or one that a library may make.
func (p *pass) unsavedChanges() (certain, doubtful []*deps.Access) {
	told := map[string]bool{}
	for _, f := range p.Fields {
		if !f.Unsaved || f.Der || f.Global || !p.isReadAfterRestore(f) {
			continue
		}
		name := p.leftOut(f).names[0]
		for _, a := range p.where(f, deps.Write, func(a *deps.Access) bool { return afterDefaults(a) && a.Method != "Setup" }) {
			switch {
			case told[name]:
			case !a.Certain:
				if !slices.ContainsFunc(doubtful, func(b *deps.Access) bool { return p.leftOut(b.Field).names[0] == name }) {
					doubtful = append(doubtful, a)
				}
			case !a.InEquations() && (a.Novel || !a.Mixed): // The equations' changes are memory.
				certain, told[name] = append(certain, a), true
			}
		}
	}
	return certain, doubtful
}

// isReadAfterRestore reports whether a field can be read before it is assigned again.
func (p *pass) isReadAfterRestore(f *deps.Field) bool {
	isScratch := p.where(f, deps.Write, computes) != nil
	return !p.isRenewed(f) && p.where(f, deps.Read, func(a *deps.Access) bool { return a.Exposed && (!a.Mixed || a.Matters || !isScratch) }) != nil
}

// isRenewed reports whether a slice or pointer that leads to f is assigned during a run. What
// becomes of f is then a question of that.
func (p *pass) isRenewed(f *deps.Field) bool {
	return slices.ContainsFunc(p.Accesses, func(a *deps.Access) bool {
		return a.Kind == deps.Write && a.Certain && a.Running() && a.Field != f && !a.Field.Der && !a.Field.Behind &&
			(a.Field.Path == f.Path || strings.HasPrefix(f.Path, a.Field.Path+"["))
	})
}
