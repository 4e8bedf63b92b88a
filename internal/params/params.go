// Package params reads the values that users give to an FMU's variables, on
// the command line and in parameter files, and writes those files.
package params

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// Setting is a value for a variable, in the variable's unit.
type Setting struct {
	Variable *xml.Variable
	Value    xml.Value
	Comment  string // written beside the value in a file
}

// Settable reports why v cannot be given a value before a run, if it cannot.
func Settable(v *xml.Variable) error {
	switch {
	case v.Variability == xml.Constant:
		return fmt.Errorf("%s is a constant, so it cannot be set", v.Name)
	case v.Causality == xml.Independent:
		return fmt.Errorf("%s is the time, so it cannot be set", v.Name)
	case v.EffectiveInitial() == xml.Calculated:
		return fmt.Errorf("the model calculates %s, so it cannot be set; only parameters, inputs and start values can", v.Name)
	}
	return nil
}

// Merge returns the settings of both lists. Where both set a variable, later wins.
func Merge(earlier, later []Setting) []Setting {
	var merged []Setting
	position := map[*xml.Variable]int{}
	for _, list := range [][]Setting{earlier, later} {
		for _, s := range list {
			if i, ok := position[s.Variable]; ok {
				merged[i] = s
			} else {
				position[s.Variable] = len(merged)
				merged = append(merged, s)
			}
		}
	}
	return merged
}

// Parse reads NAME=VALUE, where a number may have a unit after it.
func (x *Index) Parse(assignment string) (Setting, error) {
	name, value, ok := strings.Cut(assignment, "=")
	if !ok {
		return Setting{}, errors.New("write NAME=VALUE")
	}
	return x.setting(name, value, "", text.Point)
}

// setting reads one value. Its unit may follow it, be in brackets after the
// name, or be given apart. marks are the decimal marks that its file uses.
func (x *Index) setting(name, value, unit string, marks text.Mark) (Setting, error) {
	if bare, inName, ok := CutUnit(name); ok && len(x.Match(name)) == 0 && len(x.Match(bare)) > 0 {
		if name = bare; unit == "" {
			unit = inName
		}
	}
	v, err := x.Find(name)
	if err != nil {
		return Setting{}, err
	}
	if err := Settable(v); err != nil {
		return Setting{}, err
	}
	s := Setting{Variable: v}
	if v.Type == xml.String {
		if strings.ContainsRune(value, 0) {
			return s, fmt.Errorf("the value of %s has a NUL character, which an FMU cannot take", v.Name)
		}
		s.Value.String = value
		return s, nil
	}
	if value = strings.TrimSpace(value); value == "" {
		return s, fmt.Errorf("%s has no value", v.Name)
	}
	var number float64
	if v.Type == xml.Real {
		number, err = x.real(v, value, unit, marks)
	} else {
		number, err = Discrete(x.description, v, value)
	}
	if err != nil {
		return s, err
	}
	if why := units.OutOfRange(v, number); why != "" {
		return s, errors.New(why)
	}
	switch v.Type {
	case xml.Real:
		s.Value.Real = withinRange(v, number)
	case xml.Boolean:
		s.Value.Boolean = number != 0
	default:
		s.Value.Integer = int32(number)
	}
	return s, nil
}

// withinRange undoes the rounding by which a converted value may just miss a bound.
func withinRange(v *xml.Variable, x float64) float64 {
	if v.Min != nil && x < *v.Min {
		return *v.Min
	}
	if v.Max != nil && x > *v.Max {
		return *v.Max
	}
	return x
}

func (x *Index) real(v *xml.Variable, value, unit string, marks text.Mark) (float64, error) {
	n, ok := text.ReadNumber(value)
	if !ok {
		return 0, fmt.Errorf("%s is not a finite number; write %s like 1500, 1.5e3 or 1.5 kW", text.Quote(value), v.Name)
	}
	if n.Doubtful && marks != n.Mark {
		return 0, fmt.Errorf("%s may be %s or %s; write %[3]s or %.4[4]f", text.Quote(value),
			text.FormatNumber(n.Value), text.FormatNumber(n.With(0)), n.Value)
	}
	if n.Unit != "" {
		if _, inBrackets, ok := CutUnit("x " + n.Unit); ok && strings.ContainsAny(n.Unit[:1], "([") {
			n.Unit = inBrackets
		}
		unit = n.Unit
	}
	if unit == "" {
		if why, probable := units.Nonsense(x.description, v, n.Value, n.Value); why != "" {
			return 0, fmt.Errorf("%s is in %s, and %s; write %s%s if you mean that, or %[4]s%[2]s to insist",
				v.Name, v.Unit, why, text.FormatNumber(n.Value), probable)
		}
		return n.Value, nil
	}
	scale, err := units.From(x.description, v, unit)
	if err == nil && math.IsInf(scale.Apply(n.Value), 0) {
		err = fmt.Errorf("%s is too large", text.Quote(value))
	}
	return scale.Apply(n.Value), err
}

// truths holds the words that spreadsheets and people write for a Boolean.
var truths = map[string]float64{
	"true": 1, "on": 1, "yes": 1, "wahr": 1, "vrai": 1, "verdadero": 1,
	"false": 0, "off": 0, "no": 0, "falsch": 0, "faux": 0, "falso": 0,
}

// Discrete reads the value of an Integer, a Boolean or an Enumeration as a number.
func Discrete(d *xml.Description, v *xml.Variable, value string) (float64, error) {
	n, ok := text.ReadNumber(value)
	whole := ok && n.Unit == "" && n.Value == math.Trunc(n.Value) && n.Value >= math.MinInt32 && n.Value <= math.MaxInt32
	switch v.Type {
	case xml.Boolean:
		if whole && (n.Value == 0 || n.Value == 1) {
			return n.Value, nil
		}
		if truth, ok := truths[text.Fold(value)]; ok {
			return truth, nil
		}
		return 0, fmt.Errorf("%s is a Boolean, and %s is none of true, false, 1 and 0", v.Name, text.Quote(value))
	case xml.Enumeration:
		if items := Items(d, v); items != nil {
			return item(v, items, value)
		}
	}
	if !whole {
		return 0, fmt.Errorf("%s is an Integer, and %s is not a whole number of 32 bits", v.Name, text.Quote(value))
	}
	if n.Doubtful && (v.Max == nil || n.With(0) <= *v.Max) {
		return 0, fmt.Errorf("%s may be %v or %v; write it without a point or comma", text.Quote(value), n.Value, n.With(0))
	}
	return n.Value, nil
}

// item returns the number of the one item that a value means: by its name, its number, its name in
// another letter case, or its name after that of its type, as Modelica writes it.
func item(v *xml.Variable, items []xml.Item, value string) (float64, error) {
	n, isNumber := text.ReadNumber(value)
	qualifier, last := "", value
	if dot := strings.LastIndexByte(value, '.'); dot > 0 {
		qualifier, last = "."+value[:dot], value[dot+1:]
	}
	typed := strings.HasSuffix("."+v.DeclaredType, qualifier) || strings.HasSuffix(qualifier, "."+v.DeclaredType)
	for _, means := range []func(xml.Item) bool{
		func(item xml.Item) bool { return item.Name == value || typed && item.Name == last },
		func(item xml.Item) bool { return isNumber && n.Unit == "" && float64(item.Value) == n.Value },
		func(item xml.Item) bool { return text.Fold(item.Name) == text.Fold(value) },
	} {
		i := slices.IndexFunc(items, means)
		if i < 0 {
			continue
		}
		if k := slices.IndexFunc(items[i+1:], means); k >= 0 && items[i+1+k].Value != items[i].Value {
			return 0, fmt.Errorf("%s may be %s or %s; write it in the same letter case", text.Quote(value), items[i].Name, items[i+1+k].Name)
		}
		return float64(items[i].Value), nil
	}
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = fmt.Sprintf("%s (%d)", item.Name, item.Value)
	}
	return 0, fmt.Errorf("%s is not a value of %s, which has %s", text.Quote(value), v.Name, text.List(names, 12))
}

// Items returns the values that an Enumeration can take.
func Items(d *xml.Description, v *xml.Variable) []xml.Item {
	for _, t := range d.Types {
		if t.Name == v.DeclaredType {
			return t.Items
		}
	}
	return nil
}

// Format writes a value of v so that it reads back the same, without its unit.
func Format(v *xml.Variable, value xml.Value) string {
	switch v.Type {
	case xml.Real:
		return text.FormatNumber(value.Real)
	case xml.Boolean:
		return strconv.FormatBool(value.Boolean)
	case xml.String:
		return strconv.Quote(value.String)
	}
	return strconv.Itoa(int(value.Integer))
}
