package chiller

// motor is the compressor's induction motor with its gear, switched straight onto the supply.
type motor struct {
	Efficiency float64 `fmu:"parameter" name:"efficiency" unit:"1" start:"0.96" min:"0.1" max:"1"`                    // Share of a further watt that reaches the impeller
	IdleLoss   float64 `fmu:"parameter" name:"idleLoss" unit:"W" display:"kW" start:"3000" min:"0" nominal:"1e3"`     // Iron, bearing and windage losses at 60 Hz, at scale 1
	Energy     float64 `fmu:"parameter" name:"kineticEnergy" unit:"J" display:"kJ" start:"3e5" min:"0" nominal:"1e5"` // Kinetic energy of all that turns at 60 Hz, at scale 1
}

// synchronous is the speed that the supply gives the motors, over that at 60 Hz.
func (m *Chiller) synchronous() float64 { return m.Frequency / ratedFrequency }

// driven is the speed that the compressor tends to.
func (m *Chiller) driven() float64 {
	if m.Running {
		return m.synchronous()
	}
	return 0
}

// electric is the power that both motors take. One that runs up takes its torque at the speed of its
// field, and so twice the energy that its rotor gains. One that coasts takes nothing.
func (m *Chiller) electric(c *cycle, u commands) float64 {
	power := m.Pump.torque(m.SeaFlowShare) * u.pump * m.synchronous() / m.Pump.Efficiency
	if field := m.driven(); field > 0 {
		runUp := 2 * m.Motor.Energy * field * max(field-m.Compressor.Speed, 0) / m.Compressor.RunUp
		power += (c.power+runUp)/m.Motor.Efficiency + m.Motor.IdleLoss*field
	}
	return power
}
