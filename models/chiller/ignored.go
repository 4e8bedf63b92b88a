package chiller

import (
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
)

// declareIgnored names the values that have no effect in the chosen mode.
func (m *Chiller) declareIgnored(ev *fmu.Event) {
	if m.ExternalLoop {
		ev.Ignores("externalLoop is true", &m.HeatLoad, &m.Loop)
	} else {
		ev.Ignores("externalLoop is false", &m.TreturnIn, &m.MdotWater)
	}
	if m.Controller == Manual {
		const why = "controller is 0 (manual)"
		ev.Ignores(why, &m.Limits, &m.Head, &m.PID, &m.LQR)
		if m.StartedSteady || !m.SteadyStart { // Any other start may be at the set point.
			ev.Ignores(why, &m.Tset)
		}
		return
	}
	ev.Ignores("controller is not 0 (manual)", &m.NTEV, &m.NHGBP, &m.Vanes, &m.PumpSpeed, &m.Pump.RatedSpeed)
	ignoredInLoop(ev, &m.Head.PID)
	if m.Controller == LQR {
		ev.Ignores("controller is 2 (LQR)", &m.PID)
		return
	}
	ev.Ignores("controller is 1 (PID)", &m.LQR)
	ignoredInLoop(ev, &m.PID.Supply)
	ignoredInLoop(ev, &m.PID.Level)
}

// ignoredInLoop does the same for a loop that is in charge.
func ignoredInLoop(ev *fmu.Event, loop *control.PID) {
	ev.Ignores("the loop acts on its error alone", &loop.B)
	if loop.Td == 0 {
		ev.Ignores("the loop's Td is 0", &loop.N)
	}
	if loop.Ti == 0 {
		ev.Ignores("the loop's Ti is 0", &loop.Tt)
	}
}
