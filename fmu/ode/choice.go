package ode

import "math"

// choice decides between the implicit and the explicit method. After each step it compares the work
// that the step took with what the other method would have needed to get as far, and changes over
// when the other leads by enough. Work is counted in evaluations, never timed, so a run repeats exactly.
type choice struct {
	explicit bool
	lead     float64 // Work that the other method would have saved lately
	patience float64 // The lead at which the explicit method gets its turn
	saved    float64 // Work that it has saved in this turn
	ideal    float64 // The length that would have suited its last step
	lasted   float64 // Time between the last two restarts, or infinite

	pause, failures int // Restarts to pass before the next short step, and after the next that fails
}

const (
	explicitWork  = stageCount // Of a step
	implicitWork  = 8          // Of a step with one Newton iteration
	algebraWork   = 2.75       // The part of that which is not evaluations: less for a costly model, more for a cheap one
	stableUpTo    = 4.0        // The explicit step times the Jacobian's radius
	leastPatience = 4 * explicitWork
	mostPatience  = 1000 * leastPatience
)

// horizonOfUse is how much of a step from here is likely to be used before the next restart.
func (s *Solver) horizonOfUse() float64 { return max(s.choice.lasted, s.end) }

// weighImplicit follows an implicit step of length h that took the given evaluations. No step
// could have been longer than longest.
func (s *Solver) weighImplicit(h, longest float64, evaluations int) {
	c := &s.choice
	if len(s.x) == 0 {
		return
	}
	// Jacobians and failures are left out: they say that the equations are hard, not that they are not stiff.
	c.lead += float64(min(evaluations, 11)) + algebraWork
	steps := h * s.radius() * (1 / stableUpTo)
	if explicitWork*steps < c.lead {
		steps = max(steps, h/min(s.stretch*max(h, s.next), longest, s.horizonOfUse()))
	}
	if c.lead -= explicitWork * steps; !(c.lead > 0) {
		c.lead = 0
	} else if c.lead > c.patience {
		c.explicit, c.lead, c.saved = true, 0, 0
		s.next = min(2*s.next, stableUpTo/s.radius())
	}
}

// weighExplicit follows an explicit attempt of length h, in which the implicit method would have
// taken the given number of steps.
func (s *Solver) weighExplicit(steps float64) {
	c := &s.choice
	saved := implicitWork*steps - explicitWork
	c.saved += saved
	if c.lead = max(0, c.lead-saved); c.lead > 3*explicitWork {
		s.turnImplicit()
	}
}

// turnImplicit ends the explicit method's turn. If that did not pay, the next comes later.
func (s *Solver) turnImplicit() {
	c := &s.choice
	if c.patience = min(4*c.patience, mostPatience); c.saved > leastPatience {
		c.patience = leastPatience
	}
	c.explicit, c.lead = false, 0
	s.next, s.first = s.round(s.next/2), s.round(s.first)
	s.jacobian.stale, s.contraction = true, 1
}

// stretchAt is about how many times longer an explicit step is than an implicit one of the same accuracy.
func stretchAt(tolerance float64) float64 { return 3.3 * math.Pow(1e-6/tolerance, 1.0/8) }

// radius is about the largest magnitude of the Jacobian's eigenvalues, or more.
func (s *Solver) radius() float64 {
	if s.jacobian.radius < 0 {
		s.jacobian.radius = s.findRadius()
	}
	return s.jacobian.radius
}

// findRadius measures how a vector grows under the entries' magnitudes, which the states' units do not change.
func (s *Solver) findRadius() float64 {
	n := len(s.x)
	v, next := s.work.slopes[:n], s.work.slopes[n:2*n]
	copy(v, s.config.Nominal)
	var sizes [2]float64
	for round := range 4 {
		clear(next)
		for _, e := range s.jacobian.entries {
			next[e.row] += math.Abs(e.value) * v[e.column]
		}
		if v, next = next, v; round%2 == 1 { // by pairs, as an oscillator's vector goes to and fro
			for i, nominal := range s.config.Nominal {
				if size := v[i] / nominal; size > sizes[round/2] {
					sizes[round/2] = size
				}
			}
		}
	}
	if radius := math.Sqrt(sizes[1] / (sizes[0] + 1e-300)); radius < 1e100 {
		return radius
	}
	return 1e100
}
