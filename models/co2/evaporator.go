package co2

import "github.com/gofmu/gofmu/fmu"

// Evaporator is the air coil of an open-cycle CO₂ transport refrigeration
// unit, with its back-pressure regulator and fans: a moving-boundary model
// that runs dry, with superheat, or flooded. It starts empty, at the air's
// temperature.
type Evaporator struct {
	EAIT  float64 `fmu:"input" unit:"K" display:"degC" min:"223.15" max:"373.15" start:"277.55"`             // Air inlet temperature
	Mdot  float64 `fmu:"input" name:"mdot" unit:"kg/s" min:"0" max:"0.1" start:"0.0215"`                     // Flow of CO2 into the coil
	HIn   float64 `fmu:"input" name:"hIn" unit:"J/kg" display:"kJ/kg" min:"100e3" max:"520e3" start:"114e3"` // Inlet enthalpy (IIR reference)
	FanOn bool    `fmu:"input" name:"fanOn" start:"true"`                                                    // Whether the fans run

	readings
	MdotOut float64 `fmu:"output" name:"mdotOut" unit:"kg/s"`              // Flow of CO2 out through the regulator
	HOut    float64 `fmu:"output" name:"hOut" unit:"J/kg" display:"kJ/kg"` // Outlet enthalpy (IIR reference)
	Charge  float64 `fmu:"output" name:"charge" unit:"kg"`                 // All the CO2 in the coil

	Coil coil `name:"coil"`
}

// Info names the FMU. Its default experiment is the first static test.
func (m *Evaporator) Info() fmu.Info {
	return fmu.Info{Name: "CO2Evaporator", Experiment: fmu.Experiment{Stop: 300, Step: 1, Tolerance: 1e-6}}
}

// Initialize checks the parameters and leaves the coil empty and warm.
func (m *Evaporator) Initialize(float64) error { return m.Coil.initialize(m.EAIT) }

// Derivatives evaluates the coil's balances.
func (m *Evaporator) Derivatives(_ float64, der *Evaporator) error {
	var z zones
	if err := m.Coil.resolve(&z, m.HIn); err != nil {
		return err
	}
	return m.Coil.balance(&z, &supply{flow: m.Mdot, offered: m.Mdot, h: m.HIn, airT: m.EAIT, fanOn: m.FanOn}, &der.Coil)
}

// Outputs reads the coil.
func (m *Evaporator) Outputs(float64) error {
	m.MdotOut, m.HOut, m.Charge = m.Coil.port.flowOut, m.Coil.port.hOut, m.Coil.Charge
	return m.Coil.read(&m.readings)
}

// Update follows the coil from mode to mode.
func (m *Evaporator) Update(_ float64, ev *fmu.Event) {
	ev.Ignores("the fans' heat goes to a box, which only CO2Unit has", &m.Coil.Fan.Power)
	m.CoilMode = m.Coil.switchMode(ev)
}
