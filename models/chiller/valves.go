package chiller

import "math"

// laminarDrop is the pressure difference below which a valve's flow turns linear in it, in Pa.
const laminarDrop = 5e3

// signedRoot is sign(x)·√|x| for |x| well above width, and linear through zero, where the root's
// infinite slope would stall a solver.
func signedRoot(x, width float64) float64 {
	return x / math.Sqrt(math.Sqrt(x*x+width*width))
}

// transfer is a flow of refrigerant, positive from the condenser to the evaporator.
type transfer struct {
	mass   float64 // kg/s
	energy float64 // W
}

// expansionValve is an adjustable orifice between the bottoms of the two shells.
type expansionValve struct {
	Area float64  `fmu:"parameter" name:"area" unit:"m2" start:"2.333e-4" min:"1e-6" nominal:"1e-4"` // Effective flow area when fully open, at scale 1
	Stem actuator `name:"stem"`
}

// valveSlope is the expansion valve's gain when it is nearly shut, relative to a linear valve's.
const valveSlope = 0.1

// valveCurve is the share of the expansion valve's area that is open at a stem position.
func valveCurve(position float64) float64 {
	return position * (valveSlope + (1-valveSlope)*position)
}

// valvePosition is the inverse of valveCurve.
func valvePosition(share float64) float64 {
	return 2 * share / (valveSlope + math.Sqrt(valveSlope*valveSlope+4*(1-valveSlope)*max(share, 0)))
}

// passage is the way through the valve and its pipe. Its flows are per √(2·ρ·Δp).
func (v *expansionValve) passage(line *pipe) passage {
	ratio := v.Area / line.Area
	return passage{v.Area, ratio * ratio}
}

// flow is isenthalpic, out of the shell with the higher pressure. Vapour blows through when that
// shell's pool no longer seals its outlet.
func (v *expansionValve) flow(line *pipe, condenser, evaporator *pool) transfer {
	drop, from := condenser.P-evaporator.P, condenser
	if drop < 0 {
		from = evaporator
	}
	drive := v.passage(line).flow(valveCurve(v.Stem.Position)) * signedRoot(drop, laminarDrop)
	sealed := from.sealed()
	liquid := drive * sealed * math.Sqrt(2*from.Liquid.Rho)
	vapour := drive * (1 - sealed) * math.Sqrt(2*from.Vapour.Rho)
	return transfer{liquid + vapour, liquid*from.Liquid.H + vapour*from.Vapour.H}
}

// bypass is the hot-gas valve, from the top of the condenser to the suction pipe.
type bypass struct {
	Area float64  `fmu:"parameter" name:"area" unit:"m2" start:"2.5e-4" min:"1e-6" nominal:"1e-4"` // Effective flow area when fully open, at scale 1
	Stem actuator `name:"stem"`
}

// flow is the mass flow out of the condenser, whose pressure is drop above the suction's.
func (b *bypass) flow(drop, condenserDensity, suctionDensity float64) float64 {
	density := condenserDensity
	if drop < 0 {
		density = suctionDensity
	}
	return b.Area * b.Stem.Position * math.Sqrt(2*density) * signedRoot(drop, laminarDrop)
}
