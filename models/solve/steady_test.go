package solve_test

import (
	"errors"
	"math"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/solve"
)

type wall struct {
	t []float64 `fmu:"state" unit:"K"`
}

// oven is a heated wall that radiates from its far side, and a meter that never rests.
type oven struct {
	Power    float64 `fmu:"input" start:"1000"`
	Capacity float64 `fmu:"parameter" start:"1"`
	Energy   float64 `fmu:"state" start:"0"`
	Wall     wall
}

const sigma = 5.67e-8

func (m *oven) Initialize(t float64) error {
	for i := range m.Wall.t {
		m.Wall.t[i] = 293.15
	}
	return solve.Steady(m, t, &m.Wall)
}

func (m *oven) Derivatives(_ float64, der *oven) {
	in := m.Power
	for i, t := range m.Wall.t {
		out := sigma * t * t * t * t
		if i+1 < len(m.Wall.t) {
			out = 50 * (t - m.Wall.t[i+1])
		}
		der.Wall.t[i], in = (in-out)/m.Capacity, out
	}
	der.Energy = m.Power
}

func TestSteadyAtAnyTimeScale(t *testing.T) {
	for _, capacity := range []float64{1e-9, 1, 1e10} {
		s, err := sim.Start(func(m *oven) { m.Capacity, m.Wall.t = capacity, make([]float64, 20) })
		check(t, err)
		for i, got := range s.Model.Wall.t {
			near(t, "a node", got, math.Pow(1000/sigma, 0.25)+20*float64(19-i), 1e-7)
		}
		near(t, "the meter", s.Model.Energy, 0, 0)
	}
}

type pair struct {
	X [2]float64 `fmu:"state"`
	K float64    `fmu:"parameter"`
}

func TestSteadyFunc(t *testing.T) {
	for name, c := range map[string]struct {
		guess, want [2]float64
		rates       func(x [2]float64) ([2]float64, error)
	}{
		"what is conserved stays": {[2]float64{9, 0}, [2]float64{6, 3}, func(x [2]float64) ([2]float64, error) {
			return [2]float64{2*x[1] - x[0], x[0] - 2*x[1]}, nil
		}},
		"the stable rest, not the nearest": {[2]float64{0.1, 0}, [2]float64{1, 1e6}, func(x [2]float64) ([2]float64, error) {
			return [2]float64{x[0] - x[0]*x[0]*x[0], 1e6 - x[1]}, nil
		}},
		"a PI loop that starts on its limit": {[2]float64{0, 0}, [2]float64{40, 0.4}, func(x [2]float64) ([2]float64, error) {
			wanted := x[1] + 0.5*(40-x[0])
			u := min(max(wanted, 0), 1)
			return [2]float64{(100*u - x[0]) / 300, (u - x[1]) / 60}, nil
		}},
		"near the edge of its range": {[2]float64{1, 0}, [2]float64{1e-4, 0}, func(x [2]float64) ([2]float64, error) {
			if x[0] < 0 {
				return x, errors.New("empty")
			}
			return [2]float64{0.01 - math.Sqrt(x[0]), 0}, nil
		}},
	} {
		m := pair{X: c.guess}
		check(t, solve.SteadyFunc(&m, func(der *pair) (err error) { der.X, err = c.rates(m.X); return err }))
		for i := range m.X {
			near(t, name, m.X[i], c.want[i], 1e-7*c.want[i])
		}
	}
}

func TestNoRest(t *testing.T) {
	m := pair{X: [2]float64{3, 4}}
	rates := func(der *pair) error { der.X = [2]float64{-m.X[0], 1e-6}; return nil }
	refused(t, solve.SteadyFunc(&m, rates), "X[1] does not come to rest")
	if m.X != [2]float64{3, 4} {
		t.Errorf("the states are left at %v", m.X)
	}
	refused(t, solve.SteadyFunc(&m, rates, &m.X, &m.K), "item 2 of the states, a *float64, leads to no state")
	refused(t, solve.SteadyFunc(&m, rates, m.X[:]), "item 1 of the states, a []float64, leads to no state")
	refused(t, solve.Steady(&m, 0), "Derivatives")

	check(t, solve.SteadyFunc(&m, rates, solve.Scaled{State: &m.X[0], Scale: 0.5}))
	near(t, "the chosen state", m.X[0], 0, 1e-12)
	near(t, "the other", m.X[1], 4, 0)
}
