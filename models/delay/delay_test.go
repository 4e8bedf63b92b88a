package delay_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/internal/testenv"
	"github.com/gofmu/gofmu/models/delay"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.12g, want %.12g", what, got, want)
	}
}

// echo delays its input plus a sine, and integrates what comes out.
type echo struct {
	U     float64 `fmu:"input"`
	Sine  float64 `fmu:"parameter"`
	Dead  float64 `fmu:"parameter" start:"2.5"`
	Y     float64 `fmu:"output"`
	Sum   float64 `fmu:"state" start:"0"`
	Start float64 `fmu:"calculated"`
	Line  delay.Line

	events int
}

func (m *echo) Initialize(t float64) error       { m.Start = t; return m.Line.Init(t, m.Dead, 0) }
func (m *echo) Derivatives(t float64, der *echo) { der.Sum = m.Line.Out(t) }
func (m *echo) Update(t float64, ev *fmu.Event)  { m.events++; m.Line.Update(t, ev) }

func (m *echo) Outputs(t float64) {
	m.Y = m.Line.Out(t)
	m.Line.In(t, m.U+m.Sine*math.Sin(t-m.Start))
}

func TestAPulseComesOutWholeAndOnTime(t *testing.T) {
	s, err := sim.Start[echo](nil)
	check(t, err)
	for _, c := range []struct{ u, h, y, sum float64 }{
		{0, 1, 0, 0}, {1000, 0.001, 0, 0}, {0, 2.499 - 1e-9, 0, 0}, {0, 1e-9, 1000, 0}, {0, 1e4, 0, 1},
	} {
		s.Model.U = c.u
		check(t, s.Step(c.h))
		near(t, "the output", s.Model.Y, c.y, 0)
		near(t, "its integral", s.Model.Sum, c.sum, 1e-8)
	}
	if s.Model.events > 8 {
		t.Errorf("one pulse took %d events", s.Model.events)
	}
}

func TestASineComesOutShifted(t *testing.T) {
	for _, c := range []struct{ start, dead, size, nominal float64 }{
		{0, 2.5, 1, 0}, {0, 0, 1, 0}, {0, 1e-3, 1, 0}, {0, 2.5, 1e5, 0}, {0, 2.5, 1e-8, 1e-8}, {3e7, 2.5, 1e3, 1e3}, {1.7e9, 2.5, 50, 0},
	} {
		s, err := sim.Start(func(m *echo) { m.Dead, m.Sine, m.Line.Nominal = c.dead, c.size, c.nominal }, sim.StartTime(c.start))
		check(t, err)
		for range 100 {
			check(t, s.Step(0.13))
			near(t, "the output", s.Model.Y/c.size, math.Sin(max(s.Time()-c.start-c.dead, 0)), 2e-6)
		}
		t.Logf("%v: %d events", c, s.Model.events)
	}
}

func TestMoreChangesThanItHasRoomFor(t *testing.T) {
	s, err := sim.Start[echo](nil)
	check(t, err)
	i := 0
	step := func() {
		i++
		s.Model.U = float64(i)
		check(t, s.Step(1.0/1024))
		near(t, "the output", s.Model.Y, max(float64(i)-2559, 0), 0)
	}
	for range 3000 {
		step()
	}
	near(t, "allocations", testenv.Allocations(func() {
		for range 3000 {
			step()
		}
	}), 0, 0)
}

// loop is x' = -x(t-1), with x = 1 before the start.
type loop struct {
	X      float64 `fmu:"state,output" start:"1"`
	Forget int     `fmu:"parameter"`
	Line   delay.Line
}

func (m *loop) Initialize(t float64) error {
	if m.Forget == 1 {
		return nil
	}
	return m.Line.Init(t, 1, m.X)
}

func (m *loop) Derivatives(t float64, der *loop) {
	if der.X = -m.Line.Out(t); m.Forget != 2 {
		m.Line.In(t, m.X)
	}
}

func (m *loop) Update(t float64, ev *fmu.Event) {
	if m.Forget != 3 {
		m.Line.Update(t, ev)
	}
}

// The method of steps gives x as the sum of (-1)^k·(t-k+1)^k/k! over k up to t+1.
func TestDelayedFeedbackAgainstItsSeries(t *testing.T) {
	s, err := sim.Start[loop](nil, sim.Tolerance(1e-8))
	check(t, err)
	for range 40 {
		saved, err := s.Instance.Snapshot()
		check(t, err)
		check(t, s.Step(0.3))
		want := 0.0
		for k := 0.0; k <= s.Time()+1; k++ {
			want += math.Pow(k-1-s.Time(), k) / math.Gamma(k+1)
		}
		near(t, "x", s.Model.X, want, 1e-6)

		fresh, err := sim.Start[loop](nil)
		check(t, err)
		check(t, fresh.Instance.Restore(saved))
		check(t, fresh.Step(0.3))
		near(t, "x after a restore", fresh.Model.X, s.Model.X, 0)
	}
}

func TestAForgottenCallIsNamed(t *testing.T) {
	for forget, want := range map[int]string{1: "its Init method", 2: "its In method", 3: "its Update method"} {
		s, err := sim.Start(func(m *loop) { m.Forget = forget })
		if err == nil {
			err = s.Step(2)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q in it", err, want)
		}
	}
	if new(delay.Line).Init(0, -1, 0) == nil {
		t.Error("a negative dead time is accepted")
	}
}
