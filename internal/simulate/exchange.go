package simulate

import (
	"context"
	"math"

	"github.com/gofmu/gofmu/internal/exchange"
	"github.com/gofmu/gofmu/internal/host"
)

// modelExchange steps an FMU with gofmu's solver, which gives it each ramp's value at every time that it tries.
type modelExchange struct {
	*Simulation
	integrator *exchange.Integrator
}

func newModelExchange(s *Simulation, f *host.FMU) *modelExchange {
	m := &modelExchange{Simulation: s}
	m.integrator = exchange.New(f, s.Instance, exchange.Options{
		Experiment: host.Experiment{Start: s.e.Start, Stop: s.e.Stop, Tolerance: s.e.Tolerance}, Step: s.e.Step, Inputs: m.ramp,
	})
	return m
}

func (m *modelExchange) start() error { return m.integrator.Start() }

func (m *modelExchange) ramp(t float64) error {
	for _, g := range m.signals {
		if g.slope != 0 {
			if value, _ := g.at(t); value != g.value {
				if err := g.set(m.Instance, value); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (m *modelExchange) step(ctx context.Context, end float64) error {
	limit, jumps := m.e.Stop, false
	for _, g := range m.signals {
		var value float64
		value, g.slope = g.at(m.Time)
		// A ramp may end a rounding error away from where the next piece begins.
		jumps = jumps || value != g.value && (g.slope == 0 || math.Abs(value-g.value) > 1e-9*(g.series.Max-g.series.Min))
		limit = min(limit, g.to.Time)
	}
	var err error
	if jumps {
		err = m.change(m.jump)
	}
	if err == nil {
		err = m.integrator.Advance(ctx, end, limit)
	}
	if m.Time = end; err != nil || m.integrator.Ended {
		m.Time = m.integrator.Time
	}
	if err == nil && m.integrator.Ended {
		return ErrEnded
	}
	return err
}

func (m *modelExchange) jump() error {
	for _, g := range m.signals {
		if value, _ := g.at(m.Time); value != g.value {
			if err := g.set(m.Instance, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *modelExchange) hold() error {
	m.integrator.Changed = true
	return nil
}

func (m *modelExchange) change(set func() error) error { return m.integrator.Event(set) }
