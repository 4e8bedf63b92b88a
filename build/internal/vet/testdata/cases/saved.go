package cases

import (
	"fmt"
	"os"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/lookup"
)

type curve struct {
	Gain   float64   `fmu:"parameter" start:"1"`
	points []float64 `fmu:"-"`
}

func (c *curve) fit() {
	c.points = []float64{c.Gain} // want "Curves[i].points: Initialize changes it"
}

type memo struct{ count int }

type Unsaved struct {
	K      float64 `fmu:"parameter" start:"1"`
	Y      float64 `fmu:"output"`
	Curves [2]curve

	table                           map[int]float64        `fmu:"-"`
	filled                          map[int]float64        `fmu:"-"`
	memo                            *memo                  `fmu:"-"`
	law                             func(float64) float64  `fmu:"-"`
	ticks                           int                    `fmu:"-"`
	pair                            struct{ a, b float64 } `fmu:"-"`
	loaded, constant, lazy, passing []float64              `fmu:"-"`
	scratch                         float64                `fmu:"-"`
	env                             *fmu.Env
}

func (m *Unsaved) Defaults() {
	m.filled, m.memo, m.constant = map[int]float64{}, new(memo), []float64{1}
}

func (m *Unsaved) Setup(env *fmu.Env) error {
	file, err := os.Open(env.Resource("data"))
	if err != nil {
		return err
	}
	defer file.Close()
	m.env, m.loaded = env, make([]float64, 1)
	_, err = fmt.Fscan(file, &m.loaded[0])
	return err
}

func (m *Unsaved) Initialize(t float64) {
	m.env.Warn("starting")
	m.table = map[int]float64{0: m.K}                  // want "table: Initialize changes it"
	m.filled[0] = m.K                                  // want "filled: Initialize changes it"
	m.law = func(x float64) float64 { return m.K * x } // want "law: Initialize changes it"
	m.pair.b = m.K                                     // want "pair: Initialize changes it"
	m.passing = []float64{m.K}
	m.Y = m.passing[0]
	for i := range m.Curves {
		m.Curves[i].fit()
	}
	m.Outputs(t)
}

func (m *Unsaved) Outputs(float64) {
	if m.lazy == nil {
		m.lazy = []float64{m.K}
	}
	m.scratch = m.table[0] + m.filled[0] + m.law(1) + m.Curves[1].points[0] + m.pair.b
	m.Y = m.scratch + float64(m.memo.count) + m.loaded[0] + m.constant[0] + m.lazy[0]
}

func (m *Unsaved) Update(float64, *fmu.Event) {
	m.memo.count++ // want "memo: Update changes it"
	m.ticks++      // want "ticks: Update changes it"
}

// Tables keeps a table that it makes, and one that it reads too late.
type Tables struct {
	Y    float64 `fmu:"output"`
	made lookup.Table
	read lookup.Table
}

func (m *Tables) Initialize(float64) (err error) {
	if m.made, err = lookup.New([]float64{0, 1}, []float64{0, 1}, lookup.Linear, lookup.Clamp); err == nil {
		m.read, err = lookup.Read("data.csv", "x", "y", lookup.Linear, lookup.Clamp) // want "read.file: Initialize changes it"
	}
	return err
}

func (m *Tables) Outputs(t float64) { m.Y = m.made.At(t) + m.read.At(t) }

func (m *Tables) Update(t float64, ev *fmu.Event) {
	m.made.Update(t, ev)
	m.read.Update(t, ev)
}

type Tuned struct {
	K                             float64 `fmu:"parameter,tunable" start:"1"`
	Fixed                         float64 `fmu:"parameter" start:"1"`
	U                             float64 `fmu:"input"`
	Twice                         float64 `fmu:"calculated"`
	X                             float64 `fmu:"state"`
	stale, renewed, plain, offset float64
}

func (m *Tuned) Initialize(float64) {
	m.stale = 2 * m.K * m.Fixed // want "stale: the tunable parameter K"
	m.Twice, m.renewed, m.plain, m.offset, m.X = 2*m.K, m.K, m.Fixed, m.U-m.K, m.K
}

func (m *Tuned) Derivatives(_ float64, der *Tuned) {
	der.X = m.stale + m.Twice + m.renewed + m.plain + m.offset
}
func (m *Tuned) Update(float64, *fmu.Event) { m.renewed = m.K }

// Stepper may remember what it likes in Step, but not in what saved states leave out.
type Stepper struct {
	U       float64 `fmu:"input"`
	Y       float64 `fmu:"output"`
	High    bool    `fmu:"output"`
	sum     float64
	lost    float64 `fmu:"-"`
	scratch float64 `fmu:"-"`
}

func (m *Stepper) Step(_, h float64) {
	m.scratch = h * m.U
	m.sum += m.scratch
	m.lost += h // want "lost: Step changes it"
}

func (m *Stepper) Outputs(t float64) { m.Y, m.High = m.sum+m.lost, m.U > t }
