// Package models holds the users' models on which the Modelica blocks are tested. Each has a solution in closed form.
package models

import (
	"errors"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/fmu"
)

// Gear is a ratio. Its values are not Modelica's 1, 2, 3.
type Gear int

// The gears.
const (
	Reverse Gear = -1 // Backwards
	Slow    Gear = 1  // Direct drive
	Fast    Gear = 5  // Overdrive
)

// Zone is a component of which the rig has an array.
type Zone struct {
	Area  float64    `fmu:"parameter" name:"area" unit:"m2" start:"2"` // Floor area
	Layer [2]float64 `fmu:"parameter" name:"layer" unit:"m" start:"1"` // Thickness of each layer
	Size  float64    `fmu:"output" name:"size" unit:"m3"`              // Area times (first layer + 10 second layer)
}

// Rig has a variable of every kind, a resource, and every way to speak and to end.
type Rig struct {
	Gear   Gear          `fmu:"parameter,enum" name:"gear" start:"1"`        // Ratio of x's rate
	Matrix [2][3]float64 `fmu:"parameter" name:"matrix"`                     // Gains from u, and an offset
	Label  string        `fmu:"parameter" name:"label" start:"rig"`          // Put before text
	WarnAt float64       `fmu:"parameter" name:"warnAt" start:"100" min:"0"` // Time of a warning
	StopAt float64       `fmu:"parameter" name:"stopAt" start:"100"`         // Time of a normal end
	FailAt float64       `fmu:"parameter" name:"failAt" start:"100"`         // Time of an error
	NaNAt  float64       `fmu:"parameter" name:"nanAt" start:"100"`          // Time from which the equations fail
	Zone   [2]Zone       `name:"zone"`

	U     [2]float64 `fmu:"input" name:"u" unit:"%"`           // Continuous inputs
	Level float64    `fmu:"input,discrete" name:"level"`       // Discrete input
	N     int        `fmu:"input" name:"n" start:"1"`          // Factor of x's rate
	On    bool       `fmu:"input" name:"on" start:"true"`      // Whether x moves
	Shift Gear       `fmu:"input,enum" name:"shift" start:"1"` // Passed to engaged
	Text  string     `fmu:"input" name:"text" start:"!"`       // Put after label

	X       float64    `fmu:"state,output" name:"x" start:"0"` // Integral of n times gear, while on
	Sum     float64    `fmu:"state,output" name:"sum"`         // Integral of u[1]
	Y       [2]float64 `fmu:"output" name:"y"`                 // matrix times (u, 1)
	Stock   float64    `fmu:"output" name:"stock"`             // The number in the resource
	Held    float64    `fmu:"output,discrete" name:"held"`     // level at the last event
	Count   int        `fmu:"output" name:"count"`             // Twice n
	Moving  bool       `fmu:"output" name:"moving"`            // on
	Engaged Gear       `fmu:"output,enum" name:"engaged"`      // shift
	Echo    string     `fmu:"output" name:"echo"`              // label and text

	stock float64 `fmu:"-"`
}

// Info gives the default experiment.
func (m *Rig) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 4, Step: 0.25}} }

// Defaults makes the zones differ.
func (m *Rig) Defaults() { m.Zone[1].Area = 3 }

// Setup reads the resource.
func (m *Rig) Setup(env *fmu.Env) error {
	text, err := os.ReadFile(env.Resource("stock level.txt"))
	if err == nil {
		m.stock, err = strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	}
	return err
}

// Derivatives gives two integrators.
func (m *Rig) Derivatives(t float64, der *Rig) {
	if der.Sum = m.U[0]; t > m.NaNAt {
		der.Sum = math.NaN()
	}
	if m.On {
		der.X = float64(m.N) * float64(m.Gear)
	}
}

// Outputs computes the continuous results.
func (m *Rig) Outputs(float64) {
	m.Stock = m.stock
	for i := range 2 {
		m.Y[i] = m.Matrix[i][0]*m.U[0] + m.Matrix[i][1]*m.U[1] + m.Matrix[i][2]
		m.Zone[i].Size = m.Zone[i].Area * (m.Zone[i].Layer[0] + 10*m.Zone[i].Layer[1])
	}
}

// Update computes the discrete results, and speaks.
func (m *Rig) Update(_ float64, ev *fmu.Event) error {
	m.Held, m.Count, m.Moving, m.Engaged, m.Echo = m.Level, 2*m.N, m.On, m.Shift, m.Label+m.Text
	if ev.Reached(m.WarnAt) {
		ev.Warn("the oil is at 100% of %s")
	}
	if ev.Reached(m.StopAt) {
		ev.Stop("the batch is done")
	}
	if ev.Reached(m.FailAt) {
		return errors.New("the shaft has broken")
	}
	return nil
}

// Relay passes a discrete signal on, tripled, and adds 1 from the time At.
type Relay struct {
	At float64 `fmu:"parameter" start:"1"`
	U  float64 `fmu:"input,discrete"`
	Y  float64 `fmu:"output,discrete"`
}

// Update computes the output.
func (m *Relay) Update(_ float64, ev *fmu.Event) {
	m.Y = 3 * m.U
	if ev.Reached(m.At) {
		m.Y++
	}
}

// Drain comes to rest at a level of 1e-4, and refuses the negative ones that a solver tries on the way.
type Drain struct {
	Level float64 `fmu:"state,output" start:"1"`
}

// Derivatives gives a trickle in, and Torricelli's law out.
func (m *Drain) Derivatives(_ float64, der *Drain) error {
	if m.Level < 0 {
		return errors.New("the level is negative")
	}
	der.Level = 0.01 - math.Sqrt(m.Level)
	return nil
}
