// Package tclab models the Temperature Control Lab, a teaching board with two heaters.
//
// The equations are those of A. Barrios, S. Crous and P. Maungo, The temperature control lab
// development, University of Pretoria, with the corrections that docs/tclab.md lists.
package tclab

import "github.com/gofmu/gofmu/fmu"

// TCLab is the Temperature Control Lab board: two transistors, each heating a bank of fins and a
// temperature sensor. Every part loses heat to the room by convection and radiation, and the two
// fin banks exchange heat with each other. Each side starts at the room's temperature,
// or dTstart1 and dTstart2 above it.
//
// The defaults are the published values. Real sensors lag far more, so fit the parameters to a
// recorded run before predicting a real board.
type TCLab struct {
	Q1   float64 `fmu:"input" unit:"%" min:"0" max:"100" start:"50"`                      // Command to heater 1
	Q2   float64 `fmu:"input" unit:"%" min:"0" max:"100"`                                 // Command to heater 2
	Tamb float64 `fmu:"input" unit:"K" display:"degC" min:"200" max:"400" start:"297.15"` // Room temperature

	T1 float64 `fmu:"output" unit:"K" display:"degC" nominal:"300"` // Reading of sensor 1
	T2 float64 `fmu:"output" unit:"K" display:"degC" nominal:"300"` // Reading of sensor 2

	Alpha1  float64 `fmu:"parameter" name:"alpha1" unit:"W/%" min:"0" max:"0.03" start:"0.01"`   // Power of heater 1 for each percent of its command
	Alpha2  float64 `fmu:"parameter" name:"alpha2" unit:"W/%" min:"0" max:"0.03" start:"0.0075"` // Power of heater 2 for each percent of its command
	Offset1 float64 `fmu:"parameter,relative" name:"offset1" unit:"K"`                           // Added to the reading of sensor 1
	Offset2 float64 `fmu:"parameter,relative" name:"offset2" unit:"K"`                           // Added to the reading of sensor 2

	DTstart1 float64 `fmu:"parameter,relative" name:"dTstart1" unit:"K" min:"-100" max:"300"` // How far above Tamb side 1 starts
	DTstart2 float64 `fmu:"parameter,relative" name:"dTstart2" unit:"K" min:"-100" max:"300"` // How far above Tamb side 2 starts

	Build

	Channel1 Channel `name:"channel1"`
	Channel2 Channel `name:"channel2"`

	Qconv12 float64 `fmu:"local" unit:"W"` // Convection from fin bank 1 to fin bank 2
	Qrad12  float64 `fmu:"local" unit:"W"` // Radiation from fin bank 1 to fin bank 2
}

// Info gives the default experiment.
func (*TCLab) Info() fmu.Info {
	return fmu.Info{Experiment: fmu.Experiment{Stop: 1200, Step: 1}}
}

// Initialize starts the three parts of each side at one temperature.
func (m *TCLab) Initialize(float64) {
	m.calculate()
	m.Channel1.rest(m.Tamb + m.DTstart1)
	m.Channel2.rest(m.Tamb + m.DTstart2)
}

// Derivatives balances the heat of each part.
func (m *TCLab) Derivatives(_ float64, der *TCLab) {
	air := surroundings{t: m.Tamb, t4: fourth(m.Tamb), h: m.H, radiance: m.Emissivity * m.Sigma}
	fin1, fin2, facing := m.Channel1.Fin.T, m.Channel2.Fin.T, 2*m.FinSideArea
	m.Qconv12 = air.h * facing * (fin1 - fin2)
	m.Qrad12 = air.radiance * facing * (fourth(fin1) - fourth(fin2))
	across := m.Qconv12 + m.Qrad12
	m.Channel1.balance(&m.Build, &air, m.Alpha1*m.Q1, -across, &der.Channel1)
	m.Channel2.balance(&m.Build, &air, m.Alpha2*m.Q2, across, &der.Channel2)
}

// Outputs reads the sensors.
func (m *TCLab) Outputs(float64) {
	m.T1 = m.Channel1.Sensor.T + m.Offset1
	m.T2 = m.Channel2.Sensor.T + m.Offset2
}
