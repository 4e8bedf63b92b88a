// Package nested holds a model that runs a simulation of its own.
package nested

import (
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
)

type fuse struct {
	Blown bool `fmu:"output"`
}

func (m *fuse) Update(_ float64, ev *fmu.Event) {
	if m.Blown = ev.Reached(1); m.Blown {
		ev.Stop("the fuse has blown")
	}
}

// Outer passes on whatever its inner simulation returns.
type Outer struct {
	Time float64 `fmu:"output" unit:"s"` // Of the inner simulation

	inner *sim.Simulation[fuse] `fmu:"-"`
}

// Setup starts the inner simulation.
func (m *Outer) Setup(env *fmu.Env) (err error) {
	env.Cleanup(func() { env.Warn("the results are not written") })
	m.inner, err = sim.Start[fuse](nil)
	return err
}

// Step steps it.
func (m *Outer) Step(t, h float64) error {
	m.Time = t + h
	return m.inner.Step(h)
}
