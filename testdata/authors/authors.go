// Package authors holds a model that uses what an importer must help with: resources, warnings,
// a normal end, enumerations, and trial points outside its equations' range.
package authors

import (
	"errors"
	"fmt"
	"os"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gofmu/gofmu/fmu"
)

// Gear is the pump's setting.
type Gear int8

// The gears. Each is the factor of its flow.
const (
	Slow Gear = 1 // Half flow
	// Full flow
	Fast    Gear = 2
	Reverse Gear = -1 // Fills the tank
	Usual        = Slow
)

// Drainer empties a tank at a rate from a file, which it holds open.
type Drainer struct {
	Gear   Gear    `fmu:"parameter,enum" start:"Slow"` // Setting at the start
	Boost  Gear    `fmu:"input,enum" start:"Slow"`     // Further factor
	Factor Gear    `fmu:"output,enum"`                 // The same, once it acts
	Place  r3.Vec  `fmu:"parameter" unit:"m"`          // Where the tank stands
	Level  float64 `fmu:"state,output" start:"1.3"`    // Level
	Left   float64 `fmu:"indicator"`

	rate *float64 `fmu:"-"`
}

// Info gives the default experiment.
func (*Drainer) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 4, Step: 0.25}} }

// Setup reads the rate.
func (m *Drainer) Setup(env *fmu.Env) error {
	file, err := os.Open(env.Resource("maps/drain rate.txt"))
	if err != nil {
		return err
	}
	env.Cleanup(func() { file.Close() })
	m.rate = new(float64)
	_, err = fmt.Fscan(file, m.rate)
	return err
}

// Derivatives refuses a level far below the floor.
func (m *Drainer) Derivatives(_ float64, der *Drainer) error {
	if m.Level < -5 {
		return errors.New("the level is below the floor")
	}
	der.Level = -*m.rate * float64(m.Gear*m.Factor)
	return nil
}

// Outputs watches the level.
func (m *Drainer) Outputs(float64) { m.Left = m.Level }

// Update ends the run when the tank is empty.
func (m *Drainer) Update(_ float64, ev *fmu.Event) {
	if m.Factor = m.Boost; ev.Reached(1) {
		ev.Warn("100 % of a second has passed")
	}
	if m.Left <= 0 {
		ev.Stop("the tank is empty")
	}
}
