package delay_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/delay"
	"github.com/gofmu/gofmu/models/solve"
)

// Radiator is fed through a long pipe, and gives off heat as the power 1.3 of its warmth.
type Radiator struct {
	Tin  float64 `fmu:"input" unit:"K" start:"333.15"` // Supply temperature
	Tout float64 `fmu:"output" unit:"K"`               // Return temperature
	Pipe delay.Line
}

func (m *Radiator) Initialize(t float64) error      { return m.Pipe.Init(t, 30, 293.15) }
func (m *Radiator) Update(t float64, ev *fmu.Event) { m.Pipe.Update(t, ev) }

func (m *Radiator) Outputs(t float64) (err error) {
	m.Pipe.In(t, m.Tin)
	inlet := m.Pipe.Out(t)
	m.Tout, err = solve.Root("the return temperature", 293.15, inlet, func(out float64) float64 {
		return 80*(inlet-out) - 10*math.Pow(out-293.15, 1.3)
	})
	return err
}

func Example() {
	s, err := sim.Start[Radiator](nil)
	for ; err == nil && s.Time() < 40; err = s.Step(15) {
		fmt.Printf("%.0f s: %.2f K\n", s.Time(), s.Model.Tout)
	}
	// Output:
	// 0 s: 293.15 K
	// 15 s: 293.15 K
	// 30 s: 322.87 K
}

func TestThePageShowsTheExampleThatRuns(t *testing.T) {
	page, err := os.ReadFile("../../docs/components.md")
	check(t, err)
	example, err := os.ReadFile("example_test.go")
	check(t, err)
	block := regexp.MustCompile("(?s)```go\n(// Radiator.*?)```").FindSubmatch(page)
	if block == nil || !strings.Contains(string(example), string(block[1])) {
		t.Error("the radiator in docs/components.md is not that of example_test.go")
	}
}
