// Package cases holds models with mistakes, and correct ones that look like them. A comment
// "want" gives, for each finding on its line, the fields and a part of the message.
package cases

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

type Forgot struct {
	Position float64 `fmu:"state,output"` // want "Position: the state has no rate"
	Speed    float64 `fmu:"state"`
	Still    float64 `fmu:"state"`
	Sum      float64 `fmu:"state"`
	Reading  float64 `fmu:"output"`    // want "Reading: nothing assigns"
	Ground   float64 `fmu:"indicator"` // want "Ground: never causes an event"
	Meant    float64 `fmu:"output"`    //gofmu:ignore It is kept for old importers.
	Fixed    float64 `fmu:"output"`
	Given    float64 `fmu:"output"`
}

func (m *Forgot) Defaults()          { m.Given = 3 }
func (m *Forgot) Initialize(float64) { m.Position, m.Fixed, m.Ground = 1, 2, 3 }
func (m *Forgot) unused()            { m.Reading = 1 }

func (m *Forgot) Derivatives(_ float64, der *Forgot) {
	der.Still = 0
	der.Sum += m.Speed
	if m.Position > 5 {
		push(&der.Speed)
	}
}

func push(rate *float64) { *rate = 1 }

type hidden struct {
	Gain float64 `fmu:"parameter" start:"1"`
	Lag  float64 `fmu:"state"` // want "Inner.Lag: no rate"
	Out  float64 `fmu:"output"`
}

type Vectors struct {
	P     r3.Vec `fmu:"state"`
	V     r3.Vec `fmu:"state"`  // want "V.Z: no rate"
	F     r3.Vec `fmu:"output"` // want "F.X, F.Y, F.Z: nothing assigns"
	Inner hidden `fmu:"internal"`
}

func (m *Vectors) Derivatives(_ float64, der *Vectors) {
	der.P, der.V.X, der.V.Y, m.Inner.Out = r3.Scale(2, m.V), 0, 0, 1
}

type Literal struct {
	X      float64 `fmu:"state"` // want "X: no rate"
	V      float64 `fmu:"state"`
	Frozen node
	Pair   struct {
		A float64 `fmu:"state"`
		B float64 `fmu:"state"` // want "Pair.B: no rate"
	}
}

func (m *Literal) Derivatives(_ float64, der *Literal) {
	*der = Literal{V: 1}
	der.Frozen = node{}
	der.Pair.A = 1
}

type OffByOne struct {
	Rod   []float64     `fmu:"state"`  // want "Rod[0], Rod[4]: no rate"
	Wall  [40]float64   `fmu:"state"`  // want "Wall[39]: no rate"
	Back  [3]float64    `fmu:"state"`  // want "Back[0]: no rate"
	Grid  [2][2]float64 `fmu:"state"`  // want "Grid[1][0], Grid[1][1]: no rate"
	Y     []float64     `fmu:"output"` // want "Y[2]: nothing assigns"
	Last  [4]float64    `fmu:"state"`  // want "Last[3]: no rate"
	Whole []float64     `fmu:"state"`
	Spare []float64     `fmu:"state"`
}

func (m *OffByOne) Defaults() {
	m.Rod, m.Y, m.Whole, m.Spare = make([]float64, 5), make([]float64, 3), make([]float64, 4), make([]float64, 2)
}

func conduct(t, rate []float64) {
	for i := 1; i < len(t)-1; i++ {
		rate[i] = t[i-1] - 2*t[i] + t[i+1]
	}
}

func (m *OffByOne) Derivatives(_ float64, der *OffByOne) {
	conduct(m.Rod, der.Rod)
	conduct(m.Whole, der.Whole)
	der.Whole[0], der.Whole[len(m.Whole)-1], der.Spare[0] = 0, 0, -m.Spare[0]
	for i := range 39 {
		der.Wall[i] = m.Wall[i+1]
	}
	for i := 2; i > 0; i-- {
		der.Back[i] = m.Back[i-1]
	}
	for j := range m.Grid[0] {
		der.Grid[0][j] = 1
	}
	for i := range 3 {
		der.Last[i] = 1
	}
	m.Y[0], m.Y[1] = 1, 2
}

// Indirect assigns everything, by ways that are easy to overlook.
type Indirect struct {
	Copied, Cut, Taken, Added, Product, Halves []float64  `fmu:"state"`
	Array                                      [3]float64 `fmu:"state"`
	Pointed, Other, Late                       float64    `fmu:"state"`
	Literal                                    Cell
	Y                                          []float64 `fmu:"output"`
	Echo                                       float64   `fmu:"output"`
}

func (m *Indirect) Defaults() {
	for _, list := range []*[]float64{&m.Copied, &m.Cut, &m.Taken, &m.Added, &m.Product, &m.Y} {
		*list = make([]float64, 2)
	}
	m.Halves = make([]float64, 4)
}

func (m *Indirect) Derivatives(t float64, der *Indirect) {
	defer func() { der.Late = 1 }()
	copy(der.Copied, m.Cut)
	der.Cut[0] = m.Cut[1]
	der.Cut[1:][0] = m.Cut[0]
	der.Taken = m.Copied
	floats.AddScaled(der.Added, -1, m.Added)
	mat.NewVecDense(2, der.Product).ScaleVec(2, mat.NewVecDense(2, m.Product))
	for i := range len(m.Halves) / 2 {
		der.Halves[i], der.Halves[i+2] = m.Halves[i+2], -m.Halves[i]
	}
	der.Array = [3]float64{m.Array[1], m.Array[2]}
	for _, p := range []*float64{&der.Pointed, &der.Other, &m.Echo} {
		*p = 1
	}
	m.Literal.Derivatives(t, &der.Literal)
}

func (m *Indirect) Outputs(float64) { m.Y = slices.Clone(m.Cut) }
