package solve

import (
	"fmt"
	"math"
)

const mostUnknowns = 12

// vector is an array of unknowns. Arrays pass by value, which keeps them off the heap.
type vector interface {
	~[1]float64 | ~[2]float64 | ~[3]float64 | ~[4]float64 | ~[5]float64 | ~[6]float64 |
		~[7]float64 | ~[8]float64 | ~[9]float64 | ~[10]float64 | ~[11]float64 | ~[12]float64
}

// System finds the array x, of up to 12 unknowns, at which every element of f(x) is zero. Its error has
// the name in it. Outside its range, f may give NaN.
//
// It uses Newton's method from the guess, damped so that the equations' units do not matter (Deuflhard,
// Newton Methods for Nonlinear Problems, 2004). The guess also gives each unknown's magnitude, with 0 for
// 1. It must not be an earlier result, which would be a memory.
func System[V vector](name string, guess V, f func(x V) V) (V, error) {
	const (
		tries  = 100
		solved = 1e-11 // a step, relative to the unknowns
		noise  = 1e-9  // a step that rounding in f may keep from helping
	)
	var (
		matrix [mostUnknowns * mostUnknowns]float64
		pivots [mostUnknowns]int
	)
	n := len(guess)
	s := newton[V]{guess: guess, x: guess, off: f(guess)}
	jacobian := lu{matrix[:n*n], pivots[:n]}
	for range tries {
		if s.off == *new(V) {
			return s.x, nil
		}
		advanced := false
		// Where the equations are flat, as q·|q| is at 0, only a wider difference shows the way.
		for difference := 1.5e-8; difference < 2 && !advanced; difference *= 1e4 {
			if !s.linearise(f, jacobian, difference) {
				continue
			}
			step, size := s.step(jacobian, s.off)
			if size <= solved {
				return s.moved(step, 1), nil
			}
			if advanced = s.advance(f, jacobian, step, size); !advanced && size <= noise {
				return s.x, nil
			}
		}
		if !advanced {
			break
		}
	}
	return s.x, fmt.Errorf("the equations for %s have no root that can be reached from %.6g: at %.6g they are still off by %.3g", name, guess, s.x, s.off)
}

// newton is the state of the search. Steps count in units of scale.
type newton[V vector] struct{ guess, x, off, scale V }

// linearise factors the Jacobian at x, from differences of the given relative size.
func (s *newton[V]) linearise(f func(V) V, jacobian lu, difference float64) bool {
	n := len(s.x)
	for j := range n {
		if s.scale[j] = math.Abs(s.guess[j]); s.scale[j] == 0 {
			s.scale[j] = 1
		}
		s.scale[j] = max(s.scale[j], math.Abs(s.x[j]))
		for _, h := range [2]float64{difference, -difference} { // backwards at the edge of f's range
			beside := s.x
			beside[j] += h * s.scale[j]
			off, sum := f(beside), 0.0
			for i := range n {
				jacobian.a[i*n+j] = (off[i] - s.off[i]) / h
				sum += off[i]
			}
			if finite(sum) {
				break
			}
		}
	}
	return jacobian.factor()
}

// step gives the Newton step against off, and its size.
func (s *newton[V]) step(jacobian lu, off V) (step V, size float64) {
	var b [mostUnknowns]float64
	for i := range len(off) {
		b[i] = -off[i]
	}
	size = jacobian.solve(b[:len(off)])
	for i := range len(off) {
		step[i] = b[i]
	}
	return step, size
}

func (s *newton[V]) moved(step V, share float64) V {
	x := s.x
	for i := range len(x) {
		x[i] += share * step[i] * s.scale[i]
	}
	return x
}

// advance takes as much of the step as makes the next one shorter, and reports whether any does.
func (s *newton[V]) advance(f func(V) V, jacobian lu, step V, size float64) bool {
	for share := 1.0; share > 1e-12 && share*size > epsilon; share /= 2 {
		x := s.moved(step, share)
		off := f(x)
		if _, next := s.step(jacobian, off); next < (1-share/4)*size {
			s.x, s.off = x, off
			return true
		}
	}
	return false
}
