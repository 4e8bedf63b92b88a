package co2

import "github.com/gofmu/gofmu/fmu"

// The values of the mode parameter.
const (
	Continuous    = 0 // the valve pulses to hold the set point
	SentryFansOn  = 1 // cycle sentry: the valve rests until the box has warmed
	SentryFansOff = 2 // the same, and the fans rest too
)

// The values of the phase output.
const (
	PhaseOff      = 0
	PhasePullDown = 1 // cooling towards the set point
	PhaseHold     = 2 // continuous control at the set point
	PhaseNull     = 3 // cycle sentry's rest
	PhaseFanStart = 4 // the fans run ahead of the valve, after a rest without them
	PhaseHeat     = 5 // the hot-water coil holds the set point
)

// minPulse is the shortest time for which the valve opens or shuts, in s.
const minPulse = 0.03

// changeover is how long heating waits after the valve was last open, in s, since the box dips
// below its set point while the sensor catches up.
const changeover = 180

// controller sequences the unit (1.3.3) and pulses the valve. It chooses a
// duty at the start of each period, and opens the valve for that share of it.
type controller struct {
	Period      float64 `fmu:"parameter" name:"period" unit:"s" min:"0.5" max:"60" start:"6"`        // Period of the valve's pulses
	RestartBand float64 `fmu:"parameter,relative" name:"restartBand" unit:"K" min:"0.1" start:"2.2"` // Rise above the set point that ends Null
	FanLead     float64 `fmu:"parameter" name:"fanLead" unit:"s" min:"0" start:"30"`                 // How long the fans run before the valve opens, after Null without them

	Temperature temperatureLoop `name:"temperature"`
	Superheat   superheatLoop   `name:"superheat"`
	Floor       floor           `name:"floor"`

	Margin float64 `fmu:"indicator"`

	next     float64 // start of the next period, or the end of the fan start
	shutAt   float64 // end of this period's pulse
	held     float64 // highest set point since the hold began
	cooled   bool    // the valve has been open within the changeover time,
	cooledAt float64 // and was so last at this time
	priming  bool    // the duty was chosen while no liquid had reached the valve
}

// commands are the controller's outputs.
type commands struct {
	EEVOpen bool    `fmu:"output" name:"eevOpen"`                // Whether the expansion valve is open
	Duty    float64 `fmu:"output,discrete" name:"duty" unit:"1"` // Share of this period for which it is open
	FanOn   bool    `fmu:"output" name:"fanOn"`                  // Whether the fans run
	Phase   int     `fmu:"output" name:"phase"`                  // 0 off, 1 pull-down, 2 hold, 3 Null, 4 fan start, 5 heating
	Limit   int     `fmu:"output" name:"limit"`                  // What holds the duty down: 0 nothing, 1 superheat control, 2 the discharge-air floor
}

// situation is what the controller knows.
type situation struct {
	on               bool
	mode, law        int
	setPoint, airT   float64 // the air as the sensor reads it
	boxT             float64 // and as it is, which only the floor knows, through the discharge air
	sensorLag        float64
	heatBand         float64 // how far from the set point heating begins and ends
	wintry           bool    // the fans must not rest
	superheat        float64
	priming          bool    // liquid is still on its way to the valve
	ratedFlow        float64 // of the open valve, kg/s
	coolingPerKelvin float64 // duty that cools the air through the coil by 1 K
}

// margin is positive until the sensor, which reads this much above the set point, ends the phase.
func (c *controller) margin(phase int, above, heatBand float64) float64 {
	toHeat := above + heatBand
	if c.cooled {
		toHeat = max(toHeat, 1)
	}
	switch phase {
	case PhasePullDown:
		return above
	case PhaseHold:
		return toHeat
	case PhaseNull:
		return min(c.RestartBand-above, toHeat)
	case PhaseHeat:
		return heatBand - above
	default:
		return 1
	}
}

func (c *controller) update(t float64, ev *fmu.Event, s *situation, out *commands) {
	if out.EEVOpen {
		c.cooled, c.cooledAt = true, t
	} else if c.cooled && ev.Reached(c.cooledAt+changeover) {
		c.cooled = false
	}
	phase := c.nextPhase(t, ev, s, out)
	fanOn := phase != PhaseOff && (phase != PhaseNull || s.mode != SentryFansOff || s.wintry)
	if phase != out.Phase || fanOn != out.FanOn {
		// Nothing is decided until the sensors have seen the fans of the new phase.
		out.Phase, out.FanOn = phase, fanOn
		ev.Again()
		return
	}
	if out.Phase != PhasePullDown && out.Phase != PhaseHold {
		out.EEVOpen, out.Duty, out.Limit = false, 0, LimitNone
		return
	}
	if c.priming && !s.priming {
		c.next = t
	}
	if ev.Reached(c.next) {
		out.Duty, out.Limit = c.chooseDuty(s, out.Phase)
		c.shutAt, c.next = t+out.Duty*c.Period, t+c.Period
		ev.At(c.next)
	}
	out.EEVOpen = out.Duty == 1 || out.Duty > 0 && !ev.Reached(c.shutAt)
}

// nextPhase returns the phase that follows the present one, or the same if it holds.
func (c *controller) nextPhase(t float64, ev *fmu.Event, s *situation, out *commands) int {
	phase, above := out.Phase, s.airT-s.setPoint
	ended := c.margin(phase, above, s.heatBand) <= 0
	switch {
	case !s.on:
		return PhaseOff
	case phase == PhasePullDown && ended && s.mode == Continuous:
		c.held = s.setPoint
		return PhaseHold
	case phase == PhasePullDown && ended:
		return PhaseNull
	case ended && above < 0:
		return PhaseHeat
	case phase == PhaseNull && ended && !out.FanOn:
		c.next = t + c.FanLead
		return PhaseFanStart
	case phase == PhaseOff, ended, phase == PhaseFanStart && ev.Reached(c.next):
		c.next = t
		c.Temperature.restart(s.airT)
		c.Superheat.restart(s.superheat)
		return PhasePullDown
	case phase == PhaseHold:
		if c.held = max(c.held, s.setPoint); s.setPoint < c.held-c.RestartBand {
			return PhasePullDown
		}
	}
	return phase
}

// chooseDuty returns the lowest of the duties that the temperature loop,
// superheat control and the discharge-air floor allow, and which limit set it.
func (c *controller) chooseDuty(s *situation, phase int) (duty float64, limit int) {
	duty = 1
	if s.mode == Continuous {
		duty = c.Temperature.demand(s, c.Period)
	}
	if c.priming = s.priming && duty > 0; c.priming {
		return 1, LimitNone
	}
	if most := c.Superheat.allowed(s, c.Period); most < duty {
		duty, limit = most, LimitSuperheat
	}
	if most := c.Floor.allowed(s, phase); most < duty {
		duty, limit = most, LimitFloor
	}
	c.Temperature.track(duty, c.Period)
	switch {
	case duty*c.Period < minPulse:
		duty = 0
	case (1-duty)*c.Period < minPulse:
		duty = 1
	}
	return duty, limit
}
