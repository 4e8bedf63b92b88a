package cases

import (
	"math"
	"slices"
	"sort"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/solve"
)

// Deferred passes values on in deferred calls.
type Deferred struct {
	Inputs
	Late   float64 `fmu:"output"` // want:"B+"
	Maybe  float64 `fmu:"output"` // want:"A C"
	Result float64 `fmu:"output"` // want:"A B"
}

func raised(x, by float64) (y float64) {
	defer func() { y += by }()
	return x
}

// Outputs defers in each way.
func (m *Deferred) Outputs(float64) {
	x := m.A
	m.Maybe, m.Result = 0, raised(m.A, m.B)
	defer func() { m.Late = x }()
	x = m.B
	if m.C > 0.5 {
		defer func(a float64) { m.Maybe = a }(m.A)
	}
}

// Settled starts some of its states at rest.
type Settled struct {
	Inputs
	Gain  float64   `fmu:"parameter" start:"2"`
	Wall  []float64 `fmu:"state"`        // der:"A Wall[1]"
	Free  float64   `fmu:"state,output"` // want:"Free;" der:"B"
	Level float64   `fmu:"output"`       // want:"Wall[1];A B Gain"
	scale float64
}

// Defaults sizes the wall.
func (m *Settled) Defaults() { m.Wall = make([]float64, 1) }

// Setup reads a parameter.
func (m *Settled) Setup(env *fmu.Env) error {
	env.Cleanup(func() { m.scale = m.C })
	m.scale = m.Gain
	return nil
}

// Initialize settles the wall.
func (m *Settled) Initialize(t float64) error { return solve.Steady(m, t, &m.Wall) }

// Derivatives gives a lag and an integrator.
func (m *Settled) Derivatives(_ float64, der *Settled) {
	der.Wall[0], der.Free = m.scale*m.A-m.Wall[0], m.B
}

// Outputs reads the wall.
func (m *Settled) Outputs(float64) { m.Level = m.Wall[0] }

// Update only speaks.
func (m *Settled) Update(_ float64, ev *fmu.Event) {
	ev.Ignores("unused", &m.C, &m.Level, &m.Wall)
	if ev.Added(&m.Free) {
		m.Free = m.C
	}
}

// Scheduled reads the time everywhere but in its rate.
type Scheduled struct {
	X     float64 `fmu:"state"`
	Wave  float64 `fmu:"output"`
	Cross float64 `fmu:"indicator"`
	held  float64
}

// Derivatives integrates a sample of the time.
func (m *Scheduled) Derivatives(t float64, der *Scheduled) { der.X, m.Wave = m.held, math.Sin(t) }

// Outputs times the samples.
func (m *Scheduled) Outputs(t float64) { m.Cross = math.Cos(t) }

// Update takes them.
func (m *Scheduled) Update(t float64, _ *fmu.Event) { m.held = t }

// Integral is the state of the models whose rates read the time.
type Integral struct {
	X    float64 `fmu:"state"`
	load [48]float64
	now  float64
}

// ByBranch reads it in a condition.
type ByBranch struct{ Integral }

// Derivatives is 1 for a while.
func (m *ByBranch) Derivatives(t float64, der *ByBranch) {
	if t < 3 {
		der.X = 1
	}
}

// ByTable reads it as an index, in a component.
type ByTable struct{ Part Integral }

func (c *Integral) follow(t float64, der *Integral) { der.X = c.load[int(t)%48] }

// Derivatives hands the time on.
func (m *ByTable) Derivatives(t float64, der *ByTable) { m.Part.follow(t, &der.Part) }

// ByField reads what Outputs has left.
type ByField struct{ Integral }

// Derivatives does not take the time.
func (m *ByField) Derivatives(_ float64, der *ByField) { der.X = m.now }

// Outputs keeps it.
func (m *ByField) Outputs(t float64) { m.now = t }

// ByCallback reads it in a function that a library calls.
type ByCallback struct{ Integral }

// Derivatives searches.
func (m *ByCallback) Derivatives(t float64, der *ByCallback) {
	der.X = float64(sort.Search(9, func(i int) bool { return float64(i) > t }))
}

// Handed has an output that is made of what Derivatives has left.
type Handed struct {
	Integral
	Y float64 `fmu:"output"`
}

// Derivatives leaves it.
func (m *Handed) Derivatives(_ float64, der *Handed) { der.X, m.load[3] = 1, m.X }

// Outputs hands it to a library.
func (m *Handed) Outputs(float64) { m.Y = slices.Max(m.load[:]) }

// Rod has as many states as a test gives it.
type Rod struct {
	T []float64 `fmu:"state" start:"1"`
}

// Defaults makes a short one.
func (m *Rod) Defaults() { m.T = make([]float64, 2) }

// Derivatives conducts to the right.
func (m *Rod) Derivatives(_ float64, der *Rod) {
	for i := 1; i < len(m.T); i++ {
		der.T[i] = m.T[i-1] - m.T[i]
	}
}

// Viewed gives its rates through a view of them.
type Viewed struct {
	X    []float64 `fmu:"state"`
	view []float64 `fmu:"-"`
}

// Defaults makes the view, in der too.
func (m *Viewed) Defaults() {
	m.X = make([]float64, 1)
	m.view = m.X
}

// Derivatives reads the time.
func (m *Viewed) Derivatives(t float64, der *Viewed) { der.view[0] = t }

// ByState reads the time from a state that counts it.
type ByState struct {
	Integral
	Hour float64 `fmu:"state"`
}

// Derivatives does not take the time.
func (m *ByState) Derivatives(_ float64, der *ByState) {
	der.Hour, der.X = 1.0/3600, m.load[int(m.Hour)%48]
}

// Falling has constant rates, and reads no clock.
type Falling struct {
	Height, Speed, Age float64 `fmu:"state"`
}

// Derivatives does not read the age.
func (m *Falling) Derivatives(_ float64, der *Falling) {
	der.Height, der.Speed, der.Age = m.Speed, -9.81, 1
}
