package cases

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/models/lookup"
)

// Prepared makes things from its parameters too early, or only once.
type Prepared struct {
	K          float64     `fmu:"parameter,tunable" start:"1"`
	A          []float64   `fmu:"parameter,tunable"`
	Mass, Twin float64     `fmu:"parameter" start:"1"`
	Twice      float64     `fmu:"calculated"`
	X          float64     `fmu:"state"`
	PI         control.PID // want "PI: its Init method is never called"

	root, again, chosen, first float64
	table                      lookup.Table
	pointer                    *float64   `fmu:"-"`
	matrix                     *mat.Dense `fmu:"-"`
}

func (m *Prepared) Defaults() {
	m.root = math.Sqrt(m.Mass) // want "root: before the user can set"
	m.again, m.Twin = m.Mass, m.Mass
	m.A = make([]float64, 1)
}

func (m *Prepared) Setup(*fmu.Env) (err error) {
	m.Twice = 2 * m.K // want "Twice: compute it in Initialize"
	m.pointer, m.matrix = &m.K, mat.NewDense(1, 1, m.A)
	m.table, err = lookup.New([]float64{0, 1}, []float64{0, m.K}, lookup.Linear, lookup.Clamp) // want "table: the tunable parameter K"
	return err
}

func (m *Prepared) Initialize(float64) {
	if m.K < 0 {
		panic("negative")
	}
	if m.again = m.Mass; m.K > 2 {
		m.chosen = 6 // want "chosen: the tunable parameter K"
	}
}

func (m *Prepared) Update(_ float64, ev *fmu.Event) {
	if ev.Initial {
		m.first = m.K // want "first: the tunable parameter K"
	}
}

func (m *Prepared) Derivatives(_ float64, der *Prepared) {
	der.X = m.root + m.again + m.chosen + m.first + m.Twice + m.table.At(m.X) + *m.pointer + m.matrix.At(0, 0)
	m.PI.Rates(0, m.X, m.PI.Output(0, m.X), &der.PI)
}

var (
	frequency, constant float64
	ticks, statistics   int
	settings            = &struct{ gain float64 }{1}
	buffer, template    = make([]float64, 1), make([]float64, 1)
)

// Sharing keeps its own values where all instances would.
type Sharing struct {
	K float64 `fmu:"parameter" start:"1"`
	Y float64 `fmu:"output"`

	settings         *struct{ gain float64 } `fmu:"-"`
	borrowed, copied []float64
}

func (m *Sharing) Defaults() { m.settings, m.copied = settings, template }

func (m *Sharing) Setup(*fmu.Env) {
	m.settings.gain = m.K // want "settings: all instances share"
}

func (m *Sharing) Initialize(float64) {
	frequency = m.K // want "frequency: all instances share"
	m.borrowed, constant, m.copied[0] = buffer, 2, m.K
	m.borrowed[0] = m.K // want "borrowed: all instances share"
}

func (m *Sharing) Step(_, _ float64) {
	ticks++ // want "ticks: all instances share"
	statistics++
	m.Y = frequency + constant + float64(ticks) + m.settings.gain + m.borrowed[0] + m.copied[0]
}

// Asleep has no event that would call its Update.
type Asleep struct {
	X      float64 `fmu:"state"`
	Low    bool    `fmu:"output"`
	Start  float64 `fmu:"output,discrete"`
	origin float64
}

func (m *Asleep) Derivatives(_ float64, der *Asleep) { der.X = m.origin - 1 }

func (m *Asleep) Update(_ float64, ev *fmu.Event) {
	m.Low = m.X < -1 // want "Low: only at the start"
	if m.origin = m.X; ev.Initial {
		m.Start = m.X
	}
}

// Waiting compares the time, and never asks for it.
type Waiting struct {
	On bool `fmu:"output"`
}

func (m *Waiting) Update(t float64, _ *fmu.Event) {
	m.On = t >= 5 // want ": ask for one with ev.Reached"
}

// Once means its Update for the start.
type Once struct {
	U    float64 `fmu:"input"`
	Held float64 `fmu:"output,discrete"`
	done bool
}

func (m *Once) Update(float64, *fmu.Event) {
	if !m.done {
		m.done, m.Held = true, m.U
	}
}
