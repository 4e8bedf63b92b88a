package ode

import "math"

// The explicit method's polynomial is the states at the step's start, and seven vectors with the
// factors θ, θ·(1−θ), θ²·(1−θ) and so on, each with one more of the two in turn.
const polynomialVectors = 8

// basis returns the polynomial's terms at the fraction theta of its step.
func basis(theta float64) (value [polynomialVectors - 1]term) {
	both := theta * (1 - theta)
	odd, even := theta, both
	for i := 0; i < len(value)-1; i += 2 {
		value[i], value[i+1] = term{i + 1, odd}, term{i + 2, even}
		odd, even = odd*both, even*both
	}
	value[len(value)-1] = term{len(value), odd}
	return value
}

// basisSlope returns their derivatives by theta.
func basisSlope(theta float64) (slope [polynomialVectors - 1]term) {
	factor, derivative := 1.0, 0.0
	for i := range slope {
		if i%2 == 0 {
			factor, derivative = factor*theta, derivative*theta+factor
		} else {
			factor, derivative = factor*(1-theta), derivative*(1-theta)-factor
		}
		slope[i] = term{i + 1, derivative}
	}
	return slope
}

// checkAt is where in a step the polynomial's defect is taken. Times the step, it is there 3 to 8
// times the largest error of smooth equations, but down to 0.7 times that of a rate with a jump or a corner.
const checkAt, checkWeight = 0.9, 1.5

var checkValue, checkSlope = basis(checkAt), basisSlope(checkAt)

// attemptExplicit tries a step of length h with the method of order 8, and returns its error as a
// multiple of the tolerance: infinite if the equations fail. Dormand and Prince's estimate covers only
// the step's end, and can all but miss a corner in a rate, so the polynomial's defect has the last word.
func (s *Solver) attemptExplicit(h float64) float64 {
	w, n := &s.work, len(s.x)
	copy(w.slopes, s.f)
	if !s.explicitStages(h, 1, endStage, w.x1) {
		return math.Inf(1)
	}
	combine(w.x1, w.zero, h, fifthOrderError, w.slopes)
	combine(w.x2, w.zero, h, thirdOrderError, w.slopes)
	fifth, third := w.norm(w.x1), w.norm(w.x2)
	estimate := fifth * fifth / math.Sqrt(fifth*fifth+0.01*third*third+1e-300)
	if estimate > 1 {
		return estimate
	}
	if !s.explicitStages(h, endStage, endStage+1, w.x3) || !s.explicitStages(h, endStage+1, stageCount, w.x1) {
		return math.Inf(1)
	}
	copy(w.f3, w.slopes[endStage*n:])
	s.buildPolynomial(h)
	if !combine(w.x1, s.x, 1, checkValue[:], s.polynomial) || !s.rates(s.end+checkAt*h, w.x1, w.f1) ||
		!combine(w.x1, w.f1, -1/h, checkSlope[:], s.polynomial) {
		return math.Inf(1)
	}
	if estimate = max(estimate, checkWeight*h*w.norm(w.x1)); math.IsNaN(estimate) {
		return math.Inf(1)
	}
	return estimate
}

// explicitStages evaluates a range of stages, and leaves the states of the last in x.
func (s *Solver) explicitStages(h float64, start, end int, x []float64) bool {
	slopes, n := s.work.slopes, len(x)
	for i := start; i < end; i++ {
		if !combine(x, s.x, h, couplings[i], slopes) || !s.rates(s.end+nodes[i]*h, x, slopes[i*n:][:n]) {
			return false
		}
	}
	return true
}

// buildPolynomial replaces the last step's, which nothing reads once the next step has been tried.
func (s *Solver) buildPolynomial(h float64) {
	w, n := &s.work, len(s.x)
	vector := func(i int) []float64 { return s.polynomial[i*n:][:n] }
	copy(s.polynomial, s.x)
	first, second, third, f, xEnd, fEnd := vector(1), vector(2), vector(3), s.f[:n], w.x3[:n], w.f3[:n]
	for i, x := range s.x {
		moved := xEnd[i] - x
		first[i], second[i], third[i] = moved, h*f[i]-moved, 2*moved-h*(f[i]+fEnd[i])
	}
	for i, terms := range &highTerms {
		combine(vector(4+i), w.zero, h, terms, w.slopes)
	}
}

// implicitEstimate is about the estimate that Radau IIA would have had for the explicit step just
// tried. That follows the term of degree 4, which its own polynomial lacks.
func (s *Solver) implicitEstimate() float64 {
	n := len(s.x)
	return 0.05 * s.work.norm(s.polynomial[4*n:][:n])
}
