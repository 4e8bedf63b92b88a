package exchange

import (
	"errors"

	"github.com/gofmu/gofmu/internal/host"
)

func (e *Integrator) moveTo(t float64, x []float64) error {
	err := e.in.SetTime(t)
	if err == nil && e.o.Inputs != nil {
		err = e.o.Inputs(t)
	}
	if err != nil || len(x) == 0 {
		return err
	}
	return e.in.SetContinuousStates(x)
}

// system is the instance as the solver sees it.
type system struct{ *Integrator }

func (s system) Rates(t float64, x, dx []float64) error {
	return s.evaluate(t, x, s.in.GetDerivatives, dx)
}

func (s system) Indicators(t float64, x, z []float64) error {
	return s.evaluate(t, x, s.indicators, z)
}

// indicators first reads a variable of an OpenModelica FMU, which otherwise
// computes only what its rates need, and gives the other indicators a step late.
func (s system) indicators(z []float64) error {
	_ = s.in.GetReal(s.refresh, s.number) // An assertion that fails here counts only if it fails at the step's end too.
	return s.in.GetEventIndicators(z)
}

func (s system) evaluate(t float64, x []float64, get func([]float64) error, result []float64) error {
	if s.broken != nil || len(result) == 0 {
		return s.broken
	}
	err := s.moveTo(t, x)
	if err == nil {
		err = get(result)
	}
	if err != nil {
		var failure *host.Error
		if !errors.As(err, &failure) || failure.Status != host.Discard && (failure.Status != host.Failed || s.o.Strict) {
			s.broken = err
		}
	}
	return err
}
