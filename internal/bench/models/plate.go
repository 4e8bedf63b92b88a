package models

import "github.com/gofmu/gofmu/fmu"

const side, largeSide = 50, 100

// rim is the temperature around a plate.
const rim = 293.15

// Plate is conduction on a square grid, heated at its centre.
type Plate struct {
	T [side][side]float64 `fmu:"state" start:"293.15"` // Temperature of each node
	Y float64             `fmu:"output"`               // Temperature of the centre
}

// Info gives the default experiment.
func (*Plate) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 600, Step: 6}} }

// Derivatives balances the heat of each node.
func (m *Plate) Derivatives(_ float64, der *Plate) {
	for i := range side {
		for j := range side {
			der.T[i][j] = 20 * (m.at(i-1, j) + m.at(i+1, j) + m.at(i, j-1) + m.at(i, j+1) - 4*m.T[i][j])
		}
	}
	der.T[side/2][side/2] += 1000
}

func (m *Plate) at(i, j int) float64 {
	if i < 0 || j < 0 || i >= side || j >= side {
		return rim
	}
	return m.T[i][j]
}

// Outputs reads the centre.
func (m *Plate) Outputs(float64) { m.Y = m.T[side/2][side/2] }

// LargePlate is the Plate with four times the nodes.
type LargePlate struct {
	T [largeSide][largeSide]float64 `fmu:"state" start:"293.15"` // Temperature of each node
	Y float64                       `fmu:"output"`               // Temperature of the centre
}

// Info gives the default experiment.
func (*LargePlate) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 600, Step: 6}} }

// Derivatives balances the heat of each node.
func (m *LargePlate) Derivatives(_ float64, der *LargePlate) {
	for i := range largeSide {
		for j := range largeSide {
			der.T[i][j] = 20 * (m.at(i-1, j) + m.at(i+1, j) + m.at(i, j-1) + m.at(i, j+1) - 4*m.T[i][j])
		}
	}
	der.T[largeSide/2][largeSide/2] += 1000
}

func (m *LargePlate) at(i, j int) float64 {
	if i < 0 || j < 0 || i >= largeSide || j >= largeSide {
		return rim
	}
	return m.T[i][j]
}

// Outputs reads the centre.
func (m *LargePlate) Outputs(float64) { m.Y = m.T[largeSide/2][largeSide/2] }
