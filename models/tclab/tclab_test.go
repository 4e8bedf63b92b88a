package tclab_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/tclab"
)

func start(t testing.TB, configure func(*tclab.TCLab)) *sim.Simulation[tclab.TCLab] {
	t.Helper()
	s, err := sim.Start(configure)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func step(t testing.TB, s *sim.Simulation[tclab.TCLab], h float64) {
	if err := s.Step(h); err != nil {
		t.Fatal(err)
	}
}

func TestFullPowerSettlesAtTheReferenceValues(t *testing.T) {
	s := start(t, func(m *tclab.TCLab) { m.Q1 = 100 })
	step(t, s, 1e4)
	m := s.Model
	if rise1, rise2 := m.T1-297.15, m.T2-297.15; math.Abs(rise1-88.3) > 0.05 || math.Abs(rise2-26.0) > 0.05 {
		t.Errorf("the sensors rise by %.3f and %.3f K, want 88.3 and 26.0", rise1, rise2)
	}
	var lost float64
	for _, c := range []tclab.Channel{m.Channel1, m.Channel2} {
		for _, p := range []tclab.Part{c.Heater, c.Fin, c.Sensor} {
			lost += p.Qconv + p.Qrad
		}
	}
	if math.Abs(lost-1) > 1e-6 {
		t.Errorf("the readable losses add up to %.9f W, want the heater's 1 W", lost)
	}
}

func TestWithoutLossesTheHeatIsStored(t *testing.T) {
	s := start(t, func(m *tclab.TCLab) { m.Q1, m.Q2, m.H, m.Emissivity = 40, 80, 0, 0 })
	step(t, s, 60)
	var stored float64
	for _, c := range []tclab.Channel{s.Model.Channel1, s.Model.Channel2} {
		stored += 502.42 * (0.0029*(c.Fin.T-297.15) + 0.00019*(c.Heater.T-297.15) + 0.00025*(c.Sensor.T-297.15))
	}
	if math.Abs(stored-60) > 1e-6 {
		t.Errorf("stored %.9f J, want 60 s of 0.4 W and 0.6 W", stored)
	}
}

func TestItRestsAtTheRoomTemperatureWithItsOffsets(t *testing.T) {
	s := start(t, func(m *tclab.TCLab) { m.Q1, m.Tamb, m.Offset1, m.Offset2 = 0, 290, 0.5, -1 })
	for range 2 {
		if s.Model.T1 != 290.5 || s.Model.T2 != 289 {
			t.Errorf("at %g s the readings are %g and %g, want 290.5 and 289", s.Time(), s.Model.T1, s.Model.T2)
		}
		step(t, s, 100)
	}
}

// Without radiation or a link between the sides, a side with equal parts cools by Newton's law.
func TestEachSideCoolsFromItsOwnWarmStart(t *testing.T) {
	s := start(t, func(m *tclab.TCLab) {
		m.Q1, m.Tamb, m.DTstart1, m.DTstart2, m.Offset1 = 0, 290, 30, -5, 1
		m.Emissivity, m.FinSideArea = 0, 0
		m.MHeater, m.MSensor, m.HeaterArea, m.SensorArea = m.MFin, m.MFin, m.FinArea, m.FinArea
	})
	for range 4 {
		left := math.Exp(-s.Time() * 10.45 * 4e-4 / (0.0029 * 502.42))
		if want1, want2 := 291+30*left, 290-5*left; math.Abs(s.Model.T1-want1) > 1e-3 || math.Abs(s.Model.T2-want2) > 1e-3 {
			t.Errorf("at %g s the readings are %g and %g, want %g and %g", s.Time(), s.Model.T1, s.Model.T2, want1, want2)
		}
		step(t, s, 200)
	}
}

func TestAnyStartEndsAtTheRoomTemperature(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for range 100 {
		room, first, second := 200+200*rng.Float64(), 400*rng.Float64()-100, 400*rng.Float64()-100
		s := start(t, func(m *tclab.TCLab) { m.Q1, m.Tamb, m.DTstart1, m.DTstart2 = 0, room, first, second })
		step(t, s, 1e4)
		if m := s.Model; !(math.Abs(m.T1-room) < 1e-3 && math.Abs(m.T2-room) < 1e-3) {
			t.Errorf("from %g and %g K above %g K it ends at %g and %g K", first, second, room, m.T1, m.T2)
		}
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	s := start(t, nil)
	if n := testing.AllocsPerRun(500, func() {
		s.Model.Q1 = 100 - s.Model.Q1/2
		step(t, s, 1)
	}); n != 0 {
		t.Errorf("%g allocations in a step", n)
	}
}
