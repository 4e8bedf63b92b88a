package study

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/models/control"
)

type model = calorimeter.Calorimeter

// linearise returns the linear model of part of a calorimeter at rest. States
// lists that part's states, and evaluate takes the inputs and gives the outputs.
func linearise(setup Setup, states func(*model) []*float64, inputs func(*model) []float64, outputs int,
	evaluate func(m, der *model, u, y []float64),
) (control.System, error) {
	var pair [2]*model
	for i := range pair {
		s, err := sim.Start(setup)
		if err != nil {
			return control.System{}, err
		}
		pair[i] = s.Model
	}
	m, der := pair[0], pair[1]
	values, rates := states(m), states(der)
	rest := make([]float64, len(values))
	for i, v := range values {
		rest[i] = *v
	}
	return control.Linearize(func(x, u, dx, y []float64) {
		for i, v := range values {
			*v = x[i]
		}
		evaluate(m, der, u, y)
		for i, rate := range rates {
			dx[i] = *rate
		}
	}, rest, inputs(m), outputs)
}

func pointers(first []*float64, lists ...[]float64) []*float64 {
	for _, list := range lists {
		for i := range list {
			first = append(first, &list[i])
		}
	}
	return first
}

// Plant returns the open loop at rest, from the heating command −I to Treactor and Tsensor.
func Plant(fluid int) (control.System, error) {
	return linearise(With(fluid, calorimeter.Manual), func(m *model) []*float64 {
		return pointers([]*float64{&m.Reactor.T}, m.InnerBottom.T, m.Sensor.Top.T, m.Sensor.Core.T, m.Sensor.Bottom.T, m.OuterBottom.T, m.Wall.T)
	}, func(m *model) []float64 { return []float64{-m.Istart} }, 2, func(m, der *model, u, y []float64) {
		m.Current = -u[0]
		_ = m.Derivatives(0, der) // fails only at 0 K
		m.Outputs(0)
		y[0], y[1] = m.Treactor, m.Tsensor
	})
}

// controller returns the chosen controller at rest, from Treactor and Tsensor to the heating command.
func controller(setup Setup) (control.System, error) {
	return linearise(setup, func(m *model) []*float64 {
		switch m.Controller {
		case calorimeter.Cascade:
			return []*float64{&m.Cascade.Outer.Integral}
		case calorimeter.PID:
			return []*float64{&m.PID.Integral, &m.PID.Filtered}
		}
		return pointers([]*float64{&m.LQG.Disturbance}, m.LQG.X)
	}, func(m *model) []float64 { return []float64{m.Treactor, m.Tsensor} }, 1, func(m, der *model, u, y []float64) {
		switch m.Controller {
		case calorimeter.Cascade:
			y[0] = m.Cascade.Output(m.Tref, u[0], u[1]-m.Tref)
			m.Cascade.Rates(m.Tref, u[0], u[1]-m.Tref, y[0], &der.Cascade)
		case calorimeter.PID:
			y[0] = m.PID.Output(m.Tref, u[0])
			m.PID.Rates(m.Tref, u[0], y[0], &der.PID)
		default:
			y[0] = m.LQG.Output(m.Tref)
			m.LQG.Rates(u[0], y[0], &der.LQG)
		}
	})
}

// Spectrum holds a plant's frequency responses.
type Spectrum struct {
	Omega           []float64 // rad/s
	Reactor, Sensor []complex128
}

// Sample takes a plant's responses at n frequencies from 1e-4 to 10 rad/s.
func Sample(plant control.System, n int) (Spectrum, error) {
	s := Spectrum{Omega: floats.LogSpan(make([]float64, n), 1e-4, 10)}
	for _, w := range s.Omega {
		g, err := plant.Response(w)
		if err != nil {
			return s, err
		}
		s.Reactor, s.Sensor = append(s.Reactor, g.At(0, 0)), append(s.Sensor, g.At(1, 0))
	}
	return s, nil
}

// Loop is the feedback loop through Treactor. A cascade's inner loop is closed.
type Loop struct {
	Open    []complex128
	Gang    []control.Gang // Load is from the command to Treactor, and Noise the other way
	Margins control.Margins
}

// Close puts the controller of setup round the plant.
func (s Spectrum) Close(setup Setup) (loop Loop, err error) {
	c, err := controller(setup)
	if err != nil {
		return loop, err
	}
	for i, w := range s.Omega {
		g, err := c.Response(w)
		if err != nil {
			return loop, err
		}
		inner := 1 / (1 - g.At(0, 1)*s.Sensor[i])
		outer := -g.At(0, 0) * inner
		gang := control.GangOfFour(s.Reactor[i], outer)
		gang.Load *= inner
		loop.Open, loop.Gang = append(loop.Open, s.Reactor[i]*outer), append(loop.Gang, gang)
	}
	loop.Margins, err = control.LoopMargins(s.Omega, loop.Open)
	return loop, err
}
