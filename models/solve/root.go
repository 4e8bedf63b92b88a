// Package solve finds what a model's equations give only implicitly: the root of one equation or of a
// few, and a steady state to start from.
//
// [Root] and [System] are for Derivatives and Outputs. They remember nothing, allocate nothing unless
// they fail, and solve nearly to rounding, so that their results are as smooth as the equations. Return
// their error from the method: the solver then tries a shorter step, and reports it if none helps.
package solve

import (
	"fmt"
	"math"
)

const epsilon = 0x1p-52

// Root finds the x between low and high at which f is zero, by Brent's method (Algorithms for
// Minimization without Derivatives, 1973). The signs of f at the two must differ. If they do not, it
// returns the one at which f is nearer to zero, and an error that has the name in it.
func Root(name string, low, high float64, f func(x float64) float64) (float64, error) {
	// b is the best point so far, a the one before it, and the root lies between b and c.
	a, b := low, high
	fa, fb := f(a), f(b)
	if math.Abs(fa) < math.Abs(fb) {
		a, b, fa, fb = b, a, fb, fa
	}
	if fb == 0 {
		return b, nil
	}
	if bracketed := fa < 0 && fb > 0 || fa > 0 && fb < 0; !bracketed || !finite(high-low) {
		return b, fmt.Errorf("the equation for %s has no root between %g and %g: it is off by %g at %g, and by %g at %g", name, low, high, fb, b, fa, a)
	}
	largest, floor := math.Abs(fa), epsilon*epsilon*math.Abs(high-low)+math.SmallestNonzeroFloat64
	if !finite(largest) {
		largest = math.Abs(fb)
	}
	c, fc, step, before := a, fa, b-a, b-a
	for {
		tolerance, half := 2*epsilon*math.Abs(b)+floor, (c-b)/2
		if fb == 0 || math.Abs(half) <= tolerance {
			break
		}
		guess := interpolate(a, b, c, fa, fb, fc)
		if math.Abs(before) >= tolerance && guess/half > 0 && guess/half < 1.5 && math.Abs(guess) < math.Abs(before)/2 {
			before, step = step, guess
		} else {
			before, step = half, half
		}
		a, fa = b, fb
		b += math.Copysign(max(math.Abs(step), tolerance), half)
		if fb = f(b); math.IsNaN(fb) {
			return b, fmt.Errorf("the equation for %s gives NaN at %g", name, b)
		}
		if fb > 0 == (fc > 0) {
			c, fc, step, before = a, fa, b-a, b-a
		}
		if math.Abs(fc) < math.Abs(fb) {
			a, b, c, fa, fb, fc = b, c, b, fb, fc, fb
		}
	}
	// Across a bracket as narrow as rounding, f is still off by this much only at a jump or a pole.
	if math.Abs(fb) > 1e-4*largest && math.Abs(high-low) > 1e-9*math.Abs(b) {
		return b, fmt.Errorf("the equation for %s has no root between %g and %g: it jumps from %g to %g at %g", name, low, high, fb, fc, b)
	}
	return b, nil
}

// interpolate gives the step from b to the root of the inverse parabola through three points, or of
// the line through two.
func interpolate(a, b, c, fa, fb, fc float64) float64 {
	s := fb / fa
	if a == c {
		return (a - b) * s / (s - 1)
	}
	q, r := fa/fc, fb/fc
	return s * ((b-a)*(r-1) - (c-b)*q*(q-r)) / ((q - 1) * (r - 1) * (s - 1))
}

func finite(x float64) bool { return x-x == 0 }
