package sim_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
)

var identity = mat.NewDense(1, 1, []float64{1})

// thrifty uses one slice for two variables, and takes its matrix from the package.
type thrifty struct {
	K float64    `fmu:"parameter"`
	X []float64  `fmu:"state" start:"1"`
	V []float64  `fmu:"state"`
	a *mat.Dense `fmu:"-"`
}

func (m *thrifty) Defaults() {
	zeros := make([]float64, 1)
	m.X, m.V, m.a = zeros, zeros, identity
}

func (m *thrifty) Setup(*fmu.Env)                      { m.a.Set(0, 0, m.K) }
func (m *thrifty) Derivatives(_ float64, der *thrifty) { der.X[0], der.V[0] = m.V[0], -m.X[0] }

func TestWhatDefaultsReusesIsCopied(t *testing.T) {
	var models []*thrifty
	for k := range 2 {
		s, err := sim.Start(func(m *thrifty) { m.K = float64(k + 2) })
		if err != nil {
			t.Fatal(err)
		}
		models = append(models, s.Model)
	}
	if m := models[0]; m.X[0] != 1 || m.V[0] != 0 {
		t.Errorf("it starts at %v and %v, want 1 and 0", m.X, m.V)
	}
	if got := [...]float64{identity.At(0, 0), models[0].a.At(0, 0), models[1].a.At(0, 0)}; got != [...]float64{1, 2, 3} {
		t.Errorf("the package's matrix and the instances' hold %v, want 1, 2 and 3", got)
	}
}
