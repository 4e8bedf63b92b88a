package ship

import "github.com/gofmu/gofmu/fmu"

// HotelLoad is a ship's air conditioning: spaces that people and equipment heat, that exchange heat with
// the sea through the hull, and that coils cool with chilled water.
type HotelLoad struct {
	connection
	plug
	Tsea      float64 `fmu:"input" unit:"K" display:"degC" start:"293.15" min:"271.15" max:"313.15"` // Sea temperature
	Qinternal float64 `fmu:"input" unit:"W" display:"kW" start:"400000" min:"0" nominal:"1e5"`       // Heat from people, lights and equipment

	Hull     float64 `fmu:"parameter" name:"hullConductance" unit:"W/K" start:"6000" min:"0"`    // Between the sea and the spaces
	Coils    float64 `fmu:"parameter" name:"coilConductance" unit:"W/K" start:"30000" min:"1"`   // Between the spaces and the water
	Capacity float64 `fmu:"parameter" name:"airCapacity" unit:"J/K" start:"8e6" min:"1"`         // Heat capacity of the air and the furnishings
	Electric float64 `fmu:"parameter" name:"electricShare" unit:"1" start:"0.8" min:"0" max:"1"` // Share of Qinternal that is electric, and stops in a blackout

	Water  volume  `name:"water"`
	Tair   float64 `fmu:"state,output" unit:"K" display:"degC"`                        // Temperature of the spaces
	Q      float64 `fmu:"output" unit:"W" display:"kW" nominal:"1e5"`                  // Heat into the spaces, the hull's included
	Energy float64 `fmu:"state,output" name:"energy" unit:"J" start:"0" nominal:"1e8"` // Integral of Q

	Contactor contactor `name:"contactor"`
}

// Info names the FMU.
func (m *HotelLoad) Info() fmu.Info { return info("HotelLoad") }

// Defaults sets the water in the coils and their pipes.
func (m *HotelLoad) Defaults() { m.Water.Mass, m.MdotIn = 800, 30 }

// Initialize starts in the steady state of the first inputs.
func (m *HotelLoad) Initialize(_ float64) error {
	m.Contactor.start(m.Frequency)
	return settle(m, m.inflow(), &m.Water.T, &m.Tair)
}

// internal is the heat from the people and from what has power.
func (m *HotelLoad) internal() float64 {
	if m.Contactor.open {
		return (1 - m.Electric) * m.Qinternal
	}
	return m.Qinternal
}

// Update follows the supply.
func (m *HotelLoad) Update(_ float64, _ *fmu.Event) { m.Contactor.follow() }

// Derivatives balances the heat of the spaces and of the water.
func (m *HotelLoad) Derivatives(_ float64, der *HotelLoad) (err error) {
	m.Q = m.internal() + m.Hull*(m.Tsea-m.Tair)
	cooling := m.Coils * (m.Tair - m.Water.T)
	der.Tair, der.Energy = (m.Q-cooling)/m.Capacity, m.Q
	der.Water.T, err = m.Water.warming(cooling, m.inflow())
	return err
}

// Outputs passes the water on, and takes the power.
func (m *HotelLoad) Outputs(_ float64) {
	m.Tout, m.MdotOut = m.Water.T, m.MdotIn
	m.Power = m.Contactor.pass(m.Electric * m.Qinternal)
	m.Contactor.watch(m.Frequency)
}
