package ode

// Explicit reports whether the last step was one of the method of order 8.
func (s *Solver) Explicit() bool { return s.wide }

// StepExplicitly takes a step of length h with that method, whatever its error.
func (s *Solver) StepExplicitly(h float64) {
	clear(s.work.weight)
	s.attemptExplicit(h)
	s.accept(h, true)
	s.watch.done = s.end
}

// Links is the number of places in the factors.
func (s *Solver) Links() int { return len(s.matrix.lower) + len(s.matrix.upper) }
