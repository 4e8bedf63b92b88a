package main

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// observed is what the run shows of the model's mistakes. Package vet explains it.
type observed struct {
	Small      []small
	Unprompted []change
	Diverges   bool
}

type small struct {
	Ref           int
	Peak, Nominal float64
}

type change struct {
	Ref  int
	Time float64
}

// unprompted finds the discrete outputs that change between two rows with no event near.
func (e *experiment) unprompted(rows [][]float64) (changes []change) {
	near := 1e-3 * e.model.Info.Experiment.Step
	for i, ref := range e.columns {
		v := &e.model.Variables[ref]
		for k := 1; k < len(rows) && v.Discrete && v.Role == fmu.Output; k++ {
			if rows[k][i+1] == rows[k-1][i+1] || k == 1 && v.Start != nil { // It shows that until the first step.
				continue
			}
			if next, _ := slices.BinarySearch(e.events, rows[k-1][0]-near); next == len(e.events) || e.events[next] > rows[k][0]+near {
				changes = append(changes, change{ref, rows[k][0]})
				break
			}
		}
	}
	return changes
}

const (
	// A state is small below this share of its nominal value. The default tolerance then allows errors of 1 %.
	smallShare = 1e-4
	// Below this share it is small if a closer run shows errors of more than tolerableError of its peak.
	doubtfulShare, tolerableError = 1e-3, 1e-3
	// Below this share, a state is rounding errors.
	roundingShare = 1e-13
)

// ranges holds the least and the greatest value of each state.
type ranges struct {
	states, rates []uint32
	lo, hi, now   []float64
}

func newRanges(model *fmu.Model) *ranges {
	r := new(ranges)
	for ref, v := range model.Variables {
		if v.Role == fmu.Derivative {
			r.states, r.rates = append(r.states, uint32(v.Of)), append(r.rates, uint32(ref))
			r.lo, r.hi, r.now = append(r.lo, math.Inf(1)), append(r.hi, math.Inf(-1)), append(r.now, 0)
		}
	}
	return r
}

func (r *ranges) widen(in *instance.Instance) error {
	if r.states == nil {
		return nil
	}
	err := in.GetReal(r.states, r.now)
	for i, x := range r.now {
		r.lo[i], r.hi[i] = min(r.lo[i], x), max(r.hi[i], x)
	}
	return err
}

func (r *ranges) peak(i int) float64 { return max(r.hi[i], -r.lo[i]) }

// A search narrows down the states that are small. Those of one field go together, as the far
// end of a long wall may well stay near zero.
type search struct {
	*experiment
	*ranges
	nominals []float64
	fields   map[string][]int // The suspects, as indices of states
	noise    []bool           // By state: it is small only because nothing stirs it.
}

var indices = regexp.MustCompile(`\[\d+\]`)

// small finds the states that move but stay far below their nominal values. It takes the
// instance at the end of the run.
func (e *experiment) small(in *instance.Instance, r *ranges) (found []small) {
	s := search{e, r, make([]float64, len(r.states)), map[string][]int{}, make([]bool, len(r.states))}
	exchange, err := e.instantiate(instance.ModelExchange, nil)
	if err != nil { // It steps itself.
		return nil
	}
	defer exchange.Close()
	if exchange.Nominals(s.nominals) != nil {
		return nil
	}
	for i, ref := range r.states {
		field := indices.ReplaceAllString(e.model.Variables[ref].Field, "")
		s.fields[field] = append(s.fields[field], i)
	}
	s.dropLarge()
	s.dropNoise(in)
	s.lookCloser()
	s.dropAccurate()
	for _, field := range slices.Sorted(maps.Keys(s.fields)) {
		i := s.largest(s.fields[field])
		found = append(found, small{int(r.states[i]), r.peak(i), s.nominals[i]})
	}
	return found
}

func (s search) share(i int) float64 { return s.peak(i) / s.nominals[i] }

func (s search) largest(states []int) int {
	return slices.MaxFunc(states, func(a, b int) int { return cmp.Compare(s.share(a), s.share(b)) })
}

// dropLarge clears the fields that are not small, that stand still, or that hold only rounding errors.
func (s search) dropLarge() {
	maps.DeleteFunc(s.fields, func(_ string, states []int) bool {
		share, moves := s.share(s.largest(states)), slices.ContainsFunc(states, func(i int) bool { return s.lo[i] < s.hi[i] })
		for _, i := range states {
			s.noise[i] = s.noise[i] || moves && share < roundingShare
		}
		return !moves || share < roundingShare || share >= doubtfulShare
	})
}

// dropNoise clears the fields that are small only because the model is at rest, such as a
// controller's integral. Their rates are differences of large terms, so a slight change in the
// other states and the inputs means more to them than all that the suspects have done.
func (s search) dropNoise(in *instance.Instance) {
	plan := s.model.Info.Experiment
	for before := -1; len(s.fields) > 0 && len(s.fields) != before; {
		before = len(s.fields)
		own, others := s.responses(in)
		maps.DeleteFunc(s.fields, func(_ string, states []int) bool {
			i := s.largest(states)
			if others != nil && math.Abs(others[i]) <= max(own[i], s.peak(i)/(plan.Stop-plan.Start)) {
				return false
			}
			for _, i := range states {
				s.noise[i] = true
			}
			return true
		})
	}
}

// responses returns how large the rates are over the suspects' whole ranges, and how they answer to a
// slight change in all else. They are nil if the equations fail there.
func (s search) responses(in *instance.Instance) (own, others []float64) {
	knowns := slices.Clone(s.states)
	for ref, v := range s.model.Variables {
		if v.Role == fmu.Input && v.Type == fmu.Real && !v.Discrete {
			knowns = append(knowns, uint32(ref))
		}
	}
	whole, slight := make([]float64, len(knowns)), make([]float64, len(knowns))
	if in.GetReal(knowns, slight) != nil {
		return nil, nil
	}
	for i := range s.states {
		if slight[i] = s.peak(i); s.noise[i] {
			slight[i] = s.nominals[i]
		}
	}
	for _, states := range s.fields {
		for _, i := range states {
			whole[i], slight[i] = s.peak(i), 0
		}
	}
	uneven := rand.New(rand.NewPCG(1, 1)) // so that the terms of a difference do not cancel
	for i := range knowns {
		factor := 0.5 + uneven.Float64()
		whole[i], slight[i] = factor*whole[i], factor*smallShare*slight[i]
	}
	own, others = make([]float64, len(s.rates)), make([]float64, len(s.rates))
	if in.DirectionalDerivative(s.rates, knowns, whole, own) != nil || in.DirectionalDerivative(s.rates, knowns, slight, others) != nil {
		return nil, nil
	}
	if in.GetReal(s.rates, s.now) != nil {
		return nil, nil
	}
	for i, rate := range s.now {
		own[i] = max(math.Abs(own[i]), math.Abs(rate))
	}
	return own, others
}

// lookCloser clears the fields that are large between the communication points. It runs the
// model again, in steps that grow from very short ones after the start and after the first events.
func (s search) lookCloser() {
	const mostEvents, shortest, growth = 10, 1e-8, 1.7
	if len(s.fields) == 0 {
		return
	}
	in, err := s.instantiate(instance.CoSimulation, nil)
	if err != nil {
		return
	}
	defer in.Close()
	if s.initialize(in) != nil {
		return
	}
	s.dropNoise(in)
	plan := s.model.Info.Experiment
	var times []float64
	for _, from := range append([]float64{plan.Start}, s.events[:min(len(s.events), mostEvents)]...) {
		for h := shortest * plan.Step; h < 3*plan.Step && from+h < plan.Stop; h *= growth {
			times = append(times, from+h)
		}
	}
	slices.Sort(times)
	for _, t := range times {
		if len(s.fields) == 0 || t > in.Time() && (in.DoStep(in.Time(), t-in.Time()) != nil || s.widen(in) != nil) {
			return
		}
		s.dropLarge()
	}
}

// dropAccurate clears the fields that are only doubtful, unless a run at a finer tolerance moves them.
func (s search) dropAccurate() {
	var errs []float64
	maps.DeleteFunc(s.fields, func(_ string, states []int) bool {
		i := s.largest(states)
		if s.share(i) < smallShare {
			return false
		}
		if errs == nil {
			errs = s.solverErrors()
		}
		return errs[i] <= tolerableError*s.peak(i)
	})
}

// solverErrors returns how far each state strays from a run at a hundredth of the tolerance, for as long as both go on.
func (s search) solverErrors() []float64 {
	errs := make([]float64, len(s.states))
	var runs [2]*instance.Instance
	for i, scale := range []float64{1, 0.01} {
		in, err := s.instantiate(instance.CoSimulation, nil)
		if err != nil {
			return errs
		}
		defer in.Close()
		if runs[i] = in; s.initializeAt(in, scale*s.model.Info.Experiment.Tolerance) != nil {
			return errs
		}
	}
	fine := make([]float64, len(s.states))
	_ = s.march(runs[0], 0, func(_, t float64) (err error) {
		if now := runs[1].Time(); t > now {
			err = runs[1].DoStep(now, t-now)
		}
		if err = cmp.Or(err, runs[0].GetReal(s.states, s.now), runs[1].GetReal(s.states, fine)); err != nil {
			return err
		}
		for i := range errs {
			errs[i] = max(errs[i], math.Abs(s.now[i]-fine[i]))
		}
		return nil
	})
	return errs
}
