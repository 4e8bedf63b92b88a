package fmu_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/tclab"
)

// twoBoards drives two whole TCLabs, the second by half.
type twoBoards struct {
	Q      float64        `fmu:"input" start:"100"`
	T      float64        `fmu:"output"`
	Boards [2]tclab.TCLab `fmu:"internal"`
}

func (m *twoBoards) Initialize(t float64) {
	for i := range m.Boards {
		m.Boards[i].Initialize(t)
	}
}

func (m *twoBoards) Derivatives(t float64, der *twoBoards) {
	for i := range m.Boards {
		m.Boards[i].Q1 = m.Q / float64(i+1)
		m.Boards[i].Derivatives(t, &der.Boards[i])
	}
}

func (m *twoBoards) Outputs(t float64) {
	m.Boards[1].Outputs(t)
	m.T = m.Boards[1].T1
}

func TestAnInternalComponentShowsNoPorts(t *testing.T) {
	model, err := fmu.Declare[twoBoards]()
	if err != nil {
		t.Fatal(err)
	}
	var ports []string
	for _, v := range model.Variables {
		if v.Role == fmu.Input || v.Role == fmu.Output {
			ports = append(ports, v.Name)
		}
		if v.Name == "Boards[2].Tamb" && (v.Role != fmu.Local || v.Start != nil) || v.Name == "Boards[2].alpha1" && v.Role != fmu.Parameter {
			t.Errorf("%s is a %s with the start %v", v.Name, v.Role, v.Start)
		}
	}
	both, errBoth := sim.Start[twoBoards](nil)
	one, errOne := sim.Start[tclab.TCLab](nil)
	if errBoth != nil || errOne != nil || both.Step(300) != nil || one.Step(300) != nil {
		t.Fatal(errBoth, errOne)
	}
	if !slices.Equal(ports, []string{"Q", "T"}) || math.Abs(both.Model.T-one.Model.T1) > 1e-3 {
		t.Errorf("the ports are %v, and T is %g against a single board's %g", ports, both.Model.T, one.Model.T1)
	}
}

type stone struct {
	G        r3.Vec    `fmu:"parameter" unit:"m/s2"`
	Position r3.Vec    `fmu:"state,output" unit:"m"`
	Speeds   [1]r3.Vec `fmu:"state" unit:"m/s" start:"1"`
}

func (m *stone) Defaults()                         { m.G.Z = -10 }
func (m *stone) Derivatives(_ float64, der *stone) { der.Position, der.Speeds[0] = m.Speeds[0], m.G }

func TestAVectorIsThreeVariables(t *testing.T) {
	s, err := sim.Start[stone](nil)
	if err != nil || s.Step(2) != nil {
		t.Fatal(err)
	}
	if r3.Norm(r3.Sub(s.Model.Position, r3.Vec{X: 2, Y: 2, Z: -18})) > 1e-9 {
		t.Errorf("the stone is at %v", s.Model.Position)
	}
	model, _ := fmu.Declare[stone]()
	if v := model.Variables[8]; v.Name != "Speeds[1].Z" || v.Unit != "m/s" || len(model.Variables) != 15 {
		t.Errorf("the ninth of %d variables is %+v", len(model.Variables), v)
	}
}

type gear uint8

type gearbox struct {
	Lever gear `fmu:"input,enum" start:"fast"`
	Gear  gear `fmu:"output,enum"`
}

func (m *gearbox) Update(float64, *fmu.Event) { m.Gear = m.Lever + m.Lever%2 }

func TestAnEnumerationHoldsOnlyItsItems(t *testing.T) {
	if _, err := fmu.Declare[gearbox](); !strings.Contains(fmt.Sprint(err), "set the field in Defaults") {
		t.Errorf("without the constants: %v", err)
	}
	fmu.Enumerate(fmu.Enumeration{
		Package: "github.com/gofmu/gofmu/fmu_test", Name: "gear", Items: []fmu.Item{{Name: "slow", Value: 1}, {Name: "fast", Value: 200}},
	})
	s, err := sim.Start[gearbox](nil)
	if err != nil || s.Model.Gear != 200 {
		t.Fatal(err)
	}
	if err := s.Instance.SetInteger([]uint32{0}, []int32{3}); !strings.Contains(fmt.Sprint(err), "3 is not one of gear's items slow (1), fast (200)") {
		t.Errorf("setting 3: %v", err)
	}
	if s.Model.Lever = 1; s.Step(1) != nil {
		t.Fatal("the step fails")
	}
	if err := s.Instance.GetInteger([]uint32{1}, []int32{0}); !strings.Contains(fmt.Sprint(err), "Gear has no valid value") {
		t.Errorf("getting 2: %v", err)
	}
}
