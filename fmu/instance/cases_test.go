package instance_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// The models in this file read as correct Go, and use slices and parameters as authors do.

func cosimulation[T any](t *testing.T) *rig { return newRig[T](t, instance.CoSimulation) }

// restored returns a new instance with the state of r.
func restored[T any](t *testing.T, r *rig) *rig {
	fresh := cosimulation[T](t)
	fresh.must(fresh.Restore(r.snapshot()))
	return fresh
}

type tuned struct {
	K     float64   `fmu:"parameter,tunable" start:"1"`
	U     float64   `fmu:"input" start:"2"`
	K2    float64   `fmu:"calculated"`
	Rates []float64 `fmu:"calculated"`
	X     float64   `fmu:"state,output"`
	first float64
	Ratio float64 `fmu:"output"`
}

func (m *tuned) Defaults() { m.Rates = make([]float64, 1) }

func (m *tuned) Initialize(float64) error {
	if m.K2, m.Rates, m.X, m.first = m.U*m.K, []float64{m.K}, m.K-1, m.K; m.K < 0 {
		return errors.New("K is negative")
	}
	return nil
}

func (m *tuned) Derivatives(_ float64, der *tuned) { der.X = m.K2 }
func (m *tuned) Outputs(float64)                   { m.Ratio = m.Rates[0] / m.first }

func TestCalculatedParametersFollowATunableOneAndNothingElseDoes(t *testing.T) {
	r := cosimulation[tuned](t).start()
	r.step(1)
	r.must(r.set("U", 100)) // It counts as it was at the start.
	for _, r := range []*rig{restored[tuned](t, r), r} {
		r.refused(r.set("K", -1), "K is negative")
		r.expect("K", 1, 0)
		r.must(r.set("K", 3))
		r.step(1)
		r.expect("X", 8, 1e-9)
		r.expect("Ratio", 3, 0)
		slope := []float64{0}
		r.must(r.DirectionalDerivative(r.refs("der(X)"), r.refs("K"), []float64{1}, slope))
		if r.expect("K2", 6, 0); math.Abs(slope[0]-2) > 1e-8 {
			t.Errorf("the rate changes with K by %g, want 2", slope[0])
		}
	}
}

type swing struct {
	X0   []float64   `fmu:"parameter" start:"1"`
	X    []float64   `fmu:"state,output"`
	V    []float64   `fmu:"state"`
	Sum  [][]float64 `fmu:"state"`
	Held []float64   `fmu:"output,discrete"`
}

func (m *swing) Defaults() {
	zero := make([]float64, 2)
	m.X0, m.X, m.V, m.Held, m.Sum = make([]float64, 2), zero, zero, zero, [][]float64{zero}
}

func (m *swing) Initialize(float64) { m.X = m.X0 }

func (m *swing) Derivatives(_ float64, der *swing) {
	der.X, der.Sum = m.V, [][]float64{m.X}
	for i, x := range m.X {
		der.V[i] = -x
	}
}

func (m *swing) Update(t float64, ev *fmu.Event) {
	if ev.Reached(0.5) {
		m.Held = m.X
	}
}

func TestASliceAssignedWholeGivesItsValues(t *testing.T) {
	r := cosimulation[swing](t).start()
	r.step(1)
	r.expect("X[2]", math.Cos(1), 1e-5)
	r.expect("Sum[1,1]", math.Sin(1), 1e-5)
	r.expect("Held[1]", math.Cos(0.5), 1e-5)
	r.expect("X0[1]", 1, 0)
}

var (
	gains  = []float64{1, 2, 3}
	grid   = [][]float64{{0}}
	counts = map[string][]float64{"calls": {0}}
)

type shared struct {
	K      []float64 `fmu:"parameter"`
	Y      float64   `fmu:"output"`
	head   []float64
	grid   [][]float64
	counts map[string][]float64 `fmu:"-"`
}

func (m *shared) Defaults()       { m.K, m.head, m.grid, m.counts = gains, gains[:1], grid, counts }
func (m *shared) Outputs(float64) { m.Y = m.head[0] + m.grid[0][0] + m.counts["calls"][0] }

func (m *shared) Initialize(float64) {
	m.grid[0][0] += 100
	m.counts["calls"][0] += 1000
}

func TestInstancesShareNothingThatDefaultsPointsTo(t *testing.T) {
	rigs := []*rig{cosimulation[shared](t), cosimulation[shared](t), cosimulation[shared](t)}
	rigs[0].must(rigs[0].set("K[1]", 10))
	rigs[1].must(rigs[1].set("K[1]", 20))
	for i, want := range []float64{1110, 1120, 1101} {
		rigs[i].start().expect("Y", want, 0)
	}
	if gains[0] != 1 || grid[0][0] != 0 || counts["calls"][0] != 0 {
		t.Errorf("the package's variables are now %v, %v and %v", gains, grid, counts)
	}
}

// view reads its states through private slices: of a slice, of an array, and by turns of two.
type view struct {
	X     []float64  `fmu:"state,output" start:"1"`
	A     [3]float64 `fmu:"state" start:"1"`
	Ghost []float64  `fmu:"state"`
	Turn  float64    `fmu:"output"`

	head, tail, padded, current []float64
	even, odd                   [1]float64
}

func (m *view) Defaults() {
	m.X, m.Ghost, m.even[0], m.odd[0] = make([]float64, 2), make([]float64, 1), 2, 3
	m.current = m.even[:]
}

func (m *view) Initialize(float64) {
	m.head, m.tail, m.padded = m.X[:1], m.A[1:], []float64{0, 1, 0}
	m.Ghost = m.padded[1:2]
}

func (m *view) Derivatives(_ float64, der *view) {
	der.X[0], der.A[2], der.Ghost[0] = -m.head[0], -m.tail[1], -m.padded[1]
}

func (m *view) Outputs(float64) { m.Turn = 10*m.even[0] + m.current[0] }

func (m *view) Update(_ float64, ev *fmu.Event) {
	if ev.Reached(0.5) {
		m.current = m.odd[:]
	}
}

func TestAPrivateViewStaysOneAcrossARestore(t *testing.T) {
	r := cosimulation[view](t).start()
	r.step(1)
	saved, fresh := r.snapshot(), restored[view](t, r)
	r.step(1)
	r.must(r.Restore(saved))
	for _, r := range []*rig{r, fresh} {
		r.step(1)
		for _, name := range []string{"X[1]", "A[3]", "Ghost[1]"} {
			r.expect(name, math.Exp(-2), 1e-5)
		}
		r.expect("Turn", 23, 0)
	}
	if !slices.Equal(r.snapshot(), fresh.snapshot()) {
		t.Error("the two runs differ")
	}
}

// Two builds of one model. The later one splits a second body off the first.
type (
	oneBody struct {
		T float64 `fmu:"state,output" start:"0"`
	}
	twoBodies struct {
		T     float64 `fmu:"state,output" start:"0"`
		Other float64 `fmu:"state,output" start:"0"`
	}
)

func (*oneBody) Info() fmu.Info                          { return fmu.Info{Name: "Body"} }
func (*oneBody) Derivatives(_ float64, der *oneBody)     { der.T = 1 }
func (*twoBodies) Info() fmu.Info                        { return fmu.Info{Name: "Body"} }
func (*twoBodies) Derivatives(_ float64, der *twoBodies) { der.T = 1 }

func (m *twoBodies) Update(_ float64, ev *fmu.Event) {
	if ev.Added(&m.Other) && !ev.Added(&m.T) {
		m.Other = m.T
	}
}

func TestAModelFitsAnAddedValueToAnEarlierState(t *testing.T) {
	old := cosimulation[oneBody](t).start()
	old.step(2)
	r := restored[twoBodies](t, old)
	r.expect("Other", 2, 1e-9)
	r.step(1)
	restored[twoBodies](t, r).expect("Other", 2, 1e-9)
}
