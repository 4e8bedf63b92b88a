// Package vet finds the mistakes that leave a model running but wrong. Each has an analyser of its
// own, which reads the trace of the model's code and what its default experiment has shown.
//
// A false alarm counts as a fault, so an analyser is silent where it is not sure.
// docs/mistakes.md lists what they report.
package vet

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/fmu"
)

// Directive, in a comment, silences the findings of its line.
const Directive = "gofmu:ignore"

// A Finding is one mistake.
type Finding struct {
	At       token.Position
	Fields   []string // Go expressions within the model; none for the model as a whole
	Variable string   // The package variable that it is about, if any
	Problem  string   // What is wrong, and how to mend it
}

// Observed is what the default experiment has shown. The probe writes it.
type Observed struct {
	Small      []Small
	Unprompted []Change // Of discrete outputs, in steps with no event
	// Diverges is true if a run from a saved state, in a new instance, ended elsewhere.
	Diverges bool
}

// Small is a state that stayed far below its nominal value.
type Small struct {
	Ref           int
	Peak, Nominal float64
}

// Change is a variable's first change.
type Change struct {
	Ref  int
	Time float64 // The end of the step
}

var analysers = []func(*pass){
	nearMethods, uncalled, unassigned, wrongSide, stateWritten, memory, unprompted, small, unsaved, staleDerived,
	earlyDerived, borrowedStates, shared, eventless,
}

// Check returns the mistakes of a model that no comment silences, in the order of the source.
func Check(model *fmu.Model, trace *deps.Trace, observed Observed) []Finding {
	if trace == nil {
		return nil
	}
	p := newPass(model, trace)
	p.observed = observed
	for _, analyse := range analysers {
		analyse(p)
	}
	slices.SortStableFunc(p.findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.At.Filename, b.At.Filename), cmp.Compare(a.At.Line, b.At.Line))
	})
	return p.findings
}

// A pass is one model under the analysers.
type pass struct {
	*deps.Trace
	model    *fmu.Model
	observed Observed

	groups   []*group
	byPath   map[string]*group
	accesses map[*deps.Field][]*deps.Access
	lines    map[string][]string // By file
	findings []Finding
}

func newPass(model *fmu.Model, trace *deps.Trace) *pass {
	p := &pass{Trace: trace, model: model, accesses: map[*deps.Field][]*deps.Access{}, lines: map[string][]string{}}
	p.groupVariables()
	for _, a := range trace.Accesses {
		p.accesses[a.Field] = append(p.accesses[a.Field], a)
	}
	return p
}

// where lists the accesses of a kind to a field that pass a test.
func (p *pass) where(f *deps.Field, kind deps.Kind, test func(*deps.Access) bool) (found []*deps.Access) {
	for _, a := range p.accesses[f] {
		if a.Kind == kind && test(a) {
			found = append(found, a)
		}
	}
	return found
}

// computes reports whether a write is certainly made by Derivatives or Outputs, and is meant for its field.
func computes(a *deps.Access) bool { return a.InEquations() && a.Certain }

// A target is what a finding is about.
type target struct {
	names    []string
	declared []*types.Var // The fields on the way to it
}

// whole returns t or, if an access takes all the members of a vector, that.
func (t target) whole(a *deps.Access) target {
	if a.Whole && a.Field.Variable != "" {
		depth := strings.Count(a.Field.Variable, ".") + 1
		return target{[]string{expression(a.Field.Variable)}, t.declared[:depth]}
	}
	return t
}

func field(f *deps.Field) target {
	if f.Global {
		return target{declared: f.Declared}
	}
	return target{[]string{expression(f.Path)}, f.Declared}
}

// expression writes a path for people.
func expression(path string) string {
	for strings.HasSuffix(path, "[]") {
		path = strings.TrimSuffix(path, "[]")
	}
	return strings.ReplaceAll(path, "[]", "[i]")
}

// leaf is the name of the innermost field.
func (t target) leaf() string { return t.declared[len(t.declared)-1].Name() }

// report adds a finding at a statement or, without one, at the innermost declaration that the
// model's author can edit. A comment there, or on any field on the way, silences it.
func (p *pass) report(at token.Pos, about target, format string, args ...any) {
	for _, v := range slices.Backward(about.declared) {
		if !p.Own[v.Pkg()] {
			continue
		}
		if at = cmp.Or(at, v.Pos()); p.silenced(v.Pos()) {
			return
		}
	}
	if named, ok := types.Unalias(p.Model).(*types.Named); ok {
		at = cmp.Or(at, named.Obj().Pos())
	}
	if p.silenced(at) {
		return
	}
	f := Finding{At: p.Files.Position(at), Problem: fmt.Sprintf(format, args...)}
	if len(about.declared) > 0 && !about.declared[0].IsField() {
		f.Variable = about.declared[0].Name()
	}
	// A component that is used twice has its mistake once.
	i := slices.IndexFunc(p.findings, func(old Finding) bool {
		return old.At.Filename == f.At.Filename && old.At.Line == f.At.Line && old.Problem == f.Problem && old.Variable == f.Variable
	})
	if i < 0 {
		i, p.findings = len(p.findings), append(p.findings, f)
	}
	known := slices.Clip(p.findings[i].Fields)
	for _, name := range about.names {
		if !slices.Contains(known, name) {
			p.findings[i].Fields = append(p.findings[i].Fields, name)
		}
	}
}

func (p *pass) silenced(pos token.Pos) bool {
	at := p.Files.Position(pos)
	lines, ok := p.lines[at.Filename]
	if !ok {
		data, _ := os.ReadFile(at.Filename) // What cannot be read has no comment.
		lines = strings.Split(string(data), "\n")
		p.lines[at.Filename] = lines
	}
	if at.Line < 1 || at.Line > len(lines) {
		return false
	}
	code, _, found := strings.Cut(lines[at.Line-1], Directive)
	return found && (strings.Contains(code, "//") || strings.Contains(code, "/*"))
}

// Undirected returns a comment without a directive and the reason that follows it.
func Undirected(comment string) string {
	if before, _, found := strings.Cut(comment, Directive); found {
		return strings.TrimRight(before, " /")
	}
	return comment
}
