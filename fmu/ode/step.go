package ode

import "math"

const (
	safety         = 0.95 // Of the step that would just meet the tolerance; the grid rounds down further
	explicitSafety = 0.85
	mostGrowth     = 8
	mostShrink     = 0.1
)

// onGrid rounds a step down to 1 or 1.5 times a power of two. Steps then recur, and so do the
// factorisations that go with them.
func onGrid(h float64) float64 { return math.Float64frombits(math.Float64bits(h) &^ (1<<51 - 1)) }

// aboveOnGrid is the next step on the grid above h.
func aboveOnGrid(h float64) float64 {
	return math.Float64frombits(math.Float64bits(onGrid(h)) + 1<<51)
}

// round makes a step's length suit the method: a power of two if factoring is costly.
func (s *Solver) round(h float64) float64 {
	switch {
	case s.choice.explicit:
		return h
	case s.matrix.costly:
		return math.Float64frombits(math.Float64bits(h) &^ (1<<52 - 1))
	}
	return onGrid(h)
}

// step takes one step that meets the tolerance, and proposes the next.
func (s *Solver) step() error {
	longest := onGrid(max(s.config.Span, s.origin+s.end-s.start) / 100)
	bound := s.limit - s.origin
	if s.end < s.watch.sighted {
		bound = s.watch.sighted
	}
	left, before := bound-s.end, s.stats.Evaluations
	s.weigh()
	if s.end == 0 && s.shortStep(min(longest, left)) {
		s.trust()
		return nil
	}
	for retried := false; ; retried = true {
		h := min(s.next, longest)
		lands := h*1.05 >= left
		if lands {
			h = left
		} else if !(h > 1e-14*s.end+1e-40) {
			if !s.choice.explicit {
				return s.failure("no step is short enough")
			}
			s.turnImplicit() // which can tell why
			s.next = s.round(1e-12*s.end + 1e-38)
			continue
		}
		switch {
		case s.choice.explicit:
			if !s.tryExplicit(h, retried) {
				continue
			}
		case s.tryImplicit(h, retried):
			s.weighImplicit(h, min(longest, bound), s.stats.Evaluations-before)
		default:
			continue
		}
		if lands {
			s.end = bound
		}
		s.trust()
		return nil
	}
}

// tryImplicit takes a step of length h with Radau IIA, or prepares another try. The estimate grows with h⁴.
func (s *Solver) tryImplicit(h float64, retried bool) bool {
	estimate, ok := s.attempt(h, retried)
	growth := safety / math.Sqrt(math.Sqrt(estimate))
	if ok && estimate <= 1 {
		if s.propose(h, max(growth, 1), retried); s.matrix.costly {
			s.putOffFactoring(h)
		}
		s.accept(h, false)
		return true
	}
	s.stats.Rejected++
	switch {
	case ok:
		s.pace.work++
		s.next = s.round(h * max(mostShrink, min(0.9, growth)))
	case !s.jacobian.fresh:
		s.pace.work += rejectWork
		s.jacobian.stale = true
	default:
		s.pace.work += rejectWork
		s.next = s.round(h * 0.4)
	}
	return false
}

// tryExplicit does the same with the explicit method, whose estimate grows with h⁸.
func (s *Solver) tryExplicit(h float64, retried bool) bool {
	estimate := s.attemptExplicit(h)
	growth := explicitSafety / math.Sqrt(math.Sqrt(math.Sqrt(estimate)))
	if !(estimate <= 1) {
		s.stats.Rejected++
		s.pace.work++
		if s.next = h * 0.25; growth > 0.25 {
			s.next = h * growth
		}
		s.weighExplicit(0)
		return false
	}
	used := min(1, s.horizonOfUse()/h)
	steps := max(0.5, used*math.Sqrt(math.Sqrt(s.implicitEstimate()))/0.8) // The grid leaves 0.8 of a step.
	if h < s.next {
		steps = max(steps, 1) // The step was cut short, as the other method's would have been.
	}
	// Where the step that would do is getting shorter, expect that to go on (K. Gustafsson, 1994).
	previous := s.choice.ideal
	if s.choice.ideal = h * min(growth, mostGrowth); s.wide && s.end > 0 && h == s.next && s.choice.ideal < previous {
		growth *= max(0.5, s.choice.ideal/previous)
	}
	s.propose(h, growth, retried)
	s.accept(h, true)
	s.weighExplicit(steps)
	return true
}

// propose chooses the step to follow one of length h, which could have been longer by the factor growth.
func (s *Solver) propose(h, growth float64, retried bool) {
	if growth > mostGrowth {
		growth = mostGrowth
	}
	if retried {
		growth = min(growth, 1.4)
	}
	proposal := s.round(h * growth)
	if growth == mostGrowth {
		proposal = max(proposal, min(s.next, s.config.Span)) // a step cut short says little about a longer one
	}
	if s.end == 0 {
		// The next restart will probably excite a transient like this one.
		switch {
		case growth == mostGrowth:
			s.first = max(s.first, s.round(2*h))
		case growth > 1.4:
			s.first = s.round(h * min(2, growth/1.1))
		default:
			s.first = s.round(h * min(1, growth))
		}
	}
	s.next = proposal
}

// putOffFactoring keeps to steps of length h for a while, if one that is only twice as long would need new
// factors. Where steps go on growing, every other length is then passed over.
func (s *Solver) putOffFactoring(h float64) {
	const worth = 8 // Steps
	j := &s.jacobian
	if j.longest = max(j.longest, h); s.next > j.longest && s.next <= 2*h && j.waited < worth {
		s.next = s.round(h)
		j.waited++
	} else {
		j.waited = 0
	}
}

// weigh sets the reciprocal of each state's tolerance.
func (s *Solver) weigh() {
	weight, nominal := s.work.weight[:len(s.x)], s.config.Nominal[:len(s.x)]
	tolerance := s.config.Tolerance
	if s.watch.useful {
		// A step over a pulse's corner errs by all that it may, and every pulse adds as much again.
		tolerance = max(tolerance/64, min(tolerance, 1e-11))
	}
	reciprocals(weight, s.x, nominal, tolerance)
}

// attempt tries a step of length h and returns its error as a multiple of the tolerance. It is
// not ok if the stages could not be solved for, which a new Jacobian or a shorter step may cure.
func (s *Solver) attempt(h float64, retried bool) (estimate float64, ok bool) {
	if len(s.x) == 0 {
		return 0, true
	}
	if s.jacobian.stale && !s.renewJacobian(h) {
		return 0, false
	}
	lu := s.factors(h)
	flat := s.predict(h, retried)
	for again := false; ; again = true {
		first, ok := s.solveStages(h, lu, flat, again)
		if !ok {
			return 0, false
		}
		if len(s.work.resting) > 0 && !s.keepAtRest(h) {
			return 0, false
		}
		v, ok := s.judge(h, lu)
		if !ok {
			return 0, false
		}
		s.contraction = max(0.8*s.contraction, min(1, v.unsolved/(first+1e-3)), 1e-9)
		switch {
		case !again && v.unsolved > newtonSlack*s.work.bound:
			s.jacobian.extra++
			continue
		case v.unsolved > newtonSlack*s.newton:
			return 0, s.blame(noConvergence)
		case v.estimate <= 1 && v.stiff:
			// An error that passes only because the Jacobian calls it stiff needs a Jacobian that is
			// still true. Otherwise a state that has stopped being stiff would freeze unnoticed.
			return v.estimate, s.jacobianHolds(s.end+h, s.work.x3, s.work.f3, h, 0.5)
		}
		return v.estimate, true
	}
}

// accept moves to the end of the attempted step, whose polynomial is wide or else cubic.
func (s *Solver) accept(h float64, wide bool) {
	w := &s.work
	if s.wide = wide; !wide {
		s.curve, w.curve = w.curve, s.curve
	}
	s.x, w.x3 = w.x3, s.x
	s.f, w.f3 = w.f3, s.f
	s.begin, s.length, s.end = s.end, h, s.end+h
	s.jacobian.fresh = false
	s.stats.Steps++
	s.pace.work++
}
