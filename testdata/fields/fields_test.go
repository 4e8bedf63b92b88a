package fields

import (
	"errors"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
	"github.com/gofmu/gofmu/fmu/sim"
)

// running is a simulation of any model.
type running struct {
	*instance.Instance
	step  func(h float64) error
	model any
}

type model struct {
	name       string
	experiment fmu.Experiment
	start      func(t *testing.T) running
}

func of[T any, P interface {
	*T
	Info() fmu.Info
}]() model {
	return model{reflect.TypeFor[T]().Name(), P(new(T)).Info().Experiment, func(t *testing.T) running {
		t.Helper()
		s, err := sim.Start[T](nil, sim.Resources("resources"))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(s.Close)
		return running{s.Instance, s.Step, s.Model}
	}}
}

// to steps until a time, or until the model ends the run.
func (r running) to(t *testing.T, end, h float64) running {
	t.Helper()
	for r.Time() < end-1e-9*h {
		if err := r.step(min(h, end-r.Time())); errors.Is(err, sim.ErrStopped) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
	}
	return r
}

// value reads a variable such as Sections[2].C.
func (r running) value(name string) float64 {
	if name == "time" {
		return r.Time()
	}
	v := reflect.ValueOf(r.model).Elem()
	for part := range strings.FieldsFuncSeq(name, func(c rune) bool { return strings.ContainsRune(".[]", c) }) {
		if i, err := strconv.Atoi(part); err == nil {
			v = v.Index(i - 1)
		} else {
			v = v.FieldByName(strings.ToUpper(part[:1]) + part[1:])
		}
	}
	return v.Convert(reflect.TypeFor[float64]()).Float()
}

func (r running) holds(t *testing.T, how string, want values, tolerance float64) {
	t.Helper()
	for name, value := range want {
		limit := tolerance * math.Abs(value)
		if value == 0 {
			limit = tolerance
		}
		if got := r.value(name); !(math.Abs(got-value) <= limit) {
			t.Errorf("%s: %s = %.10g, want %.10g", how, name, got, value)
		}
	}
}

func TestAnswers(t *testing.T) {
	for _, a := range answers {
		t.Run(a.model.name, func(t *testing.T) {
			stop, step := a.model.experiment.Stop, a.model.experiment.Step
			whole := a.model.start(t).to(t, stop, step)
			whole.holds(t, "at the default step", a.want, a.tolerance)
			same := values{}
			for name := range a.want {
				same[name] = whole.value(name)
			}
			a.model.start(t).to(t, stop, step/7).holds(t, "at a shorter step", same, 1e-9)
			if _, ends := a.want["time"]; !ends { // a model that steps itself stops at its step's end
				a.model.start(t).to(t, stop, stop).holds(t, "in one step", same, 1e-9)
			}

			for _, share := range []float64{0, 0.125, 0.375} {
				saved, err := a.model.start(t).to(t, share*stop, step).Snapshot()
				if err != nil {
					t.Fatal(err)
				}
				fresh := a.model.start(t)
				if err := fresh.Restore(saved); err != nil {
					t.Fatal(err)
				}
				fresh.to(t, stop, step).holds(t, "across a restore", same, 1e-9)
			}
		})
	}
}
