package ode

import (
	"math"
	"slices"
)

// mostReleases bounds the rounds of keepAtRest. More are needed only where a front runs into a
// resting region.
const mostReleases = 4

// noteResting lists the states that have no rate at the step's start or at its guessed stages.
func (s *Solver) noteResting() {
	w := &s.work
	w.resting = w.resting[:0]
	for i, f := range s.f {
		if f == 0 && !w.moves(int32(i)) {
			w.resting = append(w.resting, int32(i))
		}
	}
}

func (w *workspace) moves(i int32) bool { return w.f1[i] != 0 || w.f2[i] != 0 || w.f3[i] != 0 }

// keepAtRest takes back what Newton's iteration has done to states whose rates are 0 all through
// the step, which an old Jacobian moves along with their neighbours. It holds every state that
// noteResting listed, and releases those that then have a rate, until none has.
func (s *Solver) keepAtRest(h float64) bool {
	w := &s.work
	held := slices.DeleteFunc(append(w.held[:0], w.resting...), func(i int32) bool {
		x := s.x[i] // A steady state has many such rates by chance, and moves too little to be worth a test.
		negligible := math.Abs(w.x1[i]-x)+math.Abs(w.x2[i]-x)+math.Abs(w.x3[i]-x) <= 1e-6*s.config.Tolerance*math.Abs(x)
		if negligible {
			s.hold(i)
		}
		return negligible
	})
	for round := 0; len(held) > 0; round++ {
		if round < mostReleases { // After that, only those stay which rest whatever the front does.
			for _, i := range held {
				w.x1[i], w.x2[i], w.x3[i] = s.x[i], s.x[i], s.x[i]
			}
		}
		if !s.stageRates(h, false) {
			return false
		}
		for _, i := range held {
			w.expand(s.x, int(i), int(i)+1)
		}
		count := len(held)
		if held = slices.DeleteFunc(held, w.moves); len(held) == count || round == mostReleases {
			break
		}
	}
	for _, i := range held {
		s.hold(i)
	}
	if len(held) > 0 {
		s.jacobian.extra++
	}
	return true
}

// hold takes a state's stages back to the step's start.
func (s *Solver) hold(i int32) {
	w, x := &s.work, s.x[i]
	w.stages[i], w.curve[i] = quad{}, cubic{p0: x}
	w.x1[i], w.x2[i], w.x3[i], w.probe[i] = x, x, x, x
}
