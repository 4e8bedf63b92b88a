package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/xml"
)

// A model runs the FMU over the measurements, and weighs its errors.
type model struct {
	shared     []params.Setting
	runs       []*run
	parameters []Parameter
	outputs    []Output  // Of one run after another
	weights    []float64 // For each output
	count      int       // Measured values in all
}

func newModel(p Problem) (*model, error) {
	m := &model{shared: p.Settings, parameters: p.Parameters}
	for i, measurement := range p.Runs {
		r, err := newRun(p.FMU, measurement, i+1)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", measurement.Name, err)
		}
		m.runs = append(m.runs, r)
		if slices.ContainsFunc(p.Parameters, func(q Parameter) bool { return q.Run > 0 && q.Run != i+1 }) {
			r.memory = workers(p.FMU) + 1
		}
		for _, o := range r.outputs {
			m.outputs, m.count = append(m.outputs, o), m.count+len(o.Times)
		}
	}
	return m, nil
}

// settings returns the settings of one run alone, or with 0 those of every run, with the parameters at the given values.
func (m *model) settings(run int, values []float64) []params.Setting {
	var fitted []params.Setting
	for j, p := range m.parameters {
		if p.Run == run {
			fitted = append(fitted, params.Setting{Variable: p.Variable, Value: xml.Value{Real: values[j]}})
		}
	}
	if run == 0 {
		return params.Merge(m.shared, fitted)
	}
	return params.Merge(m.runs[run-1].experiment.Settings, fitted)
}

// simulate returns each output at the times of its measurement. A quiet run keeps its messages to itself.
func (m *model) simulate(ctx context.Context, values []float64, quiet bool) (results [][]float64, err error) {
	for i, r := range m.runs {
		own, err := r.simulate(ctx, params.Merge(m.settings(0, values), m.settings(i+1, values)), quiet)
		if err != nil && len(m.runs) > 1 {
			return nil, fmt.Errorf("in run %d, %s: %w", i+1, r.name, err)
		} else if err != nil {
			return nil, err
		}
		results = append(results, own...)
	}
	return results, nil
}

// residuals returns the weighted errors of all outputs, one after another.
func (m *model) residuals(ctx context.Context, values []float64) ([]float64, error) {
	results, err := m.simulate(ctx, values, true)
	if err != nil {
		return nil, err
	}
	all := slices.Concat(results...) // a copy, since a run may remember its results
	for i, r := range m.split(all) {
		floats.Sub(r, m.outputs[i].Measured)
		floats.Scale(m.weights[i], r)
	}
	return all, nil
}

// split cuts residuals into those of each output.
func (m *model) split(residuals []float64) (parts [][]float64) {
	for _, o := range m.outputs {
		parts, residuals = append(parts, residuals[:len(o.Times)]), residuals[len(o.Times):]
	}
	return parts
}

// weigh gives the outputs of one unit one weight: the inverse of the root mean
// square of their deviations. Variables without a unit each have their own.
func (m *model) weigh(deviation func(i int) float64) {
	weights := make([]float64, len(m.outputs))
	for i, o := range m.outputs {
		var squares, count float64
		for k, other := range m.outputs {
			if other.Variable == o.Variable || o.Variable.Unit != "" && other.Variable.Unit == o.Variable.Unit {
				n := float64(len(other.Times))
				// No output is more exact than the solver.
				squares, count = squares+n*math.Pow(max(deviation(k), 100*m.resolution(k)), 2), count+n
			}
		}
		weights[i] = math.Sqrt(count / squares)
	}
	m.weights = weights
}

// spread is how much an output's measurement varies, or failing that, how far the model starts from it.
func (m *model) spread(i int) float64 {
	_, deviation := stat.PopMeanStdDev(m.outputs[i].Measured, nil)
	return cmp.Or(deviation, m.outputs[i].ErrorBefore())
}

// resolution is the error in an output that the solver's tolerance allows.
func (m *model) resolution(i int) float64 {
	o := &m.outputs[i]
	return m.runs[o.Run-1].experiment.Tolerance * cmp.Or(floats.Norm(o.Measured, math.Inf(1)), floats.Norm(o.Before, math.Inf(1)), 1)
}

// noise is the norm of the residuals' error that the solver's tolerance allows.
func (m *model) noise() (norm float64) {
	for i, o := range m.outputs {
		norm = math.Hypot(norm, m.weights[i]*m.resolution(i)*math.Sqrt(float64(len(o.Times))))
	}
	return norm
}
