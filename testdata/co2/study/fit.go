package study

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofmu/gofmu/models/co2"
)

// FitFactors fits the three factors to the ζ, EROT and pressure drop of the
// tests, each over the uncertainty or spread that the thesis gives for it. EAOT
// and capacity follow from the energy balance, and take no part.
func FitFactors(tests []StaticTest) (Factors, error) {
	x, err := leastSquares([]float64{0.5, 1, 1}, 1e-3, func(x []float64) (r []float64, err error) {
		for _, test := range tests {
			p, err := test.Run(Factors(x))
			if err != nil {
				return nil, err
			}
			m := test.Measured
			r = append(r, (p.Zeta-m.Zeta)/0.04, (p.EROT-m.EROT)/1.0, (p.Drop-m.Drop)/23)
		}
		return r, nil
	})
	if err != nil {
		return Factors{}, err
	}
	return Factors(x), nil
}

// CrossValidate predicts each static test with the factors fitted on the other two.
func CrossValidate() (points []Point, factors []Factors, err error) {
	for i, test := range StaticTests {
		f, err := FitFactors(slices.Delete(slices.Clone(StaticTests), i, i+1))
		if err != nil {
			return nil, nil, err
		}
		p, err := test.Run(f)
		if err != nil {
			return nil, nil, err
		}
		points, factors = append(points, p), append(factors, f)
	}
	return points, factors, nil
}

// Box is the fitted part of the cargo box: the heat capacities of its air and its lining in J/K, the
// conductance between them in W/K, and the sensor's lag in s with the fans on and off.
type Box [5]float64

// Apply is the setup for such a box. Left free, the conductance with the fans off would exceed that
// with them on, so it is held equal.
func (b Box) Apply(m *co2.Unit) {
	m.Box.AirCapacity, m.Box.LiningCapacity, m.Box.LiningUA, m.Box.StillUA = b[0], b[1], b[2], b[2]
	m.Sensor.Lag, m.Sensor.StillLag = b[3], b[4]
}

// FitBox fits the box to eight figures, all at -25 °C: continuous mode's time to pull down and its CO₂
// in the window after that, and the Null, recovery and peak of cycle sentry with the fans on and off. It
// counts alike 2 % of the first, 20 % of the CO₂ or another time, and 0.4 K of a peak.
func FitBox() (Box, error) {
	x, err := leastSquares([]float64{55e3, 480e3, 470, 38, 4000}, 0.05, func(x []float64) ([]float64, error) {
		pullDown, window, err := RunPullDown(Box(x).Apply)
		misses := []float64{(pullDown/MeasuredPullDown - 1) / 0.02, (window/MeasuredWindow[co2.Continuous] - 1) / 0.2}
		for _, mode := range []int{co2.SentryFansOn, co2.SentryFansOff} {
			got, errCycle := RunCycle(mode, Frozen, Box(x).Apply)
			want := MeasuredCycles[Frozen][mode]
			misses = append(misses, (got.Null/want.Null-1)/0.2, (got.Recovery/want.Recovery-1)/0.2, (got.Peak-want.Peak)/0.4)
			err = errors.Join(err, errCycle)
		}
		return misses, err
	})
	if err != nil {
		return Box{}, err
	}
	return Box(x), nil
}

// FitSuperheat returns the PI law's set point, to a tenth of a kelvin, that comes
// closest to the rig's share of time flooded.
func FitSuperheat() (float64, error) {
	best, least := 0.0, math.Inf(1)
	for tenths := 5; tenths <= 30; tenths++ {
		setPoint := float64(tenths) / 10
		f, _, err := RunFlooding(co2.SuperheatPI, func(m *co2.Unit) { m.Controller.Superheat.SetPoint = setPoint })
		if err != nil {
			return 0, err
		}
		if miss := math.Abs(f.Flooded - MeasuredFlooded[co2.SuperheatPI]); miss < least {
			best, least = setPoint, miss
		}
	}
	return best, nil
}

// leastSquares minimises the residuals' norm over positive x by Gauss-Newton
// steps in ln x, halved until they help. delta is the relative step of the
// Jacobian's differences.
func leastSquares(x []float64, delta float64, residuals func([]float64) ([]float64, error)) ([]float64, error) {
	r, err := residuals(x)
	if err != nil {
		return nil, err
	}
	for range 50 {
		jacobian := mat.NewDense(len(r), len(x), nil)
		for j := range x {
			moved := slices.Clone(x)
			moved[j] *= math.Exp(delta)
			column, err := residuals(moved)
			if err != nil {
				return nil, err
			}
			floats.Sub(column, r)
			floats.Scale(1/delta, column)
			jacobian.SetCol(j, column)
		}
		var step mat.VecDense
		if err := step.SolveVec(jacobian, mat.NewVecDense(len(r), r)); err != nil {
			return nil, err
		}
		size := mat.Norm(&step, math.Inf(1))
		for scale := min(1, 0.5/size); ; scale /= 2 {
			if scale*size < delta/10 {
				return x, nil
			}
			trial := slices.Clone(x)
			for j := range trial {
				trial[j] *= math.Exp(-scale * step.AtVec(j))
			}
			next, err := residuals(trial)
			if err != nil {
				return nil, err
			}
			if floats.Norm(next, 2) < floats.Norm(r, 2) {
				x, r = trial, next
				break
			}
		}
	}
	return nil, errors.New("the fit has not converged in 50 steps")
}
