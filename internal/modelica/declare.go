package modelica

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/xml"
)

// binding ties one of the FMU's variables to the Modelica expression that stands for it.
type binding struct {
	*xml.Variable
	Shown string // its name for the user
	Value string // what the equations use; for an input, that is a protected connector
	Fixed string // an input's value while it has no connector
}

// record is the class of a parameter record.
type record struct {
	Name   string
	Fields []string
}

// port is an input's or an output's connector, which may be an array.
type port struct {
	*node
	ID, Use, Fixed, Inner string // the last three for an input
}

// declare names and declares all that both blocks show. The FMU's own names
// are claimed first, so that only a name which we derive gives way in a clash.
func (p *wrapper) declare() {
	var parameters, starts, inputs, texts, outputs []*xml.Variable
	for i := range p.Variables {
		switch v := &p.Variables[i]; {
		case v.Causality == xml.Parameter:
			parameters = append(parameters, v)
		case v.Causality == xml.Input && v.Type == xml.String:
			texts = append(texts, v)
		case v.Causality == xml.Input:
			inputs = append(inputs, v)
		case v.Causality == xml.Output:
			outputs = append(outputs, v)
		}
		if v := &p.Variables[i]; v.Initial == xml.Exact && v.Start != nil && v.Variability != xml.Constant &&
			(v.Causality == xml.Output || v.Causality == xml.Local) {
			starts = append(starts, v)
		}
	}
	tree, in, out := grow(parameters), flatten(grow(inputs)), flatten(grow(outputs))
	names, ids := scope{"communicationStep": true}, map[*node]string{}
	all := slices.Concat(tree, in, out)
	for _, own := range []bool{true, false} {
		for _, n := range all {
			if own == (n.children != nil || split(n.elements[0].Name)[0].name == bare(identifier(n.name))) {
				ids[n] = names.claim(n.name)
			}
		}
	}
	for _, n := range tree {
		group := "Parameters"
		if n.children != nil {
			group = "Components"
		}
		declaration, _ := p.parameter(n, ids[n], []string{ids[n]}, nil, "group="+quote(group))
		p.Declarations = append(p.Declarations, declaration)
	}
	derived := func(variables []*xml.Variable, suffix, dialog string) {
		for _, n := range flatten(grow(variables)) {
			id := names.claim(n.name + suffix)
			declaration, _ := p.parameter(n, id, []string{id}, nil, dialog)
			p.Declarations = append(p.Declarations, declaration)
		}
	}
	for _, n := range in {
		p.InputPorts = append(p.InputPorts, port{node: n, ID: ids[n], Use: names.claim("use_" + n.name), Fixed: names.claim(n.name + "_fixed")})
	}
	derived(texts, "_fixed", `tab="Inputs"`)
	derived(starts, "_start", `tab="Initialization"`)
	p.P = names.freePrefix()
	for _, n := range out {
		p.OutputPorts = append(p.OutputPorts, port{node: n, ID: ids[n]})
	}
	for i := range p.InputPorts {
		p.input(i)
	}
	for i := range p.OutputPorts {
		p.output(i)
	}
}

// parameter declares a parameter or a record of them. It is reached by the given names, one for each element
// of the arrays around it, whose dimensions are outer. What differs between those elements cannot stand in
// their common class, so it is returned as a modifier for the outermost array.
func (p *wrapper) parameter(n *node, id string, names []string, outer []int, dialog string) (declaration, modifier string) {
	names, dims := spell(names, n.dims), slices.Concat(outer, n.dims)
	if n.children != nil {
		return p.record(n, id, names, dims, dialog)
	}
	for i, v := range n.elements {
		if b := (binding{Variable: v, Shown: names[i], Value: p.asNumber(v, names[i])}); v.Type == xml.String {
			p.Texts = append(p.Texts, b)
		} else {
			p.Parameters = append(p.Parameters, b)
		}
	}
	var here, above []attribute
	for _, a := range p.attributes(n.elements) {
		if len(outer) == 0 || a.uniform() {
			here = append(here, a)
		} else {
			above = append(above, a)
		}
	}
	value := " = " + array(each(n.elements, p.startLiteral), dims)
	if len(outer) > 0 {
		modifier, value = id+modifiers(above, dims)+value, ""
	}
	v := n.elements[0]
	return fmt.Sprintf("parameter %s %s%s%s%s%s%s;", p.typeOf(v), id, subscript(n.dims), modifiers(here, n.dims), value,
		described(description(v)), annotation(v, dialogOf(dialog))), modifier
}

func (p *wrapper) record(n *node, id string, names []string, dims []int, dialog string) (declaration, modifier string) {
	name := plainName(n.name + "Data")
	class, fields := &record{Name: p.classes.claim(strings.ToUpper(name[:1]) + name[1:])}, scope{}
	var inner []string
	for _, c := range n.children {
		field := fields.claim(c.name)
		declaration, modifier := p.parameter(c, field, each(names, func(s string) string { return s + "." + field }), dims, "")
		class.Fields = append(class.Fields, declaration)
		if modifier != "" {
			inner = append(inner, modifier)
		}
	}
	p.Records = append(p.Records, class)
	own := bracketed(inner)
	if len(dims) > len(n.dims) {
		modifier, own = id+own, ""
	}
	return fmt.Sprintf("parameter Types.%s %s%s%s%s%s;", class.Name, id, subscript(n.dims), own,
		described("Parameters of "+n.name), annotation(&xml.Variable{}, dialogOf(dialog))), modifier
}

func (p *wrapper) input(i int) {
	in := &p.InputPorts[i]
	in.Inner = fmt.Sprintf("%sinput%d", p.P, i+1)
	v, size, attributes := in.elements[0], subscript(in.dims), p.attributes(in.elements)
	starts, group := each(in.elements, p.startLiteral), `tab="Inputs", group=`+quote(bare(in.ID))
	// The start value is the tool's first guess in a loop. It is on the inner connector, so that a source's own wins.
	guess := modifiers([]attribute{{"start", starts}}, in.dims)
	p.Declarations = append(p.Declarations,
		fmt.Sprintf("parameter Boolean %s = false%s annotation(Evaluate=true, HideResult=true, choices(checkBox=true), Dialog(%s));",
			in.Use, described("Take "+bare(in.ID)+" from a connector"), group),
		fmt.Sprintf("parameter %s %s%s%s = %s%s%s;", p.typeOf(v), in.Fixed, size, modifiers(attributes, in.dims), array(starts, in.dims),
			described(cmp.Or(description(v), bare(in.ID)+" without its connector")), annotation(v, dialogOf(group+", enable=not "+in.Use))),
		fmt.Sprintf("%s %s%s%s if %s%s%s;", p.connectorOf(v), in.ID, size, modifiers(attributes, in.dims), in.Use,
			described(description(v)), annotation(v, p.placement(i, true))))
	p.Protected = append(p.Protected, fmt.Sprintf("%s %s%s%s;", p.connectorOf(v), in.Inner, size, guess))
	for k, index := range spell([]string{""}, in.dims) {
		v := in.elements[k]
		p.Inputs = append(p.Inputs, binding{v, in.ID + index, p.asNumber(v, in.Inner+index), p.asNumber(v, in.Fixed+index)})
	}
}

func (p *wrapper) output(i int) {
	out := p.OutputPorts[i]
	v := out.elements[0]
	p.Declarations = append(p.Declarations, fmt.Sprintf("%s %s%s%s%s%s;", p.connectorOf(v), out.ID, subscript(out.dims),
		modifiers(p.attributes(out.elements), out.dims), described(description(v)), annotation(v, p.placement(i, false))))
	for k, name := range spell([]string{out.ID}, out.dims) {
		p.Outputs = append(p.Outputs, binding{Variable: out.elements[k], Shown: name, Value: name})
	}
}

func dialogOf(settings string) string {
	if settings == "" {
		return ""
	}
	return "Dialog(" + settings + ")"
}

func annotation(v *xml.Variable, content string) string {
	if v.Relative {
		content = strings.TrimSuffix("absoluteValue=false, "+content, ", ")
	}
	if content == "" {
		return ""
	}
	return " annotation(" + content + ")"
}
