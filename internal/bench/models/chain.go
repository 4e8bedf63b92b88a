package models

import (
	"math"

	"github.com/gofmu/gofmu/fmu"
)

const masses = 50

// Chain is a row of masses on hardening springs between two walls. It is not stiff.
type Chain struct {
	X [masses]float64 `fmu:"state"`  // Displacement of each mass
	V [masses]float64 `fmu:"state"`  // Its speed
	Y float64         `fmu:"output"` // Displacement of the middle one
}

// Info gives the default experiment.
func (*Chain) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 2000, Step: 20}} }

// Initialize plucks the slowest mode and a fast one.
func (m *Chain) Initialize(float64) {
	for i := range m.X {
		m.X[i], m.V[i] = math.Sin(math.Pi*float64(i+1)/(masses+1))+0.1*math.Sin(float64(2*i)), 0
	}
}

func spring(stretch float64) float64 { return stretch + 0.1*stretch*stretch*stretch }

// Derivatives balances the forces on each mass.
func (m *Chain) Derivatives(_ float64, der *Chain) {
	left := spring(m.X[0])
	for i, x := range m.X {
		next := 0.0
		if i < masses-1 {
			next = m.X[i+1]
		}
		right := spring(next - x)
		der.X[i], der.V[i] = m.V[i], right-left-0.001*m.V[i]
		left = right
	}
}

// Outputs reads the middle mass.
func (m *Chain) Outputs(float64) { m.Y = m.X[masses/2-1] }
