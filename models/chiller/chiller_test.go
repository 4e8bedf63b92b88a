package chiller

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/internal/testenv"
)

func Example() {
	s, err := sim.Start(func(m *Chiller) { m.HeatLoad, m.Tsea = 550e3, 293.15 })
	if err != nil {
		panic(err)
	}
	s.Model.HeatLoad = 700e3
	if err := s.Step(600); err != nil {
		panic(err)
	}
	fmt.Printf("%.2f K, %.0f kW of cooling\n", s.Model.Tsupply, s.Model.Qevap/1000)
	// Output: 279.82 K, 700 kW of cooling
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one about %q", err, words)
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for _, c := range []struct {
		words string
		setup func(*Chiller)
	}{
		{"mRefrigerant", func(m *Chiller) { m.RatedCharge = 50 }},
		{"mRefrigerant", func(m *Chiller) { m.RatedCharge = 2000 }},
		{"condenser.sump", func(m *Chiller) { m.Condenser.Sump = 0.8 }},
		{"limits.PcondMax", func(m *Chiller) { m.Limits.Pcond = 2e6 }},
		{"pid.supply.K", func(m *Chiller) { m.PID.Supply.K = 0 }},
		{"pid.level.K", func(m *Chiller) { m.PID.Level.K = 0 }},
		{"head.K", func(m *Chiller) { m.Head.K = 0 }},
	} {
		_, err := sim.Start(c.setup)
		wantError(t, err, c.words)
	}
}

func TestLQRStillRunsAMachineThatIsOnItsEndStops(t *testing.T) {
	for _, change := range []func(*Chiller){
		func(m *Chiller) { m.Limits.Surge = 50 },
		func(m *Chiller) { m.Compressor.RatedVolume /= 2 },
		func(m *Chiller) { m.ExpansionValve.Area /= 2 },
	} {
		r := start(t, func(m *Chiller) { m.HeatLoad = 300 * kW; change(m) })
		r.HeatLoad = 350 * kW
		r.run(900)
		r.near("Tsupply", r.Tsupply, r.Tset, 0.01)
	}
}

func TestInputsWithoutASteadyStateStartOnTheSetPoint(t *testing.T) {
	r := start(t, func(m *Chiller) { m.HeatLoad = 5 * ratedLoad })
	if r.StartedSteady {
		t.Errorf("startedSteady is true: %v", r)
	}
	r.near("Tsupply", r.Tsupply, r.Tset, 1e-9)
	r.run(60, r.keepsRunning)
}

// shake gives every input a random value in its declared range, and often one at its ends.
func shake(m *Chiller, random *rand.Rand) {
	between := func(low, high float64) float64 { return low + (high-low)*clamp(1.4*random.Float64()-0.2, 0, 1) }
	m.HeatLoad, m.On = between(0, 1.3*ratedLoad), random.IntN(5) > 0
	m.Tsea, m.Tset = between(271.15, 313.15), between(276.15, 293.15)
	m.TreturnIn, m.MdotWater = between(275, 310), between(0, 90)
	m.NTEV, m.NHGBP, m.Vanes, m.PumpSpeed = between(0, 100), between(0, 100), between(0, 100), between(0, 450)
	m.Frequency, m.SeaFlowShare, m.Fouling = 60, 1, 0
	if random.IntN(3) > 0 {
		m.Frequency, m.SeaFlowShare, m.Fouling = min(between(0, 130), 70), between(0, 1), between(0, 3)*between(0, 10)
	}
	size := m.RatedCapacity / ratedLoad
	m.HeatLoad, m.MdotWater = size*m.HeatLoad, size*m.MdotWater
}

func TestRandomOperationNeverFails(t *testing.T) {
	for seed := range uint64(120) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 1))
			r := start(t, func(m *Chiller) {
				m.Controller, m.ExternalLoop, m.SteadyStart = int(seed%3), seed%2 == 0, seed%5 > 0
				m.RatedCapacity = 200 * kW * math.Pow(20, random.Float64())
				shake(m, random)
			})
			for range 8 {
				r.run(1+random.IntN(120), func() {
					if r.Power < 0 || !(r.PowerElectric > -1e-3) || r.Evaporator.Mass <= 0 || r.Condenser.Mass <= 0 {
						t.Fatalf("unphysical: %v", r)
					}
				})
				shake(r.Chiller, random)
			}
			r.near("charge", r.Charge, 420*r.Scale, 420e-10*r.Scale)
		})
	}
}

// swinging steps a chiller by 1 s under a load that is new at each step and swings between 15 and
// 105 % every ten minutes.
func swinging(tb testing.TB, controller int) (step func()) {
	tb.Helper()
	r := steadyAt(tb, controller, 0.6, ratedSea)
	return func() {
		r.HeatLoad = ratedLoad * (0.6 + 0.45*math.Sin(2*math.Pi*r.time()/600))
		if err := r.step(1); err != nil {
			tb.Fatal(err)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	underBoth(t, func(t *testing.T, controller int) {
		step := swinging(t, controller)
		period := func() {
			for range 600 {
				step()
			}
		}
		if n := testenv.Allocations(period); n != 0 {
			t.Errorf("600 steps allocate %g times", n)
		}
	})
}

func BenchmarkStep(b *testing.B) {
	for _, c := range automatic {
		b.Run(c.name, func(b *testing.B) {
			step := swinging(b, c.mode)
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "×realtime")
		})
	}
}

func BenchmarkStart(b *testing.B) {
	for b.Loop() {
		start(b, nil)
	}
}
