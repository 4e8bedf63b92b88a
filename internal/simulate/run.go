package simulate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gofmu/gofmu/internal/host"
)

// Run simulates an experiment, and calls record for each result as it comes.
// A result at the time of a step in an input is from just before that step.
// A model that ends the run gets a last result there, and the error wraps ErrEnded.
// Runs of one FMU may go on at the same time.
func Run(ctx context.Context, f *host.FMU, e Experiment, record func(t float64, row Row) error) error {
	s, err := Start(f, e)
	if err != nil {
		return err
	}
	defer s.Instance.Free()
	r := recorder{s, newGetter(e.Outputs), record}
	switch {
	case e.Times == nil:
		err = r.onGrid(ctx)
	case s.variableStep:
		err = r.atTimes(ctx)
	default:
		err = r.betweenSteps(ctx)
	}
	if err != nil && !errors.Is(err, ErrEnded) {
		return err
	}
	if failure := s.Instance.Terminate(); failure != nil {
		return fmt.Errorf("the run failed at its end: %w", failure)
	}
	return err
}

type recorder struct {
	*Simulation
	getter *getter
	record func(float64, Row) error
}

func (r recorder) read() (Row, error) {
	row, err := r.getter.get(r.Instance)
	if err != nil {
		return row, fmt.Errorf("cannot read the results at %.10g s: %w", r.Time, err)
	}
	return row, nil
}

func (r recorder) sample(t float64) error {
	row, err := r.read()
	if err != nil {
		return err
	}
	return r.record(t, row)
}

// onGrid records at the start, after each step, and at the stop.
func (r recorder) onGrid(ctx context.Context) error {
	e := &r.e
	err := r.sample(e.Start)
	// A last step of a millionth of the others is rounding in --step, as in 0.3333333.
	for n, near := int64(1), max(1e-6*min(e.Step, e.Stop-e.Start), e.slack(e.Stop)); err == nil && r.Time < e.Stop-near; n++ {
		t, before := e.point(n), r.Time
		if t > e.Stop+e.slack(t) && !r.variableStep {
			e.Warn(fmt.Sprintf("the run ends at %.10g s, because this FMU takes only whole steps of %.10g s", r.Time, e.Step))
			return nil
		}
		if t > e.Stop-near && r.variableStep {
			t = e.Stop
		}
		if err = r.Advance(ctx, t); err == nil {
			err = r.sample(t)
		} else if errors.Is(err, ErrEnded) && r.Time > before {
			if failure := r.sample(r.Time); failure != nil {
				return failure
			}
		}
	}
	return err
}

func (r recorder) atTimes(ctx context.Context) error {
	for _, t := range r.e.Times {
		// A model that ends the run at the last result's time has given them all.
		if err := r.Advance(ctx, t); err != nil && !(errors.Is(err, ErrEnded) && r.Time >= r.e.Times[len(r.e.Times)-1]-r.e.slack(t)) {
			return err
		}
		if err := r.sample(t); err != nil {
			return err
		}
	}
	return nil
}

// betweenSteps interpolates the results of an FMU that takes only steps of one length.
func (r recorder) betweenSteps(ctx context.Context) error {
	after, err := r.read()
	if err != nil {
		return err
	}
	clone := func(row Row) Row { return Row{slices.Clone(row.Numbers), slices.Clone(row.Texts)} }
	before := clone(after)
	for _, t := range r.e.Times {
		for r.Time < t-r.e.slack(t) {
			before = clone(after)
			if err := r.Advance(ctx, r.nextStride()); err != nil {
				return err
			}
			if after, err = r.read(); err != nil {
				return err
			}
		}
		row := after
		if r.Time > t+r.e.slack(t) {
			row = clone(before)
			for i, v := range r.e.Outputs {
				if Ramps(v) {
					row.Numbers[i] = after.Numbers[i] + (before.Numbers[i]-after.Numbers[i])*(r.Time-t)/r.stride
				}
			}
		}
		if err := r.record(t, row); err != nil {
			return err
		}
	}
	return nil
}
