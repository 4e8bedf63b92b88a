package calorimeter_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/models/solve"
	"github.com/gofmu/gofmu/testdata/calorimeter/study"
)

type model = calorimeter.Calorimeter

var modes = append([]study.Choice{{Name: "manual", Value: calorimeter.Manual}}, study.Controllers...)

// each runs a test for both fluids under each of the controllers.
func each(t *testing.T, controllers []study.Choice, test func(t *testing.T, fluid, controller int)) {
	for _, f := range study.Fluids {
		for _, c := range controllers {
			t.Run(f.Name+"/"+c.Name, func(t *testing.T) { test(t, f.Value, c.Value) })
		}
	}
}

func start(t testing.TB, setup study.Setup, options ...sim.Option) *sim.Simulation[model] {
	t.Helper()
	s, err := sim.Start(setup, options...)
	check(t, err)
	return s
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, within)
	}
}

func atMost(t *testing.T, what string, got, most float64) {
	t.Helper()
	if !(got <= most) {
		t.Errorf("%s = %.6g, want at most %.6g", what, got, most)
	}
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func TestStartsAtRestAtTheSetPoint(t *testing.T) {
	each(t, modes, func(t *testing.T, fluid, controller int) {
		for _, reaction := range []float64{0, 5, -5} {
			s := start(t, study.With(fluid, controller, func(m *model) { m.Qreaction, m.Tref = reaction, 330 }))
			m := s.Model
			m.Current = m.Istart
			for range 3 {
				near(t, "Treactor", m.Treactor, 330, 1e-8)
				near(t, "heat out of the reactor", m.Qsensor+m.Qwall, reaction, 1e-7)
				check(t, s.Step(1000))
				near(t, "I", m.I, m.Istart, 1e-7)
			}
		}
	})
}

// Without a current the plant is two resistances in parallel, which follow from Tables 4.9 and A.1.
func TestPassiveSteadyStateAtAnyNodeCount(t *testing.T) {
	const area, height = math.Pi * 0.0275 * 0.0275, 0.0226459
	wall := 1/(500*2*math.Pi*0.0275*height) + math.Log(1+0.0268912/0.0275)/(2*math.Pi*13.8*height) + 1.0/400
	bottom := (1.0/250+0.004/13.8+0.0035/200+0.0005/1.5+0.004/115+3e-5/0.18)/area + 1/0.5074 + 1.0/400
	rise := 2 / (1/wall + 1/bottom)
	for _, n := range []int{1, 15, 40} {
		for _, mode := range []int{calorimeter.AtSetPoint, calorimeter.AtCurrent, calorimeter.Uniform} {
			s := start(t, study.With(calorimeter.Glycol, calorimeter.Manual, calorimeter.Nodes(n), func(m *model) { m.Qreaction, m.StartMode = 2, mode }))
			if mode != calorimeter.AtCurrent {
				check(t, s.Step(20000))
			}
			what := fmt.Sprintf(" with %d nodes from start %d", n, mode)
			near(t, "Treactor"+what, s.Model.Treactor, 298.53+rise, 1e-6)
			near(t, "Qwall"+what, s.Model.Qwall, rise/wall, 1e-6)
			near(t, "Qsensor"+what, s.Model.Qsensor, rise/bottom, 1e-6)
		}
	}
}

func TestStartsAtRestUnderACurrent(t *testing.T) {
	s := start(t, study.With(calorimeter.Water, calorimeter.Manual, func(m *model) { m.StartMode, m.Current = calorimeter.AtCurrent, 2 }))
	first := s.Model.Treactor
	atMost(t, "Treactor under a cooling current", first, s.Model.Tref-2)
	check(t, s.Step(3000))
	near(t, "Treactor", s.Model.Treactor, first, 1e-8)
}

func TestReachesTheSetPointFromAnyStart(t *testing.T) {
	each(t, study.Controllers, func(t *testing.T, fluid, controller int) {
		for _, mode := range []int{calorimeter.AtCurrent, calorimeter.Uniform} {
			s := start(t, study.With(fluid, controller, func(m *model) { m.StartMode, m.Current, m.Tstart, m.Tref = mode, 3, 290, 340 }))
			if mode == calorimeter.Uniform {
				near(t, "first Tsensor", s.Model.Tsensor, 290, 0)
			}
			check(t, s.Step(study.Duration))
			near(t, "Treactor", s.Model.Treactor, 340, 1e-3)
		}
	})
}

// accounted is a calorimeter that also integrates the energy which crosses its boundary.
type accounted struct {
	Inside model
	Gained float64 `fmu:"state"`
}

func (a *accounted) Defaults()                  { a.Inside.Defaults() }
func (a *accounted) Initialize(t float64) error { return a.Inside.Initialize(t) }

func (a *accounted) Derivatives(t float64, der *accounted) error {
	m := &a.Inside
	m.Outputs(t)
	der.Gained = m.Qreaction + m.Power - m.Qbath + m.MdotDose*4190*(m.Tdose-zero)
	return m.Derivatives(t, &der.Inside)
}

// zero is the bath's temperature in the run. Wall that is still dry has it too, and so holds nothing.
const zero = 301.2

func (a *accounted) stored() float64 {
	m := &a.Inside
	wall := m.Wall.Energy(zero) * m.FluidMass / 0.1
	return m.FluidMass*4190*(m.Reactor.T-zero) + wall + m.InnerBottom.Energy(zero) + m.Sensor.Energy(zero) + m.OuterBottom.Energy(zero)
}

func TestConservesEnergyAtAnyNodeCount(t *testing.T) {
	for _, n := range []int{1, 2, 15, 50} {
		s, err := sim.Start(func(a *accounted) { calorimeter.Nodes(n)(&a.Inside) })
		check(t, err)
		a := s.Model
		before := a.stored()
		a.Inside.Qreaction, a.Inside.Tref = 5, 301
		for range 10 {
			check(t, s.Step(30))
			near(t, fmt.Sprint("stored heat with nodes ", n), a.stored()-before, a.Gained, 1e-9*a.Gained)
		}
	}
}

func TestConservesEnergyWhileDosing(t *testing.T) {
	s, err := sim.Start[accounted](nil, sim.Tolerance(1e-9))
	check(t, err)
	a := s.Model
	before := a.stored()
	a.Inside.Qreaction, a.Inside.Tref, a.Inside.MdotDose, a.Inside.Tdose = 5, 301, 4e-4, 330
	for range 10 {
		check(t, s.Step(30))
		near(t, "stored heat", a.stored()-before, a.Gained, 1e-7*a.Gained)
	}
	near(t, "fluidMass", a.Inside.FluidMass, 0.22, 1e-12)
}

// Of the parameters that cannot be negative, only these may be 0.
var mayBeZero = []string{
	"Ti", "Td", "Tt", "b", "cascade.outer.N", "cascade.inner.N", "lqg.noise", "paste.thickness", "peltier.resistance", "peltier.conductance",
	"water.density", "glycol.density", "custom.density", "Tfreeze", "Tboil",
}

func TestZeroParametersAreRefusedByName(t *testing.T) {
	declared, err := fmu.Declare(study.With(calorimeter.Water, calorimeter.LQG))
	check(t, err)
	for ref, v := range declared.Variables {
		if v.Role != fmu.Parameter || v.Type != fmu.Real || v.Name == "Tstart" || v.Name == "bath.offset" {
			continue
		}
		in, err := instance.New(declared, instance.CoSimulation, nil)
		check(t, err)
		check(t, in.SetReal([]uint32{uint32(ref)}, []float64{0}))
		if err = in.EnterInitialization(); err == nil {
			err = in.ExitInitialization()
		}
		if slices.ContainsFunc(mayBeZero, func(end string) bool { return strings.HasSuffix("."+v.Name, "."+end) }) {
			check(t, err)
			check(t, in.DoStep(0, 10))
		} else {
			refused(t, err, v.Name+" must be")
		}
	}
}

func TestImpossibleStartsAreRefusedByName(t *testing.T) {
	for want, setup := range map[string]study.Setup{
		"Qreaction of 50 W is beyond the Peltier element's reach":  func(m *model) { m.Qreaction = 50 },
		"Qreaction of -50 W is beyond the Peltier element's reach": func(m *model) { m.Qreaction = -50 },
		"no steady state above 0 K with Qreaction -2000 W":         func(m *model) { m.Qreaction, m.StartMode = -2000, calorimeter.AtCurrent },
		"bath.offset of -300 K":                                    func(m *model) { m.Bath.Offset = -300 },
		"peltier.seebeck of 5 V/K":                                 func(m *model) { m.Peltier.Seebeck = 5 },
		"custom.Tboil must be above Tfreeze":                       func(m *model) { m.Custom.Tboil = 78 },
		"pid.K must be positive":                                   func(m *model) { m.PID.K = -8 },
		"innerBottom.T has no elements":                            calorimeter.Nodes(0),
	} {
		_, err := sim.Start(setup)
		refused(t, err, want)
	}
}

// The refusal's limit is the real one: just inside it the reactor is held at full command.
func TestReachIsThatOfTheFullCommand(t *testing.T) {
	s := start(t, func(m *model) { m.Qreaction = 9 })
	s.Model.Qreaction = 9.5
	check(t, s.Step(5000))
	near(t, "I", s.Model.I, 3.6, 0)
	atMost(t, "Tref", s.Model.Tref, s.Model.Treactor-0.01)
	_, err := sim.Start(func(m *model) { m.Qreaction = 9.5 })
	refused(t, err, "beyond the Peltier element's reach")
}

// With a strong supply, the full command cools less than a smaller one.
func TestStartFindsTheCommandBelowTheCoolingPeak(t *testing.T) {
	s := start(t, func(m *model) { m.CurrentFactor, m.Qreaction = 5, 20 })
	check(t, s.Step(1000))
	near(t, "Treactor", s.Model.Treactor, s.Model.Tref, 1e-6)
	atMost(t, "current in the element", 5*s.Model.I, 0.05253*298.33/2.3553)
}

func TestStopsAtAbsoluteZero(t *testing.T) {
	s := start(t, nil)
	s.Model.Qreaction = -5000
	refused(t, s.Step(1000), "Treactor has fallen to 0 K")
}

// The start is in closed form. The library's search, from a uniform guess, must end at the same place.
func TestStartIsTheRestThatASearchFinds(t *testing.T) {
	setup := func(mode int) study.Setup {
		return study.With(calorimeter.Glycol, calorimeter.Manual, calorimeter.Nodes(3), func(m *model) { m.StartMode, m.Current, m.Qreaction = mode, 2, 1 })
	}
	exact, m := start(t, setup(calorimeter.AtCurrent)).Model, start(t, setup(calorimeter.Uniform)).Model
	check(t, solve.Steady(m, 0, &m.Plant, &m.Meter))
	m.Outputs(0)
	near(t, "Treactor", m.Treactor, exact.Treactor, 1e-7)
	near(t, "Tsensor", m.Tsensor, exact.Tsensor, 1e-7)
	near(t, "Qmeasured", m.Qmeasured, 1, 1e-6)
}

// Table 5.5 gives 1.66 K/A and 30 s, read off a plot of a step that the source does not describe. This
// one is to 1 A from rest at Tref, where Table A.1 starts. Nothing is fitted to it.
func TestStepResponseWithTheNominalValuesIsThatOfTable55(t *testing.T) {
	_, _, fit, err := study.OpenLoop(calorimeter.Water, 1, study.Nominal)
	check(t, err)
	near(t, "gain", fit.Gain, 1.66, 0.05*1.66)
	near(t, "delay", fit.Delay, 30, 5)
	near(t, "intercept", fit.Intercept, 0.1, 0.05)

	// From 0 A the reactor starts at the bath's temperature, 0.2 K higher, and ends at the same.
	_, _, whole, err := study.OpenLoop(calorimeter.Water, 1, study.Nominal, study.FromZero)
	check(t, err)
	near(t, "gain from 0 A", whole.Gain, fit.Gain+0.2, 1e-3)
}

func TestAStepAllocatesNothing(t *testing.T) {
	for _, c := range modes {
		s := start(t, study.With(calorimeter.Water, c.Value))
		allocations := testing.AllocsPerRun(200, func() {
			s.Model.Qreaction, s.Model.Current = 5+5*math.Sin(s.Time()/10), math.Cos(s.Time())
			s.Model.MdotDose = 1e-4
			check(t, s.Step(1))
		})
		atMost(t, c.Name+": allocations", allocations, 0)
	}
}

func BenchmarkDerivatives(b *testing.B) {
	for _, c := range modes {
		b.Run(c.Name, func(b *testing.B) {
			m, der := start(b, study.With(calorimeter.Water, c.Value)).Model, start(b, nil).Model
			for b.Loop() {
				if err := m.Derivatives(0, der); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
