package ode_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gofmu/gofmu/fmu/ode"
)

// problem is a System made of functions.
type problem struct {
	x0         []float64
	rates      func(t float64, x, dx []float64)
	indicators func(t float64, x []float64) float64
	nominal    float64 // Default 1
	span       float64
	stride     float64
	autonomous bool
}

func (p *problem) Rates(t float64, x, dx []float64) error {
	p.rates(t, x, dx)
	return nil
}

func (p *problem) Indicators(t float64, x, z []float64) error {
	z[0] = p.indicators(t, x)
	return nil
}

func (p *problem) config(tolerance float64) ode.Config {
	c := ode.Config{Tolerance: tolerance, Span: p.span, Stride: p.stride, Autonomous: p.autonomous}
	for i := range p.x0 {
		c.States = append(c.States, fmt.Sprintf("x%d", i+1))
		if p.nominal != 0 {
			c.Nominal = append(c.Nominal, p.nominal)
		}
	}
	if p.indicators != nil {
		c.Indicators = []string{"z"}
	}
	return c
}

// start returns a started solver and its vector of states.
func (p *problem) start(t testing.TB, tolerance float64) (*ode.Solver, []float64) {
	t.Helper()
	s, x := ode.New(p, p.config(tolerance)), append([]float64(nil), p.x0...)
	if err := s.Start(0, x, math.Inf(1)); err != nil {
		t.Fatal(err)
	}
	return s, x
}

func advance(t testing.TB, s *ode.Solver, target float64, x []float64) (float64, ode.Stop) {
	reached, stop, err := s.Advance(target, x)
	if err != nil {
		t.Fatal(err)
	}
	return reached, stop
}

// oscillator has the solution cos t, −sin t.
func oscillator() *problem {
	return &problem{x0: []float64{1, 0}, rates: func(_ float64, x, dx []float64) { dx[0], dx[1] = x[1], -x[0] }}
}

// logistic has the solution 1/(1 + 9·exp(−t)).
func logistic() *problem {
	return &problem{x0: []float64{0.1}, rates: func(_ float64, x, dx []float64) { dx[0] = x[0] * (1 - x[0]) }}
}

func robertson() *problem {
	return &problem{x0: []float64{1, 0, 0}, nominal: 1e-14, span: 1e11, rates: func(_ float64, x, dx []float64) {
		a, b, c := 0.04*x[0], 1e4*x[1]*x[2], 3e7*x[1]*x[1]
		dx[0], dx[1], dx[2] = b-a, a-b-c, c
	}}
}

func hires() *problem {
	return &problem{x0: []float64{1, 0, 0, 0, 0, 0, 0, 0.0057}, nominal: 1e-4, span: 322, rates: func(_ float64, x, dx []float64) {
		r := 280 * x[5] * x[7]
		dx[0] = -1.71*x[0] + 0.43*x[1] + 8.32*x[2] + 0.0007
		dx[1] = 1.71*x[0] - 8.75*x[1]
		dx[2] = -10.03*x[2] + 0.43*x[3] + 0.035*x[4]
		dx[3] = 8.32*x[1] + 1.71*x[2] - 1.12*x[3]
		dx[4] = -1.745*x[4] + 0.43*x[5] + 0.43*x[6]
		dx[5] = -r + 0.69*x[3] + 1.71*x[4] - 0.43*x[5] + 0.69*x[6]
		dx[6] = r - 1.81*x[6]
		dx[7] = -dx[6]
	}}
}

func vanDerPol() *problem {
	return &problem{x0: []float64{2, 0}, span: 2, rates: func(_ float64, x, dx []float64) {
		dx[0], dx[1] = x[1], ((1-x[0]*x[0])*x[1]-x[0])/1e-6
	}}
}

// ball falls from 1 m under 9.81 m/s².
func ball() *problem {
	return &problem{
		x0:         []float64{1, 0},
		rates:      func(_ float64, x, dx []float64) { dx[0], dx[1] = x[1], -9.81 },
		indicators: func(_ float64, x []float64) float64 { return x[0] },
	}
}

// rod conducts heat between n cells, with its ends held at 0. It starts in its slowest mode.
func rod(n int) (p *problem, decay float64) {
	k := float64((n + 1) * (n + 1))
	p = &problem{x0: make([]float64, n), span: 1, rates: func(_ float64, x, dx []float64) {
		left := 0.0
		for i, v := range x {
			right := 0.0
			if i+1 < n {
				right = x[i+1]
			}
			dx[i], left = k*(left-2*v+right), v
		}
	}}
	for i := range n {
		p.x0[i] = math.Sin(math.Pi * float64(i+1) / float64(n+1))
	}
	return p, 2 * k * (1 - math.Cos(math.Pi/float64(n+1)))
}
