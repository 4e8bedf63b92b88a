package lookup_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/lookup"
)

// buyer pays an hourly price, and looks an hour ahead.
type buyer struct {
	Unit  float64 `fmu:"parameter" start:"1"` // of the time that Update is given
	Paid  float64 `fmu:"state"`
	Ahead float64 `fmu:"output"`
	Plan  float64 `fmu:"output,discrete"`
	price lookup.Table
}

func (m *buyer) Setup(*fmu.Env) (err error) {
	m.price, err = lookup.New([]float64{0, 3600, 7200, 10800}, []float64{1, 2, 3, 4}, lookup.Held, lookup.Clamp)
	return err
}

func (m *buyer) Derivatives(t float64, der *buyer) { der.Paid = m.price.At(t) / 3600 }
func (m *buyer) Outputs(t float64)                 { m.Ahead = m.price.At(t + 3600) }

func (m *buyer) Update(t float64, ev *fmu.Event) {
	m.price.Update(t/m.Unit, ev)
	m.Plan = m.price.At(t + 3600)
}

func TestALookAheadSeesTheNextRow(t *testing.T) {
	s, err := sim.Start[buyer](nil)
	for hour := 0.0; err == nil && hour < 3; hour, err = hour+1, s.Step(3600) {
		if m := s.Model; m.Ahead != hour+2 || m.Plan != hour+2 || math.Abs(m.Paid-hour*(hour+1)/2) > 1e-12 {
			t.Errorf("after %g h it has paid %g, and expects %g and %g", hour, m.Paid, m.Ahead, m.Plan)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestUpdateRefusesAnotherClock(t *testing.T) {
	s, err := sim.Start(func(m *buyer) { m.Unit = 60 })
	if err == nil {
		err = s.Step(7200)
	}
	if err == nil || !strings.Contains(err.Error(), "not the model's time") {
		t.Errorf("the error is %v", err)
	}
}
