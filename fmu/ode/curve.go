package ode

// cubic is one state over a step, in powers of the fraction of the step.
type cubic struct{ p0, p1, p2, p3 float64 }

// interpolate gives the states at a time in the last step.
func (s *Solver) interpolate(elapsed float64, x []float64) {
	if elapsed >= s.end || s.length == 0 {
		copy(x, s.x)
		return
	}
	theta := (elapsed - s.begin) / s.length
	x = x[:len(s.curve)]
	if s.wide {
		terms := basis(theta)
		combine(x, s.polynomial, 1, terms[:], s.polynomial)
		return
	}
	for i := range s.curve {
		c := &s.curve[i]
		x[i] = c.p0 + theta*(c.p1+theta*(c.p2+theta*c.p3))
	}
}

// slope gives the rates of the last step's polynomial.
func (s *Solver) slope(elapsed float64, dx []float64) {
	theta, perStep := (elapsed-s.begin)/s.length, 1/s.length
	if s.wide {
		terms := basisSlope(theta)
		combine(dx, s.work.zero, perStep, terms[:], s.polynomial)
		return
	}
	for i := range s.curve {
		c := &s.curve[i]
		dx[i] = (c.p1 + theta*(2*c.p2+theta*3*c.p3)) * perStep
	}
}
