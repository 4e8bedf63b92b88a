package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Steady, in Initialize, moves states of the model m to where their rates at time t are zero. Each of
// states points to a state, or to an array, slice or component, which stands for all the states in it.
// With none given, it takes every state of the model. They must have no start tag, and their values
// are the first guess. The other states and the inputs stay as they are, and Update is not called.
//
// If it finds no rest, it leaves the states as they were, and its error names one that keeps moving.
func Steady[T any](m *T, t float64, states ...any) error {
	switch model := any(m).(type) {
	case interface{ Derivatives(float64, *T) error }:
		return SteadyFunc(m, func(der *T) error { return model.Derivatives(t, der) }, states...)
	case interface{ Derivatives(float64, *T) }:
		return SteadyFunc(m, func(der *T) error { model.Derivatives(t, der); return nil }, states...)
	}
	return errors.New("a steady start needs a model with a Derivatives method")
}

// SteadyFunc is [Steady] with a function in place of the model's Derivatives. That can first set what
// follows from the states, such as the last share of a fixed mass, or the past of a delay.
func SteadyFunc[T any](m *T, rates func(der *T) error, states ...any) error {
	der := new(T)
	*der = *m
	chosen, err := choose(m, der, states)
	if err != nil {
		return fmt.Errorf("no steady start: %w", err)
	}
	s := newSettling(chosen, func() error { return rates(der) })
	guess := slices.Clone(s.x)
	if err := s.settle(); err != nil {
		_ = s.evaluate(guess, s.f) // puts the guess back
		return fmt.Errorf("no steady start: %w", err)
	}
	return s.evaluate(s.x, s.f)
}

// Scaled can stand among the states of [Steady], to give one the size of a large change in it, which no
// step of the search exceeds. Otherwise that is the larger of its magnitude and its nominal value.
type Scaled struct {
	State *float64
	Scale float64
}

// settling is the search for rest, by pseudo-transient continuation (Kelley and Keyes, SIAM J. Numer.
// Anal. 35, 1998): implicit Euler steps that grow until they are Newton's. Where a limit bends the
// equations the steps shrink, so the search follows the model's own way, and keeps what that conserves.
type settling struct {
	states []state
	rates  func() error

	x, f, scale []float64
	jacobian    []float64 // of the scaled rates by the scaled states
	matrix      lu

	move, correction, trial, trialF []float64
}

func newSettling(states []state, rates func() error) *settling {
	n := len(states)
	s := &settling{states: states, rates: rates, jacobian: make([]float64, n*n), matrix: lu{make([]float64, n*n), make([]int, n)}}
	s.x, s.f, s.scale = make([]float64, n), make([]float64, n), make([]float64, n)
	s.move, s.correction, s.trial, s.trialF = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range states {
		s.x[i] = *states[i].value
	}
	return s
}

// evaluate puts the model in the state x, and writes its rates to f.
func (s *settling) evaluate(x, f []float64) error {
	for i := range s.states {
		*s.states[i].value, *s.states[i].rate = x[i], 0
	}
	if err := s.rates(); err != nil {
		return err
	}
	for i := range s.states {
		if f[i] = *s.states[i].rate; !finite(f[i]) {
			return fmt.Errorf("the rate of %s is %g where that is %g", s.states[i].name, f[i], x[i])
		}
	}
	return nil
}

const (
	longestStep = 1e12 // s
	negligible  = 1e-9 // of a state's scale
)

func (s *settling) settle() error {
	const tries, linear = 1000, 0.01
	if err := s.evaluate(s.x, s.f); err != nil {
		return fmt.Errorf("the states need a first guess at which the equations hold: %w", err)
	}
	h, moved := 0.0, math.Inf(1) // how far the states are from where the Jacobian was taken
	for range tries {
		if moved > linear {
			if err := s.linearise(); err != nil {
				return err
			}
			moved = 0
		}
		fastest, still := s.motion()
		if still {
			return nil
		}
		if h == 0 {
			h = min(1/fastest, longestStep)
		}
		size, ok := s.step(h)
		switch {
		case !ok && moved > 0:
			moved = math.Inf(1)
		case !ok:
			h /= 5
		case h == longestStep && size < negligible:
			return nil
		default:
			h, moved = min(h*min(max(0.3/size, 3), 100), longestStep), moved+size
		}
	}
	worst := 0
	for i := range s.f {
		if math.Abs(s.f[i])/s.scale[i] > math.Abs(s.f[worst])/s.scale[worst] {
			worst = i
		}
	}
	return fmt.Errorf("%s does not come to rest: at %.6g it still changes by %.3g a second", s.states[worst].name, s.x[worst], s.f[worst])
}

// linearise sets the scales, and finds the Jacobian.
func (s *settling) linearise() (err error) {
	const difference = 1e-7
	n := len(s.x)
	for i := range s.states {
		if s.scale[i] = s.states[i].scale; s.scale[i] == 0 {
			s.scale[i] = max(math.Abs(s.x[i]), s.states[i].nominal)
		}
	}
	for j := range n {
		copy(s.trial, s.x)
		for _, h := range [2]float64{difference, -difference} { // backwards at the edge of the equations' range
			s.trial[j] = s.x[j] + h*s.scale[j]
			if err = s.evaluate(s.trial, s.trialF); err == nil {
				break
			}
		}
		if err != nil {
			return err
		}
		for i := range n {
			s.jacobian[i*n+j] = (s.trialF[i] - s.f[i]) / s.scale[i] / ((s.trial[j] - s.x[j]) / s.scale[j])
		}
	}
	return nil
}

// motion gives the inverse of the shortest time scale, and reports whether every rate is as small as
// rounding of the states can leave it.
func (s *settling) motion() (fastest float64, still bool) {
	const rounding, never = 1e-14, 1e-16
	n, still := len(s.x), true
	for i := range n {
		rate, sum := math.Abs(s.f[i])/s.scale[i], 0.0
		for _, entry := range s.jacobian[i*n : i*n+n] {
			sum += math.Abs(entry)
		}
		fastest, still = max(fastest, sum, rate), still && (rate <= rounding*sum || sum == 0 && rate <= never)
	}
	return fastest, still
}

// step advances by the time h, with two Newton iterations. It changes nothing and reports false if the
// move is large, or the second iteration is not well below the first.
func (s *settling) step(h float64) (size float64, ok bool) {
	n := len(s.x)
	for k, entry := range s.jacobian {
		s.matrix.a[k] = -entry
	}
	for i := range n {
		s.matrix.a[i*n+i] += 1 / h
		s.move[i] = s.f[i] / s.scale[i]
	}
	if !s.matrix.factor() {
		return 0, false
	}
	if size = s.matrix.solve(s.move); !(size <= 1) || !s.try(s.x, s.move) {
		return size, false
	}
	for i := range n {
		s.correction[i] = s.trialF[i]/s.scale[i] - s.move[i]/h
	}
	if !(s.matrix.solve(s.correction) <= max(size/2, negligible)) || !s.try(s.trial, s.correction) {
		return size, false
	}
	copy(s.x, s.trial)
	copy(s.f, s.trialF)
	return size, true
}

// try evaluates the trial point that is a scaled move away from x.
func (s *settling) try(x, move []float64) bool {
	for i := range x {
		s.trial[i] = x[i] + move[i]*s.scale[i]
	}
	return s.evaluate(s.trial, s.trialF) == nil
}
