package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// mostIntervals bounds the rows of a result. A longer experiment keeps its step and records less often.
const mostIntervals = 2000

// An experiment is a model's default run, by a co-simulation master that sets nothing.
type experiment struct {
	request
	model   *fmu.Model
	columns []int
	events  []float64 // Their times
}

// columns picks the outputs or, for a model without any, its states and locals.
func columns(model *fmu.Model) (refs []int) {
	for _, role := range []fmu.Role{fmu.Output, fmu.Local} {
		for ref, v := range model.Variables {
			if v.Role == role && v.Type != fmu.String {
				refs = append(refs, ref)
			}
		}
		if refs != nil {
			break
		}
	}
	return refs
}

// instantiate makes an instance as the model's FMU does.
func (e *experiment) instantiate(kind instance.Kind, log instance.Logger) (*instance.Instance, error) {
	e.model.Autonomous, e.model.OutputsAlone = e.Autonomous, e.OutputsAlone
	in, err := instance.New(e.model, kind, log)
	if err == nil {
		in.SetResources(e.Resources)
	}
	return in, err
}

func (e *experiment) initialize(in *instance.Instance) error {
	return e.initializeAt(in, e.model.Info.Experiment.Tolerance)
}

func (e *experiment) initializeAt(in *instance.Instance, tolerance float64) error {
	if err := in.SetupExperiment(instance.Setup{Start: e.model.Info.Experiment.Start, Tolerance: tolerance}); err != nil {
		return err
	}
	if err := in.EnterInitialization(); err != nil {
		return err
	}
	return in.ExitInitialization()
}

func (e *experiment) steps() float64 {
	plan := e.model.Info.Experiment
	return math.Ceil((plan.Stop - plan.Start) / plan.Step * (1 - 1e-12))
}

// time returns where a step begins.
func (e *experiment) time(step float64) float64 {
	plan := e.model.Info.Experiment
	return min(plan.Start+step*plan.Step, plan.Stop)
}

// march steps from a communication point to the end, which the model may bring forward. It calls
// look at each point that is recorded.
func (e *experiment) march(in *instance.Instance, step float64, look func(step, t float64) error) error {
	steps := e.steps()
	every := math.Ceil(steps / mostIntervals)
	for ; ; step++ {
		t := e.time(step)
		if step == steps || math.Mod(step, every) == 0 {
			if err := look(step, t); err != nil || step == steps {
				return err
			}
		}
		if err := in.DoStep(t, e.time(step+1)-t); errors.Is(err, instance.ErrStopped) {
			return look(steps, in.Time())
		} else if err != nil {
			return err
		}
	}
}

func (e *experiment) run() (r reply, err error) {
	var in *instance.Instance
	in, err = e.instantiate(instance.CoSimulation, func(_ instance.Level, category, _ string) {
		if category == "logEvents" && (e.events == nil || e.events[len(e.events)-1] != in.Time()) {
			e.events = append(e.events, in.Time())
		}
	})
	if err != nil {
		return r, err
	}
	defer in.Close()
	if err := errors.Join(in.SetLogging(true, []string{"logEvents"}), e.initialize(in)); err != nil {
		return r, err
	}
	e.columns = columns(e.model)
	states := newRanges(e.model)
	var saved []byte
	var savedAt float64
	err = e.march(in, 0, func(step, t float64) error {
		if n := len(r.Rows); n > 0 && r.Rows[n-1][0] == t { // The model has ended the run where it stood.
			r.Rows = r.Rows[:n-1]
		}
		row, err := e.record(in, t)
		r.Rows = append(r.Rows, row)
		// The restored run is the last fifth. A model may end its run sooner, so the start is saved too.
		if late := math.Floor(0.8 * e.steps()); e.Restore && (step == 0 || savedAt < late && late <= step && step < e.steps()) {
			saved, _ = in.Snapshot() // Without one, nothing is tried.
			savedAt = step
		}
		return errors.Join(err, states.widen(in))
	})
	if err != nil {
		return r, err
	}
	r.Columns = e.columns
	r.Observed = observed{
		Unprompted: e.unprompted(r.Rows),
		Small:      e.small(in, states),
		Diverges:   saved != nil && !slices.Equal(e.resume(saved, savedAt), r.Rows[len(r.Rows)-1]),
	}
	return r, nil
}

// resume returns the last row of a run from a saved state in a new instance, or nil if that fails.
func (e *experiment) resume(saved []byte, step float64) (row []float64) {
	in, err := e.instantiate(instance.CoSimulation, nil)
	if err != nil {
		return nil
	}
	defer in.Close()
	if in.Restore(saved) != nil || e.march(in, step, func(_, t float64) (err error) { row, err = e.record(in, t); return err }) != nil {
		return nil
	}
	return row
}

func (e *experiment) record(in *instance.Instance, t float64) ([]float64, error) {
	row := make([]float64, 1+len(e.columns))
	row[0] = t
	for i, column := range e.columns {
		var err error
		ref, value := []uint32{uint32(column)}, row[i+1:i+2]
		switch e.model.Variables[column].Type {
		case fmu.Integer:
			var whole [1]int32
			err = in.GetInteger(ref, whole[:])
			value[0] = float64(whole[0])
		case fmu.Boolean:
			var truth [1]bool
			if err = in.GetBoolean(ref, truth[:]); truth[0] {
				value[0] = 1
			}
		default:
			err = in.GetReal(ref, value)
		}
		if err != nil {
			return nil, err
		}
		if math.IsNaN(value[0]) || math.IsInf(value[0], 0) {
			return nil, fmt.Errorf("%s is %g at t = %g s", e.model.Variables[column].Name, value[0], t)
		}
	}
	return row, nil
}
