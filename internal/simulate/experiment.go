// Package simulate runs an FMI 2.0 FMU of either interface through an experiment.
package simulate

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/xml"
)

// Experiment describes a run. Times are in s.
type Experiment struct {
	Start, Stop float64
	Step        float64 // between results; 0 is about a 500th of the run
	Tolerance   float64 // 0 leaves it to the FMU

	Interface *host.Kind // nil leaves the choice to the function Interface

	Settings []params.Setting
	// Inputs drive variables, and overrule their settings. A continuous input
	// ramps between its points, unless Hold is set; any other holds its value.
	// Each keeps its first value before its first point, and its last after its last.
	Inputs []*table.Series
	Hold   bool

	Outputs []*xml.Variable
	// Times, unless nil, are those of the results, in rising order from Start to Stop.
	Times []float64

	Log     func(host.Message) // the FMU's messages; may be nil
	Logging bool               // switches on the FMU's debug messages
	Warn    func(string)       // where the FMU cannot do just what is asked; may be nil
}

// Default returns an FMU's default experiment, with all of its outputs.
func Default(d *xml.Description) Experiment {
	or := func(value *float64, absent float64) float64 {
		if value == nil || math.IsNaN(*value) || math.IsInf(*value, 0) {
			return absent
		}
		return *value
	}
	e := Experiment{Start: or(d.Experiment.Start, 0), Step: max(0, or(d.Experiment.Step, 0)), Tolerance: max(0, or(d.Experiment.Tolerance, 0))}
	e.Stop = or(d.Experiment.Stop, e.Start+1)
	for i := range d.Variables {
		if d.Variables[i].Causality == xml.Output {
			e.Outputs = append(e.Outputs, &d.Variables[i])
		}
	}
	return e
}

// Drivable reports whether v may change during a run: whether it is an input or a tunable parameter.
func Drivable(v *xml.Variable) bool {
	return v.Causality == xml.Input || v.Causality == xml.Parameter && v.Variability == xml.Tunable
}

// Ramps reports whether v is interpolated between the rows of a table, if it is not held.
func Ramps(v *xml.Variable) bool { return v.Type == xml.Real && v.Variability == xml.Continuous }

// maxSteps is the most steps in a run: times are written with 15 digits, which must tell them apart.
const maxSteps = 1e12

// prepare checks the times, and fills in what is left out.
func (e *Experiment) prepare() error {
	if e.Warn == nil {
		e.Warn = func(string) {}
	}
	span := e.Stop - e.Start
	if !(span >= 0) || math.IsInf(span, 0) {
		return fmt.Errorf("the run would stop at %v s, before it starts at %v s", e.Stop, e.Start)
	}
	if e.Step == 0 {
		e.Step = roundStep(span / 500)
	}
	if size := max(math.Abs(e.Start), math.Abs(e.Stop), span); !(e.Step > 0) || size/e.Step > maxSteps {
		return fmt.Errorf("a step of %v s is too short for times up to %v s", e.Step, size)
	}
	for i, t := range e.Times {
		if !(t >= e.Start && t <= e.Stop) || i > 0 && t < e.Times[i-1] {
			return fmt.Errorf("the result at %v s is out of order, or outside the run from %v s to %v s", t, e.Start, e.Stop)
		}
	}
	return nil
}

// roundStep returns the longest step of 1, 2 or 5 times a power of ten that is at most limit.
func roundStep(limit float64) float64 {
	if limit == 0 {
		return 1
	}
	power := math.Pow10(int(math.Floor(math.Log10(limit) + 1e-9)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= limit*(1+1e-9) {
			return digit * power
		}
	}
	return power
}

// point returns the time after n steps. It multiplies, so that no rounding adds up.
func (e *Experiment) point(n int64) float64 { return e.Start + float64(float64(n)*e.Step) }

// slack is how far apart two times near t may be and still be one.
func (e *Experiment) slack(t float64) float64 {
	return 1e-14 * max(math.Abs(t), math.Abs(e.Start), min(e.Step, 1))
}
