package delay_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/delay"
)

// courier sends a signal that jumps at each second, in the very event in which the line records the first jump.
type courier struct {
	Lag     float64 `fmu:"parameter"` // by which Out is asked for the past
	Arrived float64 `fmu:"output"`
	Line    delay.Line

	count float64
	clock fmu.Clock
}

func (m *courier) Initialize(t float64) error { return m.Line.Init(t, 0.25, 0) }

func (m *courier) Outputs(t float64) {
	m.Line.In(t, 10+m.count)
	m.Arrived = m.Line.Out(t - m.Lag)
}

func (m *courier) Update(t float64, ev *fmu.Event) {
	if m.Line.Update(t, ev); m.clock.Tick(ev, 1) {
		m.count++
	}
}

func TestASecondJumpInOneEventIsRecorded(t *testing.T) {
	s, err := sim.Start[courier](nil)
	if err == nil {
		err = s.Step(0.3)
	}
	if err != nil || math.Abs(s.Model.Arrived-11) > 1e-9 {
		t.Errorf("%v arrives, want 11; the error is %v", s.Model.Arrived, err)
	}
}

func TestOutRefusesThePast(t *testing.T) {
	_, err := sim.Start(func(m *courier) { m.Lag = 2 })
	if err == nil || !strings.Contains(err.Error(), "another Line") {
		t.Errorf("the error is %v", err)
	}
}
