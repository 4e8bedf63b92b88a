package modelica

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/xml"
)

// pitch is the distance between ports on the icon, which is 200 wide and grows downwards and upwards to hold them.
const pitch = 40

// Top returns half the icon's height.
func (p *wrapper) Top() int { return max(100, pitch*max(len(p.InputPorts), len(p.OutputPorts))/2) }

// row returns the height of the ith of n ports.
func row(i, n int) int { return pitch*(n-1)/2 - pitch*i }

func (p *wrapper) placement(i int, input bool) string {
	if input {
		y := row(i, len(p.InputPorts))
		return fmt.Sprintf("Placement(transformation(extent={{-140,%d},{-100,%d}}))", y-20, y+20)
	}
	y := row(i, len(p.OutputPorts))
	return fmt.Sprintf("Placement(transformation(extent={{100,%d},{120,%d}}))", y-10, y+10)
}

// label writes the text of an icon, in which a percent sign would start a macro.
func label(s string) string { return quote(strings.ReplaceAll(s, "%", "%%")) }

// Labels returns the icon's text beside each port.
func (p *wrapper) Labels() (labels []string) {
	for i, in := range p.InputPorts {
		y := row(i, len(p.InputPorts))
		labels = append(labels, fmt.Sprintf("Text(visible=%s, extent={{-96,%d},{-4,%d}}, horizontalAlignment=TextAlignment.Left, textString=%s)",
			in.Use, y-9, y+9, label(bare(in.ID))))
	}
	for i, out := range p.OutputPorts {
		y := row(i, len(p.OutputPorts))
		labels = append(labels, fmt.Sprintf("Text(extent={{4,%d},{96,%d}}, horizontalAlignment=TextAlignment.Right, textString=%s)",
			y-9, y+9, label(bare(out.ID))))
	}
	return labels
}

// Page writes a documentation page as a Modelica string. The introduction is HTML, and all else is escaped.
func (p *wrapper) Page(introduction string, withVariables, withStates bool) string {
	var page strings.Builder
	cells := func(tag string, texts ...string) {
		page.WriteString("<tr>")
		for _, s := range texts {
			fmt.Fprintf(&page, "<%s>%s</%[1]s>", tag, html.EscapeString(oneLine(s)))
		}
		page.WriteString("</tr>\n")
	}
	const open = "<table border=\"1\" cellspacing=\"0\" cellpadding=\"2\">\n"
	table := func(title string, rows []binding) {
		if len(rows) == 0 {
			return
		}
		fmt.Fprintf(&page, "<h4>%s</h4>\n%s", title, open)
		cells("th", "Name", "In the FMU", "Unit", "Start", "Description")
		for _, b := range rows {
			first := ""
			if b.Start != nil {
				first = p.startLiteral(b.Variable)
			}
			cells("td", b.Shown, b.Name, b.Unit, first, b.Description)
		}
		page.WriteString("</table>\n")
	}
	fmt.Fprintf(&page, "<html>\n<p>%s</p>\n<p>%s</p>\n", html.EscapeString(oneLine(p.Description.Description)), introduction)
	if withVariables {
		table("Inputs", p.Inputs)
		table("Outputs", p.Outputs)
		table("Parameters", slices.Concat(p.Parameters, p.Texts))
	}
	if withStates {
		table("States", p.StateList)
	}
	page.WriteString("<h4>The FMU</h4>\n" + open)
	for _, fact := range facts(p.Description) {
		if fact[1] != "" {
			cells("td", fact[0], fact[1])
		}
	}
	page.WriteString("</table>\n</html>")
	return strings.ReplaceAll(quote(strings.ReplaceAll(page.String(), "\n", "\x00")), "\x00", "\n")
}

func facts(d *xml.Description) [][2]string {
	return [][2]string{
		{"Model", d.ModelName}, {"Version", d.Version}, {"Author", d.Author}, {"Copyright", d.Copyright},
		{"Licence", d.License}, {"Made by", d.GenerationTool}, {"GUID", d.GUID},
	}
}
