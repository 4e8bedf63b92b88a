// Package study holds the experiments behind the calorimeter's page, for its tests and its plots.
package study

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/models/control"
)

// Choice is one value of an Integer parameter.
type Choice struct {
	Name  string
	Value int
}

// The fluids and the controllers that the page compares.
var (
	Fluids      = []Choice{{"water", calorimeter.Water}, {"glycol", calorimeter.Glycol}}
	Controllers = []Choice{{"cascade", calorimeter.Cascade}, {"PID", calorimeter.PID}, {"LQG", calorimeter.LQG}}
)

// Setup sets a calorimeter's parameters.
type Setup = func(*calorimeter.Calorimeter)

// With chooses the fluid and the controller, and then applies any further setups.
func With(fluid, controller int, more ...Setup) Setup {
	return func(m *calorimeter.Calorimeter) {
		m.Fluid, m.Controller = fluid, controller
		for _, setup := range more {
			setup(m)
		}
	}
}

// Nominal gives water the values of Table 4.9 from before the source's calibration.
func Nominal(m *calorimeter.Calorimeter) {
	m.Water.AlphaBottom, m.Water.AlphaWall, m.Water.WallThickness, m.Water.WallHeight = 250, 500, 0.02, 0.016
}

// Trace holds a run's outputs at every second.
type Trace struct {
	Time     []float64
	Error    []float64 // Treactor less Tref, K
	I        []float64
	Heat     []float64 // Qsensor plus Qwall, less their value at the start, W
	Measured []float64 // Qmeasured, W
	Total    float64   // heatMeasured at the end, J
}

// Run starts at rest. Before every second it lets drive set the inputs.
func Run(setup Setup, seconds int, drive func(t float64, m *calorimeter.Calorimeter)) (r Trace, err error) {
	s, err := sim.Start(setup)
	if err != nil {
		return r, err
	}
	m := s.Model
	baseline := m.Qsensor + m.Qwall
	for k := 0; ; k++ {
		drive(s.Time(), m)
		r.Time, r.Error = append(r.Time, s.Time()), append(r.Error, m.Treactor-m.Tref)
		r.I, r.Heat = append(r.I, m.I), append(r.Heat, m.Qsensor+m.Qwall-baseline)
		r.Measured, r.Total = append(r.Measured, m.Qmeasured), m.HeatMeasured
		if k == seconds {
			return r, nil
		}
		if err := s.Step(1); err != nil {
			return r, err
		}
	}
}

// FromZero starts at rest under 0 A.
func FromZero(m *calorimeter.Calorimeter) { m.StartMode = calorimeter.AtCurrent }

// OpenLoop sets the command to current, which it takes for the size of the step. It returns how far
// Treactor has fallen at every second.
func OpenLoop(fluid int, current float64, more ...Setup) (t, fall []float64, fit control.StepFit, err error) {
	r, err := Run(With(fluid, calorimeter.Manual, more...), 6000, func(_ float64, m *calorimeter.Calorimeter) { m.Current = current })
	if err != nil {
		return nil, nil, fit, err
	}
	for _, miss := range r.Error {
		fall = append(fall, r.Error[0]-miss)
	}
	fit, err = control.FitStep(r.Time, fall, current)
	return r.Time, fall, fit, err
}

// Duration is the length of each closed-loop experiment, in s.
const Duration = 3600

// Disturb starts a steady reaction of the given power at time 0.
func Disturb(setup Setup, power float64) (Trace, error) {
	return Run(setup, Duration, func(_ float64, m *calorimeter.Calorimeter) { m.Qreaction = power })
}

// Move changes the set point at time 0.
func Move(setup Setup, change float64) (Trace, error) {
	return Run(setup, Duration, func(t float64, m *calorimeter.Calorimeter) {
		if t == 0 {
			m.Tref += change
		}
	})
}

// Released is the heat of the reaction in React, in J.
const Released = 1000

// Reaction is the mean power, over the second that starts at t, of a first-order reaction that begins at 100 s.
func Reaction(t float64) float64 {
	const begin, lag = 100, 200
	if t < begin {
		return 0
	}
	return Released * (math.Exp(-(t-begin)/lag) - math.Exp(-(t+1-begin)/lag))
}

// React runs a complete reaction.
func React(setup Setup) (Trace, error) {
	return Run(setup, Duration, func(t float64, m *calorimeter.Calorimeter) { m.Qreaction = Reaction(t) })
}

// The edges of the pulse in Pulse, in s.
const PulseOn, PulseOff = 100, 500

// Pulse runs a reaction of constant power, and lets the reactor come to rest.
func Pulse(setup Setup, power float64) (Trace, error) {
	return Run(setup, 2000, func(t float64, m *calorimeter.Calorimeter) {
		if m.Qreaction = 0; PulseOn <= t && t < PulseOff {
			m.Qreaction = power
		}
	})
}

// Miss returns the largest error of Qmeasured in a Pulse, as a share of its power, but for the minute after each edge.
func (r Trace) Miss(power float64) (worst float64) {
	for i, t := range r.Time {
		switch {
		case t <= PulseOn || t >= PulseOff+60:
			worst = max(worst, math.Abs(r.Measured[i]/power))
		case t >= PulseOn+60 && t <= PulseOff:
			worst = max(worst, math.Abs(r.Measured[i]/power-1))
		}
	}
	return worst
}

// Outflow returns the integral of Heat, in J.
func (r Trace) Outflow() float64 { return integrate.Trapezoidal(r.Time, r.Heat) }

// Band is the error within which the reactor counts as settled, in K.
const Band = 0.02

// Settling returns the time from which the error stays within Band, or +Inf.
func (r Trace) Settling() float64 {
	settled := math.Inf(1)
	for i := len(r.Time) - 1; i >= 0 && math.Abs(r.Error[i]) <= Band; i-- {
		settled = r.Time[i]
	}
	return settled
}

// Peak returns the most by which the reactor was above its set point, in K.
func (r Trace) Peak() float64 { return floats.Max(r.Error) }

// Effort returns the largest command, in A.
func (r Trace) Effort() float64 { return floats.Norm(r.I, math.Inf(1)) }
