package ode_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gofmu/gofmu/fmu/ode"
	"github.com/gofmu/gofmu/internal/testenv"
)

// arenstorf is a periodic orbit of the restricted three-body problem (E. Hairer, S. Nørsett and G. Wanner, II.0).
func arenstorf() *problem {
	const moon, earth = 0.012277471, 1 - 0.012277471
	return &problem{x0: []float64{0.994, 0, 0, -2.00158510637908252240537862224}, span: 170, rates: func(_ float64, x, dx []float64) {
		a, b := earth/math.Pow(math.Hypot(x[0]+moon, x[1]), 3), moon/math.Pow(math.Hypot(x[0]-earth, x[1]), 3)
		dx[0], dx[1], dx[2], dx[3] = x[2], x[3], x[0]+2*x[3]-a*(x[0]+moon)-b*(x[0]-earth), x[1]-2*x[2]-(a+b)*x[1]
	}}
}

// kepler is an orbit with an eccentricity of 0.9 and a period of 2π.
func kepler() *problem {
	return &problem{x0: []float64{0.1, 0, 0, math.Sqrt(19)}, nominal: 0.1, rates: func(_ float64, x, dx []float64) {
		pull := math.Pow(math.Hypot(x[0], x[1]), -3)
		dx[0], dx[1], dx[2], dx[3] = x[2], x[3], -pull*x[0], -pull*x[1]
	}}
}

// pleiades is seven stars in a plane, with close encounters.
func pleiades() *problem {
	x0 := []float64{3, 3, -1, -3, 2, -2, 2, 3, -3, 2, 0, 0, -4, 4, 0, 0, 0, 0, 0, 1.75, -1.5, 0, 0, 0, -1.25, 1, 0, 0}
	return &problem{x0: x0, span: 30, rates: func(_ float64, x, dx []float64) {
		clear(dx[copy(dx, x[14:]):])
		for i := range 7 {
			for j := range 7 {
				if across, up := x[j]-x[i], x[7+j]-x[7+i]; j != i {
					pull := float64(j+1) / math.Pow(math.Hypot(across, up), 3)
					dx[14+i] += pull * across
					dx[21+i] += pull * up
				}
			}
		}
	}}
}

// oregonator is a chemical oscillation, stiff between its bursts.
func oregonator() *problem {
	return &problem{x0: []float64{1, 2, 3}, span: 360, nominal: 1e-3, rates: func(_ float64, x, dx []float64) {
		dx[0] = 77.27 * (x[1] + x[0]*(1-8.375e-6*x[0]-x[1]))
		dx[1] = (x[2] - (1+x[0])*x[1]) / 77.27
		dx[2] = 0.161 * (x[0] - x[2])
	}}
}

// alternating has the solution sin 5t, cos 5t, sin 5t. Its last state is stiff in every other 50 s.
func alternating() *problem {
	return &problem{x0: []float64{0, 1, 0}, span: 200, rates: func(t float64, x, dx []float64) {
		dx[0], dx[1], dx[2] = 5*x[1], -5*x[0], 5*x[1]-1e5*math.Pow(max(0, -math.Sin(math.Pi*t/50)), 4)*(x[2]-math.Sin(5*t))
	}}
}

func TestTheExplicitMethodHasItsOrders(t *testing.T) {
	var atEnd, between []float64
	for _, h := range []float64{0.5, 0.25} {
		p := &problem{x0: []float64{1, 0}, rates: func(t float64, x, dx []float64) { dx[0], dx[1] = x[1], 3*math.Cos(t)-4*x[0] }}
		s, x := p.start(t, 1e-6)
		var worst float64
		for begin := 0.0; begin < 6; begin += h {
			s.StepExplicitly(h)
			for k := 1.0; k <= 8; k++ {
				now, _ := advance(t, s, begin+h*k/8, x)
				worst = max(worst, math.Hypot(x[0]-math.Cos(now), (x[1]+math.Sin(now))/2))
			}
		}
		atEnd, between = append(atEnd, math.Hypot(x[0]-math.Cos(6), (x[1]+math.Sin(6))/2)), append(between, worst)
	}
	order, dense := math.Log2(atEnd[0]/atEnd[1]), math.Log2(between[0]/between[1])
	t.Logf("order %.2f at the end of a step, %.2f between", order, dense)
	if math.Abs(order-8) > 0.4 || math.Abs(dense-8) > 0.4 {
		t.Errorf("orders %.2f and %.2f, want 8", order, dense)
	}
}

// The orbits return to their starts. The other values are those of the Test Set for IVP Solvers.
// Close encounters magnify every error, so each problem has its own multiple of the tolerance.
func TestProblemsThatAreNotAlwaysStiffMeetTheirPublishedSolutions(t *testing.T) {
	for name, c := range map[string]struct {
		problem       *problem
		end, multiple float64
		want          []float64
	}{
		"Arenstorf": {arenstorf(), 17.0652165601579625588917206249, 100, []float64{0.994, 0}},
		"Kepler":    {kepler(), 2 * math.Pi, 100, []float64{0.1, 0}},
		"Pleiades": {pleiades(), 3, 100, []float64{
			0.3706139143970502, 3.237284092057233, -3.222559032418324, 0.6597091455775310,
			0.3425581707156584, 1.562172101400631, -0.7003092922212495,
		}},
		"Oregonator": {oregonator(), 360, 5, []float64{1.000814870318523, 1228.178521549917, 132.0554942846706}},
	} {
		for _, tolerance := range []float64{1e-6, 1e-9, 1e-12} {
			s, x := c.problem.start(t, tolerance)
			advance(t, s, c.end, x)
			var worst float64
			for i, want := range c.want {
				worst = max(worst, math.Abs(x[i]-want)/max(1, math.Abs(want)))
			}
			t.Logf("%s at %g: error %.1e, %+v", name, tolerance, worst, s.Stats())
			if worst > c.multiple*tolerance {
				t.Errorf("%s: error %.3g at tolerance %g", name, worst, tolerance)
			}
		}
	}
}

// Shampine's flame grows slowly, flares at about 1/δ, and is stiff from then on. Its time follows from its size.
func TestAFlameFlaresOnTimeAndThenTakesLongSteps(t *testing.T) {
	const delta = 1e-5
	p := &problem{
		x0: []float64{delta}, nominal: delta, span: 20 / delta,
		rates:      func(_ float64, x, dx []float64) { dx[0] = x[0] * x[0] * (1 - x[0]) },
		indicators: func(_ float64, x []float64) float64 { return x[0] - 0.5 },
	}
	s, x := p.start(t, 1e-8)
	now, _ := advance(t, s, 2/delta, x)
	if want := 1/delta - 2 + math.Log(1/delta-1); math.Abs(now/want-1) > 1e-8 || !s.Explicit() {
		t.Errorf("it flares at %.9g (explicit: %t), want %.9g", now, s.Explicit(), want)
	}
	s.Restart(now, x, math.Inf(1))
	if advance(t, s, 20/delta, x); math.Abs(x[0]-1) > 1e-8 || s.Explicit() || s.Stats().Steps > 500 {
		t.Errorf("it ends at %v after %+v", x, s.Stats())
	}
}

func TestTheMethodFollowsTheStiffnessBothWays(t *testing.T) {
	s, x := alternating().start(t, 1e-8)
	for quarter := range 8 {
		now, _ := advance(t, s, 25+50*float64(quarter), x)
		if miss := math.Abs(x[2] - math.Sin(5*now)); s.Explicit() != (quarter%2 == 0) || miss > 1e-6 {
			t.Errorf("at %g s: explicit is %t, and the error %g", now, s.Explicit(), miss)
		}
	}
}

func TestChangesOfMethodDoNotWearDownTheFirstStep(t *testing.T) {
	s, x := alternating().start(t, 1e-6)
	var firsts []float64
	for range 8 {
		now, _ := advance(t, s, s.Reached()+400, x)
		s.Restart(now, x, math.Inf(1))
		advance(t, s, now+1e-9, x)
		firsts = append(firsts, s.Reached()-now)
	}
	if firsts[7] < firsts[0] {
		t.Errorf("the first steps after restarts are %v", firsts)
	}
}

func TestACornerOrAJumpInARateIsNotSteppedOver(t *testing.T) {
	for k := range 200 {
		at, jump := 30+float64(k)*0.0137, float64(k%2)
		p := &problem{x0: []float64{1, 0, 0}, rates: func(t float64, x, dx []float64) {
			dx[0], dx[1], dx[2] = x[1], -x[0], jump*float64(count(t > at))+(1-jump)*max(0, t-at)
		}}
		s, x := p.start(t, 1e-6)
		if advance(t, s, 28, x); !s.Explicit() {
			t.Fatal("the oscillator should have the explicit method")
		}
		// Radau IIA takes over at a jump, where its estimate can be 3.5 times short. The mean is over three states.
		if advance(t, s, at+1, x); math.Abs(x[2]-(1+jump)/2) > 3.5e-6*math.Sqrt(3) {
			t.Errorf("from %g s: the sum is %.9f, want %g", at, x[2], (1+jump)/2)
		}
	}
}

// drive goes on for a second from start, with some restarts on the way.
func drive(t *testing.T, s *ode.Solver, start float64, restarts int, x []float64) {
	for k := 1; k <= restarts; k++ {
		now, _ := advance(t, s, start+float64(k)/float64(restarts+1), x)
		s.Restart(now, x, math.Inf(1))
	}
	advance(t, s, start+1, x)
}

func TestEveryMethodResumesBitForBitAndAllocatesNothing(t *testing.T) {
	p := alternating()
	s, x := p.start(t, 1e-6)
	y := make([]float64, len(x))
	for second := range 160 {
		restarts := []int{0, 0, 0, 0, 0, 3, 300}[second%7]
		other := ode.New(p, p.config(1e-6))
		if err := other.Resume(s.Save()); err != nil {
			t.Fatal(err)
		}
		twins, states := []*ode.Solver{s, other}, [][]float64{x, y}
		allocations := testenv.Allocations(func() {
			drive(t, twins[0], float64(second), restarts, states[0])
			twins, states = twins[1:], states[1:]
		})
		if !slices.Equal(x, y) || allocations != 0 {
			t.Fatalf("in second %d: resumed %v with %g allocations, want %v", second, y, allocations, x)
		}
	}
}

func TestFrequentRestartsCostOneShortStepEach(t *testing.T) {
	var input, want float64
	p := &problem{x0: []float64{0, 0.1}, rates: func(_ float64, x, dx []float64) { dx[0], dx[1] = 10*(input-x[0]), 0 }}
	s, x := p.start(t, 1e-6)
	for k := 1; k <= 5000; k++ {
		input = math.Sin(float64(k * k))
		s.Restart(float64(k-1)*2e-3, x, math.Inf(1))
		advance(t, s, float64(k)*2e-3, x)
		if want = input + (want-input)*math.Exp(-0.02); math.Abs(x[0]-want) > 1e-6 || x[1] != 0.1 {
			t.Fatalf("step %d: %v, want %v and 0.1", k, x, want)
		}
	}
	if stats := s.Stats(); stats.Steps > 5020 || stats.Evaluations > 5*stats.Steps+50 {
		t.Errorf("%+v: want one step of five evaluations for each restart", stats)
	}
}
