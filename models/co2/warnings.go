package co2

import "github.com/gofmu/gofmu/fmu"

// ignore names the parameters that the chosen modes leave unused.
func (m *Unit) ignore(ev *fmu.Event) {
	c, floor, superheat := &m.Controller, &m.Controller.Floor, &m.Controller.Superheat
	switch {
	case m.Mode != Continuous:
		ev.Ignores("only mode 0 has a temperature loop and a discharge-air floor", &c.Temperature, floor)
	case floor.Use == FloorNever:
		ev.Ignores("controller.floor.use is 0", &floor.Depth, &floor.Fresh, &floor.InPullDown)
	case floor.Use == FloorAlways:
		ev.Ignores("controller.floor.use is 2", &floor.Fresh)
	}
	if m.Mode != SentryFansOff {
		ev.Ignores("only mode 2 rests the fans", &c.FanLead)
	}
	if m.SuperheatControl == SuperheatFeedForward {
		ev.Ignores("superheatControl is 1", &superheat.SetPoint, &superheat.Gain, &superheat.ResetTime, &superheat.Lag)
	}
	if !m.Heater.Use {
		ev.Ignores("heater.use is false", &m.Heater.Conductance, &m.Heater.TWater, &m.Heater.Band)
	}
	if m.Box.CargoCapacity == 0 {
		ev.Ignores("box.cargoCapacity is 0", &m.Box.CargoLag, &m.Box.CargoOffset)
	}
}

// watchFloor warns, once each time, when the discharge-air floor holds the box above its set point.
func (m *Unit) watchFloor(ev *fmu.Event) {
	const noticed, over = 0.5, 0.1 // K above the set point
	switch above := m.EAIT - m.SetPoint; {
	case above < over:
		m.floored = false
	case above > noticed && m.Limit == LimitFloor && !m.floored:
		m.floored = true
		ev.Warn("the discharge-air floor keeps the box from its set point: " +
			"for more cooling, raise controller.floor.depth or set controller.floor.use to 0")
	}
}
