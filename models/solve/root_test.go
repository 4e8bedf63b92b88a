package solve_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/solve"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.17g, want %.17g", what, got, want)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want %q in it", err, want)
	}
}

func TestRoots(t *testing.T) {
	for name, c := range map[string]struct {
		low, high, want float64
		most            int
		f               func(float64) float64
	}{
		"omega":        {0, 1, 0.5671432904097838, 10, func(x float64) float64 { return x*math.Exp(x) - 1 }},
		"reversed":     {2, 0, math.Sqrt2, 12, func(x float64) float64 { return x*x - 2 }},
		"on an end":    {3, 4, 3, 2, func(x float64) float64 { return x - 3 }},
		"infinite end": {0, 9, math.E, 15, func(x float64) float64 { return math.Log(x) - 1 }},
		"tiny":         {0, 1e3, 1e-12, 150, func(x float64) float64 { return x*x - 1e-24 }},
		"steep":        {-1, 5, 2, 150, func(x float64) float64 { return math.Cbrt(x - 2) }},
		"flat":         {-1, 3, 0, 400, func(x float64) float64 { return x * math.Abs(x) }},
	} {
		calls := 0
		x, err := solve.Root(name, c.low, c.high, func(x float64) float64 { calls++; return c.f(x) })
		check(t, err)
		if near(t, name, x, c.want, 1e-15*c.want+1e-27); calls > c.most {
			t.Errorf("%s took %d calls", name, calls)
		}
	}
}

func TestNoRoot(t *testing.T) {
	x, err := solve.Root("the flow", 1, 2, func(x float64) float64 { return 3 - x })
	refused(t, err, "the equation for the flow has no root between 1 and 2")
	near(t, "the nearer end", x, 2, 0)
	_, err = solve.Root("x", 1, 2, math.Tan)
	refused(t, err, "it jumps")
	_, err = solve.Root("x", -1, 2, func(x float64) float64 { return math.Copysign(1, x-1) })
	refused(t, err, "it jumps")
	_, err = solve.Root("x", -2, 2, func(x float64) float64 { return x * math.Sqrt(x*x-1) })
	refused(t, err, "NaN")
	_, err = solve.System("the pair", [2]float64{1, 1}, func(x [2]float64) [2]float64 { return [2]float64{x[0]*x[0] + 1, x[1]} })
	refused(t, err, "the equations for the pair have no root")
	_, err = solve.System("NaN", [1]float64{-1}, func(x [1]float64) [1]float64 { return [1]float64{math.Log(x[0])} })
	refused(t, err, "NaN")
	_, err = solve.System("a jump", [1]float64{3}, func(x [1]float64) [1]float64 { return [1]float64{x[0] - 1 + math.Copysign(1, x[0]-1)} })
	refused(t, err, "no root")
}

func TestSystems(t *testing.T) {
	type pair = [2]float64
	root := func(x float64) float64 { return math.Copysign(math.Sqrt(math.Abs(x)), x) }
	for name, c := range map[string]struct {
		guess, want pair
		f           func(pair) pair
	}{
		"Rosenbrock's": {pair{-1.2, 1}, pair{1, 1}, func(x pair) pair { return pair{10 * (x[1] - x[0]*x[0]), 1 - x[0]} }},
		"Powell's badly scaled": {pair{1e-4, 1}, pair{1.098159329699759e-5, 9.106146739867318}, func(x pair) pair {
			return pair{1e4*x[0]*x[1] - 1, math.Exp(-x[0]) + math.Exp(-x[1]) - 1.0001}
		}},
		"undamped, it diverges": {pair{10, 5}, pair{1, 1}, func(x pair) pair { return pair{math.Atan(x[0] - 1), math.Log(x[1])} }},
		"pipes from no flow": {pair{}, pair{200, 100}, func(q pair) pair {
			return pair{q[0]*math.Abs(q[0]) - 4e4, 4*q[1]*math.Abs(q[1]) - 4e4}
		}},
		"pipes without flow":  {pair{1, 1}, pair{}, func(q pair) pair { return pair{q[0] * math.Abs(q[0]), q[1] - q[0]} }},
		"valves without flow": {pair{3e5, 1}, pair{1e5, 1}, func(p pair) pair { return pair{root(1e5-p[0]) - 2*root(p[0]-1e5), p[1] - 1} }},
	} {
		x, err := solve.System(name, c.guess, c.f)
		check(t, err)
		for i := range x {
			tolerance := 1e-9 * c.want[i]
			if c.want[i] == 0 {
				tolerance = 1e-8 // a double root, which differences resolve no better
			}
			near(t, name, x[i], c.want[i], tolerance)
		}
	}
}

// tank drains through two pipes side by side, and through a third whose flow is found alone. Each
// follows a square-root law, so the root of the level falls linearly.
type tank struct {
	Level float64 `fmu:"state,output" start:"4"`
}

func (m *tank) Derivatives(_ float64, der *tank) error {
	q, err := solve.System("the two pipes", [2]float64{1, 1}, func(q [2]float64) [2]float64 {
		return [2]float64{100*q[0]*q[0] - m.Level, q[0]*q[0] - 4*q[1]*q[1]}
	})
	if err != nil {
		return err
	}
	third, err := solve.Root("the third pipe", 0, 1, func(q float64) float64 { return 400*q*q - m.Level })
	der.Level = -q[0] - q[1] - third
	return err
}

func TestInsideDerivatives(t *testing.T) {
	s, err := sim.Start[tank](nil)
	check(t, err)
	near(t, "allocations", testing.AllocsPerRun(9, func() { check(t, s.Step(1)) }), 0, 0)
	near(t, "the level", s.Model.Level, 1, 1e-6)
	refused(t, s.Step(20), "has no root")
}
