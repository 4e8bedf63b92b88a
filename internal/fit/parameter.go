package fit

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// Parameter is a variable to fit: a Real parameter, start value or constant input.
type Parameter struct {
	Variable  *xml.Variable
	Low, High float64 // Its bounds, in its unit; infinite where it has none
	Run       int     // The one run that it is for, from 1; or 0 if the runs share it
}

// Name is the variable's, followed by @ and the run if the runs do not share it.
func (p Parameter) Name() string { return inRun(p.Variable.Name, p.Run) }

func inRun(name string, run int) string {
	if run == 0 {
		return name
	}
	return name + "@" + strconv.Itoa(run)
}

// Fittable reports whether v can be a Parameter.
func Fittable(v *xml.Variable) bool {
	return v.Type == xml.Real && v.Start != nil && params.Settable(v) == nil
}

// Measurable reports whether a fit can compare v with a measurement.
func Measurable(v *xml.Variable) bool {
	return v.Type == xml.Real && (v.Causality == xml.Output || v.Causality == xml.Local) &&
		(v.Variability == xml.Continuous || v.Variability == xml.Discrete)
}

// Parse reads arguments of the form NAME, NAME,NAME or NAME=LOW:HIGH. A bound
// may have a unit; one that is left out is the variable's own. NAME@2 is for
// the second of the runs alone, and NAME@each gives every run its own.
func Parse(d *xml.Description, arguments []string, runs int) (list []Parameter, err error) {
	index := params.NewIndex(d)
	for _, argument := range arguments {
		items := []string{argument}
		if index.Match(argument) == nil && !strings.Contains(argument, "=") {
			items = splitNames(argument)
		}
		for _, item := range items {
			bare, numbers, err := cutRuns(item, runs)
			var p Parameter
			if err == nil {
				p, err = parse(index, bare)
			}
			for i := 0; err == nil && i < len(numbers); i++ {
				if p.Run = numbers[i]; slices.ContainsFunc(list, p.sameAs) {
					err = errors.New("it is given twice")
				}
				list = append(list, p)
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", text.Shorten(text.Line(item), 80), err)
			}
		}
	}
	return list, nil
}

func (p Parameter) sameAs(q Parameter) bool {
	return p.Variable.ValueReference == q.Variable.ValueReference && p.Run == q.Run
}

var runSuffix = regexp.MustCompile(`^([^=]+)@(\d{1,9}|each)\s*(=.*)?$`)

// cutRuns cuts the @ from an item, and returns the values of Parameter.Run that it stands for.
func cutRuns(item string, runs int) (bare string, numbers []int, err error) {
	m := runSuffix.FindStringSubmatch(item)
	if m == nil {
		return item, []int{0}, nil
	}
	for run := 1; run <= runs; run++ {
		if m[2] == "each" || m[2] == strconv.Itoa(run) {
			numbers = append(numbers, run)
		}
	}
	if numbers == nil {
		err = fmt.Errorf("the number after @ is that of a table, and there are %d", runs)
	}
	return m[1] + m[3], numbers, err
}

// splitNames splits at the commas that are not in brackets, as that of a[1,2] is.
func splitNames(s string) (names []string) {
	depth, start := 0, 0
	for i, c := range s {
		switch {
		case c == '[' || c == '(':
			depth++
		case c == ']' || c == ')':
			depth--
		case c == ',' && depth == 0:
			names, start = append(names, s[start:i]), i+1
		}
	}
	if start < len(s) || names == nil {
		names = append(names, s[start:])
	}
	return names
}

func parse(index *params.Index, item string) (p Parameter, err error) {
	name, bounds, bounded := strings.Cut(item, "=")
	if index.Match(item) != nil {
		name, bounded = item, false
	}
	v, err := index.Find(name)
	if err != nil {
		return p, err
	}
	if err := params.Settable(v); err != nil {
		return p, err
	}
	if !Fittable(v) {
		return p, fmt.Errorf("%s is not a Real with a start value, so it cannot be fitted; try its values with --set", v.Name)
	}
	p = Parameter{Variable: v, Low: math.Inf(-1), High: math.Inf(1)}
	if v.Min != nil {
		p.Low = *v.Min
	}
	if v.Max != nil {
		p.High = *v.Max
	}
	low, high, both := strings.Cut(bounds, ":")
	if bounded && !both {
		return p, fmt.Errorf("write bounds as %s=LOW:HIGH; --set gives the value to start from", v.Name)
	}
	for i, written := range []string{low, high} {
		if !bounded || strings.TrimSpace(written) == "" {
			continue
		}
		setting, err := index.Parse(name + "=" + written)
		if err != nil {
			return p, err
		}
		*[]*float64{&p.Low, &p.High}[i] = setting.Value.Real
	}
	if !(p.Low < p.High) {
		return p, fmt.Errorf("the bounds %s and %s leave nothing to fit", units.Quantity(p.Low, v.Unit), units.Quantity(p.High, v.Unit))
	}
	return p, nil
}
