package cases

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

type Projectile struct {
	Wind                      r3.Vec    `fmu:"parameter"`
	K                         []float64 `fmu:"parameter"`
	R, V, Axis, Fall, Sum, At r3.Vec    `fmu:"state"`
	X                         []float64 `fmu:"state"`
}

func (m *Projectile) Defaults() { m.K, m.X = make([]float64, 2), make([]float64, 2) }

func (m *Projectile) Derivatives(_ float64, der *Projectile) {
	der.R = der.V                     // want "V: before it is assigned"
	der.V = r3.Sub(der.Wind, m.V)     // want "Wind: the parameter is read from der"
	der.Axis = r3.Scale(-1, der.Axis) // want "Axis: before it is assigned"
	floats.ScaleTo(der.X, 2, der.K)   // want "K: the parameter is read from der"
	der.Fall = r3.Vec{Z: -9.81}
	der.Sum = r3.Add(r3.Add(der.Sum, m.Wind), m.V)
	der.At = r3.Scale(2, der.Sum)
}

func (m *Projectile) Outputs(float64) {
	m.Axis = r3.Unit(m.Axis) // want "Axis: Outputs writes the state"
}

// Viewed assigns its rates through the views that Defaults has given der.
type Viewed struct {
	X, V, W []float64 `fmu:"state"`
	all     []float64
	w       *mat.VecDense `fmu:"-"`
}

func (m *Viewed) Defaults() {
	m.all, m.W = []float64{1, 0}, []float64{1}
	m.X, m.V, m.w = m.all[:1], m.all[1:], mat.NewVecDense(1, m.W)
}

func (m *Viewed) Derivatives(_ float64, der *Viewed) {
	der.all[0], der.all[1] = m.all[1], -m.all[0]
	der.w.ScaleVec(-1, m.w)
}
