package ship

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
)

func TestGeneratorFollowsTheSwingEquationAndReturnsTo60Hz(t *testing.T) {
	s := start[Generator](t, nil)
	m := s.Model
	step(t, s, 100)
	near(t, "steady frequency", m.Frequency, 60, 1e-9)
	m.Power += 0.2 * m.Rated
	step(t, s, 1e-3)
	near(t, "first rate of the frequency", (m.Frequency-60)/1e-3, -60*0.2/(2*m.Inertia), 0.01)

	// The governor's integral must gain the step, which fixes the cycles lost: 60 Hz · 0.2 · Ti/K.
	var lost float64
	for range 6000 {
		step(t, s, 0.01)
		lost += (60 - m.Frequency) * 0.01
	}
	near(t, "cycles lost", lost, 60*0.2*2/10, 1e-3)
	near(t, "last frequency", m.Frequency, 60, 1e-6)
	near(t, "energy", m.Energy, 100*1e6+60.001*m.Power, 1)
}

func TestGeneratorTripsAndStartsAgain(t *testing.T) {
	for name, trip := range map[string]func(*Generator){
		"switched off": func(m *Generator) { m.On = false },
		"overloaded":   func(m *Generator) { m.Power = 1.3 * m.Rated },
	} {
		s := start[Generator](t, nil)
		m := s.Model
		trip(m)
		step(t, s, 8)
		near(t, name+": frequency", m.Frequency, 0, 0)
		energy := m.Energy
		m.On, m.Power = true, 4e5
		step(t, s, 2)
		near(t, name+": energy with the breaker open", m.Energy, energy, 0)
		step(t, s, 60)
		near(t, name+": frequency afterwards", m.Frequency, 60, 1e-3)
	}
}

func TestGeneratorRunsUpFromRestOnItsStartingTorque(t *testing.T) {
	s := start(t, func(m *Generator) { m.On, m.Lag, m.Governor.K, m.Power = false, 0.01, 1000, 0 })
	s.Model.On = true
	for s.Model.Frequency == 0 && s.Time() < 100 {
		step(t, s, 0.01)
	}
	near(t, "time until the breaker closes", s.Time(), 10-3/0.08*math.Log(1-0.99*0.08/0.3), 0.03)
}

func TestBusSumsItsFeedersAndClosesThemInTurn(t *testing.T) {
	s := start(t, func(m *Bus) { m.Feeder[0].Power, m.Feeder[2].Power = 1e5, 2e5 })
	m := s.Model
	for _, c := range []struct{ frequency, seconds, power, first, third float64 }{
		{59, 5, 7e5, 59, 59},
		{0, 100, 0, 0, 0},
		{43, 100, 0, 0, 0}, // too low to pull in
		{60, 9.9, 4e5, 0, 0},
		{60, 0.2, 5e5, 60, 0},
		{0, 1, 0, 0, 0}, // a second blackout begins the sequence again
		{61, 29.9, 5e5, 61, 0},
		{61, 0.2, 7e5, 61, 61},
	} {
		m.Frequency = c.frequency
		step(t, s, c.seconds)
		if m.Power != c.power || m.Feeder[0].Frequency != c.first || m.Feeder[2].Frequency != c.third {
			t.Errorf("got %g W, %g and %g Hz, want %+v", m.Power, m.Feeder[0].Frequency, m.Feeder[2].Frequency, c)
		}
	}
}

func TestPumpsFollowTheAffinityLaws(t *testing.T) {
	s := start(t, func(m *Header) { m.Frequency = 50 })
	m := s.Model
	near(t, "flow at 50 Hz", m.Load[0].MdotOut, 25, 1e-12)
	near(t, "power at 50 Hz", m.Power, 300*(2*45.39+44)*125/216, 1e-6)
	m.Frequency = 0
	step(t, s, 5)
	near(t, "power in a blackout", m.Power, 0, 0)
	near(t, "flow after one time constant", m.Load[0].MdotOut, 25/math.E, 1e-6)
}

func TestLoadsStopInABlackout(t *testing.T) {
	radar := start(t, func(m *RadarLoad) { m.Frequency = 0 })
	step(t, radar, 70)
	near(t, "the radar's energy", radar.Model.Energy, 0, 0)
	radar.Model.Frequency = 60
	step(t, radar, 10)
	near(t, "its power back in the pulse", radar.Model.Power, 250e3/0.8, 1e-6)

	hotel := start(t, func(m *HotelLoad) { m.Hull = 0 })
	near(t, "the hotel's power", hotel.Model.Power, 320e3, 1e-6)
	hotel.Model.Frequency = 0
	step(t, hotel, 10)
	near(t, "its power in a blackout", hotel.Model.Power, 0, 0)
	near(t, "the people's heat", hotel.Model.Energy, 10*80e3, 1e-3)
}

func TestRandomPowerSystemsNeverFail(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 2))
		between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
		rated, inertia, lag, gain, delay := between(5e5, 5e6), between(0.1, 10), between(0.01, 3), between(1, 100), between(0.1, 30)
		generator, err := sim.Start(func(m *Generator) {
			m.Rated, m.Inertia, m.Lag, m.Governor.K, m.StartTime = rated, inertia, lag, gain, delay
		})
		if err != nil {
			t.Fatal(err)
		}
		bus := start[Bus](t, nil)
		g, b := generator.Model, bus.Model
		for range 200 {
			g.On, b.Feeder[random.IntN(6)].Power = random.IntN(50) > 0, between(1e3, 1e6)
			g.Power, b.Frequency = b.Power, min(g.Frequency, 70)
			step(t, generator, 1)
			step(t, bus, 1)
			if g.Frequency != 0 && !(g.Frequency >= g.Least) {
				t.Fatalf("seed %d: on line at %g Hz", seed, g.Frequency)
			}
		}
	}
}
