package ship

import "github.com/gofmu/gofmu/fmu"

// Bus is the main switchboard. It gives the generator's frequency to six feeders, and the sum of their
// loads to the generator. After a blackout it closes the feeders in turn, to spare the generator.
type Bus struct {
	plug
	Service float64 `fmu:"input" name:"servicePower" unit:"W" display:"kW" start:"400000" min:"0" nominal:"1e5"` // Load of the rest of the ship, which is back as soon as the bus is

	Feeder [6]feeder `name:"feeder"`
	Live   bool      `fmu:"output" name:"live"` // The bus has power

	Incomer contactor `name:"incomer"`
	since   float64   // When the power came back
}

// feeder is the bus's end of a [plug].
type feeder struct {
	Frequency float64 `fmu:"output" name:"frequency" unit:"Hz" group:"electric"`                                                // Frequency at the consumer; 0 while the feeder is open
	Power     float64 `fmu:"input" name:"powerElectric" unit:"W" display:"kW" start:"0" min:"0" nominal:"1e5" group:"electric"` // Power that the consumer takes
	Delay     float64 `fmu:"parameter" name:"delay" unit:"s" min:"0"`                                                           // Time from the power's return until the feeder closes
	Closed    bool    `fmu:"local" name:"closed"`                                                                               // The feeder is closed
}

// Info names the FMU.
func (m *Bus) Info() fmu.Info { return info("Bus") }

// Defaults closes one feeder every ten seconds.
func (m *Bus) Defaults() {
	for i := range m.Feeder {
		m.Feeder[i].Delay = 10 * float64(i+1)
	}
}

// Initialize starts with all feeders closed, unless the bus is dead.
func (m *Bus) Initialize(_ float64) {
	m.Incomer.start(m.Frequency)
	m.Live = !m.Incomer.open
	for i := range m.Feeder {
		m.Feeder[i].Closed = m.Live
	}
}

// Update opens all feeders in a blackout, and closes each at its time afterwards.
func (m *Bus) Update(t float64, ev *fmu.Event) {
	m.Incomer.follow()
	switch {
	case m.Live && m.Incomer.open:
		ev.Warn("blackout: the bus has lost its supply, and all feeders open")
	case !m.Live:
		m.since = t
	}
	m.Live = !m.Incomer.open
	for i := range m.Feeder {
		f := &m.Feeder[i]
		f.Closed = m.Live && (f.Closed || ev.Reached(m.since+f.Delay))
	}
}

// Outputs passes the frequency down and the power up.
func (m *Bus) Outputs(_ float64) {
	m.Incomer.watch(m.Frequency)
	m.Power = m.Incomer.pass(m.Service)
	for i := range m.Feeder {
		f := &m.Feeder[i]
		if f.Frequency = 0; f.Closed {
			f.Frequency = m.Frequency
			m.Power += f.Power
		}
	}
}
