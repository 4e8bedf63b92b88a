package xml

import (
	"fmt"
	"slices"
)

// structure checks ModelStructure, by FMI 2.0 section 2.2.8.
func (c *checker) structure() {
	states, rates := c.derivatives()
	running := func(position int) bool {
		v := c.At(position)
		return states[position] || v.Causality == Input || v.Causality == Independent
	}
	c.members("outputs", "Outputs", c.Outputs, "the outputs", func(position int) bool { return c.At(position).Causality == Output })
	c.members("derivatives", "Derivatives", c.Derivatives, "variables with a derivative attribute", func(position int) bool { return rates[position] })
	c.members("initial-unknowns", "InitialUnknowns", c.InitialUnknowns,
		"calculated parameters, and the outputs, states and derivatives whose initial is calculated or approx", func(position int) bool {
			v := c.At(position)
			initial := v.EffectiveInitial()
			return v.Causality == CalculatedParameter ||
				(initial == Calculated || initial == Approx) && (v.Causality == Output || states[position] || rates[position])
		})

	hasInputs := slices.ContainsFunc(c.Variables, func(v Variable) bool { return v.Causality == Input })
	for _, u := range c.Outputs {
		c.dependencies("Outputs", u, running)
		if v := c.At(u.Index); v != nil && u.Dependencies == nil && hasInputs {
			c.warnf("feed-through", `list them, or write dependencies="" for none`,
				"the output %.80q does not give its dependencies, so importers assume every input and see feedback as an algebraic loop", v.Name)
		}
	}
	for _, u := range c.Derivatives {
		c.dependencies("Derivatives", u, running)
	}
	for _, u := range c.InitialUnknowns {
		c.dependencies("InitialUnknowns", u, func(position int) bool {
			v := c.At(position)
			return v.Causality == Input || v.Causality == Independent || v.EffectiveInitial() == Exact
		})
	}
}

// derivatives checks the derivative and reinit attributes. It returns the
// positions of the states, and of their derivatives as Derivatives lists them.
func (c *checker) derivatives() (states, rates map[int]bool) {
	const rule = "derivative"
	states, rates = map[int]bool{}, map[int]bool{}
	for _, u := range c.Derivatives {
		rate := c.At(u.Index)
		if rate == nil || rate.Derivative == 0 || repeated(rates, u.Index) {
			continue
		}
		switch state := c.At(rate.Derivative); {
		case state == nil:
		case repeated(states, rate.Derivative):
			c.errorf(rule, "keep one in <Derivatives>", "the state %.80q has two derivatives", state.Name)
		case state.Causality != Local && state.Causality != Output:
			c.errorf(rule, "make it local or an output", "the state %.80q has causality %s", state.Name, state.Causality)
		case state.Type == Real && state.Variability != Continuous:
			c.errorf(rule, "make it continuous", "the state %.80q has variability %s", state.Name, state.Variability)
		}
	}
	for i := range c.Variables {
		v := &c.Variables[i]
		switch of := c.At(v.Derivative); {
		case v.Derivative == 0:
		case of == nil || of == v || of.Type != Real:
			c.errorf(rule, "write the position of its state among the variables, counting from 1",
				"%.80q is the derivative of variable %d, which is not another Real", v.Name, v.Derivative)
		case c.ModelExchange != nil && !states[v.Derivative] && v.Causality == Local && of.Causality != Input:
			c.warnf("derivatives", "list it there if that is a state", "%.80q is the derivative of %.80q, but is not in <Derivatives>", v.Name, of.Name)
		}
		if v.Reinit && (!states[i+1] || c.ModelExchange == nil) {
			c.errorf("reinit", "remove the attribute", "%.80q has reinit, which is only for states in Model Exchange", v.Name)
		}
	}
	return states, rates
}

// members checks that a list holds each variable that belongs, once, and no other.
func (c *checker) members(rule, list string, unknowns []Unknown, contents string, belongs func(position int) bool) {
	listed, last, sorted := make(map[int]bool, len(unknowns)), 0, true
	for _, u := range unknowns {
		switch v := c.At(u.Index); {
		case v == nil:
			c.errorf(rule, c.positions(), "<%s> has the index %d", list, u.Index)
			continue
		case repeated(listed, u.Index):
			c.errorf(rule, "keep one", "<%s> lists %.80q twice", list, v.Name)
			continue
		case !belongs(u.Index):
			c.errorf(rule, "list only "+contents, "<%s> lists %.80q (index %d)", list, v.Name, u.Index)
		}
		sorted, last = sorted && u.Index > last, u.Index
	}
	switch {
	case sorted:
	case list == "InitialUnknowns":
		c.errorf(rule, "sort it by index", "<%s> is not sorted", list)
	default: // The standard leaves this order to the exporter, and recommends that of the declarations.
		c.warnf(rule, "list them in the order of the variables", "<%s> is not sorted, so a linearisation has its rows in another order than the variables", list)
	}
	for i := range c.Variables {
		if !listed[i+1] && belongs(i+1) {
			c.errorf(rule, fmt.Sprintf(`add <Unknown index="%d"/>`, i+1), "<%s> lacks %.80q", list, c.Variables[i].Name)
		}
	}
}

func (c *checker) positions() string {
	return fmt.Sprintf("write a position among the variables, from 1 to %d, not a value reference", len(c.Variables))
}

// dependencies checks one entry's dependencies and their kinds.
func (c *checker) dependencies(list string, u Unknown, known func(position int) bool) {
	const rule = "dependencies"
	v := c.At(u.Index)
	if v == nil {
		return
	}
	knowns, kinds := "inputs and states", []string{"dependent", "constant", "fixed", "tunable", "discrete"}
	if list == "InitialUnknowns" {
		knowns, kinds = "inputs and variables whose initial is exact", kinds[:2]
	}
	sorted := true
	for i, position := range u.Dependencies {
		sorted = sorted && (i == 0 || position > u.Dependencies[i-1])
		switch on := c.At(position); {
		case on == nil:
			c.errorf(rule, c.positions(), "in <%s>, %.80q depends on the index %d", list, v.Name, position)
		case known(position):
		case on.Variability == Tunable || on.Variability == Fixed || on.Variability == Constant: // The standard's equations have them, and its list has not.
			c.warnf(rule, "list only "+knowns, "in <%s>, %.80q depends on %.80q, which is %s", list, v.Name, on.Name, on.Variability)
		default:
			c.errorf(rule, "list only "+knowns, "in <%s>, %.80q depends on %.80q (index %d)", list, v.Name, on.Name, position)
		}
	}
	if !sorted {
		c.errorf(rule, "list each once, in rising order", "in <%s>, the dependencies of %.80q are unsorted or repeated", list, v.Name)
	}
	if u.Kinds != nil && (u.Dependencies == nil || len(u.Kinds) != len(u.Dependencies)) {
		c.errorf("dependencies-kind", "give one kind for each dependency, or leave dependenciesKind out",
			"in <%s>, %.80q has %d dependencies and %d kinds", list, v.Name, len(u.Dependencies), len(u.Kinds))
	}
	if i := slices.IndexFunc(u.Kinds, func(kind string) bool { return !slices.Contains(kinds, kind) }); i >= 0 {
		c.errorf("dependencies-kind", "write "+alternatives(kinds), "in <%s>, %.80q has a dependency of the kind %.80q", list, v.Name, u.Kinds[i])
	} else if i := slices.IndexFunc(u.Kinds, func(kind string) bool { return kind != "dependent" }); i >= 0 && v.Type != Real {
		// The standard keeps these for Reals, but its own reference FMUs do not, and no importer minds.
		c.warnf("dependencies-kind", "write dependent", "in <%s>, %.80q is no Real and has a dependency of the kind %q", list, v.Name, u.Kinds[i])
	}
}
