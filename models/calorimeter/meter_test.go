package calorimeter_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/testdata/calorimeter/study"
)

func TestMeasuresAPulseOfEitherSignAtAnyFill(t *testing.T) {
	var flow, heat float64
	each(t, modes, func(t *testing.T, fluid, controller int) {
		for _, mass := range []float64{0.01, 0.02, 0.1, 0.24} {
			for _, power := range []float64{2.5, -2.5, 0.1, 15} { // the last is beyond the element's reach
				r, err := study.Pulse(study.With(fluid, controller, func(m *model) { m.Mass = mass }), power)
				check(t, err)
				what, total := fmt.Sprintf("with %g W in %g kg", power, mass), r.Total/(power*(study.PulseOff-study.PulseOn))
				atMost(t, "error of Qmeasured "+what, r.Miss(power), 0.05)
				near(t, "heatMeasured over the heat "+what, total, 1, 0.005)
				flow, heat = max(flow, r.Miss(power)), max(heat, math.Abs(total-1))
			}
		}
	})
	t.Logf("at worst Qmeasured is off by %.2g %%, and heatMeasured by %.2g %%", 100*flow, 100*heat)
}

// A new set point and a cold dose move far more heat than the pulse, and none of it is a reaction's.
func TestMeasuresOnlyTheReaction(t *testing.T) {
	each(t, modes, func(t *testing.T, fluid, controller int) {
		r, err := study.Run(study.With(fluid, controller), study.Duration, func(time float64, m *model) {
			m.Tref, m.Tdose, m.MdotDose, m.Qreaction = 303, 283, 0, 0
			if study.PulseOn <= time && time < study.PulseOff {
				m.MdotDose, m.Qreaction = 2.5e-4, 2.5
			}
		})
		check(t, err)
		t.Logf("Qmeasured is off by at most %.2g %%", 100*r.Miss(2.5))
		atMost(t, "5 W, beside the largest Qsensor + Qwall,", 5, floats.Norm(r.Heat, math.Inf(1)))
		atMost(t, "error of Qmeasured", r.Miss(2.5), 0.05)
		near(t, "heatMeasured", r.Total, 1000, 5)
	})
}

func TestAReactionFromTheStartIsMeasuredAtOnce(t *testing.T) {
	for _, mode := range []int{calorimeter.AtSetPoint, calorimeter.AtCurrent} {
		s := start(t, func(m *model) { m.Qreaction, m.StartMode, m.Tref = 3, mode, 340 })
		near(t, "first Qmeasured", s.Model.Qmeasured, 3, 1e-8)
		check(t, s.Step(2000))
		near(t, "heatMeasured", s.Model.HeatMeasured, 6000, 0.5)
	}
}

// The meter sees the reaction only as that warms the fluid: neither its report nor its rates change with Qreaction.
func TestTheMeterDoesNotReadTheReaction(t *testing.T) {
	m, der := start(t, nil).Model, start(t, nil).Model
	seen := func(reaction float64) [4]float64 {
		m.Qreaction = reaction
		check(t, m.Derivatives(0, der))
		m.Outputs(0)
		return [4]float64{m.Qmeasured, der.HeatMeasured, der.Meter.Stored, der.Meter.Tbottom}
	}
	if without, with := seen(0), seen(5); with != without {
		t.Errorf("the meter has %v with a reaction, and %v without", with, without)
	}
}

func TestTheLagIsTheFiltersTimeConstant(t *testing.T) {
	s := start(t, func(m *model) { m.Meter.Lag = 200 })
	s.Model.Qreaction = 2
	check(t, s.Step(200))
	near(t, "Qmeasured", s.Model.Qmeasured, 2*(1-1/math.E), 0.005)
}
