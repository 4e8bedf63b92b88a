package co2

import (
	"math"

	"github.com/gofmu/gofmu/models/solve"
)

// The void profile of the two-phase zone starts from the inlet quality, held
// within these bounds so that subcooled and dry inlets have a profile too. The
// balances use the true inlet enthalpy.
const (
	minProfileQuality = 0.01
	maxProfileQuality = 0.5
)

// zivi is Zivi's void fraction model (4.1.7), whose slip ratio is the cube
// root of the density ratio. Its value is slip·ρvapour/ρliquid.
type zivi float64

func newZivi(rhoLiquid, rhoVapour float64) zivi { return zivi(power(rhoVapour/rhoLiquid, 2.0/3)) }

// weight is the void fraction's denominator, which is linear in the quality x.
func (z zivi) weight(x float64) float64 { return float64(z) + (1-float64(z))*x }

// void is the share of the cross-section that vapour fills at quality x.
func (z zivi) void(x float64) float64 { return x / z.weight(x) }

// holdup is the share of the volume that liquid fills while the quality rises
// linearly from xIn to 1: one minus the mean void fraction.
func (z zivi) holdup(xIn float64) float64 {
	w := z.weight(xIn)
	return float64(z) / (1 - float64(z)) * (ln(w)/(w-1) - 1)
}

// outletQuality is the quality at the end of a zone that starts at xIn and has
// the given holdup. It is 0 if no linear profile holds that much liquid.
func (z zivi) outletQuality(xIn, holdup float64) (float64, error) {
	// The holdup fixes the logarithmic mean of the weights at the two ends.
	mu, wIn := float64(z), z.weight(xIn)
	mean := 1 / (1 + holdup*(1-mu)/mu)
	excess := func(xOut float64) float64 {
		if rise := z.weight(xOut) - wIn; rise != 0 {
			return rise/math.Log1p(rise/wIn) - mean
		}
		return wIn - mean
	}
	switch {
	case excess(0) >= 0:
		return 0, nil
	case excess(1) <= 0:
		return 1, nil
	}
	return solve.Root("the coil's outlet quality", 0, 1, excess)
}
