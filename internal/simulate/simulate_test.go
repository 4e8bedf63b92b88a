package simulate

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/host/hosttest"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/table"
)

// rig is the foreign FMU, whose output x is the integral of its input u, and an experiment on it.
type rig struct {
	Experiment
	fmu      *host.FMU
	warnings []string
}

func newRig(t *testing.T, kind hosttest.Kind, schedule string, settings ...string) *rig {
	r := &rig{fmu: hosttest.Open(t, hosttest.Path(t, kind))}
	d := r.fmu.Description
	r.Experiment = Default(d)
	r.Warn = func(message string) { r.warnings = append(r.warnings, message) }
	if schedule != "" {
		inputs, err := table.Read(t.Context(), hosttest.File(t, "in.csv", schedule), table.Options{Description: d, Use: Drivable})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(inputs.Close)
		r.Inputs = inputs.Series
	}
	for _, assignment := range settings {
		s, err := params.NewIndex(d).Parse(assignment)
		if err != nil {
			t.Fatal(err)
		}
		r.Settings = append(r.Settings, s)
	}
	return r
}

// run returns the times of the results and the values of one variable.
func (r *rig) run(ctx context.Context, name string) (times, values []float64, err error) {
	r.Outputs = append(r.Outputs[:0], r.fmu.Description.Variable(name))
	err = Run(ctx, r.fmu, r.Experiment, func(t float64, row Row) error {
		times, values = append(times, t), append(values, row.Numbers[0])
		return nil
	})
	return times, values, err
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-10 }

func (r *rig) expect(t *testing.T, name string, wantTimes, want []float64) {
	t.Helper()
	times, values, err := r.run(t.Context(), name)
	if err != nil || !slices.EqualFunc(times, wantTimes, near) || !slices.EqualFunc(values, want, near) {
		t.Errorf("%s is %v at %v (%v); want %v at %v", name, values, times, err, want, wantTimes)
	}
}

var grid = []float64{0, 2.5, 5, 7.5, 10}

// The expected values are the areas under the inputs.
func TestInputsAreFollowedBetweenResults(t *testing.T) {
	for _, c := range []struct {
		name, schedule string
		hold           bool
		x              []float64
	}{
		{"a ramp, and the ends held", "time,u\n1,2\n5,10", false, []float64{0, 7.25, 26, 51, 76}},
		{"held", "time,u\n1,2\n6,10", true, []float64{0, 5, 10, 27, 52}},
		{"a pulse inside one step", "time,u\n0,0\n3,0\n3,100\n3.01,100\n3.01,0", false, []float64{0, 0, 1, 1, 1}},
		{"a ramp after a level", "time,u\n0,1\n2,1\n4,1\n5,3", false, []float64{0, 2.5, 6, 13.5, 21}},
		{"a table that began earlier", "time,u\n-10,0\n10,20", false, []float64{0, 28.125, 62.5, 103.125, 150}},
		{"a gap is bridged", "time,u,n\n0,0,1\n1,,2\n10,10,3", false, []float64{0, 3.125, 12.5, 28.125, 50}},
		{"a tunable parameter holds", "time,u,gain\n0,1,1\n6,1,3", false, []float64{0, 2.5, 5, 10.5, 18}},
	} {
		for _, kind := range []hosttest.Kind{hosttest.Plain, hosttest.Slopes, hosttest.Native, hosttest.Refuses} {
			t.Run(c.name+"/"+string(kind), func(t *testing.T) {
				r := newRig(t, kind, c.schedule)
				r.Hold = c.hold
				r.expect(t, "x", grid, c.x)
			})
		}
	}
}

// The steeper ramp needs 100 stairs, so the last of u is at 99.5 % of its rise.
func TestTheOrderOfColumnsChangesNoStair(t *testing.T) {
	for _, schedule := range []string{"time,u,room\n0,0,290\n10,100,293\n20,100,300", "time,room,u\n0,290,0\n10,293,100\n20,300,100"} {
		r := newRig(t, hosttest.Plain, schedule)
		r.Step = 10
		r.expect(t, "steps", []float64{0, 10}, []float64{0, 100})
		r.expect(t, "u", []float64{0, 10}, []float64{0, 99.5})
	}
}

func TestAResultIsFromJustBeforeAStep(t *testing.T) {
	r := newRig(t, hosttest.Plain, "time,u,mode,on\n0,1,none,0\n0,2,none,0\n5,2,none,1\n5,3,fast,1")
	r.expect(t, "u", grid, []float64{1, 2, 2, 3, 3})
	r.expect(t, "mode", grid, []float64{1, 1, 1, 2, 2})
	r.expect(t, "on", grid, []float64{0, 0, 0, 1, 1})
}

func TestStepsAreTakenOnlyWhereNeeded(t *testing.T) {
	newRig(t, hosttest.Plain, "time,u\n0,1\n1,1\n2,1\n3,1\n4,1").expect(t, "steps", grid, []float64{0, 1, 2, 3, 4})
	newRig(t, hosttest.Native, "time,u\n0,0\n10,1").expect(t, "steps", grid, []float64{0, 1, 2, 3, 4})
	newRig(t, hosttest.Plain, "time,u\n0,0\n10,1").expect(t, "steps", grid, []float64{0, 25, 50, 75, 100})

	r := newRig(t, hosttest.Native, "time,u\n0,0\n0.3,1\n0.7,0") // three steps of 0.1 are not quite 0.3
	r.Step, r.Stop, r.Times = 0.1, 1, []float64{1}
	r.expect(t, "steps", []float64{1}, []float64{10})
}

func TestARampIsFollowedWhateverTheFMUDeclares(t *testing.T) {
	r := newRig(t, hosttest.Ignores, "time,u\n0,0\n10,100")
	r.Step = 10
	if _, x, err := r.run(t.Context(), "x"); err != nil || math.Abs(x[1]-500) > 0.501 {
		t.Errorf("x is %v (%v); want 500 within 0.1 %%", x, err)
	}
	r = newRig(t, hosttest.FixedStep, "time,u\n0,0\n5,10")
	r.Step = 10
	r.expect(t, "x", []float64{0, 10}, []float64{0, 75})
}

// The start and the length of the last step can add up to more than the stop.
func TestNoStepPassesTheDeclaredStop(t *testing.T) {
	for _, kind := range []hosttest.Kind{hosttest.Plain, hosttest.FixedStep} {
		r := newRig(t, kind, "")
		for n := 1.0; n < 200; n++ {
			r.Stop, r.Step = n/10, 0.1
			if times, _, err := r.run(t.Context(), "x"); err != nil || len(times) != int(n)+1 {
				t.Fatalf("%s, to %v s: %d results (%v)", kind, r.Stop, len(times), err)
			}
		}
	}
}

// The FMU fails a step from another thread.
func TestAnInstanceKeepsItsThread(t *testing.T) {
	r := newRig(t, hosttest.Plain, "")
	r.Step = 0.1
	err := Run(t.Context(), r.fmu, r.Experiment, func(float64, Row) error {
		done := make(chan bool)
		go func() {
			runtime.LockOSThread() // Takes the thread that the run has just left, and ends it.
			time.Sleep(10 * time.Microsecond)
			done <- true
		}()
		<-done
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestTheGridEndsAtTheStop(t *testing.T) {
	r := newRig(t, hosttest.Plain, "", "u=1")
	r.Start, r.Stop, r.Step = 1, 3.5, 1
	r.expect(t, "x", []float64{1, 2, 3, 3.5}, []float64{0, 1, 2, 2.5})
	r.Stop = 1
	r.expect(t, "x", []float64{1}, []float64{0})
	for _, step := range []float64{1.0 / 60, 0.0166666666667, 0.0166666666666} {
		r.Start, r.Stop, r.Step = 0, 100, step
		if times, _, err := r.run(t.Context(), "x"); err != nil || len(times) != 6001 || times[6000] != 100 {
			t.Errorf("steps of %v: %d results (%v)", step, len(times), err)
		}
	}
	r.Step = 0
	if times, _, err := r.run(t.Context(), "x"); err != nil || times[1] != 0.2 {
		t.Errorf("without a step: %v, %v", times[1], err)
	}
	r.Step = 1e-20
	_, _, err := r.run(t.Context(), "x")
	hosttest.WantError(t, err, "too short")
}

func TestResultsAtGivenTimes(t *testing.T) {
	for _, kind := range []hosttest.Kind{hosttest.Plain, hosttest.FixedStep} {
		r := newRig(t, kind, "", "u=2")
		r.Times = []float64{0.1, 0.1, 2.5, 9.9}
		r.expect(t, "x", r.Times, []float64{0.2, 0.2, 5, 19.8})
	}
}

func TestAnFMUWithOneStepLength(t *testing.T) {
	r := newRig(t, hosttest.FixedStep, "time,u\n0,1\n3,3")
	r.Hold, r.Stop = true, 11
	r.expect(t, "x", grid, []float64{0, 2.5, 10, 17.5, 25})
	if all := strings.Join(r.warnings, "\n"); !strings.Contains(all, "u changes course at 3 s") || !strings.Contains(all, "ends at 10 s") {
		t.Errorf("got %q", all)
	}
}

func TestEndsAndFailures(t *testing.T) {
	times, x, err := newRig(t, hosttest.Plain, "", "u=1", "endAt=3").run(t.Context(), "x")
	if !errors.Is(err, ErrEnded) || !slices.Equal(times, []float64{0, 2.5, 3}) || x[2] != 3 {
		t.Errorf("x is %v at %v (%v)", x, times, err)
	}
	r := newRig(t, hosttest.Plain, "", "failAt=6")
	_, _, err = r.run(t.Context(), "x")
	hosttest.WantError(t, err, "the step from 5 s failed: x is too high")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := r.run(ctx, "x"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCourse(t *testing.T) {
	r := newRig(t, hosttest.Plain, "time,u\n1,2\n5,10\n5,0\n15,10")
	var corners [][2]float64
	err := Course(r.Inputs[0], r.Experiment, func(t, u float64) { corners = append(corners, [2]float64{t, u}) })
	if want := [][2]float64{{0, 2}, {1, 2}, {5, 10}, {5, 0}, {10, 5}}; err != nil || !slices.Equal(slices.Compact(corners), want) {
		t.Errorf("got %v, %v", corners, err)
	}
}
