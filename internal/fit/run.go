package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/simulate"
)

// A run simulates the FMU over one measurement.
type run struct {
	fmu        *host.FMU
	name       string
	experiment simulate.Experiment
	outputs    []Output

	// It remembers its latest results, so that a step in another run's own parameter
	// costs it nothing. Without that, the work would grow with the square of the runs.
	memory int
	mutex  sync.Mutex
	recent []remembered // The one that was used last comes first.
}

type remembered struct {
	settings []params.Setting
	results  [][]float64
}

func newRun(f *host.FMU, measurement Measurement, number int) (*run, error) {
	r := &run{fmu: f, name: measurement.Name, experiment: measurement.Experiment}
	e := &r.experiment
	e.Outputs, e.Times, e.Tolerance = nil, nil, cmp.Or(e.Tolerance, DefaultTolerance)
	for _, series := range measurement.Measured {
		times, values, err := series.All()
		if err != nil {
			return nil, err
		}
		first, _ := slices.BinarySearch(times, e.Start)
		end := first
		for end < len(times) && times[end] <= e.Stop {
			end++
		}
		if end == first {
			return nil, fmt.Errorf("%s has no measured value from %.10g s to %.10g s", series.Variable.Name, e.Start, e.Stop)
		}
		o := Output{Variable: series.Variable, Run: number, Times: times[first:end], Measured: values[first:end]}
		r.outputs, e.Outputs, e.Times = append(r.outputs, o), append(e.Outputs, o.Variable), append(e.Times, o.Times...)
	}
	slices.Sort(e.Times)
	e.Times = slices.Compact(e.Times)
	return r, nil
}

// simulate returns each output at the times of its measurement. The results must not be changed.
func (r *run) simulate(ctx context.Context, settings []params.Setting, quiet bool) ([][]float64, error) {
	if results := r.recall(settings, nil); results != nil {
		return results, nil
	}
	e := r.experiment
	if e.Settings = settings; quiet {
		e.Log, e.Warn = nil, nil
	}
	results := make([][]float64, len(r.outputs))
	for i, o := range r.outputs {
		results[i] = make([]float64, 0, len(o.Times))
	}
	err := simulate.Run(ctx, r.fmu, e, func(t float64, row simulate.Row) error {
		for i, o := range r.outputs {
			for x := row.Numbers[i]; len(results[i]) < len(o.Times) && o.Times[len(results[i])] == t; {
				if !(math.Abs(x) < 1e100) {
					return fmt.Errorf("%s is %v at %.10g s", o.Variable.Name, x, t)
				}
				results[i] = append(results[i], x)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return r.recall(settings, results), nil
}

// recall returns the results that it remembers for some settings, or else the new ones, which may be nil.
func (r *run) recall(settings []params.Setting, results [][]float64) [][]float64 {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if i := slices.IndexFunc(r.recent, func(old remembered) bool { return slices.Equal(old.settings, settings) }); i >= 0 {
		results = r.recent[i].results
		r.recent = slices.Delete(r.recent, i, i+1)
	}
	if results != nil {
		r.recent = slices.Insert(r.recent, 0, remembered{settings, results})
		r.recent = slices.Delete(r.recent, min(r.memory, len(r.recent)), len(r.recent))
	}
	return results
}
