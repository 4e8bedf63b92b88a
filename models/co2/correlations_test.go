package co2

import (
	"math"
	"testing"

	"github.com/gofmu/gofmu/models/fluid"
)

// Unless a test says otherwise, its expected values are from the Python
// packages fluids 1.3.1 and ht 1.2.0, with means by SciPy's quadrature.
const (
	rhoLiquid, rhoVapour = 1135, 20.7
	muLiquid, muVapour   = 2.1e-4, 1.13e-5
	testFlow             = 0.024
)

func TestZivi(t *testing.T) {
	z := newZivi(rhoLiquid, rhoVapour)
	near(t, "the void fraction", z.void(0.1), 0.615922843875, 1e-11)
	near(t, "the holdup", z.holdup(0.05), 0.107057586378, 1e-11)
	for xOut, holdup := range map[float64]float64{1: 0.107057586378, 0.8: 0.133491691358, 0.3: 0.278003188793, 0.05: 1 - z.void(0.05)} {
		got, err := z.outletQuality(0.05, holdup)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the outlet quality", got, xOut, 1e-9)
	}
}

func TestFriction(t *testing.T) {
	tube := start[Evaporator](t, nil).Model.Coil.Tube
	drop := func(r resistance) float64 {
		dp, _ := r.drop(testFlow)
		return dp
	}
	withBends := tube.singlePhase(rhoVapour, muVapour)
	near(t, "the flow for a pressure drop", withBends.flow(drop(withBends)+3e6*testFlow, 3e6), testFlow, 1e-4*testFlow) // two Newton steps

	tube.Bends = 0
	liquid, vapour := tube.singlePhase(rhoLiquid, muLiquid), tube.singlePhase(rhoVapour, muVapour)
	const rounded = 0.316 / 0.3164 // Blasius's constant, here and there
	near(t, "the vapour's drop", drop(vapour), 267308.02*rounded, 0.1)
	near(t, "the drop up to dry vapour", drop(tube.twoPhase(liquid, vapour, 0.05, 1)), 251173.06*rounded, 0.1)
	near(t, "the drop up to 0.6", drop(tube.twoPhase(liquid, vapour, 0.05, 0.6)), 164547.45*rounded, 0.1)

	// Each bend is 0.0399 m more of tube, and 0.15 of the 5,175.4 Pa velocity head.
	near(t, "the bends' drop", drop(withBends)-drop(vapour), 23*(0.0399/31.857*drop(vapour)+0.15*5175.4), 2)
}

func TestSinglePhaseHeatTransfer(t *testing.T) {
	c := start[Evaporator](t, nil).Model.Coil
	vapour := fluid.Transport{Cp: 900, Mu: 1.25e-5, K: 0.0135}
	near(t, "Dittus and Boelter's coefficient", c.Tube.vapourNTU(&vapour, testFlow)*testFlow*vapour.Cp/c.Tube.Area, 857.583, 0.01)

	air := fluid.Properties{Rho: 1.3, Beta: 1.0 / 270, Transport: fluid.Transport{Cp: 1005, Mu: 1.7e-5, K: 0.024}}
	f := fins{Area: 1, Efficiency: 1, Exposure: 1}
	near(t, "Churchill and Chu's coefficient", f.natural(&air, -20, 0.009525).rate, 8.09687, 1e-4)
}

// The expected value is the correlation in its printed form, one group at a time.
func TestBoiling(t *testing.T) {
	const (
		d, flux, heatFlux, p, sigma, latent = 0.008125, 415.0, 20e3, 800e3, 0.0145, 333e3
		k, cp, xIn                          = 0.165, 1990.0, 0.05
	)
	pow := math.Pow
	void := func(x float64) float64 { return 1 / (1 + (1-x)/x*pow(rhoVapour/rhoLiquid, 2.0/3)) }
	film := func(x float64) float64 { return d/2 - math.Sqrt(d*d/4-d*d/4*(1-void(x))) }
	wetted := func(x float64) float64 {
		reduced := p / 7.3773e6
		nucleate := 131 * pow(reduced, -0.0063) * pow(-math.Log10(reduced), -0.55) * pow(44.01, -0.5) * pow(heatFlux, 0.58)
		if xIA := 1 / (pow(0.34, 1/0.875)*pow(rhoVapour/rhoLiquid, -1/1.75)*pow(muLiquid/muVapour, -1.0/7) + 1); x > xIA {
			nucleate *= 1 - 1.14*pow(1-film(x)/film(xIA), 2.2)
		}
		convective := 0.0133 * pow(4*flux*(1-x)*film(x)/(muLiquid*(1-void(x))), 0.69) * pow(cp*muLiquid/k, 0.4) * k / film(x)
		return math.Cbrt(pow(nucleate, 3) + pow(convective, 3))
	}
	weber, froude := flux*flux*d/(rhoVapour*sigma), flux*flux/(rhoVapour*(rhoLiquid-rhoVapour)*gravity*d)
	critical := 0.131 * math.Sqrt(rhoVapour) * latent * pow(gravity*sigma*(rhoLiquid-rhoVapour), 0.25)
	xDry := 0.58 * math.Exp(0.52-0.236*pow(weber, 0.17)*pow(froude, 0.17)*pow(rhoVapour/rhoLiquid, 0.25)*pow(heatFlux/critical, 0.27))

	tube := start[Evaporator](t, nil).Model.Coil.Tube
	z := twoPhaseZone{
		sat: fluid.Saturation{P: p, Liquid: fluid.Phase{Rho: rhoLiquid}, Vapour: fluid.Phase{Rho: rhoVapour, H: latent}},
		transport: fluid.SaturationTransport{
			Liquid: fluid.Transport{Cp: cp, Mu: muLiquid, K: k}, Vapour: fluid.Transport{Mu: muVapour}, Sigma: sigma,
		},
		zivi: newZivi(rhoLiquid, rhoVapour), xIn: xIn,
	}
	for xOut, wetShare := range map[float64]float64{0.2: 1, 0.6: 1, 1: (xDry - xIn + (1-xDry)/2) / (1 - xIn)} {
		z.xOut = xOut
		want := wetShare * wetted((xIn+xOut)/2)
		near(t, "the boiling coefficient", tube.boiling(&z, flux*tube.Section, heatFlux), want, 0.002*want)
	}
}
