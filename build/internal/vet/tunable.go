package vet

import (
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/fmu"
)

// staleDerived reports what is made from a tunable parameter at the start only.
func staleDerived(p *pass) {
	for _, f := range p.Fields {
		g := p.groupOf(f)
		calculated := g != nil && g.Role == fmu.Calculated
		if g != nil && !calculated && (!g.computed() || g.indicator) || !p.isKept(f) ||
			calculated && p.where(f, deps.Write, func(a *deps.Access) bool { return a.Method == "Initialize" }) != nil {
			continue
		}
		for _, a := range p.where(f, deps.Write, func(a *deps.Access) bool { return a.Certain && p.prepares(a) }) {
			from := slices.Concat(a.Value.Variables, a.Control.Variables)
			i := slices.IndexFunc(from, func(ref int) bool { return p.model.Variables[ref].Tunable })
			// What inputs and states go into is a value at the start, and is not meant to follow.
			if i < 0 || slices.ContainsFunc(from, func(ref int) bool { return p.model.Variables[ref].Role != fmu.Parameter }) {
				continue
			}
			fix := `tag it fmu:"calculated" and compute it in Initialize, or compute it in every call of Update`
			if calculated {
				fix = "compute it in Initialize"
			} else if g == nil && !isNumber(f.Type) {
				fix = "apply the parameter where the result is used, or make it anew in every call of Update"
			}
			p.report(a.Pos, p.ownPart(f), "%s makes it from the tunable parameter %s, whose later changes it does not follow: %s",
				a.Method, p.model.Variables[from[i]].Field, fix)
			break
		}
	}
}

// isKept reports whether a field of the model is read during a run, and never assigned then.
func (p *pass) isKept(f *deps.Field) bool {
	return !f.Der && !f.Global && p.where(f, deps.Write, (*deps.Access).Running) == nil &&
		p.where(f, deps.Read, func(a *deps.Access) bool { return a.Running() && a.Certain }) != nil && !p.isRenewed(f)
}

// prepares reports whether a write readies the model's equations. A library's component also keeps
// start values, by its other methods.
func (p *pass) prepares(a *deps.Access) bool {
	return a.First && !a.InEquations() && afterDefaults(a) && a.In != nil &&
		(p.Own[a.In.Pkg()] || strings.HasPrefix(a.In.Name(), "Init"))
}

// ownPart returns a field or, if it is private to another package, the model's field that holds it.
func (p *pass) ownPart(f *deps.Field) target {
	t := field(f)
	for i, v := range f.Declared {
		if i > 0 && !v.Exported() && v.Pkg() != f.Declared[0].Pkg() && f.Variable == "" {
			return target{[]string{expression(strings.Join(strings.Split(f.Path, ".")[:i], "."))}, f.Declared[:i]}
		}
	}
	return t
}

// earlyDerived reports a number that Defaults makes from a parameter, which the user sets only later.
func earlyDerived(p *pass) {
	line := func(a *deps.Access) (string, int) { at := p.Files.Position(a.Pos); return at.Filename, at.Line }
	for _, read := range p.Accesses {
		if read.Kind != deps.Read || afterDefaults(read) || !read.Certain || read.Mixed {
			continue
		}
		from := p.groupOf(read.Field)
		if from == nil || from.Role != fmu.Parameter {
			continue
		}
		for _, a := range p.Accesses {
			if a.Kind != deps.Write || afterDefaults(a) || !a.Certain || a.Mixed || a.Constant || !isNumber(a.Field.Type) {
				continue
			}
			file, n := line(a)
			if readFile, readLine := line(read); file != readFile || n != readLine {
				continue
			}
			if g := p.groupOf(a.Field); (g == nil || g.Role == fmu.Calculated) && p.isKept(a.Field) && p.where(a.Field, deps.Write, afterDefaults) == nil {
				p.report(a.Pos, field(a.Field), "Defaults makes it from the parameter %s before the user can set that: compute it in Initialize", expression(from.path))
			}
		}
	}
}
