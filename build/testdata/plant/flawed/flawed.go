// Package flawed holds mistakes that only a run shows or that involve the library, and correct
// models that look like them. A comment "want" gives the start of each warning on its line.
package flawed

import (
	"fmt"
	"math/rand/v2"
	"regexp"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/models/lookup"
)

// Tiny swings by a nanometre.
type Tiny struct {
	Deflection float64   `fmu:"state,output"` // want "Tiny.Deflection: the state stays below 2e-09"
	Speed      float64   `fmu:"state" nominal:"1e-8"`
	Pressure   []float64 `fmu:"state" nominal:"1e9"` // want "Tiny.Pressure: the state stays below 2 "
	Still      float64   `fmu:"state"`
}

func (m *Tiny) Defaults() { m.Pressure = make([]float64, 2) }

func (m *Tiny) Derivatives(_ float64, der *Tiny) {
	der.Deflection, der.Speed, der.Still = m.Speed, 400*(1e-9-m.Deflection), 0
	der.Pressure[0], der.Pressure[1] = 1-m.Pressure[0], 2-m.Pressure[1]
}

// Ringing swings by a fifth of a millimetre for sixteen periods, beside a lag that is as small and yet right.
type Ringing struct {
	X   float64 `fmu:"state,output"` // want "Ringing.X: the state stays below 0.00022"
	V   float64 `fmu:"state"`        // want "Ringing.V: the state stays below 0.00011"
	Lag float64 `fmu:"state"`
}

func (*Ringing) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 100, Step: 0.1}} }

func (m *Ringing) Derivatives(_ float64, der *Ringing) {
	der.X, der.V, der.Lag = m.V, 1.1e-4-m.X, (5e-4-m.Lag)/20
}

// Robertson is the stiff reaction of that name, whose intermediate peaks at 3.65e-5.
type Robertson struct {
	A float64 `fmu:"state,output" start:"1"`
	B float64 `fmu:"state"` // want "Robertson.B: the state stays below 3.6e-05"
	C float64 `fmu:"state"`
}

func (m *Robertson) Derivatives(_ float64, der *Robertson) {
	der.A, der.C = -0.04*m.A+1e4*m.B*m.C, 3e7*m.B*m.B
	der.B = -der.A - der.C
}

// Resting is all but in balance, and so has states that nothing stirs.
type Resting struct {
	Load     float64 `fmu:"input" start:"300.0000001"`
	T        float64 `fmu:"state,output" start:"300"`
	Integral float64 `fmu:"state"`
	Twice    float64 `fmu:"state"`
}

func (m *Resting) Derivatives(_ float64, der *Resting) {
	der.T, der.Integral, der.Twice = m.Load-m.T-m.Integral, m.T-300, m.Integral-m.Twice
}

// Kicked has a state that is large only between two communication points.
type Kicked struct {
	X    float64 `fmu:"state,output"`
	done bool
}

func (m *Kicked) Derivatives(_ float64, der *Kicked) { der.X = -200 * m.X }

func (m *Kicked) Update(_ float64, ev *fmu.Event) {
	if !m.done && ev.Reached(50.1) {
		m.X, m.done = 1, true
	}
}

// Shifted has an indicator, which is right for one output only.
type Shifted struct {
	Level        float64 `fmu:"state"`
	Right, Wrong bool    `fmu:"output"`
	Cross        float64 `fmu:"indicator"`
}

func (m *Shifted) Derivatives(_ float64, der *Shifted) { der.Level = 1 }

func (m *Shifted) Outputs(float64) {
	m.Cross, m.Right = m.Level-2, m.Level >= 2
	m.Wrong = m.Level > 7.1 // want "Shifted.Wrong: the discrete output changes with no event, by t = 7.2 s"
}

// Noisy keeps a generator that saved states leave out.
type Noisy struct {
	Y     float64    `fmu:"output"`
	noise *rand.Rand `fmu:"-"`
}

func (m *Noisy) Defaults() { m.noise = rand.New(rand.NewPCG(1, 2)) }

func (m *Noisy) Step(_, _ float64) {
	m.Y = m.noise.Float64() // want "Noisy.noise: a restored run ends elsewhere"
}

// Matching hands a library a field that never changes.
type Matching struct {
	Y     float64        `fmu:"output"`
	digit *regexp.Regexp `fmu:"-"`
}

func (m *Matching) Defaults() { m.digit = regexp.MustCompile("7") }

func (m *Matching) Step(t, _ float64) {
	if m.digit.MatchString(fmt.Sprint(t)) {
		m.Y++
	}
}

// Tabled reads a resource, and ends its own run.
type Tabled struct {
	X       float64      `fmu:"state,output"`
	byTime  lookup.Table // want "Tabled.byTime: its Update method is never called"
	byState lookup.Table
	Loop    control.PID // want "Tabled.Loop.Integral: the state has no rate" "Tabled.Loop.Filtered: the state has no rate"
}

func (m *Tabled) Setup(env *fmu.Env) (err error) {
	m.byTime, err = lookup.Read(env.Resource("line.csv"), "x", "y", lookup.Linear, lookup.Clamp)
	m.byState = m.byTime
	return err
}

func (m *Tabled) Derivatives(t float64, der *Tabled) { der.X = m.byTime.At(t) + m.byState.At(-m.X) }

func (m *Tabled) Update(_ float64, ev *fmu.Event) {
	if ev.Reached(2.5) {
		ev.Stop("enough")
	}
}
