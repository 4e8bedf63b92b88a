package study

import (
	"errors"
	"fmt"
	"math"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/co2"
)

// The two set points of the rig's runs, in kelvin.
const (
	Fresh  = ZeroCelsius
	Frozen = ZeroCelsius - 25
)

// Sample is the unit at one time, in SI units.
type Sample struct {
	Time, EAIT, Box, EAOT, EROT, ECIP, ECOP, Zeta, Duty, Used, Lining float64
	Phase, Limit, CoilMode                                            int
}

// Trace is a run of the unit at evenly spaced times.
type Trace []Sample

// Run records the unit from 17 °C, in a 17 °C ambient with no load, unless the setups say otherwise.
func Run(stop, step float64, setups ...func(*co2.Unit)) (Trace, error) {
	return runUntil(stop, step, 0, setups)
}

// runUntil also ends once the set point has been reached some times, unless that is 0.
func runUntil(stop, step float64, arrivals int, setups []func(*co2.Unit)) (Trace, error) {
	s, err := sim.Start(func(m *co2.Unit) {
		for _, setup := range setups {
			setup(m)
		}
	})
	var trace Trace
	for ; err == nil; err = s.Step(step) {
		m := s.Model
		trace = append(trace, Sample{s.Time(), m.EAIT, m.Tbox, m.EAOT, m.EROT, m.ECIP, m.ECOP, m.Zeta, m.Duty, m.CO2Used, m.Box.TLining, m.Phase, m.Limit, m.CoilMode})
		if n := len(trace); n > 1 && trace[n-2].Phase == co2.PhasePullDown && m.Phase != co2.PhasePullDown {
			if arrivals--; arrivals == 0 {
				break
			}
		}
		if s.Time() > stop-step/2 {
			break
		}
	}
	return trace, err
}

// Control is the setup for a control mode and a set point.
func Control(mode int, setPoint float64) func(*co2.Unit) {
	return func(m *co2.Unit) { m.Mode, m.SetPoint = mode, setPoint }
}

// From returns the trace from its first sample that meets the condition; nothing if none does.
func (t Trace) From(condition func(Sample) bool) Trace {
	for i, s := range t {
		if condition(s) {
			return t[i:]
		}
	}
	return nil
}

// After returns the trace from the given time on.
func (t Trace) After(time float64) Trace {
	return t.From(func(s Sample) bool { return s.Time >= time })
}

// FromSetPoint returns the trace from where the first pull-down ends.
func (t Trace) FromSetPoint() Trace {
	return t.From(func(s Sample) bool { return s.Phase == co2.PhaseHold || s.Phase == co2.PhaseNull })
}

// Range returns the least and the greatest of a quantity.
func (t Trace) Range(of func(Sample) float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, s := range t {
		low, high = min(low, of(s)), max(high, of(s))
	}
	return low, high
}

// Mean returns the mean of a quantity.
func (t Trace) Mean(of func(Sample) float64) (mean float64) {
	for _, s := range t {
		mean += of(s) / float64(len(t))
	}
	return mean
}

// EAIT selects the sensor's reading, for Range and Mean.
func EAIT(s Sample) float64 { return s.EAIT }

// Cycle is the first cycle of cycle sentry, in s: how long the valve rests, and
// how long it then takes to reach the set point again. Peak is the highest EAIT
// in it, in K above the set point.
type Cycle struct{ Null, Recovery, Peak float64 }

// MeasuredCycles are the rig's, by set point and mode (3.11, 3.12, 5.2, 5.3). No peak is given
// for 0 °C with the fans on.
var MeasuredCycles = map[float64]map[int]Cycle{
	Frozen: {co2.SentryFansOn: {114, 149, 4}, co2.SentryFansOff: {963, 329, 10}},
	Fresh:  {co2.SentryFansOn: {103, 140, math.NaN()}, co2.SentryFansOff: {412, 170, 8.8}},
}

// MeasuredPullDown is the rig's time to -25 °C in continuous mode, in s (3.12).
const MeasuredPullDown = 2428

// RunCycle finds that cycle for a mode and a set point.
func RunCycle(mode int, setPoint float64, setups ...func(*co2.Unit)) (Cycle, error) {
	trace, err := runUntil(6000, 0.25, 2, append(setups, Control(mode, setPoint)))
	if err != nil {
		return Cycle{}, err
	}
	null := trace.FromSetPoint()
	restart := null.From(func(s Sample) bool { return s.Phase == co2.PhasePullDown })
	recovered := restart.FromSetPoint()
	if recovered == nil {
		return Cycle{}, fmt.Errorf("mode %d has not finished a cycle at %g K", mode, setPoint)
	}
	_, peak := null[:len(null)-len(recovered)].Range(EAIT)
	return Cycle{restart[0].Time - null[0].Time, recovered[0].Time - restart[0].Time, peak - setPoint}, nil
}

// RunPullDown finds the time to -25 °C in continuous mode, and the CO₂ in the HoldWindow after it.
func RunPullDown(setups ...func(*co2.Unit)) (time, window float64, err error) {
	continuous, err := Run(4500, 1, setups...)
	if err != nil {
		return 0, 0, err
	}
	hold := continuous.FromSetPoint()
	if len(hold) <= HoldWindow {
		return 0, 0, errors.New("the box has not reached its set point")
	}
	return hold[0].Time, hold[HoldWindow].Used - hold[0].Used, nil
}

// MeasuredWindow is the rig's CO₂ in the HoldWindow at -25 °C, in kg, by mode (3.12).
var MeasuredWindow = [3]float64{11, 13, 6}

// HoldWindow is the time, in s, over which section 3.12 compares the modes:
// one Null and recovery with the fans off (5.3.2).
const HoldWindow = 4031 - 2739

// Use is what a control mode costs.
type Use struct {
	PullDownTime, PullDown float64 // s and kg to the set point
	Window                 float64 // kg in the HoldWindow after that
	Settled                float64 // kg/h from the third to the sixth hour
	Low, High              float64 // the box's extremes in those hours, in K from the set point
	Lining                 float64 // the mean of its lining, likewise
}

// Saving is the share of another mode's CO₂ that this one saves: in the window, and once settled.
func (u Use) Saving(other Use) (window, settled float64) {
	return 1 - u.Window/other.Window, 1 - u.Settled/other.Settled
}

// RunUse runs a control mode for six hours.
func RunUse(mode int, setPoint float64, setups ...func(*co2.Unit)) (Use, error) {
	const hour = 3600
	trace, err := Run(6*hour, 1, append(setups, Control(mode, setPoint))...)
	if err != nil {
		return Use{}, err
	}
	held := trace.FromSetPoint()
	if len(held) <= HoldWindow {
		return Use{}, fmt.Errorf("mode %d has not reached %g K", mode, setPoint)
	}
	late := trace.After(2 * hour)
	low, high := late.Range(EAIT)
	if mode != co2.Continuous {
		late = late.wholeCycles()
	}
	first, last := late[0], late[len(late)-1]
	return Use{
		PullDownTime: held[0].Time, PullDown: held[0].Used,
		Window:  held[HoldWindow].Used - held[0].Used,
		Settled: (last.Used - first.Used) / (last.Time - first.Time) * hour,
		Low:     low - setPoint, High: high - setPoint,
		Lining: late.Mean(func(s Sample) float64 { return s.Lining }) - setPoint,
	}, nil
}

// wholeCycles trims a trace of cycle sentry to run from one start of Null to another.
func (t Trace) wholeCycles() Trace {
	var starts []int
	for i := 1; i < len(t); i++ {
		if t[i].Phase == co2.PhaseNull && t[i-1].Phase != co2.PhaseNull {
			starts = append(starts, i)
		}
	}
	if len(starts) < 2 {
		return t
	}
	return t[starts[0] : starts[len(starts)-1]+1]
}

// Flooding describes superheat control during the first pull-down of cycle
// sentry to -25 °C, from its first pulse to the set point, as section 5.4 does.
type Flooding struct {
	Flooded, Open float64 // shares of that time with the coil flooded, and with the valve open
	PeakZeta      float64
	Time, Used    float64 // s and kg for the whole pull-down
}

// MeasuredFlooded is the rig's Flooded under each superheat law.
var MeasuredFlooded = [2]float64{0.44, 0.01}

// RunFlooding runs that pull-down under a superheat law.
func RunFlooding(law int, setups ...func(*co2.Unit)) (Flooding, Trace, error) {
	trace, err := Run(3000, 0.25, append(setups, Control(co2.SentryFansOn, Frozen), func(m *co2.Unit) { m.SuperheatControl = law })...)
	if err != nil {
		return Flooding{}, nil, err
	}
	limited := trace.From(func(s Sample) bool { return s.Limit == co2.LimitSuperheat })
	end := limited.FromSetPoint()
	if end == nil {
		return Flooding{}, nil, fmt.Errorf("superheat law %d does not pulse and then reach the set point", law)
	}
	limited = limited[:len(limited)-len(end)]
	f := Flooding{Open: limited.Mean(func(s Sample) float64 { return s.Duty }), Time: end[0].Time, Used: end[0].Used}
	_, f.PeakZeta = limited.Range(func(s Sample) float64 { return s.Zeta })
	for _, s := range limited {
		if s.CoilMode == co2.CoilFlooded {
			f.Flooded += 1 / float64(len(limited))
		}
	}
	return f, trace, nil
}
