// Package ode integrates ordinary differential equations with events, stiff or not.
//
// It changes by itself between the three-stage Radau IIA collocation of order 5 (E. Hairer and
// G. Wanner, Solving Ordinary Differential Equations II, section IV.8) and Dormand and Prince's
// explicit method of order 8. The solver chooses its steps without regard to the times at which
// results are wanted, and serves those from each step's polynomial, so asking more often never
// changes a result.
package ode

import (
	"errors"
	"fmt"
	"math"
)

// System is a set of equations. Both methods are called at trial points, in any order. An error
// makes the solver retry with a shorter step, and is reported only if that does not help.
type System interface {
	// Rates stores the derivatives of the states x at time t in dx.
	Rates(t float64, x, dx []float64) error
	// Indicators stores the event indicators in z. An event is a change between z > 0 and z ≤ 0.
	Indicators(t float64, x, z []float64) error
}

// Config describes a system to the solver.
type Config struct {
	States     []string  // Names of the states, for messages.
	Indicators []string  // Names of the event indicators.
	Nominal    []float64 // Typical magnitude of each state, above 0. Nil means 1 for all.

	// Tolerance bounds the error of each step, between its ends too, as a root mean square of the
	// states' errors relative to max(|x|, nominal). Between 0 and 1; default 1e-6.
	Tolerance float64

	// Span is the length of a typical run; default 100. No step is longer than a hundredth of
	// it, or of the time that has passed if that is more.
	Span float64

	// Stride is the longest time between two looks at the rates, and at the indicators; default
	// Span/500. For the indicators it grows in proportion once more than Span has passed.
	Stride float64

	// Autonomous promises that the rates do not read the time, nor a state with a constant rate,
	// which spares the looks at them. If they do not, the results are the same either way.
	Autonomous bool

	// Warn, if not nil, is told once if a target is so many millions of strides away that the
	// rates are looked at less often.
	Warn func(text string)
}

// Stats counts a solver's work.
type Stats struct {
	Steps, Rejected, Evaluations, Jacobians, Factorisations int
}

// Solver integrates one System. After Start it allocates only to report an error, or if a system
// of more than 32 states turns out to be much denser than it was at the start.
type Solver struct {
	system        System
	config        Config
	newton, noise float64 // See newtonBounds; as multiples of the tolerance
	stretch       float64 // See stretchAt
	stats         Stats
	course
	work    workspace
	matrix  matrix
	survey  survey
	trouble trouble
	warned  bool
}

// course is all that decides how an integration goes on. Its times count from origin, so that the
// steps through a fast transient can be shorter than the resolution of the clock.
type course struct {
	start, origin float64 // Times of Start and of the last Restart
	limit         float64 // Time of the next time event, not counted from origin

	begin, length, end float64   // The last step
	curve              []cubic   // Its polynomial, unless that is wide:
	polynomial         []float64 // The explicit method's
	wide               bool
	x, f               []float64 // States and rates at its end
	primed             bool      // f is known

	next, first float64 // Length of the next step, and of the first after a restart
	contraction float64 // Expected ratio of Newton's remaining error to its last correction

	choice   choice
	jacobian jacobian
	search   search
	watch    watch
	pace     pace
}

// New returns a solver for a system. Call Start next.
func New(system System, config Config) *Solver {
	n := len(config.States)
	if !(config.Tolerance > 0) {
		config.Tolerance = 1e-6
	}
	config.Tolerance = max(config.Tolerance, finestTolerance)
	if !(config.Span > 0) {
		config.Span = 100
	}
	if config.Nominal == nil {
		config.Nominal = make([]float64, n)
		for i := range config.Nominal {
			config.Nominal[i] = 1
		}
	}
	if !(config.Stride > 0) {
		config.Stride = config.Span / 500
	}
	s := &Solver{system: system, config: config, course: newCourse(n, len(config.Indicators)), work: newWorkspace(n, len(config.Indicators))}
	s.newton, s.noise = newtonBounds(config.Tolerance)
	s.stretch = stretchAt(config.Tolerance)
	return s
}

// finestTolerance is what double precision can deliver.
const finestTolerance = 1e-14

func newCourse(states, indicators int) course {
	return course{
		curve: make([]cubic, states), x: make([]float64, states), f: make([]float64, states),
		polynomial: make([]float64, polynomialVectors*states), choice: choice{patience: leastPatience, lasted: math.Inf(1)},
		search: search{z: make([]float64, indicators)},
	}
}

// Stats returns the work done since New.
func (s *Solver) Stats() Stats { return s.stats }

// Start begins an integration from the states x at time t, and studies the system's structure.
// Limit is the time of the next time event, or +Inf.
func (s *Solver) Start(t float64, x []float64, limit float64) error {
	s.course = newCourse(len(s.x), len(s.search.z))
	s.matrix.groups = 0
	s.start, s.pace = t, pace{target: t, since: t}
	s.first = onGrid(1e-5 * s.config.Span)
	s.search.width = s.first
	s.contraction, s.watch.gap = 1, lookGap*s.config.Stride
	s.Restart(t, x, limit)
	if err := s.prime(); err != nil {
		return err
	}
	if !s.renewJacobian(s.first) {
		return s.failure("the equations cannot be differentiated")
	}
	s.reserve()
	s.first = s.round(s.first)
	s.next = s.first
	return nil
}

// Restart goes on from the states x at time t after any change to the states, to the equations or
// to the time of the next time event.
func (s *Solver) Restart(t float64, x []float64, limit float64) {
	if s.next = s.first; s.end > 0 {
		s.choice.lasted = t - s.origin
	}
	if lasted := t - s.origin; s.end > 0 && lasted < s.next {
		// Restarts are coming faster than steps. A step to match costs the same and is more accurate.
		s.next = aboveOnGrid(max(lasted, s.first/256))
	}
	s.origin, s.limit = t, limit
	s.begin, s.length, s.end, s.primed = 0, 0, 0, false
	copy(s.x, x)
	s.jacobian.fresh = false
	s.search.restart()
	s.watch.done, s.watch.sighted = 0, 0
	s.pace.work++
	if s.search.alert {
		s.pace.work += crossingWork
	}
}

// Stop says why Advance returned.
type Stop int

// The reasons to stop. After either kind of event, call Restart.
const (
	AtTarget   Stop = iota // The target is reached.
	AtLimit                // The time event is reached.
	AtCrossing             // An indicator has just changed its sign.
)

// Advance integrates up to the target time or the first event, whichever comes first, and returns
// that time with its states in x. Targets must not decrease.
func (s *Solver) Advance(target float64, x []float64) (t float64, stop Stop, err error) {
	t = target
	if s.limit <= target {
		t, stop = s.limit, AtLimit
	}
	goal := t - s.origin
	if goal < s.watch.done && (len(s.search.z) == 0 || goal < s.search.done) { // the usual case with short communication steps
		s.interpolate(goal, x)
		return t, stop, nil
	}
	if target != s.pace.target {
		s.aim(target)
	}
	for !s.primed || s.horizon() < goal && !(s.search.found && s.search.done <= s.watch.done) {
		switch {
		case !s.primed:
			err = s.prime()
		case s.pace.work > paceWindow:
			err = s.checkPace()
		case s.watch.done < s.end && s.nextLook() <= s.searched():
			s.look()
		case s.searched() < s.end:
			err = s.scan()
		default:
			err = s.step()
		}
		if err != nil && s.primed && goal-s.horizon() <= 1e-12*goal {
			break // The equations end here, as a table of data may.
		}
		if err != nil {
			return s.now(), stop, err
		}
	}
	if s.search.found && s.search.done <= goal {
		if goal = s.search.done; s.origin+goal < s.limit {
			t, stop = min(t, s.origin+goal), AtCrossing
		}
		s.search.crossed = true
	}
	s.interpolate(goal, x)
	return t, stop, nil
}

// Reached returns the time at which the last step ended. Advance to an earlier time takes no new
// step, unless it finds a pulse that the step has missed.
func (s *Solver) Reached() float64 { return s.origin + s.end }

// Known returns the time before which Advance only interpolates: it meets no event, evaluates
// nothing and leaves the solver's course as it is. Targets before it may come in any order, as long
// as none is before the last one that was not.
func (s *Solver) Known() float64 {
	t := min(s.origin+s.horizon(), s.limit)
	return t - 4e-16*(math.Abs(t)+math.Abs(s.origin)) // Advance rounds when it subtracts the origin
}

// horizon is how far the solution is known and free of events.
func (s *Solver) horizon() float64 { return min(s.searched(), s.watch.done) }

// searched is how far the last step is free of events.
func (s *Solver) searched() float64 {
	if len(s.search.z) > 0 {
		return s.search.done
	}
	return s.end
}

func (s *Solver) now() float64 { return s.origin + s.horizon() }

// clock turns a time since the origin into the system's. It stays short of the time event, where
// the equations may already be the next ones.
func (s *Solver) clock(elapsed float64) float64 {
	if t := s.origin + elapsed; t < s.limit {
		return t
	}
	return max(s.origin, math.Nextafter(s.limit, s.origin))
}

// prime evaluates the system where a restart or a cut left it.
func (s *Solver) prime() error {
	if !s.rates(s.end, s.x, s.f) || !s.finite(s.f) || len(s.search.z) > 0 && !s.indicators(s.end, s.search.z) {
		return s.failure("")
	}
	s.primed = true
	return nil
}

// rates evaluates the system, and notes the trouble if that fails.
func (s *Solver) rates(elapsed float64, x, dx []float64) bool {
	s.stats.Evaluations++
	if err := s.system.Rates(s.clock(elapsed), x, dx); err != nil {
		s.trouble = trouble{err: err}
		return false
	}
	return true
}

// finite reports whether all rates are numbers, and notes the trouble if not.
func (s *Solver) finite(dx []float64) bool {
	for i, v := range dx {
		if v-v != 0 {
			s.trouble = trouble{format: "the derivative of %s is %g", name: s.config.States[i], value: v}
			return false
		}
	}
	return true
}

// trouble is why the last attempt failed. It is put into words only if the solver gives up.
type trouble struct {
	err    error  // From the system, or else:
	format string // Takes the name and the value
	name   string
	value  float64
}

// failure is the error with which the solver gives up.
func (s *Solver) failure(what string) error {
	cause := s.trouble.err
	if s.trouble.format != "" {
		cause = fmt.Errorf(s.trouble.format, s.trouble.name, s.trouble.value)
	}
	switch {
	case cause == nil:
		cause = errors.New(what)
	case what != "":
		cause = fmt.Errorf("%w (%s)", cause, what)
	}
	return fmt.Errorf("at t = %.9g s: %w", s.now(), cause)
}

// pace notices an integration that would in effect never end.
type pace struct {
	target float64 // The time being headed for
	since  float64 // Time at which the count began
	work   int     // Steps since then, and more for what smooth equations seldom need
}

const (
	paceWindow   = 200_000    // Work between checks
	paceBudget   = 50_000_000 // Most work that reaching one target may still need
	crossingWork = 10
	rejectWork   = 50
)

func (s *Solver) checkPace() error {
	now := s.now()
	if progress := now - s.pace.since; (s.pace.target-now)*paceWindow > progress*paceBudget {
		return s.failure(fmt.Sprintf("the solver has all but stalled, gaining %.3g s in its last many thousand steps and events: "+
			"look for chatter, or for an equation that switches without an event", progress))
	}
	s.pace.since, s.pace.work = now, 0
	return nil
}
