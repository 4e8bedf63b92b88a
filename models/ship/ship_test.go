package ship

import (
	"math"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/internal/testenv"
)

// The plant as a whole is tested in testdata/ship. Expected values here are worked from the balances, with IAPWS's
// mean specific heat of water from 7 to 10 °C.
const cp = 4198

func start[T any](t *testing.T, configure func(*T), options ...sim.Option) *sim.Simulation[T] {
	t.Helper()
	s, err := sim.Start(configure, append(options, sim.Tolerance(1e-9))...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func step[T any](t *testing.T, s *sim.Simulation[T], h float64) {
	t.Helper()
	if err := s.Step(h); err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g within %g", what, got, want, tolerance)
	}
}

func TestHotelStartsSteadyAndFollowsTheSea(t *testing.T) {
	// The hull, the coils and the stream are conductances in series from the sea to the inlet.
	heat := func(sea float64) float64 {
		resistance := 1.0/30000 + 1.0/(30*cp)
		return (400e3 + 6000*(sea-279.82)) / (1 + 6000*resistance)
	}
	s := start[HotelLoad](t, nil)
	m, first := s.Model, s.Model.Tout
	near(t, "first heat", m.Q, heat(293.15), 20)
	step(t, s, 1000)
	near(t, "outlet after 1000 s", m.Tout, first, 1e-7)
	near(t, "energy", m.Energy, 1000*m.Q, 1)
	m.Tsea = 305.15
	step(t, s, 5000)
	near(t, "heat in a warm sea", m.Q, heat(305.15), 20)
	near(t, "outlet", m.Tout, 279.82+heat(305.15)/(30*cp), 0.002)
	near(t, "flow", m.MdotOut, 30, 0)
}

func TestRadarPulsesDoNotDependOnTheStep(t *testing.T) {
	for _, c := range []struct {
		name                                      string
		begin, first, period, width, step, active float64
	}{
		{"one step", 0, 60, 120, 40, 1000, 8 * 40},
		{"steps on the edges", 0, 60, 120, 40, 20, 8 * 40},
		{"steps across the edges", 0, 60, 120, 40, 1000.0 / 7, 8 * 40},
		{"edges that round", 0, 0.1, 0.7, 0.1, 0.1, 1429 * 0.1},
		{"a late start inside a pulse", 1270, 60, 120, 40, 50, 30 + 8*40},
		{"always on", 0, 0, 0.7, 0.7, 10, 1000},
		{"never on", 0, 0, 120, 0, 10, 0},
	} {
		s := start(t, func(m *RadarLoad) { m.First, m.Period, m.Width = c.first, c.period, c.width }, sim.StartTime(c.begin))
		for range int(math.Round(1000 / c.step)) {
			step(t, s, c.step)
		}
		near(t, c.name, s.Model.Energy, 50e3*1000+200e3*c.active, 1)
	}
}

func TestRadarSettlesInALongPulse(t *testing.T) {
	s := start(t, func(m *RadarLoad) { m.Period, m.Width = 1000, 1000 })
	near(t, "outlet in standby", s.Model.Tout, 279.82+50e3/(14*cp), 0.002)
	step(t, s, 900)
	near(t, "outlet", s.Model.Tout, 279.82+250e3/(14*cp), 0.002)
	near(t, "plates above the water", s.Model.Tplate-s.Model.Tout, 25, 1e-6)
}

func TestHeaderMixesThroughItsDecoupler(t *testing.T) {
	s := start(t, func(m *Header) {
		m.Chiller[0].Tin, m.Chiller[1].Tin, m.Load[0].Tin, m.Load[1].Tin = 279, 281, 284, 282
		m.Tstart = 280
	})
	m := s.Model
	for range 2 { // steady from the start
		near(t, "supply", m.Load[1].Tout, 280, 0.002)
		near(t, "return", m.Chiller[0].Tout, (30*284+14*282+46.78*280)/90.78, 0.002)
		near(t, "decoupler", m.Decoupled, 46.78, 1e-9)
		step(t, s, 500)
	}

	m.Chiller[0].On = false
	step(t, s, 5)
	near(t, "flow after one time constant", m.Chiller[0].MdotOut, 45.39/math.E, 1e-5)

	s = start(t, func(m *Header) {
		m.Chiller[0].On, m.Chiller[0].MdotIn = false, 0
		m.Chiller[1].Rated, m.Chiller[1].MdotIn, m.Chiller[1].Tin = 33, 33, 280
		m.Load[0].Tin, m.Load[1].Tin = 284, 284
	})
	step(t, s, 1000)
	near(t, "reversed decoupler", s.Model.Decoupled, -11, 1e-9)
	near(t, "supply with a quarter of return water", s.Model.Tsupply, 281, 0.002)
}

func TestNoFlowIsNoError(t *testing.T) {
	radar := start(t, func(m *RadarLoad) { m.MdotIn, m.Width = 0, 0 })
	step(t, radar, 50)
	m := radar.Model
	near(t, "heat held", 200*cp*(m.Tout-279.82)+1e5*(m.Tplate-284.82), 50*50e3, 2e3)

	header := start(t, func(m *Header) {
		for i := range 2 {
			m.Chiller[i].On, m.Chiller[i].MdotIn, m.Load[i].Flow, m.Load[i].MdotIn = false, 0, 0, 0
		}
	})
	step(t, header, 100)
	near(t, "still water", header.Model.Treturn, 279.82, 0)
}

func TestErrorsNameTheirCause(t *testing.T) {
	_, long := sim.Start(func(m *RadarLoad) { m.Width = 121 })
	_, starved := sim.Start(func(m *RadarLoad) { m.MdotIn = 0.11 })
	for want, err := range map[string]error{
		"longer than the period":                   long,
		"0.11 kg/s of water cannot carry the load": starved,
		"about to boil":                            start(t, func(m *RadarLoad) { m.MdotIn = 0 }).Step(3600),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestVoyage(t *testing.T) {
	s := start[Voyage](t, nil)
	for _, c := range []struct {
		t, sea        float64
		on, generator bool
	}{{200, 20, true, true}, {500, 26, true, true}, {999.5, 32, true, true}, {1000, 32, false, true}, {1300, 32, false, false}, {1330, 32, false, true}} {
		step(t, s, c.t-s.Time())
		near(t, "sea", s.Model.Tsea-273.15, c.sea, 1e-9)
		if s.Model.On != c.on || s.Model.Generator != c.generator {
			t.Errorf("at %g s the chiller is on: %v, and the generator: %v", c.t, s.Model.On, s.Model.Generator)
		}
	}
}

func allocations[T any](t *testing.T) float64 {
	s := start[T](t, nil)
	return testenv.Allocations(func() { step(t, s, 600) })
}

func TestAStepAllocatesNothing(t *testing.T) {
	if n := [...]float64{allocations[Header](t), allocations[HotelLoad](t), allocations[RadarLoad](t), allocations[Voyage](t),
		allocations[Generator](t), allocations[Bus](t)}; n != [6]float64{} {
		t.Errorf("%v allocations", n)
	}
}
