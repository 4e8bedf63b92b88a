package chiller

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// unknown is a state that settle solves for, with the size of a large change in it.
type unknown struct {
	value *float64
	scale float64
}

// unknowns lists the states that are in use. The evaporator's mass is not among them: it is the
// rest of the charge.
func (m *Chiller) unknowns(controller int, externalLoop bool) []unknown {
	const kelvin = 5
	list := []unknown{
		{&m.Evaporator.P, 5e4}, {&m.Condenser.P, 1e5}, {&m.Condenser.Mass, 30 * m.Scale}, {&m.Suction.Excess, 1e4},
		{&m.Evaporator.Tubes.T[0], kelvin}, {&m.Evaporator.Tubes.T[1], kelvin},
		{&m.Condenser.Tubes.T[0], kelvin}, {&m.Condenser.Tubes.T[1], kelvin},
		{&m.Compressor.Vanes.Position, 0.3}, {&m.Bypass.Stem.Position, 0.5},
		{&m.ExpansionValve.Stem.Position, 0.3}, {&m.Pump.Speed, 0.3},
	}
	if !externalLoop {
		for i := range m.Loop.T {
			list = append(list, unknown{&m.Loop.T[i], kelvin})
		}
	}
	const flow = 10
	switch controller {
	case PID:
		list = append(list, unknown{&m.PID.Supply.Integral, flow}, unknown{&m.PID.Supply.Filtered, kelvin},
			unknown{&m.PID.Level.Integral, flow}, unknown{&m.PID.Level.Filtered, 30})
	case LQR:
		list = append(list, unknown{&m.LQR.Draw, flow}, unknown{&m.LQR.Feed, flow})
	default:
		return list
	}
	return append(list, unknown{&m.Head.Integral, 1}, unknown{&m.Head.Filtered, 100})
}

// settling is the model as a function from scaled states to their scaled rates.
type settling struct {
	model, der *Chiller
	x, rate    []unknown
}

// newSettling also returns the model's present state, scaled.
func newSettling(m *Chiller) (s *settling, x []float64) {
	s = &settling{model: m, der: &Chiller{Scale: m.Scale}, x: m.unknowns(m.Controller, m.ExternalLoop)}
	s.rate = s.der.unknowns(m.Controller, m.ExternalLoop)
	for _, u := range s.x {
		x = append(x, *u.value/u.scale)
	}
	return s, x
}

// rates puts the model in state x and writes its rates to f. It reports whether the model holds there.
func (s *settling) rates(x, f []float64) bool {
	for i, u := range s.x {
		*u.value = x[i] * u.scale
	}
	s.model.Evaporator.Mass = s.model.Scale*s.model.RatedCharge - s.model.Condenser.Mass
	err := s.model.Derivatives(0, s.der)
	for i, u := range s.rate {
		f[i] = *u.value / u.scale
	}
	return err == nil && !floats.HasNaN(f)
}

// jacobian writes −∂f/∂x by forward differences, where the rates at x are f.
func (s *settling) jacobian(x, f []float64, minus *mat.Dense) bool {
	const step = 1e-7
	moved := make([]float64, len(x))
	for j, was := range x {
		x[j] += step
		ok := s.rates(x, moved)
		x[j] = was
		if !ok {
			return false
		}
		for i := range f {
			minus.Set(i, j, (f[i]-moved[i])/step)
		}
	}
	return true
}

// settle moves the running machine to a steady state and reports whether it found one.
//
// It uses pseudo-transient continuation (Kelley and Keyes, SIAM J. Numer. Anal. 35, 1998): implicit
// Euler steps that grow until they are Newton's. Where a limit or a valve's seat bends the
// equations the steps shrink, so the search follows the machine's own way to its steady state.
func (m *Chiller) settle() bool {
	const (
		tries     = 600
		firstStep = 1e3   // s
		longest   = 1e7   // s; finite, since at no load nothing fixes the levels
		still     = 1e-10 // scales per second
	)
	s, x := newSettling(m)
	f, e := make([]float64, len(x)), newEuler(len(x))
	if !s.rates(x, f) {
		return false
	}
	h, fresh := firstStep, false
	for range tries {
		if floats.Norm(f, math.Inf(1)) < still {
			return s.rates(x, f)
		}
		if !fresh && !s.jacobian(x, f, e.minusJacobian) {
			return false
		}
		if fresh = !e.step(s, x, f, h); fresh {
			h /= 5
		} else {
			h = min(3*h, longest)
		}
	}
	return false
}

// euler is the workspace of an implicit Euler step.
type euler struct {
	minusJacobian, matrix *mat.Dense
	lu                    mat.LU
	move, correction      *mat.VecDense
	x, f                  []float64
}

func newEuler(n int) *euler {
	return &euler{
		minusJacobian: mat.NewDense(n, n, nil), matrix: mat.NewDense(n, n, nil),
		move: mat.NewVecDense(n, nil), correction: mat.NewVecDense(n, nil),
		x: make([]float64, n), f: make([]float64, n),
	}
}

// step advances x and its rates f by the time h, with two Newton iterations. It changes nothing
// and reports false if the step is large or the second iteration is not well below the first.
func (e *euler) step(s *settling, x, f []float64, h float64) bool {
	e.matrix.Copy(e.minusJacobian)
	for i := range x {
		e.matrix.Set(i, i, e.matrix.At(i, i)+1/h)
	}
	e.lu.Factorize(e.matrix)
	move, correction := e.move.RawVector().Data, e.correction.RawVector().Data
	copy(move, f)
	if e.lu.SolveVecTo(e.move, false, e.move) != nil {
		return false
	}
	size := floats.Norm(move, math.Inf(1))
	if size > 1 || !s.rates(floats.AddTo(e.x, x, move), e.f) {
		return false
	}
	floats.AddScaledTo(correction, e.f, -1/h, move)
	if e.lu.SolveVecTo(e.correction, false, e.correction) != nil || floats.Norm(correction, math.Inf(1)) > size/2 {
		return false
	}
	floats.Add(e.x, correction)
	if !s.rates(e.x, e.f) {
		return false
	}
	copy(x, e.x)
	copy(f, e.f)
	return true
}
