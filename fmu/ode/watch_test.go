package ode_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu/ode"
)

const hour, day = 3600.0, 86400.0

// Each shape has an area of 1 in every day.
var dailyPulses = map[string]func(t float64) float64{
	"triangle": func(t float64) float64 { return max(0, 1-math.Abs(math.Mod(t, day)/hour-7)) / hour },
	"bell": func(t float64) float64 {
		u := (math.Mod(t, day) - 5e4) / 300
		return math.Exp(-u*u) / (300 * math.SqrtPi)
	},
	"rectangle": func(t float64) float64 { return float64(count(math.Mod(t+4e4, day) < 900)) / 900 },
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func TestNoPulseAStrideWideIsMissed(t *testing.T) {
	for name, pulse := range dailyPulses {
		for _, span := range []float64{day, 365 * day} {
			for _, lag := range []float64{0, 1} { // a stiff state beside the sum, or not
				p := &problem{x0: []float64{0, 0}, span: span, stride: 900, rates: func(t float64, x, dx []float64) {
					dx[0], dx[1] = pulse(t), lag*(x[0]-x[1])
				}}
				var results []float64
				for _, parts := range []int{1, 365 * 96} {
					s, x := p.start(t, 1e-6)
					for k := 1; k <= parts; k++ {
						advance(t, s, 365*day*(float64(k)/float64(parts)), x)
					}
					results = append(results, x[0])
				}
				t.Logf("%s, span %g, lag %g: %.6f", name, span, lag, results[0])
				if math.Abs(results[0]-365) > 1e-3 || results[0] != results[1] {
					t.Errorf("%s: a year's sum is %v, want 365 at any communication step", name, results)
				}
			}
		}
	}
}

func TestAStateThatTellsTheTimeCountsAsTheTime(t *testing.T) {
	p := &problem{x0: []float64{0, 0}, span: 100 * day, stride: 900, rates: func(_ float64, x, dx []float64) {
		dx[0], dx[1] = 0.3, dailyPulses["triangle"](x[0]/0.3)
	}}
	s, x := p.start(t, 1e-6)
	if advance(t, s, 100*day, x); math.Abs(x[1]-100) > 1e-3 {
		t.Errorf("the sum of 100 days is %v", x[1])
	}
}

func TestAPulseIsFoundBehindAGateAndBeforeAnEvent(t *testing.T) {
	// The pulse counts only while x1 = t is between 500 and 502, and the indicator waits for its sum.
	p := &problem{
		x0: []float64{0, 0}, span: 1e5, stride: 1,
		rates: func(t float64, x, dx []float64) {
			dx[0], dx[1] = 1, float64(count(math.Abs(x[0]-501) < 1))*max(0, 1-math.Abs(t-501))
		},
		indicators: func(_ float64, x []float64) float64 { return max(x[1]-0.5, x[0]-502.5) },
	}
	s, x := p.start(t, 1e-8)
	if now, stop := advance(t, s, 1e3, x); stop != ode.AtCrossing || math.Abs(now-501) > 1e-6 {
		t.Errorf("stopped (%d) at %v with %v, want a crossing at 501", stop, now, x)
	}
}

func TestLookingChangesNoBitIfTheTimeIsNotRead(t *testing.T) {
	swinging := oscillator()
	swinging.span, swinging.indicators = 300, func(_ float64, x []float64) float64 { return x[0] }
	for _, p := range []*problem{hires(), swinging} {
		var results [2][]float64
		var work [2]int
		for i := range results {
			p.stride, p.autonomous = 0.01, i == 1
			s, x := p.start(t, 1e-6)
			for now, stop := advance(t, s, 300, x); stop != ode.AtTarget; now, stop = advance(t, s, 300, x) {
				s.Restart(now, x, math.Inf(1))
			}
			results[i], work[i] = x, s.Stats().Evaluations
		}
		if !slices.Equal(results[0], results[1]) || work[0] <= work[1] {
			t.Errorf("results %v after %v evaluations: want the same, and fewer with the promise", results, work)
		}
	}
}

func TestATargetTooFarToWatchIsReachedWithAWarning(t *testing.T) {
	p, x := &problem{x0: []float64{0}, rates: func(_ float64, x, dx []float64) { dx[0] = 1 - x[0] }}, []float64{0}
	config, warnings := p.config(1e-6), ""
	config.Warn = func(text string) { warnings += text }
	s := ode.New(p, config)
	if err := s.Start(0, x, math.Inf(1)); err != nil {
		t.Fatal(err)
	}
	advance(t, s, 1e12, x)
	advance(t, s, 1e12+1, x)
	if math.Abs(x[0]-1) > 1e-6 || s.Stats().Evaluations > 1e6 || strings.Count(warnings, "split the step") != 1 {
		t.Errorf("%v after %+v, with the warnings %q", x, s.Stats(), warnings)
	}
}

func TestAStateWhoseRateIsZeroDoesNotMove(t *testing.T) {
	for _, speed := range []float64{1, 100, 1e6} {
		for _, drag := range []float64{0, 3} {
			// A force drives a mass until it is latched. Its position then rests only if its speed does.
			gate := 1.0
			p := &problem{x0: []float64{0, 0, 0}, span: 2, rates: func(t float64, x, dx []float64) {
				dx[0], dx[1], dx[2] = speed*(math.Sin(3*t)-x[0]), gate*100*x[0]-drag*x[1], x[1]
			}}
			s, x := p.start(t, 1e-6)
			advance(t, s, 1, x)
			gate, x[1] = 0, 0
			position := x[2]
			s.Restart(1, x, math.Inf(1))
			for k := 1; k <= 1000; k++ {
				if advance(t, s, 1+float64(k)/1000, x); x[1] != 0 || x[2] != position {
					t.Fatalf("speed %g, drag %g: the mass has moved by %g, at %g m/s", speed, drag, x[2]-position, x[1])
				}
			}
		}
	}
}

func TestAdvanceOnlyInterpolatesBeforeTheKnownTime(t *testing.T) {
	p := oscillator()
	p.indicators = func(_ float64, x []float64) float64 { return x[0] }
	s, x := p.start(t, 1e-6)
	var ahead int
	for k := 1; k <= 500; k++ {
		now, stop := advance(t, s, float64(k)/100, x)
		if stop != ode.AtTarget {
			s.Restart(now, x, math.Inf(1))
		}
		if last := math.Nextafter(s.Known(), 0); last > now {
			ahead++
			before := s.Save()
			if _, stop := advance(t, s, last, x); stop != ode.AtTarget || !slices.Equal(before, s.Save()) {
				t.Fatalf("going from %g to %g changed the course", now, last)
			}
		}
	}
	if ahead < 450 {
		t.Errorf("the solver knew more than it was asked only %d times in 500", ahead)
	}
}
