package ode

import (
	"fmt"
	"math"
	"slices"
)

// watch is the hunt for what the time does to the rates between the stages of a long step, such as
// a pulse in a table. It changes the course only where it finds something, so equations that do
// not read the time give the same bits with it and without.
type watch struct {
	done    float64 // The last step is true up to this time
	sighted float64 // Where a look found what a step had missed; no step passes over it
	useful  bool    // That has happened since Start
	gap     float64 // Between looks
}

const (
	// lookGap is the time between looks, in strides. A pulse one stride wide is seen well inside
	// its edges, and no round period keeps step.
	lookGap = 0.8944271909999159

	// A target that is more than mostLooks away would hang the host, and gets fewerLooks. For a
	// system of hundreds of states, the most is up to 20 times less.
	mostLooks, fewerLooks = 20_000_000, 200_000
)

// aim sets the gap between looks for a new target.
func (s *Solver) aim(target float64) {
	s.pace = pace{target: target, since: s.now()}
	if s.config.Autonomous || len(s.x) == 0 {
		return
	}
	s.watch.gap = lookGap * s.config.Stride
	most := float64(mostLooks / min(20, 1+len(s.x)/100))
	if distance := min(target, s.limit) - s.pace.since; distance > most*s.config.Stride && !s.watch.useful {
		s.watch.gap = distance / fewerLooks
		if s.config.Warn != nil && !s.warned {
			s.warned = true
			s.config.Warn(fmt.Sprintf("a step of %.3g s is too long to look at the rates every %.3g s, so a pulse in time "+
				"that is shorter than %.3g s can be missed: split the step", distance, s.config.Stride, s.watch.gap))
		}
	}
}

// trust begins the watch over a step that has just been accepted. A short one's stages are looks enough.
func (s *Solver) trust() {
	if s.watch.done = s.begin; s.config.Autonomous || len(s.x) == 0 || s.length <= 2*lookGap*s.config.Stride {
		s.watch.done = s.end
		return
	}
	s.weigh() // at the step's end, as after Resume
}

// nextLook is when the rates are looked at next.
func (s *Solver) nextLook() float64 {
	at := min(s.watch.done+max(s.watch.gap, 4*s.resolution()), s.end)
	if s.search.found {
		return min(at, s.search.done)
	}
	return at
}

// look moves the watch on by one gap, or cuts the step short if the time has something in store there.
func (s *Solver) look() {
	at := s.nextLook()
	if s.watch.useful {
		s.pace.work++
	}
	if at == s.end || s.quiet(at) {
		s.watch.done = at
		return
	}
	cut := s.watch.done
	s.interpolate(cut, s.work.x1)
	copy(s.x, s.work.x1)
	s.end, s.primed, s.next = cut, false, onGrid(at-cut)
	s.search.done, s.search.found = cut, false
	s.watch = watch{done: cut, sighted: at, useful: true, gap: lookGap * s.config.Stride}
	s.jacobian.fresh = false
}

// quiet reports whether the last step's polynomial meets the equations at a time within it, or
// else misses them for a reason that is not the time, which the step's own estimate has judged.
func (s *Solver) quiet(at float64) bool {
	const weight = 0.4 // A smooth step's defect is largest at its start, where it counts half.
	w, n := &s.work, len(s.x)
	x, f, earlier, defect := w.x1[:n], w.f1[:n], w.f2[:n], w.x2[:n]
	s.interpolate(at, x)
	before := s.trouble
	ok := s.rates(at, x, f)
	if ok {
		s.slope(at, defect)
		for i := range defect {
			defect[i] -= f[i]
		}
		if weight*s.length/gamma*w.norm(defect) <= 1 {
			return true
		}
	}
	if ok {
		s.turnClocksBack(x, f)
	}
	okEarlier := s.rates(s.begin, x, earlier) && s.finite(earlier)
	s.trouble = before
	switch {
	case !ok || math.IsNaN(w.norm(f)):
		return !okEarlier
	case okEarlier && slices.Equal(f, earlier):
		return true
	}
	if s.wide || s.length*s.radius() < 1 {
		return false
	}
	for i, d := range defect {
		w.change[i] = quad{a: d}
	}
	var damped quad
	damp(w, &s.matrix, s.factors(s.length), &damped)
	return weight*math.Sqrt(damped.a*w.perState) <= 1
}

// turnClocksBack sets to their values at the last step's start those of the states x that tell the
// time: their rates f are not 0, and are their mean rates over the step.
func (s *Solver) turnClocksBack(x, f []float64) {
	start := s.work.probe
	s.interpolate(s.begin, start)
	for i, end := range s.x {
		moved := f[i] * s.length
		if moved != 0 && math.Abs(end-start[i]-moved) <= 1e-9*math.Abs(moved)+1e-15*math.Abs(end) {
			x[i] = start[i]
		}
	}
}
