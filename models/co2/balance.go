package co2

import "github.com/gofmu/gofmu/models/fluid"

// dryRate is the rate, in 1/s, at which the last of the two-phase zone
// evaporates in a dry coil (4.23, 4.24).
const dryRate = 0.2

// supply is what the coil is given.
type supply struct {
	flow, h float64 // of the CO₂ at the inlet
	airT    float64
	fanOn   bool

	// What would flow in against the coil's own pressure. The inlet's pressure, and with it a valve's
	// flow, jumps when a short two-phase zone comes or goes, so the flow itself cannot decide that.
	offered float64

	heaterUA, waterT float64 // of a hot-water coil that the air crosses first
}

// rate is a quantity that is linear in the two unknown rates: that of the
// pressure, and that of the superheated zone's wall temperature.
type rate struct{ base, perP, perT float64 }

// plus returns r + k·s.
func (r rate) plus(k float64, s rate) rate {
	return rate{r.base + k*s.base, r.perP + k*s.perP, r.perT + k*s.perT}
}

// balance sets the derivatives of the coil's states from the conservation of
// mass and energy (4.9 to 4.26). The zones must be resolved.
func (c *coil) balance(z *zones, in *supply, der *coil) error {
	airToTwoPhase, airToSuperheat, err := c.exchangeWithAir(in)
	if err != nil {
		return err
	}
	tp, sh, port := &z.twoPhase, &z.vapour, &c.port
	liquid, vapour := &tp.sat.Liquid, &tp.sat.Vapour
	zeta, share, metal := c.Length, wallShare(c.Length), c.Wall.Mass*c.Wall.Cp

	// Enthalpies count from saturated vapour, so that what crosses the boundary
	// between the zones drops out. The flows through the coil take away throughput.
	// Of that, gain makes liquid and boiling comes from the two-phase zone's wall.
	// The superheated zone gives the rest.
	inflow := in.flow * (vapour.H - in.h)
	throughput := inflow + port.flowOut*(port.hOut-vapour.H)
	var gain, boiling float64
	switch c.mode {
	case CoilDry:
		der.Length, gain = -dryRate*zeta, -dryRate*c.Liquid*tp.latent()
	case CoilFlooded:
		boiling = min(tp.filled, 1) * c.boilingHeat(tp, in, airToTwoPhase/share)
		der.Length, gain = 0, throughput-boiling
	default:
		if inflow < 0 { // superheated at the inlet, it is cooled by both zones
			inflow *= tp.filled
		}
		boiling = tp.filled * c.boilingHeat(tp, in, airToTwoPhase/share)
		gain = inflow + port.flowOut*(tp.hEnd-vapour.H) - boiling
		// The mean void fraction settles to Zivi's (4.18) as the zone's length does.
		der.Length = c.VoidRate * (tp.filled - zeta)
	}
	mixedToTwoPhase, mixedToSuperheat := c.Wall.exchange(der.Length)
	der.Wall.TTwoPhase = (airToTwoPhase + mixedToTwoPhase - boiling) / (share * metal)

	tpVolume, shVolume := zeta*c.Tube.Volume, (1-zeta)*c.Tube.Volume
	bubbles := tpVolume - c.Liquid/liquid.Rho // volume of vapour in the two-phase zone
	tpVapour, shVapour := vapour.Rho*bubbles, sh.state.Rho*shVolume
	c.Charge = c.Liquid + tpVapour + shVapour
	c.Energy = c.Liquid*liquid.H + tpVapour*vapour.H + shVapour*sh.h - c.P*c.Tube.Volume +
		metal*(c.Wall.meanT(zeta)-zeroCelsius)
	c.Margin = c.margin(tp, in)

	// Energy of the two-phase zone, solved for the rate of its liquid mass.
	dLiquid := rate{}.plus(1/tp.latent(), rate{base: gain, perP: c.Liquid*liquid.DHdp + tpVapour*vapour.DHdp - tpVolume})
	dEnthalpy := rate{perP: sh.dhdp, perT: sh.dhdT}
	dVapour := rate{
		base: -sh.state.Rho * c.Tube.Volume * der.Length,
		perP: shVolume * sh.state.DRhoDp,
	}.plus(shVolume*sh.state.DRhoDh, dEnthalpy)

	// Two balances are left, each to equal zero: the mass of the whole coil, and
	// the energy of the superheated zone with its wall.
	mass := rate{
		base: vapour.Rho*c.Tube.Volume*der.Length - in.flow + port.flowOut,
		perP: vapour.DRhoDp*bubbles + vapour.Rho*c.Liquid*liquid.DRhoDp/(liquid.Rho*liquid.Rho),
	}.plus(1-vapour.Rho/liquid.Rho, dLiquid).plus(1, dVapour)
	energy := rate{
		base: throughput - gain - boiling - airToSuperheat - mixedToSuperheat,
		perP: -shVolume,
		perT: (1 - share) * metal,
	}.plus(sh.h-vapour.H, dVapour).plus(shVapour, dEnthalpy)

	determinant := mass.perP*energy.perT - mass.perT*energy.perP
	der.P = (mass.perT*energy.base - mass.base*energy.perT) / determinant
	der.Wall.TSuperheat = (mass.base*energy.perP - mass.perP*energy.base) / determinant
	der.Liquid = dLiquid.base + dLiquid.perP*der.P
	return nil
}

// boilingHeat is what the wall would give to a two-phase zone of full length
// (4.3), when the air gives airHeat to that much wall.
func (c *coil) boilingHeat(z *twoPhaseZone, in *supply, airHeat float64) float64 {
	coefficient := c.Tube.boiling(z, (in.flow+c.port.flowOut)/2, airHeat/c.Tube.Area)
	return c.Factor.TwoPhase * coefficient * c.Tube.Area * (c.Wall.TTwoPhase - z.sat.T)
}

// exchangeWithAir returns the heat that each zone's wall takes from the air,
// which crosses the superheated zone first.
func (c *coil) exchangeWithAir(in *supply) (twoPhase, superheat float64, err error) {
	air, err := fluid.Air.At(in.airT)
	if err != nil {
		return 0, 0, err
	}
	var stream airStream
	if in.fanOn {
		stream = c.Fins.forced(&air, c.Fan.volumeFlow(in.airT), c.Tube.outerDiameter(), c.Factor.Air)
	} else {
		stream = c.Fins.natural(&air, in.airT-c.Wall.meanT(c.Length), c.Tube.outerDiameter())
	}
	// The tubes share their fins, so a boiling tube also cools those of its dry neighbours.
	share := wallShare(c.Length + c.Factor.Spread*c.Length*(1-c.Length))
	warming := min(in.heaterUA/stream.rate, 1) * max(in.waterT-in.airT, 0)
	c.port.preheat = stream.rate * warming
	superheat, between := stream.cross(1-share, in.airT+warming, c.Wall.TSuperheat)
	twoPhase, c.port.airOutT = stream.cross(share, between, c.Wall.TTwoPhase)
	c.port.heat, c.port.airRate = twoPhase+superheat, stream.rate
	return twoPhase, superheat, nil
}
