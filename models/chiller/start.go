package chiller

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/models/fluid"
	"github.com/gofmu/gofmu/models/solve"
)

// Initialize checks the parameters, designs the regulator and finds the first state.
func (m *Chiller) Initialize(_ float64) error {
	m.Scale = m.RatedCapacity / ratedLoad
	if err := m.validate(); err != nil {
		return err
	}
	if err := m.prepareLoops(); err != nil {
		return err
	}
	if m.Controller == LQR {
		if err := m.design(); err != nil {
			return err
		}
	}
	inlet, flow := m.entering()
	m.Running, m.Cutout = m.On && flow > m.Protection.LeastFlow && m.Frequency > m.Protection.LeastFrequency, cutoutNone
	switch {
	case !m.SteadyStart:
		return m.rest(ratedReturn)
	case m.Running:
		return m.startSteady()
	case m.ExternalLoop:
		return m.rest(inlet)
	}
	return m.rest(m.Tset)
}

// validate refuses the combinations of parameters that no single bound excludes.
func (m *Chiller) validate() error {
	const hotLiquid, coldLiquid, warmVapour = 950, 1300, 80 // kg/m³, at the ends of the working range
	smaller := min(m.Evaporator.Volume, m.Condenser.Volume)
	least := coldLiquid*(m.Condenser.setLevel()+evaporatorHeel) + warmVapour*m.Condenser.Volume + warmVapour*m.Evaporator.Volume/4
	switch {
	case m.Condenser.Sump >= m.Condenser.Volume:
		return fmt.Errorf("condenser.sump is %g m3, but must be less than condenser.volume, %g m3", m.Condenser.Sump, m.Condenser.Volume)
	case m.RatedCharge > hotLiquid*smaller:
		return fmt.Errorf("mRefrigerant is %g kg, but the smaller shell (%g m3) must be able to take all of it: at most %.0f kg",
			m.RatedCharge, smaller, hotLiquid*smaller)
	case m.RatedCharge < least:
		return fmt.Errorf("mRefrigerant is %g kg, but the condenser's sump and the vapour spaces need at least %.0f kg",
			m.RatedCharge, least)
	case m.Limits.Pcond >= m.Protection.HighPressure:
		return fmt.Errorf("limits.PcondMax is %g Pa, but must be less than protection.PcondMax, %g Pa", m.Limits.Pcond, m.Protection.HighPressure)
	}
	return nil
}

// prepareLoops checks the settings of the three PID loops. The allocation limits the flows.
func (m *Chiller) prepareLoops() error {
	free := math.Inf(1)
	if err := m.PID.Supply.Init(-free, free); err != nil {
		return fmt.Errorf("pid.supply.%w", err)
	}
	if err := m.PID.Level.Init(-free, free); err != nil {
		return fmt.Errorf("pid.level.%w", err)
	}
	if err := m.Head.Init(0, 1); err != nil {
		return fmt.Errorf("head.%w", err)
	}
	return nil
}

// rest puts the machine at rest, with the chilled water and all the refrigerant at temperature t,
// sea water in the condenser's tubes, and the actuators where they wait for a start.
func (m *Chiller) rest(t float64) error {
	p, err := fluid.R134a.SaturationPressure(t)
	if err != nil {
		return err
	}
	if err := m.fillShells(p, p); err != nil {
		return err
	}
	m.Evaporator.Tubes.T = [2]float64{t, t}
	m.Condenser.Tubes.T = [2]float64{m.Tsea, m.Tsea}
	m.Loop.fill(t, t)
	m.place(m.stopped())
	if m.Controller == Manual {
		m.place(m.manual())
		m.Pump.Speed *= m.synchronous()
	}
	return nil
}

// fillShells sets the two pressures, and shares the charge so that the sump is at its set level.
func (m *Chiller) fillShells(evaporating, condensing float64) error {
	sat, err := fluid.R134a.Saturation(condensing)
	m.Evaporator.P, m.Condenser.P = evaporating, condensing
	m.Condenser.Mass = m.Scale * m.Condenser.massWith(&sat, m.Condenser.setLevel())
	m.Evaporator.Mass = m.Scale*m.RatedCharge - m.Condenser.Mass
	return err
}

// startSteady puts the running machine in its steady state. If the inputs have none (a load beyond
// all capacity, or manual settings that end in a cut-out), it starts on the set point and drifts off.
func (m *Chiller) startSteady() error {
	if err := m.estimate(); err != nil {
		return fmt.Errorf("cannot find a state to start from: %w", err)
	}
	steady := *m
	if steady.settle() == nil && steady.Protection.breached() == cutoutNone {
		*m = steady
		m.StartedSteady = true
	}
	return nil
}

// estimate puts the machine near the steady state in which it holds its set point, or cools as
// much as it roughly can. It is the first guess of settle.
func (m *Chiller) estimate() error {
	const (
		rounds   = 5
		mostLoad = 1.15 * ratedLoad
		seaCp    = 4000 // J/(kg·K)
		trickle  = 1e-3 // The least share of the sea water that the guess takes
	)
	inlet, flow := m.entering()
	rate, supply := flow*waterCp, m.Tset
	load := min(m.HeatLoad/m.Scale, mostLoad)
	if m.ExternalLoop {
		load = clamp(rate*(inlet-supply), 0, mostLoad)
		supply = inlet - load/rate
	}
	chilled, sea := &m.Evaporator.Tubes, &m.Condenser.Tubes
	firstPass, evaporating := chilled.steady(load, chilled.conductance(flow), rate)
	chilled.T = [2]float64{supply + firstPass, supply}
	m.Loop.fill(supply, supply+load/rate)
	pEvap, err := fluid.R134a.SaturationPressure(max(supply+evaporating, m.Limits.Tevap))
	if err != nil {
		return err
	}

	// condensing sets the sea water's temperatures at a pump speed, and gives the refrigerant's.
	rejected := 1.2 * load
	condensing := func(speed float64) float64 {
		seaFlow := speed * max(m.SeaFlowShare, trickle) * m.Pump.RatedFlow
		out := m.Tsea + rejected/(seaFlow*seaCp)
		firstPass, refrigerant := sea.steady(-rejected, m.Condenser.conductance(seaFlow, m.Fouling), seaFlow*seaCp)
		sea.T = [2]float64{min(out+firstPass, hottestCondenser), min(out, hottestCondenser)}
		return out + refrigerant
	}
	var c cycle
	var draw float64
	m.Compressor.Speed = m.synchronous()
	u, slowed, pCond := commands{pump: m.synchronous()}, false, pEvap+m.Head.Least
	for range rounds {
		if err := m.fillShells(pEvap, pCond); err != nil {
			return err
		}
		if err := m.evaluate(&c); err != nil {
			return err
		}
		a := m.authority(&c)
		draw = load / (c.evaporator.Vapour.H + c.exitExcess - c.condenser.Liquid.H)
		u.vanes = clamp(m.Limits.vanesFor(a, draw), 0, 1)
		u.bypass = clamp(a.bypassFor(u.vanes, draw), 0, 1)
		u.valve = clamp(a.valveFor(draw), 0, 1)
		m.place(u)
		compressed := draw + a.bypass*u.bypass
		m.Suction.Excess = (draw*c.exitExcess + a.bypass*u.bypass*(c.condenser.Vapour.H-c.evaporator.Vapour.H)) / (compressed + suctionExchange)
		rejected = load + m.Compressor.power(compressed, c.head)

		floating, err := fluid.R134a.SaturationPressure(min(condensing(u.pump), hottestCondenser))
		if err != nil {
			return err
		}
		needed := pCond + m.headShortfall(&c, draw)
		pCond, slowed = max(floating, needed), needed > floating
	}
	if slowed {
		const slowest = 1e-4
		// Without a root the pump is at an end of its range, which Root gives.
		u.pump, _ = solve.Root("the pump's speed", slowest, u.pump, func(speed float64) float64 { return condensing(speed) - c.condenser.T })
		condensing(u.pump)
		m.place(u)
	}
	m.holdLoops(draw)
	return nil
}

// hottestCondenser bounds the first guess of the condensing temperature, in K.
const hottestCondenser = 335

// holdLoops sets the states of the controller in charge so that it asks for the present positions.
func (m *Chiller) holdLoops(draw float64) {
	if m.Controller == Manual {
		return
	}
	m.Head.Hold(0, 0, m.Pump.Speed/m.synchronous())
	if m.Controller == PID {
		m.PID.Supply.Hold(0, m.Evaporator.Tubes.outlet()-m.Tset, draw)
	}
}
