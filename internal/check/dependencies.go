package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// The probes change one known at a time, and see which unknowns follow.
const (
	stateMove   = 1e-4 // A fraction: states may lie close to where a model ends
	maxKnowns   = 500  // Probed while running
	maxStarts   = 100  // Probed at initialisation, which each needs anew
	maxRefusals = 3    // Probes that the FMU may refuse before the rest are given up
)

// An observation collects which unknowns were seen to follow which knowns.
type observation struct {
	*bench
	unknowns  *group
	declared  []xml.Unknown // For each of unknowns
	positions map[*xml.Variable]int
	seen      []map[*xml.Variable]bool // For each of unknowns
}

func (b *bench) observe(lists ...[]xml.Unknown) *observation {
	o := &observation{bench: b, positions: map[*xml.Variable]int{}}
	for i := range b.d.Variables {
		o.positions[&b.d.Variables[i]] = i + 1
	}
	var variables []*xml.Variable
	for _, u := range slices.Concat(lists...) {
		if v := b.d.At(u.Index); v != nil && u.Dependencies != nil { // One without a list depends on everything.
			variables, o.declared, o.seen = append(variables, v), append(o.declared, u), append(o.seen, map[*xml.Variable]bool{})
		}
	}
	o.unknowns = newGroup(variables)
	return o
}

// note records the unknowns that differ by more than an iteration's noise.
func (o *observation) note(known *xml.Variable, before, after []float64) {
	for i, v := range o.unknowns.variables {
		noise := 1e-8*math.Abs(before[i]) + 1e-11*math.Abs(or(v.Nominal, 1))
		if differ(before[i], after[i], allowed(v, noise)) {
			o.seen[i][known] = true
		}
	}
}

// report compares what was seen with what is declared of the knowns that were probed.
func (o *observation) report(rule, lists string, probed []*xml.Variable) {
	var missing []string
	observed, unseen := 0, 0
	for i, v := range o.unknowns.variables {
		declared := map[int]bool{}
		for _, position := range o.declared[i].Dependencies {
			declared[position] = true
		}
		var undeclared []string
		for _, known := range probed {
			isDeclared := declared[o.positions[known]]
			switch {
			case o.seen[i][known]:
				observed++
				// An alias is its known under another name.
				if !isDeclared && (v.ValueReference != known.ValueReference || v.Type != known.Type) {
					undeclared = append(undeclared, name(known))
				}
			case isDeclared:
				unseen++
			}
		}
		if undeclared != nil {
			missing = append(missing, fmt.Sprintf("%s follows {%s}", name(v), text.List(undeclared, maxNamed)))
		}
	}
	if missing != nil {
		o.fault(rule, "add each to the variable's dependencies in "+lists+", or importers will use stale values",
			"a dependency is not declared: %s", text.List(missing, maxNamed))
	}
	o.Note = fmt.Sprintf("%d observed; %d more declared", observed, unseen)
}

// runningDependencies probes the inputs, and in Model Exchange the states, at
// the start of the reference run and at its end.
func runningDependencies(b *bench) error {
	var r reference
	if err := load(b.file(referenceFile), &r); err != nil {
		return err
	}
	s, err := b.begin()
	if err != nil {
		return err
	}
	o, knowns := b.observe(b.d.Outputs), slices.DeleteFunc(slices.Clone(b.inputs), isText)
	if b.states() != nil {
		o = b.observe(b.d.Outputs, b.d.Derivatives)
	}
	if s.exchange != nil {
		knowns = append(knowns, b.states()...)
	}
	if len(knowns) == 0 || len(o.declared) == 0 {
		b.skip("the FMU declares none that could be wrong")
		return nil
	}
	all := len(knowns)
	knowns = knowns[:min(all, maxKnowns)]
	var refusals []error
	for _, row := range []int{0, r.last()} {
		fresh := row == 0
		for _, known := range knowns {
			if len(refusals) > maxRefusals {
				break
			}
			if !fresh {
				if s, err = r.replay(s, row); err != nil {
					return err
				}
			}
			err := o.probe(s, known)
			if fresh = err == nil; !fresh {
				refusals = append(refusals, err)
			}
		}
	}
	o.report("missing-dependency", "<Outputs> or <Derivatives>", knowns)
	if refusals != nil {
		b.Note += fmt.Sprintf("; incomplete, as the FMU refused a probe %v", refusals[0])
	}
	if len(knowns) < all {
		b.Note += fmt.Sprintf("; %d of %d knowns probed", len(knowns), all)
	}
	return nil
}

func isText(v *xml.Variable) bool { return v.Type == xml.String }

// replay returns an instance in place of s, at a row of the reference run.
func (r *reference) replay(s *session, row int) (*session, error) {
	s, err := s.restart()
	for k := 0; k < row && err == nil; k++ {
		err = r.step(s, k, 1)
	}
	return s, err
}

// probe moves one input or state each way and back, while time stands still.
func (o *observation) probe(s *session, known *xml.Variable) error {
	if s.ended {
		return nil
	}
	value, err := s.read(newGroup([]*xml.Variable{known}))
	if err != nil {
		return err
	}
	set, move := func(x float64) error { return s.setInput(known, x) }, inputMove
	if known.Causality != xml.Input {
		e, i := s.exchange, slices.Index(o.states(), known)
		value[0], move = e.States[i], stateMove
		set = func(x float64) error {
			e.States[i] = x
			return s.call("fmi2SetContinuousStates", func() error { return s.in.SetContinuousStates(e.States) })
		}
	}
	for _, fraction := range []float64{move, -move} {
		// Setting a value at all may have an effect, such as an event, which is not the value's.
		before, err := o.valuesWith(s, set, value[0])
		if err != nil {
			return err
		}
		after, err := o.valuesWith(s, set, nudged(known, value[0], fraction))
		if err != nil {
			return err
		}
		o.note(known, before, after)
	}
	return set(value[0])
}

func (o *observation) valuesWith(s *session, set func(float64) error, x float64) ([]float64, error) {
	if err := set(x); err != nil {
		return nil, err
	}
	return s.read(o.unknowns)
}

// initialDependencies initialises once for each input and start value that it probes.
func initialDependencies(b *bench) error {
	o := b.observe(b.d.InitialUnknowns)
	knowns := b.where(func(v *xml.Variable) bool {
		return v.Start != nil && !isText(v) && v.Variability != xml.Constant && (v.Causality == xml.Input || v.EffectiveInitial() == xml.Exact)
	})
	if len(knowns) == 0 || len(o.declared) == 0 {
		b.skip("the FMU declares none that could be wrong")
		return nil
	}
	s, err := b.instantiate("")
	if err != nil {
		return err
	}
	before, err := o.initialValues(s)
	if err != nil {
		return err
	}
	var probed []*xml.Variable
	for _, known := range spread(knowns) {
		if s, err = s.renew(); err != nil {
			return err
		}
		if s.write(known, nudged(known, startOf(known), inputMove)) != nil {
			continue // A model may refuse a value, here or in the next call.
		}
		if after, err := o.initialValues(s); err == nil {
			o.note(known, before, after)
			probed = append(probed, known)
		}
	}
	o.report("missing-initial-dependency", "<InitialUnknowns>", probed)
	if len(probed) < len(knowns) {
		b.Note += fmt.Sprintf("; %d of %d knowns probed", len(probed), len(knowns))
	}
	return nil
}

func (o *observation) initialValues(s *session) ([]float64, error) {
	if err := s.enterInitialisation(); err != nil {
		return nil, err
	}
	return s.read(o.unknowns)
}

// spread chooses at most maxStarts knowns: the inputs, and the others at even distances.
func spread(knowns []*xml.Variable) (chosen []*xml.Variable) {
	var others []*xml.Variable
	for _, v := range knowns {
		if v.Causality == xml.Input && len(chosen) < maxStarts/2 {
			chosen = append(chosen, v)
		} else {
			others = append(others, v)
		}
	}
	room := min(maxStarts-len(chosen), len(others))
	for i := range room {
		chosen = append(chosen, others[i*len(others)/room])
	}
	return chosen
}
