package cases

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gofmu/gofmu/fmu"
)

type tank struct {
	Area  float64 `fmu:"parameter" start:"1"`
	Level float64 `fmu:"state"`
	Flow  float64 `fmu:"output"`
	scale float64
}

func (c *tank) rates(der *tank) {
	der.Level = 1 / der.Area // want "Tanks[i].Area, Spare.Area: the parameter is read from der"
	der.Level *= der.scale   // want "Tanks[i].scale: read from der"
	c.Flow = der.Level
	der.Flow = c.Level // want "Tanks[i].Flow, Spare.Flow: the output is written to der"
}

type WrongSide struct {
	U      []float64 `fmu:"input"`
	X      float64   `fmu:"state"`
	Tanks  []tank
	Spare  tank
	energy float64
	work   float64
}

func (m *WrongSide) Defaults()          { m.U, m.Tanks = make([]float64, 2), make([]tank, 2) }
func (m *WrongSide) Initialize(float64) { m.Tanks[0].scale = 2 }

func (m *WrongSide) Derivatives(_ float64, der *WrongSide) {
	for i := range der.Tanks {
		m.Tanks[i].rates(&der.Tanks[i])
	}
	m.Spare.rates(&der.Spare)
	der.work = m.X
	der.X = der.U[1] + der.work + m.energy // want "U: the input is read from der"
	der.energy = m.X                       // want "energy: is no state"
}

type Early struct {
	X, V, T, Sum float64     `fmu:"state"`
	Chain        [40]float64 `fmu:"state"`
}

func (m *Early) Derivatives(_ float64, der *Early) {
	der.X = der.V // want "V: before it is assigned"
	der.V = -m.X + der.X
	der.T = -2 * (der.T - 20) // want "T: before it is assigned"
	der.Sum = der.Sum + m.X - m.V
	for i := range m.Chain {
		last := 1.0
		if i > 0 {
			last = der.Chain[i-1]
		}
		der.Chain[i] = last
	}
}

// Whole assigns whole structs to der.
type Whole struct {
	K    float64 `fmu:"parameter" start:"1"`
	X    float64 `fmu:"state"`
	Y    float64 `fmu:"output"`
	Tank tank
}

func (m *Whole) Derivatives(_ float64, der *Whole) {
	*der = Whole{X: -m.K * m.X}
	der.Tank = tank{Level: 1}
	m.Y, m.Tank.Flow = der.X, 0
}

type Clamp struct {
	Level float64   `fmu:"state"`
	Row   []float64 `fmu:"state"`
	Cells [2]node
}

func (m *Clamp) Defaults() { m.Row = make([]float64, 2) }

func floor(x *float64) {
	*x = max(*x, 0) // want "Level: Derivatives writes the state"
}

func (m *Clamp) Derivatives(_ float64, der *Clamp) {
	floor(&m.Level)
	local := m.Level
	floor(&local)
	der.Level = local
	clear(der.Row)
	der.Cells = [2]node{}
}

func (m *Clamp) Outputs(float64) {
	m.Cells[1].T--               // want "Cells[i].T: Outputs writes the state"
	copy(m.Row, []float64{1, 2}) // want "Row: Outputs writes the state"
	floats.Scale(2, m.Row)       // want "Row: Outputs writes the state"
}

var origin = []float64{1, 2}

type Borrowed struct {
	A, B, C, D  []float64 `fmu:"state"`
	first, next []float64
}

func (m *Borrowed) Defaults() {
	m.A, m.B, m.C, m.D = make([]float64, 2), make([]float64, 2), make([]float64, 2), make([]float64, 2)
}

func (m *Borrowed) Initialize(float64) {
	m.first, m.next = []float64{3, 4}, make([]float64, 2)
	m.A = origin // want "A: take over the array of origin"
}

func (m *Borrowed) Derivatives(_ float64, der *Borrowed) {
	for i := range 2 {
		der.A[i], der.B[i], der.C[i], der.D[i] = 1, 1, 1, 1
	}
}

func (m *Borrowed) Update(float64, *fmu.Event) {
	m.B = m.first // want "B: take over the array of first"
	m.C, m.next = m.next, m.C
	copy(m.D, m.first)
}
