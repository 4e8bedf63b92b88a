package chiller

import (
	"fmt"

	"github.com/gofmu/gofmu/models/fluid"
)

// cycle is everything that follows from the plant's states at one instant, in SI units and at scale 1.
type cycle struct {
	evaporator, condenser pool
	suction               fluid.State // Vapour at the compressor's inlet

	head       float64  // Isentropic enthalpy rise between the shells
	resistance float64  // Of the suction and discharge pipes
	compressed float64  // Flow through the compressor
	bypassed   float64  // Flow through the hot-gas bypass
	draw       float64  // Vapour out of the evaporator: compressed less bypassed
	feed       transfer // Through the expansion valve
	power      float64
	exitExcess float64 // Enthalpy above saturation of the evaporator's vapour

	inlet              float64 // Temperature of the chilled water entering the evaporator
	waterFlow, seaFlow float64
	conductance        float64  // Of one pass of the evaporator, all of it wet
	chilled, sea       passHeat // Heat into the refrigerant
}

// commands are what a controller asks of the actuators, each from 0 to 1.
type commands struct{ vanes, bypass, valve, pump float64 }

// entering is the temperature and the flow of the chilled water that enters the evaporator.
func (m *Chiller) entering() (inlet, flow float64) {
	if m.ExternalLoop {
		return m.TreturnIn, m.MdotWater / m.Scale
	}
	return m.Loop.outlet(), m.Loop.Flow
}

// evaluate works out the flows of mass and heat from the states.
func (m *Chiller) evaluate(c *cycle) (err error) {
	evap, cond := &c.evaporator, &c.condenser
	if *evap, err = m.Evaporator.content(m.Scale); err != nil {
		return fmt.Errorf("in the evaporator: %w", err)
	}
	if *cond, err = m.Condenser.content(m.Scale); err != nil {
		return fmt.Errorf("in the condenser: %w", err)
	}
	inhaled := evap.Vapour.H + m.Suction.Excess
	if c.suction, err = fluid.R134a.Vapour(evap.P, inhaled); err != nil {
		return fmt.Errorf("in the suction pipe: %w", err)
	}
	ideal, err := fluid.R134a.Isentropic(evap.P, inhaled, cond.P)
	if err != nil {
		return fmt.Errorf("in the compressor: %w", err)
	}

	c.head = ideal - inhaled
	c.resistance = m.Suction.resistance(c.suction.Rho) + m.Discharge.resistance(cond.Vapour.Rho)
	c.compressed = m.Compressor.passage(c.head, c.resistance, c.suction.Rho, m.Compressor.Speed).flow(vaneArea(m.Compressor.Vanes.Position))
	c.power = m.Compressor.power(c.compressed, c.head+c.resistance*c.compressed*c.compressed)
	c.bypassed = m.Bypass.flow(cond.P-evap.P, cond.Vapour.Rho, c.suction.Rho)
	c.draw = c.compressed - c.bypassed
	c.feed = m.ExpansionValve.flow(&m.LiquidLine, cond, evap)

	c.inlet, c.waterFlow = m.entering()
	c.conductance = m.Evaporator.Tubes.conductance(c.waterFlow)
	c.chilled = m.Evaporator.boiling(evap, c.conductance)
	c.exitExcess = c.suction.Cp() * m.Evaporator.superheat(evap)
	c.chilled[0] += max(c.draw, 0) * c.exitExcess

	c.seaFlow = m.Pump.flow(m.SeaFlowShare)
	c.sea = m.Condenser.heat(cond, m.Condenser.conductance(c.seaFlow, m.Fouling))
	return nil
}

// advance sets the rates of the plant's states. Each flow of mass or energy is computed once,
// taken from one component and given to the next, so the cycle conserves both.
func (m *Chiller) advance(c *cycle, u commands, der *Chiller) error {
	dew, hot := c.evaporator.Vapour.H, c.condenser.Vapour.H
	suction := dew + m.Suction.Excess
	drawn := carried(c.draw, dew+c.exitExcess, suction) - suctionExchange*m.Suction.Excess
	bypassed := carried(c.bypassed, hot, suction)
	inhaled := carried(c.compressed, suction, hot)

	gain := c.feed.mass - c.draw
	m.Evaporator.balance(&c.evaporator, gain, c.feed.energy+c.chilled.total()-drawn, m.Scale, &der.Evaporator.shell)
	m.Suction.balance(drawn+bypassed-inhaled, &der.Suction)
	m.Condenser.balance(&c.condenser, -gain, inhaled+c.power+c.sea.total()-bypassed-c.feed.energy, m.Scale, &der.Condenser.shell)

	m.Compressor.drive(m.driven(), u.vanes, &der.Compressor)
	m.Bypass.Stem.follow(u.bypass, &der.Bypass.Stem)
	m.ExpansionValve.Stem.follow(u.valve, &der.ExpansionValve.Stem)
	m.Pump.follow(u.pump*m.synchronous(), &der.Pump)

	chilled := freshWater.stream(c.waterFlow, c.inlet)
	m.Evaporator.Tubes.carry(&chilled, c.chilled, &der.Evaporator.Tubes)
	if !m.ExternalLoop {
		m.Loop.carry(&chilled, m.HeatLoad/m.Scale, &der.Loop)
	}
	if chilled.err != nil {
		return fmt.Errorf("the chilled water is about to boil: %w", chilled.err)
	}
	sea := seaWater.stream(c.seaFlow, m.Tsea)
	m.Condenser.Tubes.carry(&sea, c.sea, &der.Condenser.Tubes)
	if sea.err != nil {
		return fmt.Errorf("in the condenser's tubes: %w", sea.err)
	}
	return nil
}
