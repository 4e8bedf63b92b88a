package params

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// Index finds an FMU's variables by the names that people write.
type Index struct {
	description *xml.Description
	exact       map[string]*xml.Variable
	folded      map[string][]*xml.Variable
}

// NewIndex indexes the variables of d.
func NewIndex(d *xml.Description) *Index {
	x := &Index{d, map[string]*xml.Variable{}, map[string][]*xml.Variable{}}
	for i := range d.Variables {
		v := &d.Variables[i]
		x.exact[v.Name] = v
		x.folded[text.Fold(v.Name)] = append(x.folded[text.Fold(v.Name)], v)
	}
	return x
}

// Match returns the variable with exactly this name, or else all that differ
// from it only in letter case and spaces.
func (x *Index) Match(name string) []*xml.Variable {
	if v := x.exact[strings.TrimSpace(name)]; v != nil {
		return []*xml.Variable{v}
	}
	return x.folded[text.Fold(name)]
}

// Find returns the one variable that name matches. Its error suggests what a misspelt name meant.
func (x *Index) Find(name string) (*xml.Variable, error) {
	matches := x.Match(name)
	switch len(matches) {
	case 0:
		hint := text.Suggest(strings.TrimSpace(name), Names(x.description, nil))
		if hint == "" {
			hint = `; "gofmu info" lists its variables`
		}
		return nil, fmt.Errorf("%s has no variable %s%s", text.Line(x.description.ModelName), text.Quote(name), hint)
	case 1:
		return matches[0], nil
	}
	return nil, fmt.Errorf("%s may be %s or %s; write it in the same letter case", text.Quote(name), matches[0].Name, matches[1].Name)
}

// Find is Index.Find for a single name.
func Find(d *xml.Description, name string) (*xml.Variable, error) { return NewIndex(d).Find(name) }

// Names returns the names of the variables that keep accepts; of all, if it is nil.
func Names(d *xml.Description, keep func(*xml.Variable) bool) []string {
	var names []string
	for i := range d.Variables {
		if keep == nil || keep(&d.Variables[i]) {
			names = append(names, d.Variables[i].Name)
		}
	}
	return names
}

var (
	indexed   = regexp.MustCompile(`[\[({]\s*\d[\d,\s]*[\])}]$`)
	fraction  = regexp.MustCompile(`\s[\[({]1[\])}]$`)
	bracketed = regexp.MustCompile(`^(.*\S)\s*(?:\[([^\[\]]*)\]|\{([^{}]*)\})$|^(.*?\S)\s*\(((?:[^()]|\([^()]*\))*)\)$`)
)

// CutUnit splits a label such as "Tamb (°C)" or "h [W/(m2.K)]" at its last brackets. Those of
// u[1], a(2,3) and der(x) are part of the name: the unit 1 stands apart from it, as in "eta [1]".
func CutUnit(label string) (name, unit string, ok bool) {
	folded := strings.TrimSpace(width.Fold.String(label))
	m := bracketed.FindStringSubmatch(folded)
	if m == nil || m[4] == "der" || indexed.MatchString(folded) && !fraction.MatchString(folded) {
		return label, "", false
	}
	unit = strings.TrimSpace(m[2] + m[3] + m[5])
	if unit == "-" { // how tables say that there is none
		unit = ""
	}
	return m[1] + m[4], strings.TrimPrefix(unit, "in "), true
}
