package chiller

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
)

// warnings starts a chiller, changes it, and gives what an importer hears with logging off.
func warnings(t *testing.T, setup, change func(*Chiller), seconds float64) string {
	t.Helper()
	var log strings.Builder
	s, err := sim.Start(setup, sim.Log(func(args ...any) { fmt.Fprintln(&log, args...) }))
	if err == nil {
		err = s.Instance.SetLogging(false, nil)
	}
	if err == nil {
		change(s.Model)
		err = s.Step(seconds)
	}
	if err != nil {
		t.Fatal(err)
	}
	return log.String()
}

func unchanged(*Chiller) {}

func TestEveryCutoutWarnsWithItsCause(t *testing.T) {
	for _, c := range []struct {
		cause         string
		setup, change func(*Chiller)
	}{
		{"freezing", func(m *Chiller) { m.Controller = Manual }, func(m *Chiller) { m.HeatLoad = 200 * kW }},
		{"evaporating pressure", func(m *Chiller) { m.Controller = Manual }, func(m *Chiller) { m.NTEV, m.Tsea = 0, celsius }},
		{"condensing pressure", nil, func(m *Chiller) { m.SeaFlowShare = 0 }},
		{"chilled-water flow", func(m *Chiller) { m.ExternalLoop = true }, func(m *Chiller) { m.MdotWater = 0 }},
		{"blackout", nil, func(m *Chiller) { m.Frequency = 0 }},
		{"blackout", func(m *Chiller) { m.Frequency = 30 }, unchanged},
	} {
		if log := warnings(t, c.setup, c.change, 600); !strings.Contains(log, c.cause) {
			t.Errorf("want a warning about %q, got %q", c.cause, log)
		}
	}
}

func TestValuesWithoutEffectAreNamed(t *testing.T) {
	for name, setup := range map[string]func(*Chiller){
		"heatLoad":        func(m *Chiller) { m.ExternalLoop, m.HeatLoad = true, 1e5 },
		"loop.volume":     func(m *Chiller) { m.ExternalLoop, m.Loop.Volume = true, 5 },
		"TreturnIn":       func(m *Chiller) { m.TreturnIn = 285 },
		"nTEV":            func(m *Chiller) { m.NTEV = 50 },
		"pump.speedRated": func(m *Chiller) { m.Pump.RatedSpeed = 300 },
		"pid.supply.K":    func(m *Chiller) { m.PID.Supply.K = -2 },
		"head.b":          func(m *Chiller) { m.Head.B = 0.5 },
		"head.N":          func(m *Chiller) { m.Head.N = 5 },
		"lqr.flowScale":   func(m *Chiller) { m.Controller, m.LQR.Flow = PID, 1 },
		"pid.level.Tt":    func(m *Chiller) { m.Controller, m.PID.Level.Ti, m.PID.Level.Tt = PID, 0, 5 },
		"Tset":            func(m *Chiller) { m.Controller, m.Tset = Manual, 281 },
		"limits.powerMax": func(m *Chiller) { m.Controller, m.Limits.Power = Manual, 1e5 },
	} {
		if log := warnings(t, setup, unchanged, 1); !strings.Contains(log, name) || strings.Count(log, "no effect") != 1 {
			t.Errorf("want one warning, about %s, got %q", name, log)
		}
	}
	if log := warnings(t, nil, func(m *Chiller) { m.Vanes = 50 }, 1); !strings.Contains(log, "vanes") {
		t.Errorf("want a warning about an input that is set during the run, got %q", log)
	}
}

func TestValuesThatActDrawNoWarning(t *testing.T) {
	for _, setup := range []func(*Chiller){
		nil,
		func(m *Chiller) { m.HeatLoad, m.Tset, m.LQR.Flow, m.Head.K, m.Loop.Volume = 5e5, 281, 1, -0.004, 3 },
		func(m *Chiller) { m.Controller, m.PID.Supply.N, m.ExternalLoop, m.MdotWater = PID, 5, true, 40 },
		func(m *Chiller) { m.Controller, m.Vanes, m.Pump.RatedSpeed = Manual, 74, 370 },
	} {
		if log := warnings(t, setup, unchanged, 60); log != "" {
			t.Errorf("got %q", log)
		}
	}
}

// The load's start value is that of scale 1, so it is easily left too large for a smaller machine.
func TestAMissingSteadyStartWarns(t *testing.T) {
	if log := warnings(t, func(m *Chiller) { m.RatedCapacity = 200 * kW }, unchanged, 1); !strings.Contains(log, "no steady state") {
		t.Errorf("got %q", log)
	}
}
