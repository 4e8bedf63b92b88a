package co2

import "math"

// The values of the superheatControl parameter.
const (
	SuperheatPI          = 0 // feedback from the outlet's superheat
	SuperheatFeedForward = 1 // equation 5.1, from the box temperature and the valve's flow
)

// The values of the limit output.
const (
	LimitNone      = 0
	LimitSuperheat = 1
	LimitFloor     = 2
)

// The values of the controller.floor.use parameter.
const (
	FloorNever  = 0
	FloorFresh  = 1 // at fresh set points only
	FloorAlways = 2
)

// temperatureLoop is the PID controller of continuous mode, sampled once a
// period. Its integral is a lag of the duty that was applied, so no limit can
// wind it up, and it eases off before a pull-down reaches the set point.
type temperatureLoop struct {
	Gain      float64 `fmu:"parameter" name:"gain" unit:"1/K" min:"0.001" start:"0.5"` // Duty for each kelvin above the set point
	ResetTime float64 `fmu:"parameter" name:"resetTime" unit:"s" min:"1" start:"60"`   // Integral time
	Lead      float64 `fmu:"parameter" name:"lead" unit:"s" min:"0" start:"10"`        // Derivative time beyond the sensor's lag, which allows for the liquid still in the coil

	Integral float64 `fmu:"local,discrete" name:"integral" unit:"1"` // Integral part of the duty

	lastT float64 // the sensor at the last sample
}

func (l *temperatureLoop) restart(airT float64) { l.lastT, l.Integral = airT, 0 }

func (l *temperatureLoop) demand(s *situation, period float64) float64 {
	expected := s.airT + (s.airT-l.lastT)*(l.Lead+s.sensorLag)/period
	l.lastT = s.airT
	return clamp(l.Gain*(expected-s.setPoint)+l.Integral, 0, 1)
}

func (l *temperatureLoop) track(duty, period float64) {
	l.Integral += min(period/l.ResetTime, 1) * (duty - l.Integral)
}

// superheatLoop keeps liquid from leaving the coil.
type superheatLoop struct {
	SetPoint  float64 `fmu:"parameter,relative" name:"setPoint" unit:"K" min:"0" start:"0.9"`       // Superheat that the PI law aims for
	Gain      float64 `fmu:"parameter" name:"gain" unit:"1/K" min:"0" start:"0.03"`                 // Duty for each kelvin of superheat
	ResetTime float64 `fmu:"parameter" name:"resetTime" unit:"s" min:"1" start:"30"`                // Integral time
	Lag       float64 `fmu:"parameter" name:"lag" unit:"s" min:"0.1" start:"10"`                    // Time constant of the outlet sensor
	Reach     float64 `fmu:"parameter" name:"reach" unit:"K" display:"degC" min:"0" start:"233.15"` // Lowest box set point under superheat control; below it the valve may run flat out

	Sensed   float64 `fmu:"local,discrete,relative" name:"sensed" unit:"K"` // Superheat as the sensor gives it
	Integral float64 `fmu:"local,discrete" name:"integral" unit:"1"`        // Integral part of the PI law's duty
}

// restart begins a pull-down with no limit on the duty.
func (l *superheatLoop) restart(superheat float64) { l.Sensed, l.Integral = superheat, 1 }

// allowed returns the highest duty for the coming period.
func (l *superheatLoop) allowed(s *situation, period float64) float64 {
	const rounding = 1e-6 // K, so that -40 °C converted to kelvin is within reach
	switch {
	case s.setPoint < l.Reach-rounding:
		return 1
	case s.law == SuperheatFeedForward:
		return feedForwardDuty(s.airT, s.ratedFlow)
	}
	l.Sensed = s.superheat + (l.Sensed-s.superheat)*math.Exp(-period/l.Lag)
	proportional := l.Gain * (l.Sensed - l.SetPoint)
	l.Integral = clamp(l.Integral+proportional*period/l.ResetTime, 0, 1)
	return clamp(l.Integral+proportional, 0, 1)
}

// feedForwardDuty is equation 5.1, a regression that aims the two-phase zone at
// 0.95 of the coil, for -27 to -19 °C and 0.0235 to 0.0255 kg/s.
func feedForwardDuty(airT, ratedFlow float64) float64 {
	return clamp(0.0277*(airT-zeroCelsius)-34.4769*ratedFlow+2.3571, 0, 1)
}

// floor keeps the discharge air from freezing fresh cargo (6.2.2). Only
// continuous mode has it.
type floor struct {
	Use        int     `fmu:"parameter" name:"use" min:"0" max:"2" start:"1"`                        // 0 never, 1 at fresh set points, 2 at all set points
	Depth      float64 `fmu:"parameter,relative" name:"depth" unit:"K" min:"0" start:"2.2"`          // How far the discharge air may be below the set point
	Fresh      float64 `fmu:"parameter" name:"fresh" unit:"K" display:"degC" min:"0" start:"263.15"` // Set points above this are fresh
	InPullDown bool    `fmu:"parameter" name:"inPullDown" start:"false"`                             // Whether it holds during a pull-down too
}

// allowed returns the duty that puts a period's mean discharge air on the floor.
func (f *floor) allowed(s *situation, phase int) float64 {
	used := f.Use == FloorAlways || f.Use == FloorFresh && s.setPoint > f.Fresh
	if !used || s.mode != Continuous || phase == PhasePullDown && !f.InPullDown {
		return 1
	}
	return clamp((s.boxT-s.setPoint+f.Depth)*s.coolingPerKelvin, 0, 1)
}
