package simulate

import (
	"errors"
	"math"
	"testing"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/host/hosttest"
)

// The ball falls 1 m in 1 s, leaves the ground at 1 m/s, and lands again at 2 s, 2.5 s, 2.75 s and so on up to 3 s.

var halves = []float64{0, 0.5, 1, 1.5, 2}

func TestModelExchangeHandlesEveryKindOfEvent(t *testing.T) {
	r := newRig(t, hosttest.Ball, "")
	r.Stop, r.Step = 2.4, 0.6
	times := []float64{0, 0.6, 1.2, 1.8, 2.4}
	r.expect(t, "h", times, []float64{1, 0.64, 0.16, 0.16, 0.04})
	r.expect(t, "bounces", times, []float64{0, 0, 1, 1, 2})
	r.expect(t, "ticks", times, []float64{0, 6, 12, 18, 24}) // Six times 0.1 is just above 0.6.
	newRig(t, hosttest.Ball, "time,gear\n0,0\n0.21,1\n0.22,2\n1.7,1").expect(t, "shifts", halves, []float64{0, 2, 2, 2, 3})
}

// The expected values are the areas under thrust - g.
func TestModelExchangeFollowsInputsExactly(t *testing.T) {
	for schedule, v := range map[string][]float64{
		"time,thrust\n0,2\n1,6":                                {0, 0.5, 2, 4, 6},
		"time,thrust\n0,2\n0.73,2\n0.73,102\n0.74,102\n0.74,2": {0, 0, 1, 1, 1},
		"time,thrust,g\n0,2,2\n1.25,2,1":                       {0, 0, 0, 0.25, 0.75},
	} {
		newRig(t, hosttest.Ball, schedule).expect(t, "v", halves, v)
	}
}

// A delay keeps its history at these calls, so they must not be as rare as the results.
func TestModelExchangeCompletesEachOfTheSolversSteps(t *testing.T) {
	r := newRig(t, hosttest.Ball, "")
	r.Stop, r.Step = 0.1, 0.1
	if _, longest, err := r.run(t.Context(), "longest"); err != nil || !(longest[1] > 0 && longest[1] < 0.01) {
		t.Errorf("got %v, %v", longest, err)
	}
}

func TestModelExchangeEndsWhereTheModelDoes(t *testing.T) {
	r := newRig(t, hosttest.Ball, "", "most=2")
	r.Stop, r.Step = 10, 1.5
	times, v, err := r.run(t.Context(), "v")
	hosttest.WantError(t, err, "the model ended the run at 2 s: 2 bounces are enough")
	if !errors.Is(err, ErrEnded) || len(times) != 3 || math.Abs(times[2]-2) > 1e-9 || math.Abs(v[2]-0.5) > 1e-9 {
		t.Errorf("v is %v at %v", v, times)
	}
	times, _, err = newRig(t, hosttest.Ball, "", "most=0").run(t.Context(), "v")
	if !errors.Is(err, ErrEnded) || len(times) != 1 {
		t.Errorf("a model that ends at its start gives results at %v, and %v", times, err)
	}
}

func TestASwitchThatRoundingHidesAtItsCrossingIsStillMade(t *testing.T) {
	r := newRig(t, hosttest.NoisyBall, "", "h=1.1025") // Lands at 1.05 s, between two ticks.
	r.Stop, r.Step = 1.55, 1.55
	if _, h, err := r.run(t.Context(), "h"); err != nil || math.Abs(h[1]-0.275) > 1e-7 {
		t.Errorf("h is %v (%v)", h, err)
	}
}

func TestEndlessEventsAreAnError(t *testing.T) {
	r := newRig(t, hosttest.Ball, "", "most=1000000000", "e=1", "h=1e-24")
	_, _, err := r.run(t.Context(), "h")
	hosttest.WantError(t, err, "stalled")
}

func TestAnInterfaceThatIsNotOffered(t *testing.T) {
	r := newRig(t, hosttest.Ball, "")
	r.Interface = new(host.CoSimulation)
	_, _, err := r.run(t.Context(), "h")
	hosttest.WantError(t, err, "does not offer co-simulation")
}
