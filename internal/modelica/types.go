package modelica

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/xml"
)

// enumeration is an FMI Enumeration as a Modelica one, which numbers its items by position.
type enumeration struct {
	Name, Input, Output string // the type and its connectors
	Description         string
	Items               []item
}

type item struct {
	Name, Description string
	Value             int32
}

// enumerationOf returns the Modelica enumeration of a variable, declared on first use, or nil.
// An Enumeration without items is an Integer.
func (p *wrapper) enumerationOf(v *xml.Variable) *enumeration {
	if v.Type != xml.Enumeration {
		return nil
	}
	e, known := p.enumerations[v.DeclaredType]
	if known {
		return e
	}
	i := slices.IndexFunc(p.Types, func(t xml.SimpleType) bool { return t.Name == v.DeclaredType && len(t.Items) > 0 })
	if i >= 0 {
		t := p.Types[i]
		name := t.Name[strings.LastIndex(t.Name, ".")+1:] // Modelica tools give the whole path
		e = &enumeration{Name: p.classes.claim(name), Description: t.Description}
		e.Input, e.Output = p.classes.claim(name+"Input"), p.classes.claim(name+"Output")
		literals := scope{}
		for _, it := range t.Items {
			e.Items = append(e.Items, item{literals.claim(it.Name, "quantity", "min", "max", "start", "fixed"), it.Description, it.Value})
		}
		p.Enumerations = append(p.Enumerations, e)
	}
	p.enumerations[v.DeclaredType] = e
	return e
}

// position returns the place of a value among the items, from 1, or 0 if it is none of them.
func (e *enumeration) position(value int32) int {
	return 1 + slices.IndexFunc(e.Items, func(it item) bool { return it.Value == value })
}

func (p *wrapper) typeOf(v *xml.Variable) string {
	if e := p.enumerationOf(v); e != nil {
		return "Types." + e.Name
	}
	if v.Type == xml.Enumeration {
		return "Integer"
	}
	return string(v.Type)
}

func (p *wrapper) connectorOf(v *xml.Variable) string {
	e, input := p.enumerationOf(v), v.Causality == xml.Input
	switch {
	case e != nil && input:
		return "Types." + e.Input
	case e != nil:
		return "Types." + e.Output
	case input:
		return "Internal." + p.typeOf(v) + "Input"
	}
	return "Internal." + p.typeOf(v) + "Output"
}

func start(v *xml.Variable) xml.Value { return *cmp.Or(v.Start, &xml.Value{}) }

// startLiteral writes a variable's start value in Modelica.
func (p *wrapper) startLiteral(v *xml.Variable) string {
	if e := p.enumerationOf(v); e != nil {
		return p.typeOf(v) + "." + e.Items[max(1, e.position(start(v).Integer))-1].Name
	}
	switch v.Type {
	case xml.Boolean:
		return strconv.FormatBool(start(v).Boolean)
	case xml.String:
		return quote(start(v).String)
	}
	return p.startNumber(v)
}

// startNumber writes a variable's start value as the C functions take it.
func (p *wrapper) startNumber(v *xml.Variable) string {
	switch e := p.enumerationOf(v); {
	case e != nil:
		return strconv.Itoa(e.position(start(v).Integer))
	case v.Type == xml.Real:
		return number(start(v).Real)
	case start(v).Boolean:
		return "1"
	}
	return strconv.Itoa(int(start(v).Integer))
}

// asNumber converts a Modelica expression of a variable's type for the C functions.
func (p *wrapper) asNumber(v *xml.Variable, expression string) string {
	switch {
	case p.enumerationOf(v) != nil:
		return "Integer(" + expression + ")"
	case v.Type == xml.Boolean:
		return "(if " + expression + " then 1 else 0)"
	}
	return expression
}

// fromInteger is the way back, for what is not a Real.
func (p *wrapper) fromInteger(v *xml.Variable, expression string) string {
	switch {
	case p.enumerationOf(v) != nil:
		return p.typeOf(v) + "(" + expression + ")"
	case v.Type == xml.Boolean:
		return "(" + expression + " == 1)"
	}
	return expression
}

// attribute is a modifier such as unit or min, with its value for each element of an array.
type attribute struct {
	name   string
	values []string
}

func (a attribute) uniform() bool { return len(slices.Compact(slices.Clone(a.values))) == 1 }

// modifier writes the attribute of a variable with the given dimensions.
func (a attribute) modifier(dims []int) string {
	switch {
	case !a.uniform():
		return a.name + "=" + array(a.values, dims)
	case len(dims) > 0:
		return "each " + a.name + "=" + a.values[0]
	}
	return a.name + "=" + a.values[0]
}

// attributes returns those that any of the elements has.
func (p *wrapper) attributes(elements []*xml.Variable) (list []attribute) {
	add := func(name, absent string, value func(*xml.Variable) string) {
		values := each(elements, func(v *xml.Variable) string { return cmp.Or(value(v), absent) })
		if slices.ContainsFunc(values, func(s string) bool { return s != absent }) {
			list = append(list, attribute{name, values})
		}
	}
	unit := func(s string) string {
		if !unitSyntax.MatchString(s) {
			return ""
		}
		return quote(s)
	}
	limit := func(x *float64, most float64, write func(float64) string) string {
		if x == nil || !(math.Abs(*x) < most) {
			return ""
		}
		return write(*x)
	}
	switch p.typeOf(elements[0]) {
	case "Real":
		add("quantity", `""`, func(v *xml.Variable) string { return quote(oneLine(v.Quantity)) })
		add("unit", `""`, func(v *xml.Variable) string { return unit(v.Unit) })
		add("displayUnit", `""`, func(v *xml.Variable) string { return unit(v.DisplayUnit) })
		add("min", number(-largest), func(v *xml.Variable) string { return limit(v.Min, largest, number) })
		add("max", number(largest), func(v *xml.Variable) string { return limit(v.Max, largest, number) })
		add("nominal", "1", func(v *xml.Variable) string { return limit(v.Nominal, largest, nominal) })
	case "Integer":
		whole := func(x float64) string { return strconv.Itoa(int(x)) }
		add("min", whole(-math.MaxInt32), func(v *xml.Variable) string { return limit(v.Min, math.MaxInt32, whole) })
		add("max", whole(math.MaxInt32), func(v *xml.Variable) string { return limit(v.Max, math.MaxInt32, whole) })
	}
	return list
}

func nominal(x float64) string { return number(cmp.Or(math.Abs(x), 1)) }

// modifiers writes attributes in their brackets, if there are any.
func modifiers(list []attribute, dims []int) string {
	return bracketed(each(list, func(a attribute) string { return a.modifier(dims) }))
}

func bracketed(list []string) string {
	if len(list) == 0 {
		return ""
	}
	return "(" + strings.Join(list, ", ") + ")"
}

// description returns a variable's, with its unit if that cannot be a Modelica unit.
func description(v *xml.Variable) string {
	if v.Unit != "" && !unitSyntax.MatchString(v.Unit) {
		return fmt.Sprintf("%s [%s]", v.Description, v.Unit)
	}
	return v.Description
}

// array nests values as an array of the given dimensions. With none, it is the one value.
func array(values []string, dims []int) string {
	if len(dims) == 0 {
		return values[0]
	}
	var rows []string
	for row := range slices.Chunk(values, len(values)/dims[0]) {
		rows = append(rows, array(row, dims[1:]))
	}
	return "{" + strings.Join(rows, ", ") + "}"
}

// vector writes a list for a C function. Tools mishandle empty arrays, so an empty list gets one element of padding.
func vector(values []string, padding string) string {
	return "{" + cmp.Or(strings.Join(values, ", "), padding) + "}"
}

func each[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, it := range items {
		results[i] = f(it)
	}
	return results
}
