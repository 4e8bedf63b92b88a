package ode

import "math"

// verdict holds a step's errors, as multiples of the tolerance.
type verdict struct {
	estimate float64 // Of the polynomial, anywhere in the step
	unsolved float64 // What Newton's iteration has left
	stiff    bool    // The estimate would not have passed without the Jacobian's damping
}

// judge measures the errors of the step's polynomial by the defect: the difference between
// the equations' rate and the polynomial's, with its stiff part damped by the real factors.
//
// At the step's start that is Hairer and Wanner's estimate. It is blind to a stiff state that
// follows a moving target, whose polynomial can be far off between exact ends, so a second defect
// is taken inside the step. Each is scaled to about twice the polynomial's largest error. At the
// step's end an exact collocation has no defect, so the third shows how well it was solved.
func (s *Solver) judge(h float64, lu *factors) (v verdict, ok bool) {
	const atStart, atInside, atEnd = 0.5, 1.3, 2
	w := &s.work
	if !s.rates(s.end+inside*h, w.probe, w.f1) || !s.rates(s.end+h, w.x3, w.f3) {
		return v, false
	}
	var undamped, damped quad
	defects(w, s.f, 1/h, &undamped)
	if plain := h * h / (gamma * gamma); s.matrix.costly && plain*(undamped.re+undamped.im+undamped.a)*w.perState < 1e-4*w.bound*w.bound {
		// These would pass many times over even without the damping, which is not worth its solve.
		damped = quad{re: plain * undamped.re, im: plain * undamped.im, a: plain * undamped.a}
	} else {
		damp(w, &s.matrix, lu, &damped)
	}
	if sum := damped.re + damped.im + damped.a; sum-sum != 0 {
		return v, s.finite(w.f1) && s.finite(w.f3) && s.blame(noConvergence)
	}
	v = verdict{
		estimate: math.Sqrt(max(atStart*atStart*damped.re, atInside*atInside*damped.im) * w.perState),
		unsolved: atEnd * math.Sqrt(damped.a*w.perState),
		stiff:    undamped.im*h*h*w.perState > 4,
	}
	if v.estimate > 1 {
		s.blame("%s changes too fast to follow, at %g")
	}
	return v, true
}

// blame notes, as the trouble, the state with the largest weighted change. It returns false.
func (s *Solver) blame(format string) bool {
	worst, most := 0, -1.0
	for i, d := range s.work.change {
		if size := (math.Abs(d.a) + math.Abs(d.re) + math.Abs(d.im)) * s.work.weight[i]; size > most {
			worst, most = i, size
		}
	}
	s.trouble = trouble{format: format, name: s.config.States[worst], value: s.x[worst]}
	return false
}
