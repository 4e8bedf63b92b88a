package ship

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/fmu"
)

// RadarLoad is a radar that transmits in bursts, with its electronics on water-cooled plates.
type RadarLoad struct {
	connection
	plug

	Standby  float64 `fmu:"parameter" name:"Qstandby" unit:"W" display:"kW" start:"50000" min:"0"` // Heat between pulses
	Pulse    float64 `fmu:"parameter" name:"Qpulse" unit:"W" display:"kW" start:"250000" min:"0"`  // Heat during a pulse
	First    float64 `fmu:"parameter" name:"firstPulse" unit:"s" start:"60"`                       // Time at which the first pulse begins
	Period   float64 `fmu:"parameter" name:"period" unit:"s" start:"120" min:"0.001"`              // From the beginning of one pulse to the next
	Width    float64 `fmu:"parameter" name:"width" unit:"s" start:"40" min:"0"`                    // Length of a pulse, at most the period
	Cooling  float64 `fmu:"parameter" name:"plateConductance" unit:"W/K" start:"10000" min:"1"`    // Between the plates and the water
	Capacity float64 `fmu:"parameter" name:"plateCapacity" unit:"J/K" start:"1e5" min:"1"`         // Heat capacity of the plates and the electronics
	Share    float64 `fmu:"parameter" name:"heatShare" unit:"1" start:"0.8" min:"0.01" max:"1"`    // Share of the electric power that becomes heat in the plates

	Water  volume  `name:"water"`
	Tplate float64 `fmu:"state,output" unit:"K" display:"degC"`                        // Temperature of the plates
	Q      float64 `fmu:"output,discrete" unit:"W" display:"kW" nominal:"1e5"`         // Heat into the plates
	Energy float64 `fmu:"state,output" name:"energy" unit:"J" start:"0" nominal:"1e8"` // Integral of Q

	Contactor contactor `name:"contactor"`
}

// Info names the FMU.
func (m *RadarLoad) Info() fmu.Info { return info("RadarLoad") }

// Defaults sets the water in the plates and their pipes.
func (m *RadarLoad) Defaults() { m.Water.Mass, m.MdotIn = 200, 14 }

// Initialize starts in the steady state of standby.
func (m *RadarLoad) Initialize(_ float64) error {
	if m.Width > m.Period {
		return fmt.Errorf("width is %g s, but a pulse cannot be longer than the period, %g s", m.Width, m.Period)
	}
	m.Contactor.start(m.Frequency)
	m.Q = m.Contactor.pass(m.Standby)
	return settle(m, m.inflow(), &m.Water.T, &m.Tplate)
}

// Update switches the heat with the supply, and at both edges of each pulse, wherever the communication points lie.
func (m *RadarLoad) Update(t float64, ev *fmu.Event) {
	if m.Contactor.follow(); m.Contactor.open {
		m.Q = 0
		return
	}
	m.Q = m.Standby
	// Rounding may put t on either side of an edge, so begin a pulse early and let the events decide.
	earlier := max(math.Floor((t-m.First)/m.Period)-1, 0)
	for i := range 4 {
		begin := m.First + (earlier+float64(i))*m.Period
		if !ev.Reached(begin) {
			return
		}
		if !ev.Reached(begin + m.Width) {
			m.Q = m.Pulse
			return
		}
	}
}

// Derivatives balances the heat of the plates and of the water.
func (m *RadarLoad) Derivatives(_ float64, der *RadarLoad) (err error) {
	cooling := m.Cooling * (m.Tplate - m.Water.T)
	der.Tplate, der.Energy = (m.Q-cooling)/m.Capacity, m.Q
	der.Water.T, err = m.Water.warming(cooling, m.inflow())
	return err
}

// Outputs passes the water on, and takes the power.
func (m *RadarLoad) Outputs(_ float64) {
	m.Tout, m.MdotOut, m.Power = m.Water.T, m.MdotIn, m.Q/m.Share
	m.Contactor.watch(m.Frequency)
}
