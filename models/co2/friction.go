package co2

import "math"

// bendLoss is the loss coefficient of a U-bend, beyond its wall friction.
const bendLoss = 0.15

// resistance is a pressure drop of wall·ṁ^1.75 + bends·ṁ².
type resistance struct{ wall, bends float64 }

func (r resistance) scaled(k float64) resistance { return resistance{k * r.wall, k * r.bends} }

func (r resistance) plus(s resistance) resistance {
	return resistance{r.wall + s.wall, r.bends + s.bends}
}

// drop returns the pressure drop at a mass flow >= 0, and its slope.
func (r resistance) drop(flow float64) (dp, slope float64) {
	wall, bends := r.wall*math.Sqrt(flow*math.Sqrt(flow)), r.bends*flow
	return (wall + bends) * flow, 1.75*wall + 2*bends
}

// flow returns the mass flow that a pressure difference dp > 0 drives through
// r in series with a linear resistance.
func (r resistance) flow(dp, linear float64) float64 {
	// Start from the root of a quadratic that matches r at a flow of the right
	// size. Two Newton steps are then smooth and enough, where solve.Root would slow the unit by a quarter.
	square := r.wall/fourthRoot(dp/linear) + r.bends
	flow := 2 * dp / (linear + math.Sqrt(linear*linear+4*square*dp))
	for range 2 {
		drop, slope := r.drop(flow)
		flow -= (drop + linear*flow - dp) / (slope + linear)
	}
	return flow
}

// singlePhase is the resistance of the whole tube to one phase: Blasius
// friction (Fanning factor 0.079/Re^0.25) along it and around the U-bends, and
// the bends' own loss.
func (t *tube) singlePhase(rho, mu float64) resistance {
	bends := float64(t.Bends)
	diameters := (t.Length + bends*math.Pi*t.BendRadius) / t.Diameter
	head := 1 / (2 * rho * t.Section * t.Section)
	return resistance{
		wall:  4 * 0.079 * fourthRoot(mu*t.Section/t.Diameter) * diameters * head,
		bends: bends * bendLoss * head,
	}
}

// twoPhase is the resistance of the whole tube while the quality rises
// linearly from xIn to xOut, given its resistance to each phase alone. Wall
// friction is Müller-Steinhagen and Heck's (1986). The bends follow Chisholm
// (1980), whose coefficient B counts the slip that a bend upsets.
func (t *tube) twoPhase(liquid, vapour resistance, xIn, xOut float64) resistance {
	// Means over the zone of x, x², x³, (1-x)^(1/3) and x(1-x)^(1/3). With a and
	// b the cube roots of 1-x at the ends, the common factor a-b of the last two
	// integrals is divided out, so that they hold as xOut meets xIn.
	x1 := (xIn + xOut) / 2
	x2 := (xIn*xIn + xIn*xOut + xOut*xOut) / 3
	x3 := x1 * (xIn*xIn + xOut*xOut) / 2
	a, b := power(1-xIn, 1.0/3), math.Cbrt(1-xOut)
	a2, b2 := a*a, b*b
	sum3 := a2 + a*b + b2
	sum4 := (a + b) * (a2 + b2)
	sum7 := a2*a*sum4 + b2*b2*sum3
	root := 0.75 * sum4 / sum3
	xRoot := root - 3.0/7*sum7/sum3

	radii := t.BendRadius / t.Diameter
	chisholm := 1 + 2.2/((bendLoss+typicalFriction*math.Pi*radii)*(2+radii))
	return resistance{
		wall:  liquid.wall*root + 2*(vapour.wall-liquid.wall)*xRoot + vapour.wall*x3,
		bends: liquid.bends + (vapour.bends-liquid.bends)*(chisholm*(x1-x2)+x2),
	}
}

// typicalFriction is the Darcy factor of the liquid at the rated flow. It only
// serves to give Chisholm's B the whole loss of a bend.
const typicalFriction = 0.028
