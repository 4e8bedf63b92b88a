package cases

import (
	"errors"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/models/delay"
	"github.com/gofmu/gofmu/models/lookup"
	"github.com/gofmu/gofmu/models/solve"
)

type Cell struct {
	Heat float64 `fmu:"state"` //gofmu:ignore The cases are about the calls.
}

func (c *Cell) Derivatives(_ float64, der *Cell) { der.Heat = -c.Heat }

type Room struct{ Wall, Floor Cell }

func (r *Room) Derivatives(t float64, der *Room) {
	r.Wall.Derivatives(t, &der.Wall)
	r.Floor.Derivatives(t, &der.Floor)
}

type Counter struct {
	Count int `fmu:"local"`
}

func (c *Counter) Initialize(float64)         { c.Count = 5 }
func (c *Counter) Update(float64, *fmu.Event) { c.Count++ }

// filter is private memory with one of our methods.
type filter struct{ sum float64 }

func (f *filter) Update(t float64, _ *fmu.Event) { f.sum += t }

// tally has one of our names by chance.
type tally struct{ n int }

func (t *tally) Update(by int) { t.n += by }

type Parent struct {
	Called Cell
	Child  Cell // want "Child: its Derivatives method is never called"
	Row    [3]Cell
	Idle   []Cell     // want "Idle: its Derivatives"
	Short  []Cell     // want "Short[0]: its Derivatives"
	Pair   [2]Counter // want "Pair[1]: its Update"
	Late   Counter    // want "Late: its Initialize"
	Early  Counter    // want "Early: its Update"
	Copies []Counter
	Put    []Counter
	Many   []Counter
	smooth filter // want "smooth: its Update"
	tally  tally
	Attic  Room // want "Attic: its Derivatives"
	Meant  Cell //gofmu:ignore
}

func (m *Parent) Defaults() {
	m.Idle, m.Short = make([]Cell, 2), make([]Cell, 3)
	m.Copies, m.Put, m.Many = make([]Counter, 2), make([]Counter, 2), make([]Counter, 2)
}

func (m *Parent) Initialize(t float64) {
	for i := range 2 {
		for _, c := range []interface{ Initialize(float64) }{&m.Pair[i], &m.Early, &m.Copies[i], &m.Put[i], &m.Many[i]} {
			c.Initialize(t)
		}
	}
	m.Early.Update(t, nil)
}

func (m *Parent) Derivatives(t float64, der *Parent) {
	m.Called.Derivatives(t, &der.Called)
	for i, c := range m.Row {
		c.Derivatives(t, &der.Row[i])
	}
	for i := 1; i < len(m.Short); i++ {
		m.Short[i].Derivatives(t, &der.Short[i])
	}
}

func (m *Parent) Update(t float64, ev *fmu.Event) {
	m.Pair[0].Update(t, ev)
	update := m.Late.Update
	update(t, ev)
	for _, c := range m.Copies {
		c.Update(t, ev) // want "Copies: only on a copy"
	}
	for i, c := range m.Put {
		c.Update(t, ev)
		m.Put[i] = c
	}
	for i := range m.Many {
		m.Many[i].Update(t, ev)
	}
}

type Gauge struct {
	In   float64 `fmu:"input"`
	Out  float64 `fmu:"output"`
	gain float64
}

func (g *Gauge) Setup(*fmu.Env) error { g.gain = 2; return nil }
func (g *Gauge) Outputs(float64)      { g.Out = g.gain * g.In }

// Promoted has its methods from what it embeds.
type Promoted struct {
	Gauge // want "Inner.Gauge: its Setup"
}

// Shadowed hides one of them.
type Shadowed struct {
	Counter // want "Counter: its Update"
}

func (m *Shadowed) Update(float64, *fmu.Event) {}

type Unprepared struct {
	Inner Promoted
}

func (m *Unprepared) Outputs(t float64) { m.Inner.Outputs(t) }

// Library uses the components that come with gofmu.
type Library struct {
	Load    float64 `fmu:"input"`
	X, Y    float64 `fmu:"state,output"`
	Root    float64 `fmu:"output"`
	PI      control.PID
	Pipe    delay.Line
	weather lookup.Table
}

func (m *Library) Setup(env *fmu.Env) (err error) {
	m.weather, err = lookup.Read(env.Resource("weather.csv"), "time [s]", "T [K]", lookup.Linear, lookup.Clamp)
	return err
}

func (m *Library) Initialize(t float64) error {
	return errors.Join(m.PI.Init(0, 1), m.Pipe.Init(t, 1, 0), solve.Steady(m, t, &m.X, &m.PI))
}

func (m *Library) Derivatives(t float64, der *Library) (err error) {
	u := m.PI.Output(1, m.X)
	m.PI.Rates(1, m.X, u, &der.PI)
	m.Root, err = solve.Root("root", 0, 9, func(x float64) float64 { return x*x - m.X })
	der.X, der.Y = u-m.X+m.weather.At(t)+m.Root, m.Pipe.Out(t)
	return err
}

func (m *Library) Outputs(t float64) { m.Pipe.In(t, m.X) }

func (m *Library) Update(t float64, ev *fmu.Event) {
	m.Pipe.Update(t, ev)
	m.weather.Update(t, ev)
}
