package chiller

import (
	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/models/solve"
)

// unknowns lists the states that are in use, each with the size of a large change in it. The
// evaporator's mass is not among them: it is the rest of the charge.
func (m *Chiller) unknowns() (list []any) {
	add := func(scale float64, states ...*float64) {
		for _, state := range states {
			list = append(list, solve.Scaled{State: state, Scale: scale})
		}
	}
	addLoop := func(loop *control.PID, command, measurement float64) {
		add(command, &loop.Integral)
		if loop.Td > 0 {
			add(measurement, &loop.Filtered)
		}
	}
	const kelvin, flow, mass = 5, 10, 30
	chilled, sea := &m.Evaporator.Tubes.T, &m.Condenser.Tubes.T
	add(5e4, &m.Evaporator.P)
	add(1e5, &m.Condenser.P)
	add(mass*m.Scale, &m.Condenser.Mass)
	add(1e4, &m.Suction.Excess)
	add(kelvin, &chilled[0], &chilled[1], &sea[0], &sea[1])
	add(0.3, &m.Compressor.Vanes.Position, &m.ExpansionValve.Stem.Position, &m.Pump.Speed)
	add(0.5, &m.Bypass.Stem.Position)
	if !m.ExternalLoop {
		for i := range m.Loop.T {
			add(kelvin, &m.Loop.T[i])
		}
	}
	switch m.Controller {
	case PID:
		addLoop(&m.PID.Supply, flow, kelvin)
		addLoop(&m.PID.Level, flow, mass)
	case LQR:
		add(flow, &m.LQR.Draw, &m.LQR.Feed)
	default:
		return list
	}
	addLoop(&m.Head.PID, 1, 100)
	return list
}

// charged is Derivatives with the rest of the charge in the evaporator.
func (m *Chiller) charged(der *Chiller) error {
	m.Evaporator.Mass = m.Scale*m.RatedCharge - m.Condenser.Mass
	return m.Derivatives(0, der)
}

// settle moves the running machine to a steady state.
func (m *Chiller) settle() error { return solve.SteadyFunc(m, m.charged, m.unknowns()...) }
