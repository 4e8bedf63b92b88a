package instance_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// relay passes a discrete signal on, tripled, and adds 1 from the time At. It counts its events.
type relay struct {
	At     float64 `fmu:"parameter" start:"1"`
	U      float64 `fmu:"input,discrete"`
	Y      float64 `fmu:"output,discrete"`
	Events int     `fmu:"output"`
	seen   []float64
}

func (m *relay) Update(_ float64, ev *fmu.Event) {
	m.seen = append(m.seen, m.U)
	if m.Y, m.Events = 3*m.U, len(m.seen); ev.Reached(m.At) {
		m.Y++
	}
	if m.U == 7 {
		ev.Warn("seven")
	}
}

func (r *rig) iterate() instance.EventInfo {
	r.t.Helper()
	info, err := r.NewDiscreteStates()
	r.must(err)
	return info
}

// continuous initialises an instance for Model Exchange, and hands it to the solver.
func (r *rig) continuous() *rig {
	r.t.Helper()
	for r.start(); r.iterate().Again; {
	}
	r.must(r.EnterContinuousTimeMode())
	return r
}

func TestAnEventRunsDownAChain(t *testing.T) {
	// The standard gives both orders: its pseudocode reads after each round, its equations before.
	for _, readFirst := range []bool{false, true} {
		var chain []*rig
		for _, at := range []float64{1, 100, 100} {
			r := newRig[relay](t, instance.ModelExchange)
			r.must(r.set("At", at))
			r.must(r.continuous().SetTime(1))
			r.must(r.EnterEventMode())
			chain = append(chain, r)
		}
		connect := func() {
			for i, r := range chain[1:] {
				r.must(r.set("U", chain[i].get("Y")[0]))
			}
		}
		if readFirst {
			connect()
			chain[2].expect("Y", 9, 0)
		}
		for again, rounds := true, 0; again; rounds++ {
			if again = false; rounds > 4 {
				t.Fatal("the iteration does not end")
			}
			for _, r := range chain {
				again = r.iterate().Again || again
			}
			connect()
		}
		if chain[2].expect("Y", 9, 0); chain[2].integer("Events") != 2 {
			t.Errorf("the last has seen %d events, want the initial one and one more", chain[2].integer("Events"))
		}
	}
}

func TestOnlyNewDiscreteStatesMovesTheMemoryOn(t *testing.T) {
	r := newRig[relay](t, instance.ModelExchange).continuous()
	r.must(r.EnterEventMode())
	for _, u := range []float64{5, 7, 2} { // as in an algebraic loop
		r.must(r.set("U", u))
		r.expect("Y", 3*u, 0)
	}
	if !r.iterate().Again || r.iterate().Again || r.integer("Events") != 2 || len(r.messages) > 0 {
		t.Errorf("%d events and the log %q, want 2 and nothing", r.integer("Events"), r.messages)
	}
}

type drain struct {
	Level float64 `fmu:"state,output" start:"1"`
	Flow  float64 `fmu:"output"`
	Low   float64 `fmu:"indicator" nominal:"0.01"`
}

func (m *drain) Derivatives(_ float64, der *drain) error {
	if m.Level < -0.5 {
		return errors.New("the level is negative")
	}
	m.Flow, m.Low = math.Sqrt(m.Level), math.Sqrt(m.Level)-0.5
	der.Level = -m.Flow
	return nil
}

func TestABadTrialPointIsDiscarded(t *testing.T) {
	r := newRig[drain](t, instance.ModelExchange).continuous()
	for i := range 1000 {
		r.must(r.SetTime(float64(i)))
		r.must(r.SetStates([]float64{[]float64{-1, -0.1}[i%2]}))
		dx, z, y := []float64{0}, []float64{0}, []float64{0}
		for _, err := range []error{r.Derivatives(dx), r.Indicators(z), r.GetReal(r.refs("Flow"), y), r.SetStates(dx)} {
			if !errors.Is(err, instance.ErrDiscarded) || !math.IsNaN(dx[0]+z[0]+y[0]) {
				t.Fatalf("got %v with %v, %v and %v", err, dx, z, y)
			}
		}
	}
	if len(r.messages) > 40 || !strings.Contains(r.messages[0], "logStatusDiscard: at t = 0 s: the level is negative") {
		t.Errorf("the log has %d messages, from %q", len(r.messages), r.messages[0])
	}
	dx, z := []float64{0}, []float64{0}
	r.must(errors.Join(r.SetStates([]float64{1}), r.Derivatives(dx), r.Indicators(z)))
	if dx[0] != -1 || z[0] != 50 {
		t.Errorf("the rate is %g and the scaled indicator %g, want -1 and 50", dx[0], z[0])
	}
}

type opening struct {
	Count int     `fmu:"output" start:"5"`
	X     float64 `fmu:"state,output" start:"1"`
	Twice int     `fmu:"output"`
}

func (*opening) Derivatives(_ float64, der *opening) { der.X = 0 }

func (m *opening) Update(float64, *fmu.Event) {
	m.Count++
	m.X, m.Twice = 2, 2*m.Count
}

func TestAnOutputKeepsItsStartValueThroughInitialisation(t *testing.T) {
	for _, kind := range []instance.Kind{instance.CoSimulation, instance.ModelExchange} {
		r := newRig[opening](t, kind)
		expect := func(count int32, x float64) {
			t.Helper()
			if r.expect("X", x, 0); r.integer("Count") != count || r.integer("Twice") != 16 {
				t.Errorf("%s: Count is %d and Twice %d, want %d and 16", kind, r.integer("Count"), r.integer("Twice"), count)
			}
		}
		r.must(r.SetInteger(r.refs("Count"), []int32{7}))
		r.must(r.EnterInitialization())
		expect(7, 1)
		r.must(r.ExitInitialization())
		r.must(r.Restore(r.snapshot()))
		expect(7, 1)
		if kind == instance.CoSimulation {
			r.step(1)
		} else if info := r.iterate(); !info.Again || !info.StatesChanged {
			t.Errorf("the first event gives %+v", info)
		}
		expect(8, 2)
	}
}

func TestAFixedParameterIsTakenUntilTimeHasPassed(t *testing.T) {
	for _, kind := range []instance.Kind{instance.CoSimulation, instance.ModelExchange} {
		r := newRig[plant](t, kind)
		r.must(r.set("X", 3))
		r.must(r.start().set("U", 4))
		r.must(r.set("Tau", 0.25))
		r.expect("Rate", 4, 0)
		r.expect("Y", 2*4+9, 0)
		r.refused(r.SetString(r.refs("Fault"), []string{"refuse"}), "no start")
		r.must(r.SetReal(r.refs("Gain", "Tau"), []float64{5, 0.25}))
		r.expect("Lag", 5, 0)

		r.must(r.EnterInitialization())
		r.must(r.set("Tau", 0.125))
		r.start().expect("Rate", 8, 0)
		if kind == instance.CoSimulation {
			r.step(0.125)
			r.expect("Lag", 20-15*math.Exp(-1), 1e-4)
		} else {
			r.iterate()
			r.must(errors.Join(r.EnterContinuousTimeMode(), r.SetTime(0.125)))
			_, err := r.CompletedIntegratorStep()
			r.must(errors.Join(err, r.SetTime(0)))
		}
		r.refused(r.set("Tau", 1), "Tau cannot be set after initialisation")
		r.refused(r.EnterInitialization(), "entering initialisation is not allowed")
	}
}
