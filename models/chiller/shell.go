package chiller

import (
	"math"

	"github.com/gofmu/gofmu/models/fluid"
)

// shell is a rigid vessel of saturated refrigerant, a pool under its vapour, with a mass and an
// energy balance.
type shell struct {
	Volume float64 `fmu:"parameter" name:"volume" unit:"m3" min:"0.01"`         // Volume on the refrigerant's side, at scale 1
	P      float64 `fmu:"state" name:"p" unit:"Pa" display:"kPa" nominal:"1e5"` // Pressure
	Mass   float64 `fmu:"state" name:"mass" unit:"kg" nominal:"100"`            // Refrigerant, liquid and vapour
}

// pool is the content of a shell at one instant.
type pool struct {
	fluid.Saturation
	mass float64 // Liquid and vapour at scale 1, kg

	// liquid is the pool's volume in m³. A shell that has run dry makes it slightly negative,
	// which stands for a few kelvin of superheat and keeps both balances.
	liquid float64
}

// The outlet of a shell passes only vapour when the pool is smaller than drainDry, and only liquid
// when it is larger than drainSealed (m³).
const (
	drainDry    = 0.005
	drainSealed = 0.03
)

// content finds the pool from the states.
func (s *shell) content(scale float64) (pool, error) {
	mass := s.Mass / scale
	sat, err := fluid.R134a.Saturation(s.P)
	return pool{sat, mass, (mass - sat.Vapour.Rho*s.Volume) / (sat.Liquid.Rho - sat.Vapour.Rho)}, err
}

// massWith is the shell's mass if it holds the given volume of liquid.
func (s *shell) massWith(sat *fluid.Saturation, liquid float64) float64 {
	return liquid*sat.Liquid.Rho + (s.Volume-liquid)*sat.Vapour.Rho
}

// balance turns the net inflows of mass (kg/s) and energy (W) into the rates of the states, by the
// chain rule on the internal energy U(mass, p) = Σ ρ·V·h − p·Volume.
func (s *shell) balance(p *pool, mass, energy, scale float64, der *shell) {
	l, v := &p.Liquid, &p.Vapour
	dUdM := (l.Rho*l.H - v.Rho*v.H) / (l.Rho - v.Rho)
	dUdp := p.liquid*(l.DRhoDp*(l.H-dUdM)+l.Rho*l.DHdp) +
		(s.Volume-p.liquid)*(v.DRhoDp*(v.H-dUdM)+v.Rho*v.DHdp) - s.Volume
	der.Mass = scale * mass
	der.P = (energy - dUdM*mass) / dUdp
}

// sealed is the share of the bottom outlet that lies under liquid.
func (p *pool) sealed() float64 {
	x := clamp((p.liquid-drainDry)/(drainSealed-drainDry), 0, 1)
	return x * x * (3 - 2*x)
}

// wetted is the share of a tube bundle that the pool reaches. It leaves 0 at the volume bottom, is
// 0.71 when the pool is span larger, and then tends to 1, as boiling froth wets the upper rows.
func (p *pool) wetted(bottom, span float64) float64 {
	x := max(p.liquid-bottom, 0) / span
	return x * x / math.Sqrt(1+x*x*x*x)
}

// clamp limits x to the range from low to high.
func clamp(x, low, high float64) float64 {
	switch { // Several times faster than min and max, which must look for NaN and -0.
	case x < low:
		return low
	case x > high:
		return high
	}
	return x
}
