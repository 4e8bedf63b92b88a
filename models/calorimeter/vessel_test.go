package calorimeter_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/testdata/calorimeter/study"
)

// journal collects a run's log.
type journal []string

func (j *journal) log(args ...any) { *j = append(*j, fmt.Sprint(args...)) }

func (j *journal) expect(t *testing.T, text string, times int) {
	t.Helper()
	if all := strings.Join(*j, "\n"); strings.Count(all, text) != times {
		t.Errorf("want %q %d times in the log:\n%s", text, times, all)
	}
}

func TestADoseMixesInAnInsulatedReactor(t *testing.T) {
	s := start(t, study.With(calorimeter.Glycol, calorimeter.Manual, func(m *model) {
		m.StartMode, m.Tstart, m.Glycol.AlphaBottom, m.Glycol.AlphaWall = calorimeter.Uniform, 300, 1e-6, 1e-6
	}))
	s.Model.MdotDose, s.Model.Tdose = 1e-3, 360
	check(t, s.Step(50))
	near(t, "fluidMass", s.Model.FluidMass, 0.15, 1e-12)
	near(t, "Treactor", s.Model.Treactor, (0.1*300+0.05*360)/0.15, 1e-3)
}

// Dosed to twice the mass, it is the reactor that started with twice the fluid on twice the wall.
func TestTheWettedWallFollowsTheFill(t *testing.T) {
	// The bath's film is left out, as no parameter doubles it on the wall alone.
	manual := study.With(calorimeter.Water, calorimeter.Manual, func(m *model) { m.StartMode, m.Bath.Conductance = calorimeter.AtCurrent, 1e7 })
	dosed := start(t, manual)
	dosed.Model.MdotDose = 1e-3
	check(t, dosed.Step(100))
	dosed.Model.MdotDose = 0
	check(t, dosed.Step(20000))
	filled := start(t, func(m *model) { manual(m); m.Mass, m.Water.WallHeight = 0.2, 2*m.Water.WallHeight })
	dosed.Model.Qreaction, filled.Model.Qreaction = 5, 5
	for range 10 {
		check(t, dosed.Step(200))
		check(t, filled.Step(200))
		near(t, "Treactor", dosed.Model.Treactor, filled.Model.Treactor, 1e-3)
		near(t, "Qwall", dosed.Model.Qwall, filled.Model.Qwall, 2e-3)
		near(t, "Qbath", dosed.Model.Qbath, filled.Model.Qbath, 2e-3)
	}
}

func TestAFullVesselWarnsAndTakesNoMore(t *testing.T) {
	for fluid, density := range map[int]float64{calorimeter.Water: 998, calorimeter.Glycol: 1118} {
		var j journal
		s := start(t, study.With(fluid, calorimeter.Cascade), sim.Log(j.log))
		s.Model.MdotDose, s.Model.Tdose = 1e-3, 290
		check(t, s.Step(149))
		j.expect(t, "full", 0)
		check(t, s.Step(4000))
		j.expect(t, fmt.Sprintf("%.4g s: the vessel is full", (250e-6*density-0.1)/1e-3), 1)
		near(t, "fluidMass", s.Model.FluidMass, 250e-6*density, 1e-12)
		near(t, "heatMeasured", s.Model.HeatMeasured, 0, 0.5)
	}
	var j journal
	near(t, "fluidMass", start(t, func(m *model) { m.Mass = 0.3 }, sim.Log(j.log)).Model.FluidMass, 0.3, 0)
	j.expect(t, "the vessel is full", 1)
}

func TestWarnsEachTimeTheFluidWouldBoilOrFreeze(t *testing.T) {
	for _, c := range []struct {
		fluid          int
		word           string
		inside, beyond float64 // °C
	}{
		{calorimeter.Water, "boil", 98, 101}, {calorimeter.Water, "freeze", 2, -1},
		{calorimeter.Glycol, "boil", 195, 199}, {calorimeter.Glycol, "freeze", -11, -14},
	} {
		var j journal
		s := start(t, study.With(c.fluid, calorimeter.PID, func(m *model) { m.Tref = c.inside + 273.15 }), sim.Log(j.log))
		for times := range 2 {
			s.Model.Tref = c.inside + 273.15
			check(t, s.Step(2000))
			j.expect(t, "would", times)
			s.Model.Tref = c.beyond + 273.15
			check(t, s.Step(2000))
			j.expect(t, "would "+c.word, times+1)
		}
		j = nil
		start(t, study.With(c.fluid, calorimeter.PID, func(m *model) { m.Tref = c.beyond + 273.15 }), sim.Log(j.log))
		j.expect(t, "would "+c.word, 1)
	}
}

func TestRestingOnALimitWarnsOnce(t *testing.T) {
	var j journal
	s := start(t, func(m *model) { m.Tref = 373.15 }, sim.Log(j.log))
	for k := range 200 {
		s.Model.Qreaction = math.Sin(float64(k))
		check(t, s.Step(50))
	}
	j.expect(t, "would boil", 1)
}

// A program written before the fluid had limits leaves them out.
func TestAFillingWithoutLimitsIsNotWatched(t *testing.T) {
	var j journal
	s := start(t, study.With(calorimeter.Custom, calorimeter.Cascade, func(m *model) {
		m.Tref, m.Custom = 500, calorimeter.Filling{SpecificHeat: 2000, AlphaBottom: 300, AlphaWall: 300, WallThickness: 0.02, WallHeight: 0.02}
	}), sim.Log(j.log))
	s.Model.MdotDose = 1e-3
	check(t, s.Step(400))
	near(t, "fluidMass", s.Model.FluidMass, 0.5, 1e-12)
	j.expect(t, "the ", 0)
}

// Each input and parameter is changed in each mode: it must either change the run, or be named as having no effect.
func TestWarnsOfJustTheValuesThatHaveNoEffect(t *testing.T) {
	for _, mode := range [][3]int{{0, 0, 0}, {1, 1, 1}, {2, 2, 2}, {3, 0, 0}} {
		declared, err := fmu.Declare(study.With(mode[1], mode[0], calorimeter.Nodes(2), func(m *model) { m.StartMode, m.Current = mode[2], 1 }))
		check(t, err)
		plain, _ := nudged(t, declared, -1)
		for ref, v := range declared.Variables {
			limit := v.Name == "vessel.volume" || strings.HasSuffix(v.Name, "Tboil") || strings.HasSuffix(v.Name, "Tfreeze") ||
				v.Name == [...]string{"water", "glycol", "custom"}[mode[1]]+".density" // These act only when they are reached.
			if v.Type != fmu.Real || v.Role != fmu.Parameter && v.Name != "current" || limit {
				continue
			}
			got, j := nudged(t, declared, ref)
			warned := strings.Contains(strings.Join(j, "\n"), v.Name+" is set, but has no effect")
			if (got == plain) != warned {
				t.Errorf("with controller, fluid and startMode %v, %s has no effect: %t; warned: %t", mode, v.Name, got == plain, warned)
			}
		}
	}
}

// nudged changes the variable ref, unless that is negative, and returns Treactor and Qmeasured after a run that saturates.
func nudged(t *testing.T, declared *fmu.Model, ref int) (end [2]float64, j journal) {
	in, err := instance.New(declared, instance.CoSimulation, func(_ instance.Level, _, message string) { j.log(message) })
	check(t, err)
	refs := map[string]uint32{}
	for i, v := range declared.Variables {
		refs[v.Name] = uint32(i)
	}
	if ref >= 0 {
		value := 0.9 * declared.Variables[ref].Start.Real
		if value == 0 {
			value = 2
		}
		check(t, in.SetReal([]uint32{uint32(ref)}, []float64{value}))
	}
	check(t, in.EnterInitialization())
	check(t, in.ExitInitialization())
	check(t, in.SetReal([]uint32{refs["Tref"]}, []float64{301}))
	check(t, in.DoStep(0, 400))
	check(t, in.GetReal([]uint32{refs["Treactor"], refs["Qmeasured"]}, end[:]))
	return end, j
}

func TestRandomExperimentsEndInNoStallAndNoNaN(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 8))
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	for run := range 120 {
		mass, lag, volume, density, mode := between(0.002, 0.3), between(0.1, 1000), between(2e-5, 1e-3), between(500, 2000), rng.IntN(3)
		s := start(t, study.With(rng.IntN(3), rng.IntN(4), func(m *model) {
			m.Mass, m.Meter.Lag, m.Vessel.Volume, m.StartMode = mass, lag, volume, mode
			m.Custom.Density, m.Custom.Tfreeze, m.Custom.Tboil = density, 298.33, 298.4
		}))
		m := s.Model
		room := max(mass, volume*[...]float64{998, 1118, density}[m.Fluid])
		for range 8 {
			m.MdotDose, m.Tdose = float64(rng.IntN(2))*between(1e-7, 1), between(173.15, 573.15)
			m.Qreaction, m.Tref, m.Current = 30*rng.Float64()-10, between(260, 380), 7*rng.Float64()-3.5
			h := between(0.01, 1000)
			want := min(m.FluidMass+h*m.MdotDose, room)
			check(t, s.Step(h))
			near(t, fmt.Sprint("fluidMass in run ", run), m.FluidMass, want, 1e-9)
			if sum := m.Treactor + m.Qmeasured + m.HeatMeasured + m.Qwall; math.IsNaN(sum - sum) {
				t.Fatalf("run %d has an output that is not finite", run)
			}
		}
	}
}
