// Package lookup holds tables in one and two dimensions, from code or from a file among a model's
// resources. Keep one in a field without tags, and make it in the model's Setup method. Reading it
// allocates nothing.
package lookup

import (
	"fmt"
	"math"
)

// Method says how a table gets from one point to the next.
type Method int

// The methods of interpolation.
const (
	Linear Method = iota // Straight lines
	Held                 // A point's value holds up to the next point
	Cubic                // Monotone cubic: the slope is continuous, and nothing overshoots
)

// Beyond says what a table gives past its ends.
type Beyond int

// The rules past the ends.
const (
	Clamp  Beyond = iota // The value at the end
	Extend               // A straight line with the slope at the end, which is 0 for Held
	Repeat               // The table again: its last point is the first of the next round
	Refuse               // Nothing: the run ends with a message that names the table
)

// axis is the points along one dimension, which cut it into numbered pieces. Piece 0 begins at
// the first point. Unless the axis repeats, piece -1 and that of the last point have no end.
type axis struct {
	name   string
	points []float64
	method Method
	beyond Beyond
}

// check refuses an axis that does not rise. With jumps, a point may stand twice.
func (a *axis) check(jumps bool) error {
	x := a.points
	switch {
	case a.method < Linear || a.method > Cubic:
		return fmt.Errorf("the method is %d: use lookup.Linear, Held or Cubic", a.method)
	case a.beyond < Clamp || a.beyond > Refuse:
		return fmt.Errorf("the rule beyond the ends is %d: use lookup.Clamp, Extend, Repeat or Refuse", a.beyond)
	}
	if err := checkFinite(a.name, x); err != nil {
		return err
	}
	for i := 1; i < len(x); i++ {
		if x[i] < x[i-1] || x[i] == x[i-1] && !jumps {
			return fmt.Errorf("%s must rise, but %g follows %g at point %d", a.name, x[i], x[i-1], i+1)
		}
		if i > 1 && x[i] == x[i-2] {
			return fmt.Errorf("%s is %g three times up to point %d: twice makes a jump, and more has no meaning", a.name, x[i], i+1)
		}
	}
	if len(x) < 2 || x[0] == x[len(x)-1] {
		return fmt.Errorf("%s needs two different points or more", a.name)
	}
	return nil
}

func checkFinite(name string, values []float64) error {
	for i, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s is %g at point %d", name, v, i+1)
		}
	}
	return nil
}

// piece finds the piece that x lies in.
func (a *axis) piece(x float64) int {
	if len(a.points) == 0 {
		panic("the table is empty: make it in the model's Setup method, which also runs before a saved state is restored")
	}
	last, rounds := len(a.points)-1, 0.0
	if a.beyond == Repeat {
		rounds = math.Floor((x - a.points[0]) / a.span())
		x -= rounds * a.span()
	}
	low, high := -1, last+1
	for high-low > 1 {
		if middle := (low + high) / 2; a.points[middle] <= x {
			low = middle
		} else {
			high = middle
		}
	}
	return int(rounds)*last + low
}

func (a *axis) span() float64 { return a.points[len(a.points)-1] - a.points[0] }

// start gives the point at which a piece begins, by index and by position.
func (a *axis) start(piece int) (index int, x float64) {
	last := len(a.points) - 1
	switch {
	case a.beyond == Repeat:
		index = (piece%last + last) % last
		return index, a.points[index] + float64((piece-index)/last)*a.span()
	case piece < 0:
		return piece, math.Inf(-1)
	case piece > last:
		return piece, math.Inf(1)
	}
	return piece, a.points[piece]
}

// blend says how a value is made from those at two neighbouring points, and their slopes.
type blend struct {
	from, to           int
	share              float64 // of the difference between the values
	slopeFrom, slopeTo float64
}

func (b blend) of(from, to, slopeFrom, slopeTo float64) float64 {
	return from + b.share*(to-from) + b.slopeFrom*slopeFrom + b.slopeTo*slopeTo
}

// blend gives the weights at x, which lies in the piece but for rounding.
func (a *axis) blend(piece int, x float64) blend {
	i, start := a.start(piece)
	if last := len(a.points) - 1; i < 0 || i >= last {
		return a.past(min(max(i, 0), last), x)
	}
	width := a.points[i+1] - a.points[i]
	if a.method == Held || width == 0 {
		return blend{from: i, to: i, share: x - x} // a NaN stays one
	}
	u := (x - start) / width
	if a.method == Linear {
		return blend{from: i, to: i + 1, share: u}
	}
	return blend{i, i + 1, u * u * (3 - 2*u), width * u * (1 - u) * (1 - u), width * u * u * (u - 1)}
}

// past gives the weights beyond the point at an end.
func (a *axis) past(end int, x float64) blend {
	const rounding = 1e-9 // of the span
	distance := x - a.points[end]
	if a.beyond == Refuse && math.Abs(distance) > rounding*a.span() {
		panic(fmt.Sprintf("%s is %.9g, beyond the table's %g to %g", a.name, x, a.points[0], a.points[len(a.points)-1]))
	}
	if a.beyond != Extend && !math.IsNaN(x) {
		distance = 0
	}
	return blend{from: end, to: end, slopeFrom: distance}
}

// slopes gives the slope at each point for the values y there. A jump parts the points into runs.
func (a *axis) slopes(y []float64) []float64 {
	x, d := a.points, make([]float64, len(y))
	if a.method == Held {
		return d
	}
	for from, to := 0, 1; from < len(x); to++ {
		if to == len(x) || x[to] == x[to-1] {
			runSlopes(x[from:to], y[from:to], d[from:to], a.method)
			from = to
		}
	}
	if n := len(x) - 1; a.beyond == Repeat && y[0] == y[n] && x[0] < x[1] && x[n-1] < x[n] {
		d[0] = innerSlope(x[n]-x[n-1], x[1]-x[0], y[n]-y[n-1], y[1]-y[0])
		d[n] = d[0]
	}
	return d
}

// runSlopes sets the slopes of Fritsch and Butland (SIAM J. Sci. Stat. Comput. 5, 1984), with
// three-point formulas at the ends. Straight lines use only those at the ends.
func runSlopes(x, y, d []float64, method Method) {
	n := len(x) - 1
	if n == 0 {
		return
	}
	if n == 1 || method == Linear {
		d[0], d[n] = (y[1]-y[0])/(x[1]-x[0]), (y[n]-y[n-1])/(x[n]-x[n-1])
		return
	}
	for i := 1; i < n; i++ {
		d[i] = innerSlope(x[i]-x[i-1], x[i+1]-x[i], y[i]-y[i-1], y[i+1]-y[i])
	}
	d[0] = endSlope(x[1]-x[0], x[2]-x[1], y[1]-y[0], y[2]-y[1])
	d[n] = endSlope(x[n]-x[n-1], x[n-1]-x[n-2], y[n]-y[n-1], y[n-1]-y[n-2])
}

// innerSlope is the slope between two pieces of the given widths and rises.
func innerSlope(w0, w1, rise0, rise1 float64) float64 {
	if rise0*rise1 <= 0 {
		return 0
	}
	return 3 * (w0 + w1) / ((w0+2*w1)*w0/rise0 + (2*w0+w1)*w1/rise1)
}

// endSlope is the slope at the outer end of the first of two pieces.
func endSlope(w0, w1, rise0, rise1 float64) float64 {
	chord := rise0 / w0
	slope := ((2*w0+w1)*chord - w0*rise1/w1) / (w0 + w1)
	return min(max(slope, min(0, 3*chord)), max(0, 3*chord))
}
