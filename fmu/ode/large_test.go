package ode_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofmu/gofmu/internal/testenv"
)

// plate conducts heat on a square with its rim at 0, and starts in its slowest mode. Its nodes are
// numbered by rows, or at random.
func plate(side int, shuffled bool) (p *problem, decay float64) {
	number := rand.New(rand.NewPCG(1, 2)).Perm(side * side)
	for i := 0; i < len(number) && !shuffled; i++ {
		number[i] = i
	}
	at := func(x []float64, i, j int) float64 {
		if i < 0 || j < 0 || i >= side || j >= side {
			return 0
		}
		return x[number[i*side+j]]
	}
	k, angle := float64(side*side), math.Pi/float64(side+1)
	p = &problem{x0: make([]float64, side*side), span: 1, autonomous: true, rates: func(_ float64, x, dx []float64) {
		for node, n := range number {
			i, j := node/side, node%side
			dx[n] = k * (at(x, i-1, j) + at(x, i+1, j) + at(x, i, j-1) + at(x, i, j+1) - 4*x[n])
		}
	}}
	for node, n := range number {
		p.x0[n] = math.Sin(angle*float64(node/side+1)) * math.Sin(angle*float64(node%side+1))
	}
	return p, 4 * k * (1 - math.Cos(angle))
}

func TestAPlateIsSurveyedCheaplyAndFillsInLittle(t *testing.T) {
	for _, c := range []struct {
		side        int
		shuffled    bool
		evaluations int
	}{{30, false, 150}, {100, false, 250}, {60, true, 1500}} {
		p, decay := plate(c.side, c.shuffled)
		s, x := p.start(t, 1e-6)
		n, found := float64(len(x)), s.Stats().Evaluations
		t.Logf("%+v: %d evaluations, %d links", c, found, s.Links())
		// Nested dissection, the best order known, leaves 7.75·n·log₂n in both triangles as n grows.
		if found > c.evaluations || float64(s.Links()) > 3.5*n*math.Log2(n) {
			t.Errorf("%+v: %d evaluations found the structure, and the factors have %d links", c, found, s.Links())
		}
		advance(t, s, 0.1, x)
		for i := range x {
			if want := p.x0[i] * math.Exp(-0.1*decay); math.Abs(x[i]-want) > 1e-6 {
				t.Fatalf("%+v: node %d is %.9f, want %.9f", c, i, x[i], want)
			}
		}
	}
}

// network is a stiff linear system with random links, one way or both, and perhaps a hub. Each state is sin t + i.
func network(random *rand.Rand) *problem {
	type link struct {
		to, from int
		gain     float64
	}
	n, bothWays := 2+random.IntN(300), random.IntN(2) == 0
	var links []link
	for range random.IntN(4 * n) {
		l := link{random.IntN(n), random.IntN(n), math.Pow(10, 2+3*random.Float64())}
		if links = append(links, l); bothWays {
			links = append(links, link{l.from, l.to, l.gain})
		}
	}
	for i := range n * random.IntN(2) {
		links = append(links, link{0, i, 1e3}, link{i, 1, 1e3})
	}
	p := &problem{x0: make([]float64, n), nominal: float64(n), autonomous: true, rates: func(t float64, x, dx []float64) {
		rate := math.Cos(t)
		for i := range dx {
			dx[i] = rate
		}
		for _, l := range links {
			dx[l.to] += l.gain * (x[l.from] - x[l.to] - float64(l.from-l.to))
		}
	}}
	for i := range p.x0 {
		p.x0[i] = float64(i)
	}
	return p
}

// Newton's iteration mends slightly wrong factors, so the work shows them better than the result does.
func TestAnyStructureIsFactoredRightly(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 60 {
		s, x := network(random).start(t, 1e-8)
		advance(t, s, 5, x)
		for i := range x {
			if math.Abs(x[i]-float64(i)-math.Sin(5)) > 1e-7*float64(len(x)) {
				t.Fatalf("round %d: state %d is %.9f", round, i, x[i])
			}
		}
		if stats := s.Stats(); stats.Steps > 400 || stats.Jacobians > 3 {
			t.Errorf("round %d, with %d states: %+v", round, len(x), stats)
		}
	}
}

func TestALargeStructureMayGrowWithoutAllocating(t *testing.T) {
	// Rods of ten cells are joined at 1 s, and even out. Nothing leaves them.
	const n = 400
	p := &problem{x0: make([]float64, n), span: 10, rates: func(t float64, x, dx []float64) {
		clear(dx)
		for i := range n - 1 {
			flow := 1e5 * (x[i] - x[i+1])
			if i%10 == 9 {
				flow *= min(1, max(0, t-1))
			}
			dx[i] -= flow
			dx[i+1] += flow
		}
	}}
	p.x0[0] = n
	s, x := p.start(t, 1e-6)
	targets := []float64{0.9, 10}
	allocations := testenv.Allocations(func() {
		advance(t, s, targets[0], x)
		targets = targets[1:]
	})
	if math.Abs(x[0]-1) > 1e-6 || math.Abs(x[n-1]-1) > 1e-6 || allocations != 0 {
		t.Errorf("the ends are at %v and %v after %g allocations, want 1 and none", x[0], x[n-1], allocations)
	}
}
