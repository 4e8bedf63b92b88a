package build

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"go/doc/comment"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

// page is the content of documentation/index.html.
type page struct {
	*xml.Description
	Doc       template.HTML
	Platforms string
	Run       struct{ Start, Stop, Step, Tolerance string }
	Tables    []table

	Result            string // link to the reference result, if there is one
	Plotted, Recorded int    // variables
}

type table struct {
	Title string
	Rows  []row
}

type row struct {
	Name, Kind, Unit, Start, Range, Description string
}

func newPage(m *model, d *xml.Description, platforms []string) *page {
	p := &page{Description: d, Doc: docHTML(cmp.Or(m.source.Doc(), m.source.PackageDoc())), Platforms: strings.Join(platforms, ", ")}
	e := m.Info.Experiment
	p.Run.Start, p.Run.Stop, p.Run.Step, p.Run.Tolerance = number(e.Start), number(e.Stop), number(e.Step), number(e.Tolerance)
	rows := map[xml.Causality][]row{}
	for i := range d.Variables {
		if v := &d.Variables[i]; v.Derivative == 0 {
			rows[v.Causality] = append(rows[v.Causality], newRow(d, v, m.Variables[i].State))
		}
	}
	p.Tables = []table{
		{"Inputs", rows[xml.Input]}, {"Outputs", rows[xml.Output]}, {"Parameters", rows[xml.Parameter]},
		{"Calculated parameters", rows[xml.CalculatedParameter]}, {"States and other local variables", rows[xml.Local]},
	}
	return p
}

// docHTML formats a Go doc comment. Its printer escapes all text, and links only what is a plain URL.
func docHTML(text string) template.HTML {
	printer := comment.Printer{HeadingLevel: 2, DocLinkURL: func(*comment.DocLink) string { return "" }}
	parser := comment.Parser{LookupSym: func(_, _ string) bool { return false }}
	return template.HTML(printer.HTML(parser.Parse(text)))
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', 10, 64) }

func newRow(d *xml.Description, v *xml.Variable, state bool) row {
	r := row{Name: v.Name, Kind: string(v.Type), Unit: units.Pretty(v.Unit), Description: v.Description}
	switch {
	case state:
		r.Kind += ", state"
	case v.Variability == xml.Tunable, v.Variability == xml.Discrete && v.Type == xml.Real:
		r.Kind += ", " + string(v.Variability)
	}
	if v.Relative {
		r.Kind += ", difference"
	}
	switch {
	case v.Start == nil:
	case v.Type == xml.Real:
		r.Start = number(v.Start.Real)
		if name, scale := units.Display(d, v); v.DisplayUnit != "" {
			r.Start += " (" + number(scale.Apply(v.Start.Real)) + " " + units.Pretty(name) + ")"
		}
	case v.Type == xml.Integer || v.Type == xml.Enumeration:
		r.Start = strconv.Itoa(int(v.Start.Integer))
	case v.Type == xml.Boolean:
		r.Start = strconv.FormatBool(v.Start.Boolean)
	default:
		r.Start = strconv.Quote(v.Start.String)
	}
	switch {
	case v.Type == xml.Enumeration:
		var items []string
		for _, item := range d.Types[slices.IndexFunc(d.Types, func(t xml.SimpleType) bool { return t.Name == v.DeclaredType })].Items {
			items = append(items, fmt.Sprintf("%s (%d)", item.Name, item.Value))
		}
		r.Range = strings.Join(items, ", ")
	case v.Min != nil && v.Max != nil:
		r.Range = number(*v.Min) + " to " + number(*v.Max)
	case v.Min != nil:
		r.Range = "≥ " + number(*v.Min)
	case v.Max != nil:
		r.Range = "≤ " + number(*v.Max)
	}
	return r
}

func (p *page) render() ([]byte, error) {
	var file bytes.Buffer
	err := pageTemplate.Execute(&file, p)
	return file.Bytes(), err
}
