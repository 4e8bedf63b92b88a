package calorimeter

import (
	"cmp"
	"fmt"

	"github.com/gofmu/gofmu/models/control"
)

// lqgOrder is the number of states in the LQG controller's reduced model.
const lqgOrder = 5

func (m *Calorimeter) defaultControllers() {
	// Table 5.2, which gives no tracking time.
	m.Cascade.Outer.Gains, m.Cascade.Outer.Tt = control.Gains{K: 9, Ti: 50}, 10
	m.Cascade.Inner.Gains = control.Gains{K: 2}

	// Both are tuned for a sensitivity peak below 1.5 with water and with glycol.
	m.PID.Gains, m.PID.B = control.Gains{K: 8, Ti: 120, Td: 12}, 0.6
	m.LQG = control.LQG{Effort: 0.1, Noise: 1e4, Drift: 10, X: make([]float64, lqgOrder)}
}

// startController checks the controllers, and lets the chosen one take over from Istart.
func (m *Calorimeter) startController(f Filling) error {
	err := cmp.Or(
		positive("cascade.outer.K", m.Cascade.Outer.K), positive("cascade.inner.K", m.Cascade.Inner.K), positive("pid.K", m.PID.K),
		within("cascade", m.Cascade.Init(-maxCommand, maxCommand)), within("pid", m.PID.Init(-maxCommand, maxCommand)),
	)
	if err != nil {
		return err
	}
	// A reactor that starts away from Tref meets it as a step of the set point.
	t := m.Reactor.T
	switch m.Controller {
	case Manual:
	case Cascade:
		m.Cascade.Hold(t, t, m.sensorTemperature()-t, -m.Istart)
	case PID:
		m.PID.Hold(t, t, -m.Istart)
	case LQG:
		return m.designLQG(f)
	default:
		return fmt.Errorf("controller must be 0 (manual), 1 (cascade), 2 (PID) or 3 (LQG), got %d", m.Controller)
	}
	return nil
}

// designLQG linearises the plant at rest under Istart. It takes a copy with the
// default node count, so that the design costs the same for any grid.
func (m *Calorimeter) designLQG(f Filling) error {
	plant, der := m.Plant, m.Plant
	plant.setNodes(defaultNodes)
	der.setNodes(defaultNodes)
	if err := plant.prepare(f); err != nil {
		return err
	}
	reaction := m.Qreaction
	if m.StartMode == Uniform {
		reaction = 0
	}
	plant.settle(reaction, m.Tref, m.Istart)

	temperatures, rates := plant.temperatures(), der.temperatures()
	rest := make([]float64, len(temperatures))
	for i, t := range temperatures {
		rest[i] = *t
	}
	linear, err := control.Linearize(func(x, u, dx, y []float64) {
		for i, t := range temperatures {
			*t = x[i]
		}
		plant.heatRates(reaction, m.Tref, -u[0], 1, &der)
		for i, rate := range rates {
			dx[i] = *rate
		}
		y[0] = plant.Reactor.T
	}, rest, []float64{-m.Istart}, 1)
	if err != nil {
		return fmt.Errorf("controller 3 cannot be designed for this plant: %w", err)
	}
	return within("lqg", m.LQG.Design(linear, m.Reactor.T, -m.Istart, -maxCommand, maxCommand))
}

// temperatures points to every state of the plant.
func (p *Plant) temperatures() []*float64 {
	all := []*float64{&p.Reactor.T}
	for _, s := range p.solids() {
		for i := range s.T {
			all = append(all, &s.T[i])
		}
	}
	return all
}

// command returns the command to the Peltier element. Positive cools.
func (m *Calorimeter) command() float64 {
	switch m.Controller {
	case Cascade:
		return 0 - m.Cascade.Output(m.Tref, m.Reactor.T, m.sensorTemperature()-m.Tref)
	case PID:
		return 0 - m.PID.Output(m.Tref, m.Reactor.T)
	case LQG:
		return 0 - m.LQG.Output(m.Tref)
	}
	return limited(m.Current)
}

func limited(command float64) float64 { return min(max(command, -maxCommand), maxCommand) }

// controllerRates runs the chosen controller and leaves the others at rest.
func (m *Calorimeter) controllerRates(command float64, der *Calorimeter) {
	m.Cascade.Idle(&der.Cascade)
	m.PID.Idle(&der.PID)
	m.LQG.Idle(&der.LQG)
	switch m.Controller {
	case Cascade:
		m.Cascade.Rates(m.Tref, m.Reactor.T, m.sensorTemperature()-m.Tref, -command, &der.Cascade)
	case PID:
		m.PID.Rates(m.Tref, m.Reactor.T, -command, &der.PID)
	case LQG:
		m.LQG.Rates(m.Reactor.T, -command, &der.LQG)
	}
}
