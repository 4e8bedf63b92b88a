package modelica

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gofmu/gofmu/xml"
)

// discrete reports whether a variable changes only at events.
func discrete(v *xml.Variable) bool { return v.Type != xml.Real || v.Variability != xml.Continuous }

// storage identifies a variable together with its aliases.
type storage struct {
	kind      string
	reference uint32
}

func storageOf(v *xml.Variable) storage { return storage{kind(v), v.ValueReference} }

// unknowns indexes a list of ModelStructure.
func (p *wrapper) unknowns(list []xml.Unknown) map[*xml.Variable]xml.Unknown {
	index := map[*xml.Variable]xml.Unknown{}
	for _, u := range list {
		index[p.At(u.Index)] = u
	}
	return index
}

// dependencies writes two arguments of a C function: which inputs an unknown depends on, and their values.
func (p *wrapper) dependencies(u xml.Unknown, withDiscrete bool) string {
	declared := map[storage]bool{}
	for _, position := range u.Dependencies {
		if v := p.At(position); v != nil {
			declared[storageOf(v)] = true
		}
	}
	var which, values []string
	for i, in := range p.Inputs {
		if (u.Dependencies == nil || declared[storageOf(in.Variable)]) && (withDiscrete || !discrete(in.Variable)) {
			which, values = append(which, strconv.Itoa(i+1)), append(values, in.Value)
		}
	}
	return vector(which, "0") + ", " + vector(values, "0.0")
}

// equations holds the right-hand sides for one output.
type equations struct {
	Output       string
	Initial      string // its initial value, as a number
	First        string // the same in its own type, from the parameter that keeps it
	Exchange     string // its value in Model Exchange
	CoSimulation string // its value at a communication point
}

// Equations returns those of each output.
func (p *wrapper) Equations() []equations {
	running, initial := p.unknowns(p.Description.Outputs), p.unknowns(p.InitialUnknowns)
	list := make([]equations, len(p.Outputs))
	for i, out := range p.Outputs {
		first, listed := initial[out.Variable]
		if !listed && out.EffectiveInitial() == xml.Exact {
			first.Dependencies = []int{}
		} else if !listed {
			first = running[out.Variable]
		}
		held := func(epoch string) string {
			arguments := fmt.Sprintf("(%sinstance, %d, %s)", p.P, i+1, epoch)
			switch out.Type {
			case xml.Real:
				return "Internal.held" + arguments
			case xml.String:
				return "Internal.text" + arguments
			}
			return p.fromInteger(out.Variable, "Internal.whole"+arguments)
		}
		e := equations{
			Output:       out.Value,
			Initial:      fmt.Sprintf("Internal.first(%sinstance, time, %d, %s)", p.P, i+1, p.dependencies(first, true)),
			First:        fmt.Sprintf("%sfirst[%d]", p.P, i+1),
			Exchange:     held("pre(" + p.P + "epoch)"),
			CoSimulation: held(p.P + "epoch"),
		}
		switch {
		case out.Type == xml.String:
			e.First = `""`
		case out.Type != xml.Real:
			e.First = p.fromInteger(out.Variable, "integer("+e.First+" + 0.5)")
		case !discrete(out.Variable):
			e.Exchange = fmt.Sprintf("Internal.continuous(%[1]sinstance, time, %[1]sx, %d, %s, pre(%[1]sepoch))",
				p.P, i+1, p.dependencies(running[out.Variable], false))
		}
		list[i] = e
	}
	return list
}

// Arguments writes the values with which an instance is made.
func (p *wrapper) Arguments() []string {
	value := func(b binding) string { return b.Value }
	return []string{
		vector(each(p.Parameters, value), "0.0"), vector(each(p.Texts, value), `""`),
		vector(each(p.Inputs, func(b binding) string { return b.Fixed }), "0.0"),
	}
}

// InputVector writes the present values of all the inputs.
func (p *wrapper) InputVector() string {
	return vector(each(p.Inputs, func(b binding) string { return b.Value }), "0.0")
}

// Nominals writes the scale of each state, which sets the solver's absolute tolerance.
// A state without one that starts small is taken to be small.
func (p *wrapper) Nominals() string {
	return vector(each(p.StateList, func(b binding) string {
		if b.Nominal != nil {
			return nominal(*b.Nominal)
		}
		if x := math.Abs(start(b.Variable).Real); 1e-12 < x && x < 1 {
			return nominal(x)
		}
		return "1"
	}), "1")
}

// Step returns the default communication step: the experiment's, or else a 500th of its length.
func (p *wrapper) Step() string {
	steps := []float64{value(p.Experiment.Step, 0), (value(p.Experiment.Stop, 0) - value(p.Experiment.Start, 0)) / 500, 1.0 / 500}
	return number(steps[slices.IndexFunc(steps, func(h float64) bool { return h > 0 && h < largest })])
}

// Tolerance returns the experiment's, or 0.
func (p *wrapper) Tolerance() string { return number(max(0, value(p.Experiment.Tolerance, 0))) }

// ExperimentSettings writes the annotation with which a block runs by itself as the FMU does.
func (p *wrapper) ExperimentSettings() string {
	begin := value(p.Experiment.Start, 0)
	settings := []string{"StartTime=" + number(begin), "StopTime=" + number(value(p.Experiment.Stop, begin+1)), "Interval=" + p.Step()}
	if p.Tolerance() != "0" {
		settings = append(settings, "Tolerance="+p.Tolerance())
	}
	return bracketed(settings)
}

func value(x *float64, absent float64) float64 {
	if x == nil || !(math.Abs(*x) < largest) {
		return absent
	}
	return *x
}
