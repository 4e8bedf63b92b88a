package modelica

import (
	"embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/gofmu/gofmu/xml"
)

//go:embed runtime/*.h *.tmpl
var files embed.FS

// wrapper is what the templates see of one FMU.
type wrapper struct {
	*xml.Description
	Name string // of the package
	P    string // the prefix of the blocks' own components

	Enumerations            []*enumeration
	Records                 []*record
	Declarations, Protected []string
	InputPorts, OutputPorts []port

	// The lists that the Modelica code and the C tables share, by position.
	Parameters, Texts, Inputs, Outputs, StateList []binding

	classes      scope // in the package Types
	enumerations map[string]*enumeration
}

func newWrapper(d *xml.Description, name string) *wrapper {
	p := &wrapper{Description: d, Name: name, classes: scope{}, enumerations: map[string]*enumeration{}}
	p.declare()
	states, _ := d.States()
	for i, v := range states {
		p.StateList = append(p.StateList, binding{Variable: v, Shown: fmt.Sprintf("%sx[%d]", p.P, i+1)})
	}
	return p
}

// C returns the prefix of the package's C names, which keeps them apart from other packages' in one simulation.
func (p *wrapper) C() string { return p.Name + "_gofmu_" }

// Header returns the name of the package's C file.
func (p *wrapper) Header() string { return p.Name + "_gofmu.h" }

// Problems returns the standard's log categories for warnings and errors, as far as the FMU has them.
func (p *wrapper) Problems() (names []string) {
	for _, c := range p.LogCategories {
		if slices.Contains([]string{"logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal"}, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

// sources returns the package's text files by their paths.
func (p *wrapper) sources() (map[string]string, error) {
	templates, err := template.New("").Funcs(template.FuncMap{
		"described": described, "label": label, "cString": cString, "kind": kind, "discrete": discrete,
		"startNumber": p.startNumber, "itemValues": p.itemValues, "runtime": p.runtime,
		"add": func(a, b int) int { return a + b }, "atLeastOne": func(n int) int { return max(1, n) },
		"list": func(items ...any) []any { return items },
	}).ParseFS(files, "*.tmpl")
	if err != nil {
		return nil, err
	}
	sources := map[string]string{}
	for path, name := range map[string]string{
		"package.mo": "package.mo.tmpl", "package.order": "order", "Resources/Include/" + p.Header(): "model.h.tmpl",
	} {
		var text strings.Builder
		if err := templates.ExecuteTemplate(&text, name, p); err != nil {
			return nil, err
		}
		sources[path] = text.String()
	}
	return sources, nil
}

// runtime returns a file of the C code that every package has, under this one's names.
func (p *wrapper) runtime(name string) (string, error) {
	text, err := files.ReadFile("runtime/" + name)
	return strings.ReplaceAll(string(text), "gofmu_", p.C()), err
}

// kind returns the letter of the FMI functions that get and set a variable.
func kind(v *xml.Variable) string {
	if v.Type == xml.Enumeration {
		return "i"
	}
	return strings.ToLower(string(v.Type[:1]))
}

// itemValues writes the number of a variable's items and their values, for C.
func (p *wrapper) itemValues(v *xml.Variable) string {
	e := p.enumerationOf(v)
	if e == nil {
		return "0, NULL"
	}
	values := each(e.Items, func(it item) string { return strconv.Itoa(int(it.Value)) })
	return fmt.Sprintf("%d, (const int[])%s", len(values), vector(values, ""))
}

// cString writes a C string literal in ASCII, without trigraphs.
func cString(s string) string {
	literal := []byte{'"'}
	for _, c := range []byte(s) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' || c == '?' {
			literal = fmt.Appendf(literal, `\%03o`, c)
		} else {
			literal = append(literal, c)
		}
	}
	return string(append(literal, '"'))
}
