package chiller

import "math"

// pipe is the friction of a refrigerant line, which passes Area·√(2·ρ·Δp).
type pipe struct {
	Area float64 `fmu:"parameter" name:"area" unit:"m2" min:"1e-5" nominal:"1e-3"` // Effective flow area, at scale 1
}

// resistance is the head that the pipe takes, Δp/ρ in J/kg, over the square of the mass flow.
func (p *pipe) resistance(density float64) float64 {
	flux := density * p.Area
	return 1 / (2 * flux * flux)
}

// passage is an adjustable opening in series with a pipe. Both follow the square-root law, so
// their common flow needs no iteration.
type passage struct {
	free  float64 // Flow through the full opening if there were no pipe, kg/s
	choke float64 // The pipe's resistance over that of the full opening
}

// flow is what passes when the given share of the area is open.
func (p passage) flow(share float64) float64 {
	return p.free * share / math.Sqrt(1+p.choke*share*share)
}

// slope is the derivative of flow.
func (p passage) slope(share float64) float64 {
	squared := 1 + p.choke*share*share
	return p.free / (squared * math.Sqrt(squared))
}

// share is the inverse of flow. It is above 1 for a flow that cannot pass.
func (p passage) share(flow float64) float64 {
	x := flow / p.free
	return x / math.Sqrt(max(1-p.choke*x*x, 1/(1+p.choke)))
}

// suctionPipe is where the evaporator's vapour and the bypassed hot gas mix on their way to the
// compressor. They mix at the evaporator's pressure. The pipe stores heat but no mass.
type suctionPipe struct {
	pipe
	Inertia float64 `fmu:"parameter" name:"inertia" unit:"kg" start:"10" min:"0.1"` // Mass of vapour with the heat capacity of the pipe and its content, at scale 1
	Excess  float64 `fmu:"state" name:"excess" unit:"J/kg" nominal:"1e5"`           // Enthalpy of the vapour above saturation
}

// suctionExchange is the vapour that convection swaps between the pipe and the evaporator, in
// kg/s. It settles the pipe's temperature when nothing else flows.
const suctionExchange = 0.05

// carried is the enthalpy flow of a mass flow that has enthalpy forward when it is positive and
// backward when it is negative.
func carried(flow, forward, backward float64) float64 {
	if flow > 0 {
		return flow * forward
	}
	return flow * backward
}

// balance sets the pipe's rate from its net inflow of energy.
func (s *suctionPipe) balance(energy float64, der *suctionPipe) { der.Excess = energy / s.Inertia }
