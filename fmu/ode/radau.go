package ode

import (
	"math"
	"slices"
)

// The nodes of Radau IIA are c1, c2 and 1. The inverse of its coefficient matrix has the
// eigenvalues gamma and alpha ± i·beta, and the real eigenvector basis t, whose inverse is u.
const (
	sqrt6 = 2.449489742783178098197284074705891
	c1    = (4 - sqrt6) / 10
	c2    = (4 + sqrt6) / 10

	gamma = 3.637834252744495732
	alpha = 2.681082873627752134
	beta  = 3.050430199247410569

	t11, t12, t13 = 0.091232394870892942792, -0.14125529502095420843, -0.030029194105147424492
	t21, t22, t23 = 0.24171793270710701896, 0.20412935229379993199, 0.38294211275726193779
	t31           = 0.96604818261509293619 // The rest of the row is 1, 0.

	u11, u12, u13 = 4.3255798900631553510, 0.33919925181580986954, 0.54177053993587487119
	u21, u22, u23 = -4.1787185915519047273, -0.32768282076106238708, 0.47662355450055045196
	u31, u32, u33 = -0.50287263494578687595, 2.5719269498556054292, -0.59603920482822492497
)

const (
	mostIterations  = 7
	newtonTolerance = 0.02 // Newton's expected remaining error, as a multiple of the step's tolerance
	newtonSlack     = 5    // By how much the measured one may exceed that
)

// predict guesses the stages by extending the last step's polynomial. Where that is too far, it
// leaves them flat, at the step's start.
func (s *Solver) predict(h float64, retried bool) (flat bool) {
	w := &s.work
	if retried || s.wide || h > 4*s.length || s.end < s.watch.sighted {
		clear(w.stages)
		copy(w.x1, s.x)
		copy(w.x2, s.x)
		copy(w.x3, s.x)
		return true
	}
	extend(w, s.x, s.curve, h/s.length)
	return false
}

// stageRates evaluates the stages. Flat ones differ only in time, so if time changes no bit of the
// rates at one, the others are spared. The estimate's own evaluations still watch for it.
func (s *Solver) stageRates(h float64, flat bool) bool {
	w := &s.work
	if !s.rates(s.end+c2*h, w.x2, w.f2) {
		return false
	}
	if flat && slices.Equal(w.f2, s.f) {
		copy(w.f1, s.f)
		copy(w.f3, s.f)
		return true
	}
	return s.rates(s.end+c1*h, w.x1, w.f1) && s.rates(s.end+h, w.x3, w.f3)
}

// newtonBounds gives the most and the least that Newton's iteration is asked to leave. That adds up
// over the steps, whose number grows with the fourth root of the precision, so the most falls to
// match. The least is what rounding allows.
func newtonBounds(tolerance float64) (most, least float64) {
	least = 2e-15 / tolerance
	return max(newtonTolerance*min(1, math.Sqrt(math.Sqrt(tolerance/1e-6))), least), least
}

// bound is what Newton's iteration may leave in the attempted step. It is less where the step is
// short and moves the states little, or the remainders of many steps between restarts would add up:
// a few tolerances over a whole run, or one for each state's own magnitude that it travels.
func (s *Solver) bound(h float64) float64 {
	x3, weight := s.work.x3[:len(s.x)], s.work.weight[:len(s.x)]
	moved := max(s.noise, min(s.newton, 4*h/s.config.Span))
	for i, x := range s.x {
		if d := math.Abs(x3[i]-x) * weight[i] * s.config.Tolerance; d > moved {
			if moved = d; d > s.newton {
				return s.newton
			}
		}
	}
	return moved
}

// solveStages runs the simplified Newton iteration on the collocation equations, and returns the
// size of its first correction. It stops on an expected error, which the estimate then measures.
func (s *Solver) solveStages(h float64, lu *factors, flat, again bool) (first float64, ok bool) {
	w := &s.work
	var previous float64
	for iteration := range mostIterations {
		guessed := iteration == 0 && !again
		if !s.stageRates(h, flat && guessed) {
			return 0, false
		}
		if guessed {
			s.noteResting()
		}
		size := math.Sqrt(iterate(w, s.x, &s.matrix, lu, 1/h) * (w.perState * (1.0 / 3)))
		if size-size != 0 {
			_ = s.finite(w.f1) && s.finite(w.f2) && s.finite(w.f3) && s.blame("%s grows without bound from %g")
			break
		}
		if iteration == 0 {
			first, w.bound = size, s.bound(h)
		} else {
			s.jacobian.extra++
			ratio := size / previous
			if !(ratio < 0.9) && size > s.newton/10 {
				s.blame(noConvergence)
				break
			}
			ratio = min(ratio, 0.9)
			s.contraction = ratio / (1 - ratio)
		}
		// Where rounding in the equations stops the progress, the usual bound has to do.
		if left := min(s.contraction, 10) * size; left <= w.bound || iteration > 0 && s.contraction > 1 && left <= s.newton {
			s.jacobian.stale = iteration >= 2 && s.contraction > 0.01 || s.jacobian.extra > s.jacobianCost()
			return first, true
		}
		if previous = size; iteration == mostIterations-1 {
			s.blame(noConvergence)
		}
	}
	s.contraction = 1
	return 0, false
}

const noConvergence = "the equation of %s cannot be solved near %g"
