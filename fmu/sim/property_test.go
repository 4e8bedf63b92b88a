package sim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
)

// network is a random small model. Its parameters decide its size and stiffness, and whether it
// reads the time, samples, switches or freezes a state.
type network struct {
	U      float64     `fmu:"input"`
	Gain   float64     `fmu:"parameter,tunable" start:"1"`
	Drive  float64     `fmu:"calculated"`
	Speed  []float64   `fmu:"parameter"`
	Couple [][]float64 `fmu:"parameter"`
	Pulse  float64     `fmu:"parameter"` // Time of a pulse that no event announces; 0 for none
	Period float64     `fmu:"parameter"` // Of a sample; 0 for none
	Band   float64     `fmu:"parameter"` // Of a relay; 0 for none

	X      []float64 `fmu:"state,output"`
	Held   float64   `fmu:"output,discrete"`
	On     bool      `fmu:"output"`
	Margin float64   `fmu:"indicator"`

	clock   fmu.Clock
	first   []float64 // A view
	samples []float64
}

func (*network) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 16, Step: 0.125}} }

func (m *network) Initialize(float64) { m.Drive, m.first = 2*m.Gain, m.X[:1] }

func (m *network) Derivatives(t float64, der *network) {
	for i, x := range m.X {
		rate := m.Drive*m.U + m.Held - x
		for j, c := range m.Couple[i] {
			rate += c * math.Sin(m.X[j])
		}
		der.X[i] = m.Speed[i] * rate
	}
	if m.Pulse > 0 {
		der.X[0] += 20 * max(0, 0.25-math.Abs(t-m.Pulse))
	}
	if m.On {
		der.X[0] += 3 * m.Speed[0]
	}
}

func (m *network) Outputs(float64) {
	switch {
	case m.Band == 0:
		m.Margin = 1
	case m.On:
		m.Margin = 1 + m.Band - m.first[0]
	default:
		m.Margin = m.first[0] - 1 + m.Band
	}
}

func (m *network) Update(_ float64, ev *fmu.Event) {
	if m.Margin <= 0 {
		m.On = !m.On
	}
	if m.Period > 0 && m.clock.Tick(ev, m.Period) {
		m.samples = append(m.samples, m.X[len(m.X)-1])
		m.Held = -0.3 * math.Tanh(m.samples[max(0, len(m.samples)-3)])
	}
}

func randomNetwork(seed uint64) func(*network) {
	return func(m *network) {
		r := rand.New(rand.NewPCG(seed, 1))
		maybe := func(value float64) float64 { return value * float64(r.IntN(2)) }
		n := 1 + r.IntN(5)
		m.X, m.Speed, m.Couple = make([]float64, n), make([]float64, n), make([][]float64, n)
		for i := range n {
			m.Speed[i], m.Couple[i] = []float64{0, 0.3, 1, 2, 1e4}[r.IntN(5)], make([]float64, n)
			for j := range n {
				m.Couple[i][j] = maybe(r.NormFloat64() / 3)
			}
		}
		m.Speed[0] = 0.5 + r.Float64()
		m.Pulse, m.Period, m.Band = maybe(1+14*r.Float64()), maybe(0.1+r.Float64()), maybe(0.1+0.3*r.Float64())
	}
}

// runNetwork changes the input or the gain every 4 s. It moves to a fresh instance after each step
// for which move says so.
func runNetwork(t *testing.T, seed uint64, h float64, move func() bool) (results []float64) {
	t.Helper()
	start := func() *sim.Simulation[network] {
		s, err := sim.Start(randomNetwork(seed))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		return s
	}
	s, changes := start(), rand.New(rand.NewPCG(seed, 2))
	for range 4 {
		*[]*float64{&s.Model.U, &s.Model.Gain, new(float64)}[changes.IntN(3)] = changes.Float64()
		for range int(4 / h) {
			err := s.Step(h)
			if err == nil && move() {
				var state []byte
				if state, err = s.Instance.Snapshot(); err == nil {
					s = start()
					err = s.Instance.Restore(state)
				}
			}
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		results = append(append(results, s.Model.X...), s.Model.Held, s.Model.Margin)
	}
	for i, speed := range s.Model.Speed {
		if speed == 0 && s.Model.X[i] != 0 {
			t.Errorf("seed %d: a state with no rate has moved to %g", seed, s.Model.X[i])
		}
	}
	return results
}

func TestRandomModelsAgreeAtAnyStepAndAcrossRestores(t *testing.T) {
	never := func() bool { return false }
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 3))
		want := runNetwork(t, seed, 4, never)
		if got := runNetwork(t, seed, 1.0/32, never); !slices.Equal(got, want) {
			t.Errorf("seed %d: short steps give %v, and long ones %v", seed, got, want)
		}
		if got := runNetwork(t, seed, 0.5, func() bool { return r.IntN(8) == 0 }); !slices.Equal(got, want) {
			t.Errorf("seed %d: with restores %v, and without %v", seed, got, want)
		}
	}
}
