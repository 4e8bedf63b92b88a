// Package models holds a model that warns, stops and reads a resource, for the tests of the commands.
package models

import (
	"os"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/fmu"
)

// Valve is how far the outlet is open.
type Valve int

// The valve's positions.
const (
	Half Valve = iota + 1 // Half the flow
	Full                  // The whole flow
)

// Tank drains at a steady rate, from the level in a resource until it is empty.
type Tank struct {
	Valve  Valve   `fmu:"input,enum" start:"2"`
	Rate   float64 `fmu:"parameter" start:"0.8" min:"0"`
	Inflow float64 `fmu:"input"`
	Level  float64 `fmu:"state,output"`

	AboveLow, AboveEmpty float64 `fmu:"indicator"`

	full float64
}

// Info gives the default experiment.
func (*Tank) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 10, Step: 1}} }

// Setup reads the first level.
func (m *Tank) Setup(env *fmu.Env) error {
	data, err := os.ReadFile(env.Resource("level.txt"))
	if err == nil {
		m.full, err = strconv.ParseFloat(strings.TrimSpace(string(data)), 64)
	}
	return err
}

// Initialize fills the tank.
func (m *Tank) Initialize(float64) { m.Level = m.full }

// Derivatives drains it.
func (m *Tank) Derivatives(_ float64, der *Tank) { der.Level = m.Inflow - m.Rate*float64(m.Valve)/2 }

// Outputs computes the indicators.
func (m *Tank) Outputs(float64) { m.AboveLow, m.AboveEmpty = m.Level-0.5, m.Level }

// Update warns and stops.
func (m *Tank) Update(_ float64, ev *fmu.Event) {
	if m.Level <= 0 {
		ev.Stop("the tank is empty")
	} else if m.Level <= 0.5 {
		ev.Warn("the tank is low")
	}
}
