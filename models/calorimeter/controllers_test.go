package calorimeter_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/testdata/calorimeter/study"
)

func TestSettlesAfterAReactionAndASetPointChange(t *testing.T) {
	each(t, study.Controllers, func(t *testing.T, fluid, controller int) {
		disturbed, err := study.Disturb(study.With(fluid, controller), 2.5)
		check(t, err)
		moved, err := study.Move(study.With(fluid, controller), 1)
		check(t, err)
		atMost(t, "the band, beside the reaction's peak,", study.Band, disturbed.Peak())
		for name, r := range map[string]study.Trace{"reaction": disturbed, "set point": moved} {
			atMost(t, name+": settling time", r.Settling(), 400)
			atMost(t, name+": command", r.Effort(), 3.6)
			near(t, name+": final error", r.Error[study.Duration], 0, 1e-4)
		}
	})
}

// A step that holds the command at its limit overshoots less, for its size, than one that does not reach it.
func TestASaturatingStepDoesNotWindUp(t *testing.T) {
	each(t, study.Controllers, func(t *testing.T, fluid, controller int) {
		small, err := study.Move(study.With(fluid, controller), 0.1)
		check(t, err)
		large, err := study.Move(study.With(fluid, controller), 10)
		check(t, err)
		atMost(t, "command in the small step", small.Effort(), 3)
		near(t, "command after 60 s of the large step", large.I[60], -3.6, 0)
		atMost(t, "relative overshoot", large.Peak()/10, small.Peak()/0.1)
	})
}

// After a reaction beyond the element's reach, recovery must not depend on how long that lasted.
func TestRecoveryForgetsTheLengthOfAnOverload(t *testing.T) {
	undershoot := func(t *testing.T, setup study.Setup, overload int) float64 {
		r, err := study.Run(setup, overload+1500, func(time float64, m *model) {
			if m.Qreaction = 0; time < float64(overload) {
				m.Qreaction = 12
			}
		})
		check(t, err)
		near(t, "command in the overload", r.I[overload], 3.6, 0)
		return -floats.Min(r.Error)
	}
	each(t, study.Controllers, func(t *testing.T, fluid, controller int) {
		short, long := undershoot(t, study.With(fluid, controller), 2500), undershoot(t, study.With(fluid, controller), 5000)
		near(t, "undershoot", long, short, 1e-3)
		atMost(t, "undershoot", long, 0.6)
	})
	untracked := study.With(calorimeter.Water, calorimeter.Cascade, func(m *model) { m.Cascade.Outer.Tt = 1e12 })
	atMost(t, "3 K, beside the undershoot without anti-windup,", 3, undershoot(t, untracked, 2500))
}

func TestMeasuresTheHeatOfAReaction(t *testing.T) {
	each(t, study.Controllers, func(t *testing.T, fluid, controller int) {
		r, err := study.React(study.With(fluid, controller))
		check(t, err)
		near(t, "integral of Qsensor + Qwall", r.Outflow(), study.Released, 1e-4*study.Released)
		near(t, "heatMeasured", r.Total, study.Released, 1e-4*study.Released)
	})
}

// Section 5.1.1 with its sign corrected: I = −2·(u₁ + Tref − Tsensor), where u₁ is a PI of 9 and 50 s.
func TestCascadeFollowsThePublishedLaw(t *testing.T) {
	s := start(t, nil, sim.Tolerance(1e-9))
	m := s.Model
	integral := -m.I/2 - (m.Tref - m.Tsensor)
	m.Qreaction, m.Tref = 1, m.Tref+0.1
	const h = 0.05
	for range 2000 {
		before := m.Tref - m.Treactor
		check(t, s.Step(h))
		integral += 9.0 / 50 * h * (before + m.Tref - m.Treactor) / 2
		near(t, "I", m.I, -2*(9*(m.Tref-m.Treactor)+integral+m.Tref-m.Tsensor), 1e-5)
	}
}

func TestLQGIsDesignedForAnyFluid(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 3))
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	for range 20 {
		mass, nodes := between(0.02, 0.3), 1+rng.IntN(25)
		filling := calorimeter.Filling{
			SpecificHeat: between(800, 5000), AlphaBottom: between(100, 5000), AlphaWall: between(50, 5000),
			WallThickness: between(0.002, 0.05), WallHeight: between(0.01, 0.06),
		}
		s := start(t, study.With(calorimeter.Custom, calorimeter.LQG, calorimeter.Nodes(nodes), func(m *model) { m.Mass, m.Custom = mass, filling }))
		m := s.Model
		atMost(t, "states of the controller", float64(len(m.LQG.X)+1), 10)
		m.Qreaction, m.Tref = 1, m.Tref+1
		check(t, s.Step(1500))
		for range 20 {
			near(t, fmt.Sprintf("Treactor with %g kg of %+v", mass, filling), m.Treactor, m.Tref, study.Band)
			check(t, s.Step(100))
		}
	}
}

func TestLoopsAreRobust(t *testing.T) {
	for _, f := range study.Fluids {
		plant, err := study.Plant(f.Value)
		check(t, err)
		spectrum, err := study.Sample(plant, 60)
		check(t, err)
		for _, c := range study.Controllers {
			loop, err := spectrum.Close(study.With(f.Value, c.Value))
			check(t, err)
			atMost(t, f.Name+" "+c.Name+": sensitivity peak", loop.Margins.Sensitivity, 1.5)
			// A constant input disturbance moves the integral of the error by 1/ki, so its slow response is ω/ki.
			if ki := map[int]float64{calorimeter.Cascade: 2 * 9.0 / 50, calorimeter.PID: 8.0 / 120}[c.Value]; ki > 0 {
				near(t, c.Name+": slow load response", cmplx.Abs(loop.Gang[0].Load)*ki/spectrum.Omega[0], 1, 1e-3)
			}
		}
		if f.Value == calorimeter.Glycol {
			published, err := spectrum.Close(study.With(f.Value, calorimeter.PID, func(m *model) { m.PID.Gains = control.Gains{K: 2, Ti: 20, Td: 60} }))
			check(t, err)
			atMost(t, "phase margin of Table 5.6's PID", published.Margins.Phase, 15)
		}

		reduced, _, err := plant.Reduce(len(start(t, nil).Model.LQG.X))
		check(t, err)
		small, err := study.Sample(reduced, 60)
		check(t, err)
		for i, g := range small.Reactor {
			atMost(t, "error of the reduced model, over the static gain,", cmplx.Abs((g-spectrum.Reactor[i])/spectrum.Reactor[0]), 0.002)
		}
	}
}
