package modelica

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// reserved holds Modelica's keywords and predefined names, and those that the
// blocks' equations use, which a component of the same name would hide.
var reserved = strings.Fields(`algorithm and annotation block break class connect connector constant constrainedby
	der discrete each else elseif elsewhen encapsulated end enumeration equation expandable extends external false
	final flow for function if import impure in initial inner input loop model not operator or outer output package
	parameter partial protected public pure record redeclare replaceable return stream then true type when while within
	time Real Integer Boolean String StateSelect AssertionLevel ExternalObject Clock
	assert fill getInstanceName integer pre reinit sample terminate Internal Types ModelExchange CoSimulation`)

var plain = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// identifier spells a name in Modelica: as it is, or else in single quotes.
// A character that Modelica forbids there, or that tools copy unescaped into C, becomes an underscore.
func identifier(name string, alsoReserved ...string) string {
	name = strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || strings.ContainsRune("'\"`\\*", r) {
			return '_'
		}
		return r
	}, name)
	switch {
	case name == "":
		return "_"
	case plain.MatchString(name) && !slices.Contains(reserved, name) && !slices.Contains(alsoReserved, name):
		return name
	}
	return "'" + name + "'"
}

// plainName joins the letters and digits of a name with underscores.
func plainName(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !plain.MatchString("_" + string(r)) }), "_")
}

// scope holds the names that one Modelica class has given out, without their quotes.
type scope map[string]bool

// claim returns the identifier for a name, numbered if the scope has it already.
func (s scope) claim(name string, alsoReserved ...string) string {
	id := identifier(name, alsoReserved...)
	for n := 2; s[bare(id)]; n++ {
		id = identifier(name + "_" + strconv.Itoa(n))
	}
	s[bare(id)] = true
	return id
}

// freePrefix returns a prefix with which no name in the scope begins.
func (s scope) freePrefix() string {
	prefix := "fmu_"
	for n, taken := 2, true; taken; n++ {
		taken = false
		for name := range s {
			if strings.HasPrefix(name, prefix) {
				prefix, taken = "fmu"+strconv.Itoa(n)+"_", true
				break
			}
		}
	}
	return prefix
}

func bare(id string) string { return strings.Trim(id, "'") }

var stringEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

// quote writes a string literal.
func quote(s string) string { return `"` + stringEscapes.Replace(s) + `"` }

// oneLine makes a text fit to be a description.
func oneLine(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}

// described returns the description that follows a declaration, if there is any text.
func described(s string) string {
	if s = oneLine(s); s == "" {
		return ""
	}
	return " " + quote(s)
}

// largest stands for infinity, and for a start value that is not a number. Modelica can write neither.
const largest = 1e308

// number writes a literal for Modelica and for C.
func number(x float64) string {
	if math.IsNaN(x) {
		x = largest
	}
	return strconv.FormatFloat(max(-largest, min(x, largest)), 'g', -1, 64)
}

// unitSyntax is a little wider than Modelica's grammar of units: tools take the percent sign too.
var unitSyntax = regexp.MustCompile(`^[A-Za-z1%(][A-Za-z0-9%_./()+-]*$`)
