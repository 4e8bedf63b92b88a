package fmu

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

var (
	tagKeys     = []string{"fmu", "name", "unit", "display", "min", "max", "nominal", "start", "group"}
	foreignKeys = []string{"json", "xml", "yaml", "toml", "csv"}
	roleWords   = map[string]Role{
		"parameter": Parameter, "calculated": Calculated, "input": Input, "output": Output, "local": Local, "indicator": Local,
	}
)

// tags holds a field's own tags by key.
type tags map[string]string

// parseTags is stricter than reflect, which would pass over a misspelt or malformed tag.
func parseTags(tag reflect.StructTag) (tags, error) {
	parsed := tags{}
	for rest := strings.TrimSpace(string(tag)); rest != ""; {
		key, after, _ := strings.Cut(rest, ":")
		quoted, err := strconv.QuotedPrefix(after)
		if err != nil || quoted[0] != '"' {
			return nil, fmt.Errorf("malformed tag %s: write key:\"value\", with spaces between the pairs", rest)
		}
		rest = strings.TrimLeft(after[len(quoted):], " ")
		if slices.Contains(foreignKeys, key) {
			continue
		}
		if !slices.Contains(tagKeys, key) {
			return nil, fmt.Errorf("unknown tag %q: use %s; a comment gives the description", key, strings.Join(tagKeys, ", "))
		}
		if _, twice := parsed[key]; twice {
			return nil, fmt.Errorf("the tag %s is given twice: remove one", key)
		}
		parsed[key], _ = strconv.Unquote(quoted)
	}
	return parsed, nil
}

// declaration is what the tags of one field say of each scalar in it.
type declaration struct {
	Variable
	indicator bool
	driven    bool // An input of an internal component: the parent gives its value, and the user has no start value
}

// words splits the fmu tag.
func (t tags) words() []string {
	words := strings.Split(t["fmu"], ",")
	for i := range words {
		words[i] = strings.TrimSpace(words[i])
	}
	return words
}

func (t tags) declare(typ reflect.Type) (d declaration, err error) {
	switch kind := typ.Kind(); {
	case slices.Contains(t.words(), "enum"):
		d.Type = Integer
		if d.Enumeration, err = enumerationOf(typ); err != nil {
			return d, err
		}
	case kind == reflect.Float64 || isVector(typ):
		d.Type = Real
	case kind == reflect.Int || kind == reflect.Int32:
		d.Type = Integer
	case kind == reflect.Bool:
		d.Type = Boolean
	case kind == reflect.String:
		d.Type = String
	case kind == reflect.Struct:
		return d, errors.New(`a struct is a component, not a variable: remove its fmu tag and tag its fields, or write fmu:"internal"`)
	default:
		return d, fmt.Errorf("unsupported type %s: use float64, int, bool or string, or an array or slice of them", kind)
	}
	for _, read := range []func(*declaration) error{t.readRole, t.readUnits, t.readLimits, t.readStart, t.readGroups} {
		if err := read(&d); err != nil {
			return d, err
		}
	}
	return d, nil
}

// isVector reports whether t is a struct of plain numbers, such as gonum's r3.Vec.
func isVector(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || hasVariables(t, nil) {
		return false
	}
	for f := range t.Fields() {
		if !f.IsExported() || f.Type.Kind() != reflect.Float64 || f.Tag.Get("fmu") != "" {
			return false
		}
	}
	return t.NumField() > 0
}

func (t tags) readRole(d *declaration) error {
	var roles []string
	for _, word := range t.words() {
		if word == "enum" {
			continue
		}
		if role, ok := roleWords[word]; ok {
			d.Role, d.indicator = role, word == "indicator"
			roles = append(roles, word)
			continue
		}
		flag := map[string]*bool{"state": &d.State, "tunable": &d.Tunable, "discrete": &d.Discrete, "relative": &d.Relative}[word]
		if flag == nil {
			return fmt.Errorf("unknown word %q in the fmu tag: use input, output, local, state, parameter, calculated or "+
				"indicator, and add tunable, discrete, relative or enum; internal is for a component", word)
		}
		*flag = true
	}
	if len(roles) == 0 && !d.Tunable {
		d.Role = Local
	}
	parameter := d.Role == Parameter || d.Role == Calculated
	switch {
	case len(roles) > 1:
		return fmt.Errorf("it cannot be both %s and %s: keep one", roles[0], roles[1])
	case d.State && (parameter || d.Role == Input || d.indicator || d.Discrete):
		return fmt.Errorf(`a state cannot be fmu:%q: write fmu:"state" or fmu:"state,output"`, t["fmu"])
	case d.Tunable && d.Role != Parameter:
		return errors.New(`only a parameter is tunable: write fmu:"parameter,tunable"`)
	case d.Discrete && (parameter || d.indicator):
		return errors.New("only an input, output or local is discrete: remove the word")
	case d.Type != Real && (d.State || d.indicator || d.Relative):
		return fmt.Errorf("fmu:%q needs a float64: change the field's type", t["fmu"])
	}
	d.Discrete = d.Discrete || d.Type != Real && !parameter
	return nil
}

func (t tags) readUnits(d *declaration) error {
	d.Unit, d.Display = t["unit"], t["display"]
	if d.Unit == "" && d.Display == "" {
		return nil
	}
	if d.Type != Real {
		return errors.New("only a float64 has a unit: remove the tag or change the field's type")
	}
	if d.Unit == "" {
		return errors.New("a display unit needs a unit: add a unit tag")
	}
	unit, err := ParseUnit(d.Unit)
	if err != nil {
		return err
	}
	if unit.Offset != 0 {
		return fmt.Errorf(`temperatures are in kelvin inside a model: write unit:"K" display:%q`, d.Unit)
	}
	if d.Display == "" {
		return nil
	}
	display, err := ParseUnit(d.Display)
	if err != nil {
		return err
	}
	if _, err := unit.Convert(0, display, false); err != nil {
		return fmt.Errorf("%w; choose another display unit", err)
	}
	// Some importers add the offset to a difference all the same, so offer them none.
	if d.Display == d.Unit || d.Relative && display.Offset != 0 {
		d.Display = ""
	}
	return nil
}

func (t tags) readLimits(d *declaration) error {
	for _, limit := range []struct {
		key string
		to  **float64
	}{{"min", &d.Min}, {"max", &d.Max}, {"nominal", &d.Nominal}} {
		text, ok := t[limit.key]
		if !ok {
			continue
		}
		nominal := limit.key == "nominal"
		if d.Type != Real && (d.Type != Integer || nominal) {
			return fmt.Errorf("%s variables have no %s: remove the tag", d.Type, limit.key)
		}
		value, err := d.number(text)
		if err != nil {
			return fmt.Errorf("%s: %w", limit.key, err)
		}
		if nominal && value <= 0 {
			return fmt.Errorf("nominal is %g: give the variable's typical magnitude, above 0", value)
		}
		*limit.to = &value
	}
	if d.Min != nil && d.Max != nil && *d.Min > *d.Max {
		return fmt.Errorf("min %g is above max %g: swap or correct them", *d.Min, *d.Max)
	}
	return nil
}

func (d *declaration) number(text string) (float64, error) {
	if d.Enumeration != nil && isIdentifier(text) {
		return d.Enumeration.value(text)
	}
	value, err := ParseQuantity(text, d.Unit, d.Relative)
	if err == nil && d.Type == Integer && (value != math.Trunc(value) || value < math.MinInt32 || value > math.MaxInt32) {
		err = fmt.Errorf("%q is not a whole number of 32 bits: correct it, or make the field a float64", text)
	}
	return value, err
}

func (t tags) readStart(d *declaration) (err error) {
	text, ok := t["start"]
	if !ok {
		return nil
	}
	if d.Role == Calculated || d.indicator {
		return errors.New("the model computes this value, so it has no start: remove the tag")
	}
	d.Start = &Value{}
	switch d.Type {
	case Real:
		d.Start.Real, err = d.number(text)
	case Integer:
		var value float64
		value, err = d.number(text)
		d.Start.Integer = int32(value)
	case Boolean:
		if d.Start.Boolean, err = strconv.ParseBool(text); err != nil {
			err = fmt.Errorf("%q is not a Boolean: write true or false", text)
		}
	case String:
		d.Start.String = text
	}
	if err != nil {
		return fmt.Errorf("start: %w", err)
	}
	return nil
}

func (t tags) readGroups(d *declaration) error {
	text, ok := t["group"]
	if !ok {
		return nil
	}
	if d.Role != Input && d.Role != Output {
		return errors.New("only inputs and outputs are connected: remove the group tag")
	}
	for group := range strings.SplitSeq(text, ",") {
		group = strings.TrimSpace(group)
		for part := range strings.SplitSeq(group, ".") {
			if !isIdentifier(part) {
				return fmt.Errorf("the group name %q is not valid: %s", group, identifierRule)
			}
		}
		d.Groups = append(d.Groups, group)
	}
	return nil
}

const identifierRule = "use the letters A to Z, digits and _, and start with a letter"

func isIdentifier(s string) bool {
	for i, r := range s {
		letter := r == '_' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
		if !letter && (i == 0 || r < '0' || r > '9') {
			return false
		}
	}
	return s != ""
}
