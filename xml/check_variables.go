package xml

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// structuredName is the grammar of FMI 2.0 section 2.2.9.
var structuredName = func() *regexp.Regexp {
	const (
		quoted = `'([-\w!#$%&()*+,./:;<>=?@\[\]^{}|~ ]|\\['"?\\abfnrtv])+'`
		part   = `([A-Za-z_]\w*|` + quoted + `)(\[\d+(,\d+)*\])?`
		path   = part + `(\.` + part + `)*`
	)
	return regexp.MustCompile(`^(` + path + `|der\(` + path + `(,\d+)?\))$`)
}()

// variabilities is the table of section 2.2.7: what goes with each causality.
var variabilities = map[Causality][]Variability{
	Parameter:           {Fixed, Tunable},
	CalculatedParameter: {Fixed, Tunable},
	Input:               {Discrete, Continuous},
	Output:              {Constant, Discrete, Continuous},
	Local:               {Constant, Fixed, Tunable, Discrete, Continuous},
	Independent:         {Continuous},
}

// initials returns the values that the initial attribute of v may have.
func initials(v *Variable) []Initial {
	switch {
	case v.Causality == Input || v.Causality == Independent:
		return nil
	case v.Causality == Parameter || v.Variability == Constant:
		return []Initial{Exact}
	case v.Variability == Fixed || v.Variability == Tunable:
		return []Initial{Approx, Calculated}
	}
	return []Initial{Exact, Approx, Calculated}
}

func alternatives[T ~string](values []T) string {
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = string(value)
	}
	return strings.Join(words, " or ")
}

func (c *checker) variables() {
	names := make(map[string]bool, len(c.Variables))
	var independent *Variable
	for i := range c.Variables {
		v := &c.Variables[i]
		c.name(v, i+1, names)
		c.declaredType(v)
		c.attributes("variable", v.Name, v.Attributes)
		if c.combination(v) {
			c.startPresence(v)
		}
		if v.Start != nil {
			c.startValue(v)
		}
		if v.Causality == Independent {
			if independent != nil {
				c.errorf("independent", "make one of them local", "%.80q and %.80q are both independent", independent.Name, v.Name)
			}
			independent = v
		}
		if v.CanHandleMultipleSet != nil && (v.Causality != Input || c.ModelExchange == nil) {
			c.warnf("multiple-set", "remove the attribute",
				"%.80q has canHandleMultipleSetPerTimeInstant, which is only for inputs in Model Exchange", v.Name)
		}
	}
}

func (c *checker) name(v *Variable, position int, names map[string]bool) {
	const rule = "variable-name"
	switch {
	case v.Name == "":
		c.errorf(rule, "name it", "variable %d has no name", position)
	case repeated(names, v.Name):
		c.errorf(rule, "rename one", "two variables are called %.80q", v.Name)
	case strings.ContainsAny(v.Name, "\t\r\n"):
		c.errorf(rule, "remove it", "the name %.80q holds a tab or a line break", v.Name)
	case c.Structured && !structuredName.MatchString(v.Name):
		c.errorf(rule, `write it like a.b[1,2] or der(x), put it in apostrophes, or declare variableNamingConvention="flat"`,
			"%.80q is not a structured name", v.Name)
	case c.types[v.Name] != nil:
		c.errorf(rule, "rename one", "a variable and a type are both called %.80q", v.Name)
	}
}

func (c *checker) declaredType(v *Variable) {
	switch t := c.types[v.DeclaredType]; {
	case v.DeclaredType == "":
	case t == nil:
		c.errorf("declared-type", "define it in <TypeDefinitions>", "the type %.80q of %.80q is not defined", v.DeclaredType, v.Name)
	case t.Type != v.Type:
		c.errorf("declared-type", "make the two agree", "%.80q is %s, but its declared type %.80q is %s", v.Name, v.Type, t.Name, t.Type)
	}
}

// combination checks causality, variability and initial, and reports whether they go together.
func (c *checker) combination(v *Variable) bool {
	allowed := initials(v)
	switch {
	case v.Variability == Continuous && v.Type != Real:
		c.errorf("variability", "give it another variability, such as discrete or fixed",
			"%.80q is %s and continuous, which is the default; only a Real can be", v.Name, v.Type)
	case !slices.Contains(variabilities[v.Causality], v.Variability):
		c.errorf("variability", "make its variability "+alternatives(variabilities[v.Causality]),
			"%.80q has causality %s and variability %s", v.Name, v.Causality, v.Variability)
	case v.Initial != "" && allowed == nil:
		c.errorf("initial", "remove the attribute", "%.80q has causality %s, which takes no initial", v.Name, v.Causality)
	case v.Initial != "" && !slices.Contains(allowed, v.Initial):
		c.errorf("initial", "make it "+alternatives(allowed), "%.80q is a %s %s with initial %s", v.Name, v.Variability, v.Causality, v.Initial)
	default:
		return true
	}
	return false
}

func (c *checker) startPresence(v *Variable) {
	initial := v.EffectiveInitial()
	why := fmt.Sprintf("its initial is %s", initial)
	if initial == "" {
		why = fmt.Sprintf("its causality is %s", v.Causality)
	}
	switch needed := v.Causality == Input || initial == Exact || initial == Approx; {
	case needed && v.Start == nil:
		c.errorf("start", "give it one", "%.80q has no start value, although %s", v.Name, why)
	case !needed && v.Start != nil:
		c.errorf("start", "remove it, or change that", "%.80q has a start value, although %s", v.Name, why)
	}
}

func (c *checker) startValue(v *Variable) {
	const rule = "start-value"
	value := v.Start.Real
	if v.Type != Real {
		value = float64(v.Start.Integer)
	}
	switch items := c.items[v.DeclaredType]; {
	case v.Type == Boolean || v.Type == String:
	case !finite(value):
		c.errorf(rule, "write a finite number", "the start value of %.80q is %g", v.Name, value)
	case v.Min != nil && value < *v.Min:
		c.errorf(rule, "correct the start or the limit", "the start value %g of %.80q is below its min %g", value, v.Name, *v.Min)
	case v.Max != nil && value > *v.Max:
		c.errorf(rule, "correct the start or the limit", "the start value %g of %.80q is above its max %g", value, v.Name, *v.Max)
	case v.Type == Enumeration && len(items) > 0 && !items[v.Start.Integer]:
		c.errorf(rule, "write the value of one of its items", "the start value %g of %.80q is not in the enumeration %.80q", value, v.Name, v.DeclaredType)
	}
}

// aliasSet sums up the variables so far that share a value reference.
type aliasSet struct {
	first, given, output, unit *Variable // given: set from outside, or with a start value; unit: the first with one
}

// aliases checks the variables that share a value reference, and so one value.
func (c *checker) aliases() {
	const rule, apart = "value-reference", "give each its own value reference"
	type key struct {
		Type
		reference uint32
	}
	sets := make(map[key]aliasSet, len(c.Variables))
	for i := range c.Variables {
		v := &c.Variables[i]
		k := key{v.Type, v.ValueReference}
		if v.Type == Enumeration {
			k.Type = Integer
		}
		s := sets[k]
		report := func(add func(rule, fix, format string, args ...any), other *Variable, problem string) {
			add(rule, apart, "%.80q and %.80q share the value reference %d, but %s", other.Name, v.Name, v.ValueReference, problem)
		}
		given := v.Variability != Constant && (v.Start != nil || v.Causality == Input || v.Causality == Independent)
		switch {
		case s.first == nil:
			s.first = v
		case (v.Variability == Constant) != (s.first.Variability == Constant):
			report(c.errorf, s.first, "only one is constant")
		case v.Variability == Constant && v.Start != nil && s.first.Start != nil && *v.Start != *s.first.Start:
			report(c.errorf, s.first, "they are different constants")
		case given && s.given != nil:
			report(c.errorf, s.given, "each gets a value of its own")
		case v.Unit != "" && s.unit != nil && v.Unit != s.unit.Unit: // One without a unit contradicts none.
			report(c.errorf, s.unit, "their units differ")
		case v.Causality == Output && s.output != nil && v.Variability != Constant:
			report(c.warnf, s.output, "they are two outputs, which then always have the same value")
		}
		if given {
			s.given = v
		}
		if v.Unit != "" && s.unit == nil {
			s.unit = v
		}
		if v.Causality == Output {
			s.output = v
		}
		sets[k] = s
	}
}
