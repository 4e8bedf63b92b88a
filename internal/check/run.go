package check

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// functions loads the library and asks it what it is.
func functions(b *bench) error {
	library, err := b.fmu.Library(b.Kind)
	if err != nil {
		message := text.Line(withoutPath(err, b.fmu.Path))
		if b.face.NeedsExecutionTool {
			return warning{message, "the FMU declares that it needs its tool, so let it find that tool's libraries; PythonFMU on Linux needs libpython in LD_PRELOAD"}
		}
		return errors.New(message)
	}
	if missing := library.Missing(); missing != nil {
		b.fault("exports", exportsFix,
			"the library does not export %s", text.List(missing, 2*maxNamed))
	}
	for _, c := range []struct {
		function, want string
		ask            func() string
	}{{"fmi2GetVersion", "2.0", library.Version}, {"fmi2GetTypesPlatform", "default", library.TypesPlatform}} {
		b.journal.note("%s", c.function)
		if got := c.ask(); got != c.want && !strings.Contains(strings.Join(library.Missing(), " "), c.function) {
			b.fault("version", "build the library with the FMI 2.0 headers", "%s returns %s, not %q", c.function, text.Quote(got), c.want)
		}
	}
	if _, err := b.instantiate("{00000000-0000-0000-0000-000000000bad}"); err == nil {
		b.warn("wrong-guid", "make fmi2Instantiate return NULL for another GUID, so that a stale description cannot go unnoticed",
			"fmi2Instantiate accepts a GUID that is not the description's")
	}
	return nil
}

// defaultRun runs the default experiment with no input connected, and reads every variable at every step.
func defaultRun(b *bench) error {
	s, err := b.instantiate("")
	if err != nil {
		return err
	}
	if err := s.checkedInitialisation(); err != nil {
		return err
	}
	all := newGroup(b.where(func(v *xml.Variable) bool { return v.Causality != xml.Independent }))
	var first []float64
	var seen breaches
	defer seen.report(b)
	steps := min(b.steps, maxSteps)
	for k := 0; k <= steps && !s.ended; k++ {
		values, err := s.read(all)
		if err != nil {
			return err
		}
		if first == nil {
			first = values
		}
		for i, v := range all.variables {
			seen.look(v, values[i], first[i], s.t)
		}
		if k < steps {
			if err := s.advance(b.step); err != nil {
				return err
			}
		}
	}
	b.Note = fmt.Sprintf("%g s to %.6g s in steps of %g s", b.experiment.Start, s.t, b.step)
	if s.ended {
		b.Note += ", where the FMU ended it"
	} else if steps < b.steps {
		b.Note += fmt.Sprintf(", the first %d only", steps)
	}
	err = s.terminate()
	if b.warned != "" {
		b.warn("status-warning", "return fmi2OK and only log the warning, as OMSimulator takes that status for a failure", "%s", b.warned)
	}
	return err
}

// checkedInitialisation initialises, and compares the values on the way with the description and with each other.
func (s *session) checkedInitialisation() error {
	if err := s.enterInitialisation(); err != nil {
		return err
	}
	given := newGroup(s.where(func(v *xml.Variable) bool {
		// A discrete variable's start is its value before the initial event, which the FMU may have handled by now.
		return v.Start != nil && (v.Causality == xml.Input || v.EffectiveInitial() == xml.Exact && v.Variability != xml.Discrete)
	}))
	values, err := s.read(given)
	if err != nil {
		return err
	}
	var wrong []string
	for i, v := range given.variables {
		// Some tools write a start value with fewer digits than they compile in.
		if start := startOf(v); differ(values[i], start, allowed(v, 1e-5*math.Abs(start))) {
			wrong = append(wrong, fmt.Sprintf("%s is %s, not %s", name(v), show(v, values[i]), show(v, start)))
		}
	}
	if wrong != nil {
		s.fault("wrong-start", "generate the description and the library from the same values",
			"a variable does not have its declared start value: %s", text.List(wrong, maxNamed))
	}

	outputs := newGroup(s.where(func(v *xml.Variable) bool { return v.Causality == xml.Output && v.Variability == xml.Continuous }))
	inside, err := s.read(outputs)
	if err != nil {
		return err
	}
	if err := s.exitInitialisation(); err != nil || s.exchange != nil { // Its first event may change anything.
		return err
	}
	after, err := s.read(outputs)
	if err != nil {
		return err
	}
	var stale []string
	for i, v := range outputs.variables {
		if differ(inside[i], after[i], 100*s.tolerance()*max(math.Abs(after[i]), or(v.Nominal, 1))) {
			stale = append(stale, fmt.Sprintf("%s goes from %s to %s", name(v), show(v, inside[i]), show(v, after[i])))
		}
	}
	if stale != nil {
		s.warn("stale-output", "compute the outputs when they are read in initialisation mode, as importers pass them on then",
			"an output changes in fmi2ExitInitializationMode: %s", text.List(stale, maxNamed))
	}
	return nil
}

// allowed returns a tolerance for a Real, and 0 for the other types.
func allowed(v *xml.Variable, tolerance float64) float64 {
	if v.Type != xml.Real {
		return 0
	}
	return tolerance
}

// breaches collects, for each variable, the first value that its declaration rules out.
type breaches struct {
	named                         map[*xml.Variable]bool
	notFinite, outOfRange, moving []string
}

func (c *breaches) look(v *xml.Variable, x, first, t float64) {
	low, high := limits(v)
	slack := allowed(v, 1e-3*max(math.Abs(x), or(v.Nominal, 1))) // Solvers overshoot a little.
	var list *[]string
	switch {
	case c.named[v]:
		return
	case math.IsNaN(x) || math.IsInf(x, 0):
		if v.Causality != xml.Output { // An unused local or an open bound may well be so.
			return
		}
		list = &c.notFinite
	case x != first && (v.Variability == xml.Constant || v.Variability == xml.Fixed || v.Variability == xml.Tunable):
		list = &c.moving
	case x < low-slack || x > high+slack:
		list = &c.outOfRange
	default:
		return
	}
	if c.named == nil {
		c.named = map[*xml.Variable]bool{}
	}
	c.named[v] = true
	*list = append(*list, fmt.Sprintf("%s is %s at t = %.10g s", name(v), show(v, x), t))
}

func (c *breaches) report(b *bench) {
	if c.notFinite != nil {
		b.fault("not-finite", "guard the division or function that causes it, or return fmi2Error",
			"an output is not a finite number: %s", text.List(c.notFinite, maxNamed))
	}
	if c.moving != nil {
		b.fault("moving-parameter", "declare it discrete or continuous, or keep it still",
			"a constant or parameter changes by itself: %s", text.List(c.moving, maxNamed))
	}
	if c.outOfRange != nil {
		b.warn("range", "correct the model, or widen the variable's min and max",
			"a variable leaves its declared range: %s", text.List(c.outOfRange, maxNamed))
	}
}
