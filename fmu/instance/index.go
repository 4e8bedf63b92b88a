package instance

import (
	"math"
	"slices"

	"github.com/gofmu/gofmu/fmu"
)

// index sorts a model's variables for the calls that must be quick.
type index struct {
	traits   []trait  // By value reference
	outputs  []uint32 // The Real outputs
	settable []uint32 // Those with a start value
	states   []uint32
	guarded  []uint32 // Parameters, inputs and states: what Direct watches
	inputs   []uint32
	chosen   []uint32 // Parameters and inputs
	ports    []uint32 // The outputs of every type
	followed []uint32 // The calculated parameters, if there is a tunable one too
	rampable int      // How many inputs can have derivatives
}

// trait is what gets and sets need to know of one variable.
type trait struct {
	min, max float64 // Finite
	typ      fmu.Type
	needs    knowledge // To be read
	given    bool      // A parameter or input
	live     bool      // It can be set during a run
	discrete bool      // Setting it then is an event
	exact    bool      // An output with a start value
}

func newIndex(model *fmu.Model) *index {
	x := &index{traits: make([]trait, len(model.Variables))}
	for i := range model.Variables {
		v, ref := &model.Variables[i], uint32(i)
		t := trait{
			min: -math.MaxFloat64, max: math.MaxFloat64, typ: v.Type,
			given: v.Role == fmu.Parameter || v.Role == fmu.Input, live: v.Role == fmu.Input || v.Tunable,
			discrete: v.Discrete || v.Tunable, exact: v.Role == fmu.Output && v.Start != nil,
		}
		if v.Role == fmu.Output {
			t.needs = outputs
		} else if !t.given {
			t.needs = everything
		}
		if v.Min != nil {
			t.min = *v.Min
		}
		if v.Max != nil {
			t.max = *v.Max
		}
		x.traits[i] = t
		if v.Role == fmu.Output && v.Type == fmu.Real {
			x.outputs = append(x.outputs, ref)
		}
		if v.Start != nil {
			x.settable = append(x.settable, ref)
		}
		if v.State {
			x.states = append(x.states, ref)
		}
		if v.State || t.given {
			x.guarded = append(x.guarded, ref)
		}
		if t.given {
			x.chosen = append(x.chosen, ref)
		}
		switch v.Role {
		case fmu.Input:
			x.inputs = append(x.inputs, ref)
		case fmu.Output:
			x.ports = append(x.ports, ref)
		case fmu.Calculated:
			x.followed = append(x.followed, ref)
		}
		if t.continuousInput() {
			x.rampable++
		}
	}
	if !slices.ContainsFunc(model.Variables, func(v fmu.Variable) bool { return v.Tunable }) {
		x.followed = nil
	}
	return x
}

// place returns where a variable with a start value comes in lists of their values.
func (x *index) place(ref uint32) int {
	i, _ := slices.BinarySearch(x.settable, ref)
	return i
}

func (t *trait) continuousInput() bool { return t.live && !t.discrete }

func (t *trait) contains(value float64) bool { return t.min <= value && value <= t.max }

func (t *trait) clamp(value float64) float64 { return min(max(value, t.min), t.max) }

// nominal is the typical magnitude of a variable.
func nominal(v *fmu.Variable) float64 {
	if v.Nominal != nil {
		return *v.Nominal
	}
	return 1
}
