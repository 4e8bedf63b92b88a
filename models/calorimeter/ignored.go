package calorimeter

import (
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
)

// declareIgnored names the values that have no effect in the chosen modes.
func (m *Calorimeter) declareIgnored(ev *fmu.Event) {
	switch m.Fluid {
	case Water:
		ev.Ignores("fluid is 0 (water)", &m.Glycol, &m.Custom)
	case Glycol:
		ev.Ignores("fluid is 1 (ethylene glycol)", &m.Water, &m.Custom)
	case Custom:
		ev.Ignores("fluid is 2 (custom)", &m.Water, &m.Glycol)
	}
	switch m.Controller {
	case Manual:
		ev.Ignores("controller is 0 (manual)", &m.Cascade, &m.PID, &m.LQG)
	case Cascade:
		ev.Ignores("controller is 1 (cascade)", &m.PID, &m.LQG)
		ignoredInLoop(ev, &m.Cascade.Outer)
		ignoredInLoop(ev, &m.Cascade.Inner)
	case PID:
		ev.Ignores("controller is 2 (PID)", &m.Cascade, &m.LQG)
		ignoredInLoop(ev, &m.PID)
	case LQG:
		ev.Ignores("controller is 3 (LQG)", &m.Cascade, &m.PID)
	}
	if m.Controller != Manual && m.StartMode != AtCurrent {
		ev.Ignores("controller is not 0 (manual)", &m.Current)
	}
	if m.StartMode != Uniform {
		ev.Ignores("startMode is not 2", &m.Tstart)
	}
	if m.Paste.Thickness == 0 {
		ev.Ignores("paste.thickness is 0", &m.Paste.Conductivity)
	}
	if m.Vessel.density == 0 {
		ev.Ignores("the fluid's density is 0", &m.Vessel.Volume)
	}
	if m.Vessel.full {
		ev.Ignores("the vessel is full", &m.MdotDose, &m.Tdose)
	}
}

// ignoredInLoop does the same for a loop that is in charge.
func ignoredInLoop(ev *fmu.Event, loop *control.PID) {
	if loop.Td == 0 {
		ev.Ignores("the loop's Td is 0", &loop.N)
	}
	if loop.Ti == 0 {
		ev.Ignores("the loop's Ti is 0", &loop.Tt)
	}
}
