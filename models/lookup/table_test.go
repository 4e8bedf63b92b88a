package lookup_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/lookup"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, want %.15g", what, got, want)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want %q in it", err, want)
	}
}

func TestMethodsAndRules(t *testing.T) {
	x, y := []float64{1, 2, 2, 4}, []float64{10, 20, 0, 4}
	at := []float64{-2.5, 0, 1, 1.5, 2, 3, 4, 4.5, 9}
	for name, c := range map[string]struct {
		method lookup.Method
		beyond lookup.Beyond
		want   []float64
	}{
		"linear, clamped":  {lookup.Linear, lookup.Clamp, []float64{10, 10, 10, 15, 0, 2, 4, 4, 4}},
		"linear, extended": {lookup.Linear, lookup.Extend, []float64{-25, 0, 10, 15, 0, 2, 4, 5, 14}},
		"cubic, extended":  {lookup.Cubic, lookup.Extend, []float64{-25, 0, 10, 15, 0, 2, 4, 5, 14}},
		"linear, repeated": {lookup.Linear, lookup.Repeat, []float64{3, 2, 10, 15, 0, 2, 10, 15, 2}},
		"held, extended":   {lookup.Held, lookup.Extend, []float64{10, 10, 10, 10, 0, 0, 4, 4, 4}},
		"held, repeated":   {lookup.Held, lookup.Repeat, []float64{0, 0, 10, 10, 0, 0, 10, 10, 0}},
	} {
		table := must(lookup.New(x, y, c.method, c.beyond))
		for i, x := range at {
			near(t, name, table.At(x), c.want[i], 1e-14)
		}
		if got := table.At(math.NaN()); !math.IsNaN(got) {
			t.Errorf("%s: NaN gives %g", name, got)
		}
	}
}

// The values are those of SciPy's PchipInterpolator.
func TestCubicAgainstSciPy(t *testing.T) {
	table := must(lookup.New([]float64{0, 1, 1.5, 4, 5, 7}, []float64{0, 0.2, 3, 3.5, 1, 1.1}, lookup.Cubic, lookup.Clamp))
	want := []float64{0.016061538461538464, 1.193241471571906, 3.207826086956522, 3.499533913043478, 2.25, 1.0421875}
	for i, x := range []float64{0.3, 1.2, 2, 3.9, 4.5, 6.5} {
		near(t, "the cubic", table.At(x), want[i], 1e-14)
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for want, c := range map[string][2][]float64{
		"2 points but 1 values":       {{0, 1}, {0}},
		"two different points":        {{1, 1}, {0, 1}},
		"1 follows 2 at point 3":      {{0, 2, 1}, {0, 1, 2}},
		"three times":                 {{0, 1, 1, 1}, {0, 1, 2, 3}},
		"table's y is NaN at point 2": {{0, 1}, {0, math.NaN()}},
	} {
		_, err := lookup.New(c[0], c[1], lookup.Linear, lookup.Clamp)
		refused(t, err, want)
	}
	_, err := lookup.NewGrid([]float64{0, 1}, []float64{0, 1}, [][]float64{{1, 2}, {3}}, lookup.Linear, lookup.Clamp)
	refused(t, err, "1 values in row 2")
}

// meter integrates a table with a pulse of a millisecond in each day, far shorter than the solver's steps.
type meter struct {
	Method int     `fmu:"parameter"`
	Beyond int     `fmu:"parameter"`
	Sum    float64 `fmu:"state,output" start:"0"`
	Now    float64 `fmu:"output"`
	table  lookup.Table
}

const day = 86400

func (m *meter) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 10 * day}} }

func (m *meter) Initialize(float64) (err error) {
	m.table, err = lookup.New([]float64{0, 100, 100.001, 100.002, day}, []float64{0, 0, 1000, 0, 0}, lookup.Method(m.Method), lookup.Beyond(m.Beyond))
	return err
}
func (m *meter) Derivatives(t float64, der *meter) { der.Sum = m.table.At(t) }
func (m *meter) Outputs(t float64)                 { m.Now = m.table.At(t) }
func (m *meter) Update(t float64, ev *fmu.Event)   { m.table.Update(t, ev) }

func TestNoCornerIsSteppedOver(t *testing.T) {
	for _, method := range []lookup.Method{lookup.Held, lookup.Linear, lookup.Cubic} {
		configure := func(m *meter) { m.Method, m.Beyond = int(method), int(lookup.Repeat) }
		s := must(sim.Start(configure, sim.StartTime(-2*day)))
		step := func(s *sim.Simulation[meter], h float64) {
			if err := s.Step(h); err != nil {
				t.Fatal(err)
			}
		}
		step(s, 2*day+100.001)
		near(t, "the value on a corner", s.Model.Now, 1000, 1e-3)

		fresh := must(sim.Start[meter](nil))
		if err := fresh.Instance.Restore(must(s.Instance.Snapshot())); err != nil {
			t.Fatal(err)
		}
		step(s, 7.5*day)
		step(fresh, 7.5*day)
		near(t, "the sum of ten pulses", s.Model.Sum, 10, 1e-5)
		near(t, "the restored run's sum", fresh.Model.Sum, s.Model.Sum, 0)
		near(t, "allocations", testing.AllocsPerRun(5, func() { step(s, day) }), 0, 0)
	}
}

func TestRefuseEndsTheRunPastTheEnd(t *testing.T) {
	s := must(sim.Start(func(m *meter) { m.Beyond = int(lookup.Refuse) }))
	if err := s.Step(day); err != nil {
		t.Fatal(err)
	}
	refused(t, s.Step(1), "beyond the table's 0 to 86400")
}

func sampled(x, y []float64, f func(x, y float64) float64) (z [][]float64) {
	for _, x := range x {
		var row []float64
		for _, y := range y {
			row = append(row, f(x, y))
		}
		z = append(z, row)
	}
	return z
}

func TestGridIsExactForABilinearFunction(t *testing.T) {
	x, y := []float64{0, 1, 3, 3.5}, []float64{-1, 0, 2}
	f := func(x, y float64) float64 { return 1 + 2*x + 3*y + 0.5*x*y }
	for _, method := range []lookup.Method{lookup.Linear, lookup.Cubic} {
		extended := must(lookup.NewGrid(x, y, sampled(x, y, f), method, lookup.Extend))
		clamped := must(lookup.NewGrid(x, y, sampled(x, y, f), method, lookup.Clamp))
		for _, p := range [][2]float64{{0.3, -0.2}, {3.5, 2}, {2, 1.7}, {-1, 1}, {5, 4}} {
			near(t, "the extended grid", extended.At(p[0], p[1]), f(p[0], p[1]), 1e-13)
			near(t, "the clamped grid", clamped.At(p[0], p[1]), f(min(max(p[0], 0), 3.5), min(p[1], 2)), 1e-13)
		}
		near(t, "allocations", testing.AllocsPerRun(5, func() { clamped.At(1, 1) }), 0, 0)
	}
	held := must(lookup.NewGrid(x, y, sampled(x, y, f), lookup.Held, lookup.Repeat))
	near(t, "the held grid", held.At(2.9+3.5, 1.9-3), f(1, 0), 0)
}

// The error is that of SciPy's RegularGridInterpolator with the method pchip.
func TestCubicGridFollowsASmoothMap(t *testing.T) {
	var x []float64
	for i := range 11 {
		x = append(x, float64(i)/10)
	}
	f := func(x, y float64) float64 { return math.Exp(x) * math.Sin(1+2*y) }
	g, mean := must(lookup.NewGrid(x, x, sampled(x, x, f), lookup.Cubic, lookup.Refuse)), 0.0
	for k := range 37 * 37 {
		x, y := float64(k/37)/36, float64(k%37)/36
		mean += math.Abs(g.At(x, y)-f(x, y)) / (37 * 37)
	}
	near(t, "the mean error", mean, 7.845159043342056e-4, 1e-14)
}

func TestCubicGridIsMonotoneAndNeverOvershoots(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x, y := []float64{0, 0.1, 1, 3, 3.2}, []float64{0, 2, 2.5, 6}
	for round := range 200 {
		rising := round%2 == 0
		z := sampled(x, y, func(_, _ float64) float64 { return math.Floor(math.Pow(4*random.Float64(), 3)) })
		for i := range z {
			for j := range z[i] {
				if rising {
					z[i][j] += max(z[max(i-1, 0)][j], z[i][max(j-1, 0)])
				}
			}
		}
		g := must(lookup.NewGrid(x, y, z, lookup.Cubic, lookup.Clamp))
		for range 500 {
			i, j := random.IntN(len(x)-1), random.IntN(len(y)-1)
			u, v := x[i]+random.Float64()*(x[i+1]-x[i]), y[j]+random.Float64()*(y[j+1]-y[j])
			got := g.At(u, v)
			if got < min(z[i][j], z[i+1][j], z[i][j+1], z[i+1][j+1])-1e-9 || got > max(z[i][j], z[i+1][j], z[i][j+1], z[i+1][j+1])+1e-9 {
				t.Fatalf("%v gives %g at %g, %g", z, got, u, v)
			}
			if rising && min(g.At(u+1e-3, v), g.At(u, v+1e-3)) < got-1e-9 {
				t.Fatalf("%v falls at %g, %g", z, u, v)
			}
		}
	}
}
