package lookup

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Grid is a function of two variables, such as an efficiency map. Like a [Table], one from a file
// is no part of a saved state.
type Grid struct {
	own  surface
	file *surface `fmu:"-"`
}

// surface holds, row by row, the values and their slopes along x, along y, and along both.
type surface struct {
	x, y           axis
	z, zx, zy, zxy []float64
}

// NewGrid makes a grid whose value at x[i] and y[j] is z[i][j], and copies all three. Both x and y
// must rise. The method and the rule beyond the ends hold for both.
func NewGrid(x, y []float64, z [][]float64, method Method, beyond Beyond) (Grid, error) {
	s, err := newSurface(axis{"a grid's x", slices.Clone(x), method, beyond}, axis{"a grid's y", slices.Clone(y), method, beyond}, z)
	return Grid{own: s}, err
}

func newSurface(x, y axis, z [][]float64) (surface, error) {
	if err := cmp.Or(x.check(false), y.check(false)); err != nil {
		return surface{}, err
	}
	if len(z) != len(x.points) {
		return surface{}, fmt.Errorf("a grid has %d points in x but %d rows", len(x.points), len(z))
	}
	for i, row := range z {
		if len(row) != len(y.points) {
			return surface{}, fmt.Errorf("a grid has %d points in y but %d values in row %d", len(y.points), len(row), i+1)
		}
		if err := checkFinite(fmt.Sprint("a grid's row ", i+1), row); err != nil {
			return surface{}, err
		}
	}
	s := surface{x: x, y: y, z: slices.Concat(z...)}
	s.zx, s.zy = s.alongX(s.z), s.alongY(s.z)
	s.zxy = s.alongX(s.zy)
	for k, other := range s.alongY(s.zx) {
		s.zxy[k] = (s.zxy[k] + other) / 2
	}
	if x.method == Cubic {
		s.flatten()
	}
	return s, nil
}

func (s *surface) alongY(values []float64) (slopes []float64) {
	for row := range slices.Chunk(values, len(s.y.points)) {
		slopes = append(slopes, s.y.slopes(row)...)
	}
	return slopes
}

func (s *surface) alongX(values []float64) []float64 {
	n, slopes, column := len(s.y.points), make([]float64, len(values)), make([]float64, len(s.x.points))
	for j := range n {
		for i := range column {
			column[i] = values[i*n+j]
		}
		for i, slope := range s.x.slopes(column) {
			slopes[i*n+j] = slope
		}
	}
	return slopes
}

// At gives the value at x and y.
func (g *Grid) At(x, y float64) float64 {
	s := g.file
	if s == nil {
		s = &g.own
	}
	bx, by := s.x.blend(s.x.piece(x), x), s.y.blend(s.y.piece(y), y)
	inRow := func(i int, values, slopes []float64) float64 {
		from, to := i*len(s.y.points)+by.from, i*len(s.y.points)+by.to
		return by.of(values[from], values[to], slopes[from], slopes[to])
	}
	return bx.of(inRow(bx.from, s.z, s.zy), inRow(bx.to, s.z, s.zy), inRow(bx.from, s.zx, s.zxy), inRow(bx.to, s.zx, s.zxy))
}

// flatten shrinks slopes until each bicubic cell is monotone wherever its corners are, and stays
// between them. Slopes that make the edges monotone are not enough for that (Carlson and Fritsch,
// SIAM J. Numer. Anal. 22, 1985). Slopes of 0 are, so this ends.
func (s *surface) flatten() {
	const shrink, most = 0.8, 30
	n, shrunk := len(s.y.points), make([]int, len(s.z))
	for again := true; again; {
		again = false
		for k := range s.z {
			if shrunk[k] == most || s.suits(k/n, k%n) {
				continue
			}
			factor := shrink
			if shrunk[k]++; shrunk[k] == most {
				factor = 0
			}
			s.zx[k], s.zy[k], s.zxy[k], again = factor*s.zx[k], factor*s.zy[k], factor*s.zxy[k], true
		}
	}
}

// suits reports whether the slopes at a point suit the cells around it. A cell is a blend of four
// cubics along x, or along y, with positive weights: two are its edges, and the others lie a third
// of the way in. It is monotone if all four are.
func (s *surface) suits(i, j int) bool {
	x, y := s.x.points, s.y.points
	for _, to := range [4][2]int{{i - 1, j - 1}, {i - 1, j + 1}, {i + 1, j - 1}, {i + 1, j + 1}} {
		if min(to[0], to[1]) < 0 || to[0] == len(x) || to[1] == len(y) {
			continue
		}
		here, nextX, nextY, far := i*len(y)+j, to[0]*len(y)+j, i*len(y)+to[1], to[0]*len(y)+to[1]
		dx, dy := x[to[0]]-x[i], y[to[1]]-y[j]
		low, high := min(s.z[here], s.z[nextX], s.z[nextY], s.z[far]), max(s.z[here], s.z[nextX], s.z[nextY], s.z[far])
		rounding := 1e-13 * max(math.Abs(low), math.Abs(high))
		saddle := true
		monotone := func(next, across int, along, inward []float64, length, width float64) bool {
			rise := s.z[next] - s.z[here] + (inward[next]-inward[here])*width/3
			first, second := (along[here]+s.zxy[here]*width/3)*length, (along[next]+s.zxy[next]*width/3)*length
			for _, sign := range [2]float64{1, -1} {
				if sign*(s.z[next]-s.z[here]) < 0 || sign*(s.z[far]-s.z[across]) < 0 {
					continue
				}
				if saddle = false; sign*first < -rounding || max(sign*first, sign*second) > 3*sign*rise+rounding {
					return false
				}
			}
			return true
		}
		if !monotone(nextX, nextY, s.zx, s.zy, dx, dy) || !monotone(nextY, nextX, s.zy, s.zx, dy, dx) {
			return false
		}
		if inner := s.z[here] + (s.zx[here]*dx+s.zy[here]*dy+s.zxy[here]*dx*dy/3)/3; saddle && (inner < low || inner > high) {
			return false
		}
	}
	return true
}
