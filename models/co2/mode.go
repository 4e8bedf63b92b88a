package co2

import "github.com/gofmu/gofmu/fmu"

// The values of the coilMode output.
const (
	CoilDry       = 0 // vapour only
	CoilSuperheat = 1 // a two-phase zone, then a superheated one
	CoilFlooded   = 2 // two-phase up to the outlet
)

// minShare is the length below which a zone counts as gone (4.1.6).
const minShare = 0.005

// Liquid cannot exist below the triple point. Dry ice is left out: the coil is
// dry there, and what enters flashes to vapour.
const (
	triplePressure = 518e3 // Pa
	tripleT        = 216.6 // K
)

// Liquid enters when wetting is above wettingOn, and has stopped when it is
// below wettingOff. The gap keeps the modes from chattering.
const (
	wettingOff = 0.01
	wettingOn  = 0.02
)

// wetting is the least of three things that a two-phase zone needs in order to
// form: a flow, in g/s; liquid in it; and a pressure above the triple point.
func (c *coil) wetting(z *twoPhaseZone, in *supply) float64 {
	return min(in.offered*1e3, (z.sat.Vapour.H-in.h)/z.latent(), c.P/triplePressure-1)
}

// margin is positive for as long as the coil's mode holds (4.27 to 4.34).
func (c *coil) margin(z *twoPhaseZone, in *supply) float64 {
	switch c.mode {
	case CoilDry:
		return wettingOn - c.wetting(z, in)
	case CoilFlooded:
		return z.filled - (1 - minShare)
	default:
		toFlooded := 1 - min(c.Length, z.filled)
		toDry := max(c.Length-minShare, c.wetting(z, in)-wettingOff)
		return min(toFlooded, toDry)
	}
}

// switchMode moves on from a mode that has ended, and returns the mode. The
// states keep their values, so mass and energy pass through a switch unchanged.
func (c *coil) switchMode(ev *fmu.Event) int {
	if c.Margin > 0 {
		return c.mode
	}
	switch {
	case c.mode != CoilSuperheat:
		c.mode = CoilSuperheat
	case c.Length < 0.5:
		c.mode = CoilDry
	default:
		c.mode = CoilFlooded
	}
	ev.Again()
	return c.mode
}
