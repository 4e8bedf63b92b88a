package chiller

import "math"

// flows are the two quantities that the PID and LQR controllers decide, in kg/s. The allocation
// below turns them into positions of the vanes and the valves.
type flows struct {
	draw float64 // Vapour out of the evaporator, which sets the cooling
	feed float64 // Liquid into it, which sets the levels
}

// authority is what each actuator passes when fully open at the present pressures, in kg/s, with
// the compressor run up. Each has a floor, so that it can be inverted in a machine at rest.
type authority struct {
	vanes, valve passage
	bypass       float64
}

func (m *Chiller) authority(c *cycle) authority {
	const leastDrop, stall = 20e3, 0.9 // Pa, and a share of the shut-off head
	root := signedRoot(max(c.condenser.P-c.evaporator.P, leastDrop), laminarDrop)
	speed := max(m.Frequency, m.Protection.LeastFrequency) / ratedFrequency
	head := min(c.head, stall*m.Compressor.ShutOff*m.Compressor.RatedHead*speed*speed)
	valve := m.ExpansionValve.passage(&m.LiquidLine)
	valve.free *= math.Sqrt(2*c.condenser.Liquid.Rho) * root
	return authority{
		vanes:  m.Compressor.passage(head, c.resistance, c.suction.Rho, speed),
		bypass: m.Bypass.Area * math.Sqrt(2*c.condenser.Vapour.Rho) * root,
		valve:  valve,
	}
}

// compressed is the compressor's flow at a vane position.
func (a authority) compressed(vanes float64) float64 { return a.vanes.flow(vaneArea(vanes)) }

// valveFor is the expansion valve's position for a feed.
func (a authority) valveFor(feed float64) float64 { return valvePosition(a.valve.share(feed)) }

// passes gives the flows at the positions u.
func (a authority) passes(u commands) flows {
	return flows{a.compressed(u.vanes) - a.bypass*u.bypass, a.valve.flow(valveCurve(u.valve))}
}

// positions is where the actuators are.
func (m *Chiller) positions() commands {
	return commands{m.Compressor.Vanes.Position, m.Bypass.Stem.Position, m.ExpansionValve.Stem.Position, m.Pump.Speed}
}

// place puts the actuators at the positions u.
func (m *Chiller) place(u commands) {
	m.Compressor.Vanes.Position, m.Bypass.Stem.Position = u.vanes, u.bypass
	m.ExpansionValve.Stem.Position, m.Pump.Speed = u.valve, u.pump
}

// limits keep the machine running under PID and LQR control, at the cost of the set point.
type limits struct {
	Surge float64 `fmu:"parameter" name:"vanesMin" unit:"%" start:"12" min:"0" max:"50"`                       // Vane opening below which the bypass opens instead, to stay clear of surge
	Power float64 `fmu:"parameter" name:"powerMax" unit:"W" display:"kW" start:"240000" min:"1000"`            // Compressor power above which the vanes close, at scale 1
	Tevap float64 `fmu:"parameter" name:"TevapMin" unit:"K" display:"degC" start:"270.15" min:"250" max:"285"` // Evaporating temperature below which the vanes close
	Pcond float64 `fmu:"parameter" name:"PcondMax" unit:"Pa" display:"kPa" start:"1.6e6" min:"5e5" max:"3e6"`  // Condensing pressure above which the vanes close
}

// headroom is how much further the vanes may open before a limit holds them, as a share of their
// travel. Beyond a limit it is negative, so they close until the machine is back on it.
func (l *limits) headroom(c *cycle) float64 {
	const perPower, perKelvin, perPressure = 0.5, 0.03, 1.0
	return min(perPower*(1-c.power/l.Power), perKelvin*(c.evaporator.T-l.Tevap), perPressure*(1-c.condenser.P/l.Pcond))
}

// vanesFor is the vane position for a draw. It stays on the surge limit while the bypass can
// return what is too much.
func (l *limits) vanesFor(a authority, draw float64) float64 {
	compressed := max(draw, min(a.compressed(l.Surge/100), draw+a.bypass))
	return vanePosition(a.vanes.share(compressed))
}

// bypassFor is the bypass position that leaves a draw when the vanes are at the given position.
func (a authority) bypassFor(vanes, draw float64) float64 {
	return (a.compressed(vanes) - draw) / a.bypass
}

// allocate finds the commands that come nearest to the wanted flows. The bypass also opens when
// the vanes cannot close fast enough.
func (m *Chiller) allocate(c *cycle, a authority, now, want flows) (u commands) {
	draw := max(min(want.draw, now.draw+a.vanes.free*m.Limits.headroom(c)), 0)
	u.vanes = m.Compressor.Vanes.reachable(m.Limits.vanesFor(a, draw))
	u.bypass = m.Bypass.Stem.reachable(a.bypassFor(u.vanes, draw))
	u.valve = m.ExpansionValve.Stem.reachable(a.valveFor(want.feed))
	return u
}

// control gives the actuators' commands and sets the rates of the controllers' states. Those of a
// controller that is not in charge decay to zero, from where it starts next time.
func (m *Chiller) control(c *cycle, der *Chiller) (u commands) {
	m.PID.idle(&der.PID)
	m.LQR.idle(&der.LQR)
	m.Head.Idle(&der.Head.PID)
	switch {
	case m.Controller == Manual:
		return m.manual()
	case !m.Running:
		return m.stopped()
	}

	a := m.authority(c)
	now := a.passes(m.positions())
	surplus := m.Condenser.surplus(&c.condenser)
	warm := m.Evaporator.Tubes.outlet() - m.Tset
	if m.Controller == PID {
		u = m.allocate(c, a, now, m.PID.want(warm, surplus, now))
		m.PID.rates(warm, surplus, now, a.passes(u), &der.PID)
	} else {
		d := m.decide(c, now)
		u = m.allocate(c, a, now, d.want)
		m.LQR.rates(&d, warm, surplus, a.passes(u), &der.LQR)
	}
	u.pump = m.Head.run(m.headShortfall(c, now.draw), &der.Head)
	return u
}

// manual is the commands of the manual inputs.
func (m *Chiller) manual() commands {
	return commands{m.Vanes / 100, m.NHGBP / 100, m.NTEV / 100, m.PumpSpeed / m.Pump.RatedSpeed}
}

// stopped is the commands while the compressor is off. The open bypass lets the pressures equalise,
// the shut expansion valve keeps the sump for the next start, and the pump runs on only to bring
// down a pressure that has cut the compressor out.
func (m *Chiller) stopped() commands {
	if m.On && m.Cutout == cutoutHighPressure {
		return commands{bypass: 1, pump: 1}
	}
	return commands{bypass: 1}
}
