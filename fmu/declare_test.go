package fmu_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
)

type cell struct {
	T float64 `fmu:"state" unit:"K" display:"degC" start:"20 degC" nominal:"300"`
}

type base struct {
	Gain float64 `fmu:"parameter,tunable" name:"gain" unit:"W/K" min:"0" max:"1 kW/K" start:"2"`
}

type everything struct {
	base
	U     float64       `fmu:"input" unit:"kg/s" group:"port"`
	N     int           `fmu:"input" min:"0" max:"9" start:"3"`
	On    bool          `fmu:"output"`
	Label string        `fmu:"parameter" start:"a & b"`
	Grid  [2][2]float64 `fmu:"local"`
	Wall  []cell        `name:"wall"`
	Z     float64       `fmu:"indicator"`

	memory []float64
	table  map[int]float64 `fmu:"-"`
}

func (m *everything) Defaults() {
	m.Wall, m.memory, m.table = make([]cell, 2), nil, nil
	m.Wall[1].T = 350
}
func (m *everything) Derivatives(float64, *everything) {}

func TestADeclarationGivesStructuredVariables(t *testing.T) {
	model, err := fmu.Declare[everything]()
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	by := map[string]fmu.Variable{}
	for _, v := range model.Variables {
		names, by[v.Name] = append(names, v.Name), v
	}
	want := strings.Fields("gain U N On Label Grid[1,1] Grid[1,2] Grid[2,1] Grid[2,2] wall[1].T wall[2].T der(wall[1].T) der(wall[2].T)")
	if !slices.Equal(names, want) {
		t.Fatalf("the variables are %v, want %v", names, want)
	}
	for what, ok := range map[string]bool{
		"a limit with a unit":       *by["gain"].Max == 1000 && by["gain"].Tunable,
		"a start with a unit":       by["wall[1].T"].Start.Real == 293.15 && by["wall[1].T"].Display == "degC",
		"Defaults overrides a tag":  by["wall[2].T"].Start.Real == 350,
		"an Integer is discrete":    by["N"].Discrete && by["N"].Start.Integer == 3,
		"an output has no start":    by["On"].Start == nil && by["On"].Type == fmu.Boolean,
		"a String's start":          by["Label"].Start.String == "a & b",
		"a derivative's unit":       by["der(wall[2].T)"].Unit == "K/s" && by["der(wall[2].T)"].Of == 10,
		"a group":                   slices.Equal(by["U"].Groups, []string{"port"}),
		"an indicator is an event":  model.HasEvents && model.Indicators[0].Name == "Z",
		"the default experiment is": model.Info.Experiment == fmu.Experiment{Stop: 100, Step: 0.2, Tolerance: 1e-6},
	} {
		if !ok {
			t.Errorf("wrong: %s", what)
		}
	}
}

// one is a model of the fields in F.
type one[F any] struct{ F F }

func (*one[F]) Info() fmu.Info               { return fmu.Info{Name: "One"} }
func (*one[F]) Derivatives(float64, *one[F]) {}

func mistake[F any]() error {
	_, err := fmu.Declare[one[F]]()
	return err
}

func TestAMistakeNamesTheFieldAndTheFix(t *testing.T) {
	for fix, err := range map[string]error{
		`"Watt" is not a unit symbol`: mistake[struct {
			X float64 `fmu:"input" unit:"Watt"`
		}](),
		`write unit:"K" display:"degC"`: mistake[struct {
			X float64 `fmu:"input" unit:"degC"`
		}](),
		"choose another display unit": mistake[struct {
			X float64 `fmu:"input" unit:"K" display:"bar"`
		}](),
		"11 is above max 10": mistake[struct {
			X float64 `fmu:"parameter" max:"10" start:"11"`
		}](),
		"below min 1: add a start tag": mistake[struct {
			X float64 `fmu:"parameter" min:"1"`
		}](),
		"swap or correct them": mistake[struct {
			X float64 `fmu:"parameter" min:"1" max:"0"`
		}](),
		"unsupported type float32: use float64": mistake[struct {
			X float32 `fmu:"input"`
		}](),
		"needs a float64": mistake[struct {
			X int `fmu:"state"`
		}](),
		`unknown word "inpt"`: mistake[struct {
			X float64 `fmu:"inpt"`
		}](),
		`unknown tag "units"`: mistake[struct {
			X float64 `fmu:"input" units:"K"`
		}](),
		"cannot be both input and output": mistake[struct {
			X float64 `fmu:"input,output"`
		}](),
		"only a parameter is tunable": mistake[struct {
			X float64 `fmu:"input,tunable"`
		}](),
		"tags but no role": mistake[struct {
			X float64 `unit:"K"`
		}](),
		"so it has no start": mistake[struct {
			X float64 `fmu:"output" start:"1"`
		}](),
		"nothing calculates it": mistake[struct {
			X float64 `fmu:"calculated"`
		}](),
		"not a whole number": mistake[struct {
			X int `fmu:"input" start:"1.5"`
		}](),
		"typical magnitude": mistake[struct {
			X float64 `fmu:"state" nominal:"0"`
		}](),
		"make it in the model's Defaults": mistake[struct {
			X []float64 `fmu:"state"`
		}](),
		"is taken by F.Y": mistake[struct {
			Y float64 `fmu:"input"`
			X float64 `fmu:"input" name:"Y"`
		}](),
		"hold that by value": mistake[struct {
			Y float64 `fmu:"input"`
			X []*struct {
				Y float64 `fmu:"input"`
			}
		}](),
		"a snapshot cannot capture": mistake[struct {
			Y float64 `fmu:"input"`
			X map[string]int
		}](),
	} {
		var field *fmu.FieldError
		if !errors.As(err, &field) || field.Field != "F.X" || !strings.Contains(field.Problem, fix) {
			t.Errorf("got %v, want a mistake in F.X with %q", err, fix)
		}
	}
}

type state struct {
	X float64 `fmu:"state"`
}

type (
	noEquations state
	byValue     state
	misshapen   state
	twoWays     state
	backwards   state
)

func (byValue) Derivatives(float64, *byValue)      {}
func (*misshapen) Derivatives(*misshapen)          {}
func (*twoWays) Derivatives(float64, *twoWays)     {}
func (*twoWays) Step(_, _ float64)                 {}
func (*backwards) Derivatives(float64, *backwards) {}
func (*backwards) Info() fmu.Info {
	return fmu.Info{Experiment: fmu.Experiment{Start: 5, Stop: 1}}
}

func TestMethodsThatCannotWorkAreRefused(t *testing.T) {
	second := func(_ *fmu.Model, err error) error { return err }
	for fix, err := range map[string]error{
		"add the method Derivatives":                                 second(fmu.Declare[noEquations]()),
		"func (m *byValue) Derivatives":                              second(fmu.Declare[byValue]()),
		"func (m *misshapen) Derivatives(t float64, der *misshapen)": second(fmu.Declare[misshapen]()),
		"or remove Step":                                             second(fmu.Declare[twoWays]()),
		"put a finite Stop after Start":                              second(fmu.Declare[backwards]()),
		"is not a struct":                                            second(fmu.Declare[int]()),
		"panicked while being declared":                              second(fmu.Declare(func(m *everything) { m.Wall[9].T = 0 })),
	} {
		if err == nil || !strings.Contains(err.Error(), fix) {
			t.Errorf("got %v, want %q", err, fix)
		}
	}
}
