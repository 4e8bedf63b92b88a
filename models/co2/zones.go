package co2

import (
	"fmt"

	"github.com/gofmu/gofmu/models/fluid"
)

// superheatWidth rounds the corner where a wall colder than saturation stops
// cooling the vapour, in K.
const superheatWidth = 0.5

// twoPhaseZone is the boiling part of the coil, saturated at the coil's
// pressure. A dry coil has only sat and hEnd.
type twoPhaseZone struct {
	sat       fluid.Saturation
	transport fluid.SaturationTransport
	zivi      zivi
	xIn, xOut float64 // qualities at the ends of the void profile
	filled    float64 // length that the liquid fills at Zivi's void fraction, if it all boils on the way
	hEnd      float64 // enthalpy of what leaves the zone
}

func (z *twoPhaseZone) latent() float64 { return z.sat.Vapour.H - z.sat.Liquid.H }

// vapourZone is the superheated part of the coil. The vapour that it stores,
// with a hundredth of the wall's heat capacity, is at the wall's temperature.
// It is all zero in a flooded coil.
type vapourZone struct {
	state     fluid.State
	transport fluid.Transport
	h         float64
	dhdp      float64 // slope of h with the coil's pressure
	dhdT      float64 // slope of h with the wall's temperature
}

// zones is all that follows from the coil's states and the inlet enthalpy.
type zones struct {
	twoPhase twoPhaseZone
	vapour   vapourZone
}

// resolve fills in the zones that the mode has, and sets the coil's end
// pressures and outflow. None depends on the inflow, so a valve can compute
// that from the inlet pressure.
func (c *coil) resolve(z *zones, hIn float64) (err error) {
	tp := &z.twoPhase
	if tp.sat, err = fluid.CO2.Saturation(max(c.P, triplePressure)); err != nil {
		return err
	}
	if c.P < triplePressure {
		// The zone is all but gone, and what is left keeps its last properties.
		liquid, vapour := &tp.sat.Liquid, &tp.sat.Vapour
		tp.sat.DTdp, liquid.DRhoDp, liquid.DHdp, vapour.DRhoDp, vapour.DHdp = 0, 0, 0, 0, 0
	}
	c.Void = 1
	if c.mode != CoilDry {
		if err := c.resolveTwoPhase(tp, hIn); err != nil {
			return err
		}
	}
	if c.mode != CoilFlooded {
		if err := c.resolveVapour(&z.vapour, &tp.sat); err != nil {
			return err
		}
	}
	c.resolveOutflow(tp, &z.vapour, hIn)
	return nil
}

func (c *coil) resolveTwoPhase(z *twoPhaseZone, hIn float64) (err error) {
	if z.transport, err = fluid.CO2.SaturationTransport(z.sat.P); err != nil {
		return err
	}
	liquid, vapour := &z.sat.Liquid, &z.sat.Vapour
	share := c.Liquid / (liquid.Rho * c.Tube.Volume)
	if share >= 1 {
		return fmt.Errorf("the coil is full of liquid at %.0f kPa: neither the air nor an inlet enthalpy of %.1f kJ/kg boils it at the regulator's pressure", c.P/1e3, hIn/1e3)
	}
	z.zivi = newZivi(liquid.Rho, vapour.Rho)
	z.xIn = clamp((hIn-liquid.H)/z.latent(), minProfileQuality, maxProfileQuality)
	holdup := z.zivi.holdup(z.xIn)
	z.filled, z.xOut, c.Void = share/holdup, 1, 1-holdup
	if c.mode == CoilFlooded && z.filled > 1 {
		c.Void = 1 - share
		z.xOut, err = z.zivi.outletQuality(z.xIn, share)
	}
	return err
}

func (c *coil) resolveVapour(z *vapourZone, sat *fluid.Saturation) (err error) {
	superheat, follows := positivePart(c.Wall.TSuperheat-sat.T, superheatWidth)
	if z.h, z.state, z.transport, err = fluid.CO2.VapourAt(c.P, sat.T+superheat); err != nil {
		return err
	}
	cp := z.state.Cp()
	z.dhdT = cp * follows
	z.dhdp = cp * ((1-follows)*sat.DTdp - z.state.DTdp)
	return nil
}

// resolveOutflow places the coil's pressure in the middle of the two-phase
// zone (4.1.8), and finds what flows from there to the atmosphere.
func (c *coil) resolveOutflow(tp *twoPhaseZone, sh *vapourZone, hIn float64) {
	liquid, vapour, zeta, port := &tp.sat.Liquid, &tp.sat.Vapour, c.zeta(), &c.port
	var halfTwoPhase, superheated resistance
	if c.mode != CoilDry {
		halfTwoPhase = c.Tube.twoPhase(
			c.Tube.singlePhase(liquid.Rho, tp.transport.Liquid.Mu),
			c.Tube.singlePhase(vapour.Rho, tp.transport.Vapour.Mu),
			tp.xIn, tp.xOut,
		).scaled(c.Factor.Friction * zeta / 2)
	}
	// The density that the outflow has when it has expanded to PFull.
	rho := (zeta*vapour.Rho + (1-zeta)*sh.state.Rho) * c.Regulator.PFull / c.P
	if c.mode == CoilFlooded {
		rho = 1 / (tp.xOut/rho + (1-tp.xOut)/liquid.Rho)
	} else {
		meanRho := sh.state.Rho * (c.P + c.Regulator.POpen) / (2 * c.P)
		superheated = c.Tube.singlePhase(meanRho, sh.transport.Mu).scaled(c.Factor.Friction * (1 - zeta))
	}
	downstream := halfTwoPhase.plus(superheated)
	port.flowOut = c.Regulator.flow(c.P, rho, downstream)
	half, _ := halfTwoPhase.drop(port.flowOut)
	rest, _ := downstream.drop(port.flowOut)
	port.pIn, port.pOut = c.P+half, c.P-rest

	if c.mode == CoilDry {
		tp.hEnd = max(hIn, vapour.H)
	} else {
		// Saturated enthalpies are close to linear in ln p, and shift is p·Δ(ln p).
		shift := -half * c.P / (c.P - half/2)
		tp.hEnd = tp.xOut*(vapour.H+vapour.DHdp*shift) + (1-tp.xOut)*(liquid.H+liquid.DHdp*shift)
	}
	if c.mode == CoilFlooded {
		port.hOut = tp.hEnd
		return
	}
	// The vapour nears the wall's temperature exponentially (4.5). Written for
	// enthalpy, that also counts the cooling by the pressure drop.
	hWall := sh.h + sh.state.Cp()*sh.state.DTdp*rest
	ntu := c.Factor.Vapour * (1 - zeta) * c.Tube.vapourNTU(&sh.transport, port.flowOut)
	port.hOut = hWall + (tp.hEnd-hWall)*exp(-ntu)
}
