package ode

import "slices"

// mostReleases bounds the rounds of keepAtRest. More are needed only where a front runs into a
// resting region.
const mostReleases = 4

// keepAtRest takes back what Newton's iteration has done to states whose rates are 0 all through
// the step, which an old Jacobian moves along with their neighbours. It holds every state that
// starts at rest, and releases those that then have a rate, until none has.
func (s *Solver) keepAtRest(h float64) bool {
	w := &s.work
	held := w.held[:0]
	for i, f := range s.f {
		if f != 0 {
			continue
		}
		if x := s.x[i]; w.x1[i] == x && w.x2[i] == x && w.x3[i] == x {
			w.stages[i] = triple{}
		} else {
			held = append(held, int32(i))
		}
	}
	if len(held) == 0 {
		return true
	}
	moves := func(i int32) bool { return w.f1[i] != 0 || w.f2[i] != 0 || w.f3[i] != 0 }
	for round := 0; len(held) > 0; round++ {
		if round == mostReleases {
			s.place(held, false) // so that only those stay which rest whatever the front does
		} else {
			s.place(held, true)
		}
		if !s.stageRates(h, false) {
			return false
		}
		s.place(held, false)
		count := len(held)
		if held = slices.DeleteFunc(held, moves); len(held) == count || round == mostReleases {
			break
		}
	}
	s.place(held, true)
	for _, i := range held {
		w.stages[i] = triple{}
	}
	if len(held) > 0 {
		s.jacobian.extra++
	}
	return true
}

// place puts the stages of some states at the step's start, or where Newton's iteration left them.
func (s *Solver) place(states []int32, atStart bool) {
	w := &s.work
	for _, i := range states {
		x, v := s.x[i], w.stages[i]
		if atStart {
			v = triple{}
		}
		w.x1[i], w.x2[i], w.x3[i] = x+(t11*v.a+t12*v.re+t13*v.im), x+(t21*v.a+t22*v.re+t23*v.im), x+(t31*v.a+v.re)
	}
}
