package co2

import "github.com/gofmu/gofmu/fmu"

// dregs is the liquid, in kg, below which a draining line counts as empty.
const dregs = 1e-4

// line is the pipe from the tank to the valve, and so the transport delay
// (4.9). Liquid moves along it only while the valve is open, and nothing
// reaches the coil until the pipe is full. When the tank runs out, the pipe's
// contents still follow. Shut in for long, they boil away and are lost.
type line struct {
	Delay    float64 `fmu:"parameter" name:"delay" unit:"s" min:"0" start:"40"`                // Time with the valve open that liquid needs to reach it
	HoldTime float64 `fmu:"parameter" name:"holdTime" unit:"s" min:"1" start:"3600"`           // Time with the valve shut after which the line has boiled dry
	Quality  float64 `fmu:"parameter" name:"quality" unit:"1" min:"0" max:"0.3" start:"0.011"` // Vapour quality at the valve, from the line's heat gain

	Capacity float64 `fmu:"calculated" name:"capacity" unit:"kg"` // Liquid in a full line

	Mass   float64 `fmu:"state" name:"mass" unit:"kg"` // Liquid in the line
	Primed bool    `fmu:"local" name:"primed"`         // Whether liquid has reached the valve

	Margin float64 `fmu:"indicator"`

	flowing bool    // the valve was open at the last event
	starved bool    // the tank was empty then
	due     float64 // when liquid arrives, if flowing; else when the line is dry
}

// flows returns what leaves the tank and what enters the coil, given what the
// valve would pass and its rated flow.
func (l *line) flows(valveFlow, rated float64, open, tankEmpty bool) (drawn, delivered float64) {
	switch {
	case !open:
		return 0, 0
	case l.Primed && tankEmpty:
		return 0, valveFlow
	case l.Primed:
		return valveFlow, valveFlow
	case tankEmpty:
		return 0, 0
	default:
		return rated, 0
	}
}

// margin falls to zero as the last liquid leaves.
func (l *line) margin(tankEmpty bool) float64 {
	if tankEmpty && l.Primed {
		return l.Mass
	}
	return 1
}

// update follows the valve and the tank.
func (l *line) update(t float64, ev *fmu.Event, open, tankEmpty bool) {
	refilled := l.starved && !tankEmpty
	if l.starved = tankEmpty; open != l.flowing || open && refilled {
		l.flowing, l.due = open, t+l.HoldTime
		if open {
			l.due = t
			if l.Capacity > 0 {
				l.due += l.Delay * (1 - l.Mass/l.Capacity)
			}
		}
	}
	switch {
	case !open && (l.Primed || l.Mass > 0) && ev.Reached(l.due):
		l.Mass, l.Primed = 0, false
	case tankEmpty:
		if l.Primed = l.Mass > dregs; !l.Primed {
			l.Mass = 0
		}
	case open && !l.Primed:
		l.Primed = ev.Reached(l.due)
	}
}
