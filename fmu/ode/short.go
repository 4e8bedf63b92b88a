package ode

import "math"

// shortMargin is the part of the tolerance that a short step may use. Their errors add up faster than those of order 5.
const shortMargin = 0.125

// shortStep takes the first step after a restart with Kutta's 3/8 rule, of order 4, if restarts are
// coming so fast that even the stiffest state changes little between two. That spares Radau IIA's
// linear algebra, and gives the same kind of polynomial. It reports whether the step was taken.
func (s *Solver) shortStep(longest float64) bool {
	c := &s.choice
	h := max(c.lasted*(1+1.0/1024), s.first/256)
	// Its estimate would miss a pulse that lay wholly inside it, so it is no longer than a stride.
	if !(h < s.first && h < longest && h <= s.config.Stride) || c.explicit || len(s.x) == 0 || h*s.radius() > 0.5 {
		return false
	}
	if c.pause > 0 {
		c.pause--
		return false
	}
	if !(s.attemptShort(h) <= shortMargin) {
		s.stats.Rejected++
		c.failures = min(2*c.failures+1, 1000)
		c.pause = c.failures
		return false
	}
	c.failures = max(0, c.failures-1)
	s.accept(h, false)
	s.next = s.round(min(s.first, mostGrowth*h))
	return true
}

// attemptShort returns the step's error as a multiple of the tolerance, or NaN. The estimate is that
// of E. Hairer, S. Nørsett and G. Wanner (II.4), times the 5 by which it can fall short if a rate jumps.
func (s *Solver) attemptShort(h float64) float64 {
	w, n := &s.work, len(s.x)
	x, y, end, k1, k2, k3, k4, k5 := s.x, w.x1[:n], w.x3[:n], s.f[:n], w.f1[:n], w.f2[:n], w.probe[:n], w.f3[:n]
	third, eighth := h*(1.0/3), h/8
	var sum float64 // Of the rates, which only finite ones leave finite
	for i := range x {
		y[i] = x[i] + third*k1[i]
	}
	if !s.rates(s.end+third, y, k2) {
		return math.NaN()
	}
	for i := range x {
		y[i] = x[i] + (h*k2[i] - third*k1[i])
		sum += k2[i]
	}
	if sum-sum != 0 || !s.rates(s.end+2*third, y, k3) {
		return math.NaN()
	}
	for i := range x {
		y[i] = x[i] + h*(k1[i]-k2[i]+k3[i])
		sum += k3[i]
	}
	if sum-sum != 0 || !s.rates(s.end+h, y, k4) {
		return math.NaN()
	}
	for i := range x {
		end[i] = x[i] + eighth*(k1[i]+3*(k2[i]+k3[i])+k4[i])
		sum += k4[i]
	}
	if sum-sum != 0 || !s.rates(s.end+h, end, k5) {
		return math.NaN()
	}
	curve, weight := w.curve[:n], w.weight[:n]
	sum = 0
	for i := range x {
		moved, first, last := end[i]-x[i], h*k1[i], h*k5[i]
		p3 := first + last - 2*moved
		curve[i] = cubic{x[i], first, moved - first - p3, p3}
		miss := (k1[i] + 3*(k3[i]-k2[i]+k4[i]) - 4*k5[i]) * weight[i]
		sum += miss * miss
	}
	return 5.0 / 24 * h * math.Sqrt(sum*w.perState)
}
