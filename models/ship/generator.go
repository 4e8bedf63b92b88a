package ship

import (
	"fmt"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
)

// The values of the generator's output Stage.
const (
	stopped = iota
	starting
	runningUp
	onLine
)

const (
	mostTorque  = 1.1  // Of the engine, over its rated torque
	startTorque = 0.3  // The same while it runs up
	friction    = 0.08 // Torque that the set itself takes at its rated speed
	closeSpeed  = 0.99 // At which the breaker closes, over the rated speed
)

// Generator is a diesel generator with a governor that holds 60 Hz, and its breaker. It trips when it is
// switched off or an overload pulls its speed down, and starts again by itself.
type Generator struct {
	Frequency float64 `fmu:"output" name:"frequency" unit:"Hz" group:"electric"`                                                  // Frequency at the bus; 0 while the breaker is open
	Power     float64 `fmu:"input" name:"powerElectric" unit:"W" display:"kW" start:"1e6" min:"0" nominal:"1e6" group:"electric"` // Load on the bus
	On        bool    `fmu:"input" name:"on" start:"true"`                                                                        // Run the engine; false trips it

	Rated     float64 `fmu:"parameter" name:"ratedPower" unit:"W" display:"kW" start:"1.6e6" min:"1000" nominal:"1e6"` // Rated electric power; the engine can give 10 % more
	Inertia   float64 `fmu:"parameter" name:"inertiaTime" unit:"s" start:"1.5" min:"0.1"`                              // Kinetic energy at the rated speed, over the rated power
	Lag       float64 `fmu:"parameter" name:"engineLag" unit:"s" start:"0.3" min:"0.01"`                               // Time constant from the governor to the torque
	Least     float64 `fmu:"parameter" name:"frequencyMin" unit:"Hz" start:"51" min:"45" max:"59"`                     // Frequency at which the generator trips
	StartTime float64 `fmu:"parameter" name:"startTime" unit:"s" start:"10" min:"0.1"`                                 // Time from the order to start until the engine fires

	// Governor holds the speed with the torque. Both are over their rated values.
	Governor control.PID `name:"governor"`

	Speed  float64 `fmu:"state,output" name:"speed" unit:"1"`                          // Speed over the rated speed
	Torque float64 `fmu:"state" name:"torque" unit:"1"`                                // The engine's torque over its rated torque
	Energy float64 `fmu:"state,output" name:"energy" unit:"J" start:"0" nominal:"1e8"` // Electric energy delivered
	Stage  int     `fmu:"output" name:"stage"`                                         // 0 stopped, 1 starting, 2 running up, 3 on line
	Margin float64 `fmu:"indicator"`                                                   // The speed above that at which the breaker moves next

	fires float64 // When the engine that is starting will fire
}

// Info names the FMU.
func (m *Generator) Info() fmu.Info { return info("Generator") }

// Defaults tunes the governor.
func (m *Generator) Defaults() { m.Governor.Gains = control.Gains{K: 10, Ti: 2} }

// Initialize starts on line with the first load, or at rest if the generator is off.
func (m *Generator) Initialize(_ float64) error {
	if m.Governor.K <= 0 {
		return fmt.Errorf("governor.K is %g, but must be positive", m.Governor.K)
	}
	if err := m.Governor.Init(0, mostTorque+friction); err != nil {
		return fmt.Errorf("governor.%w", err)
	}
	if m.On {
		m.Stage, m.Speed, m.Torque = onLine, 1, min(m.Power/m.Rated, mostTorque)+friction
	}
	m.Governor.Hold(1, 1, m.Torque)
	return nil
}

// Update trips the generator, and takes it through its start.
func (m *Generator) Update(t float64, ev *fmu.Event) {
	if m.Stage == onLine && m.Margin <= 0 {
		ev.Warn("the generator trips: its frequency has fallen to frequencyMin, since it cannot carry the load")
		m.Stage = stopped
	}
	if m.Stage == stopped {
		m.Stage, m.fires = starting, t+m.StartTime
	}
	switch {
	case !m.On:
		m.Stage = stopped
	case m.Stage == starting && ev.Reached(m.fires):
		m.Stage = runningUp
		ev.Again() // It may not have lost its speed.
	case m.Stage == runningUp && m.Margin > 0:
		m.Stage = onLine
	}
}

// Derivatives balances the torques on the shaft.
func (m *Generator) Derivatives(_ float64, der *Generator) {
	var fuel, load float64
	switch m.Stage {
	case onLine:
		fuel = m.Governor.Output(1, m.Speed)
		load, der.Energy = m.Power/(m.Rated*m.Speed), m.Power
	case runningUp:
		fuel = min(m.Governor.Output(1, m.Speed), startTorque)
	}
	m.Governor.Rates(1, m.Speed, fuel, &der.Governor)
	der.Torque = (fuel - m.Torque) / m.Lag
	der.Speed = (m.Torque - load - friction*m.Speed) / (2 * m.Inertia)
}

// Outputs gives the frequency, which does not depend on the load directly, so the plant has no algebraic loop.
func (m *Generator) Outputs(_ float64) {
	m.Frequency, m.Margin = 0, m.Speed-closeSpeed
	if m.Stage == onLine {
		m.Frequency, m.Margin = ratedFrequency*m.Speed, m.Speed-m.Least/ratedFrequency
	}
}
