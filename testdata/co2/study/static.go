// Package study holds the published measurements of the CO₂ unit, the runs that
// reproduce them, and the fits of its default parameters. Its tests check the
// figures that docs/figures/co2 writes into docs/co2.md.
//
// The measurements are from P. Kennedy, "Characterization and Modelling of an
// Open Cycle CO₂ Transport Refrigeration System", Dublin City University.
package study

import (
	"math"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/co2"
)

// ZeroCelsius is 0 °C in kelvin.
const ZeroCelsius = 273.15

// Point is the coil's steady state: a share of the tube, °C, °C, kPa and kW.
type Point struct{ Zeta, EROT, EAOT, Drop, Capacity float64 }

// StaticTest is a row of the thesis's Table 6.
type StaticTest struct {
	EAIT, Flow, HIn float64 // °C, kg/s, kJ/kg
	Measured        Point   // with the capacity from the flow and Table 7's enthalpies
	Source          Point   // the thesis's final model
}

// StaticTests are the three steady runs of the rig.
var StaticTests = []StaticTest{
	{4.4, 0.0215, 114, Point{0.33, 0.6, -13.8, 193, 7.85}, Point{0.38, -0.59, -9.80, 247, 7.78}},
	{-9.5, 0.0216, 113, Point{0.50, -14.2, -23.3, 192, 7.62}, Point{0.56, -13.74, -22.48, 264, 7.58}},
	{-12.96, 0.0252, 116, Point{0.79, -21.99, -31.11, 221, 8.64}, Point{0.79, -19.25, -27.18, 398, 8.65}},
}

// Factors are the coil's fitted factors: spread, air and friction.
type Factors [3]float64

// DefaultFactors returns the factors that the models ship with.
func DefaultFactors() (Factors, error) {
	s, err := sim.Start[co2.Evaporator](nil)
	if err != nil {
		return Factors{}, err
	}
	f := s.Model.Coil.Factor
	return Factors{f.Spread, f.Air, f.Friction}, nil
}

// Run takes the coil from empty and warm to the test's steady state.
func (test StaticTest) Run(f Factors) (Point, error) {
	s, err := sim.Start(func(m *co2.Evaporator) {
		m.EAIT, m.Mdot, m.HIn = test.EAIT+ZeroCelsius, test.Flow, test.HIn*1e3
		factor := &m.Coil.Factor
		factor.Spread, factor.Air, factor.Friction = f[0], f[1], f[2]
	})
	if err != nil {
		return Point{}, err
	}
	err = s.Step(1000)
	m := s.Model
	return Point{m.Zeta, m.EROT - ZeroCelsius, m.EAOT - ZeroCelsius, (m.ECIP - m.ECOP) / 1e3, m.Capacity / 1e3}, err
}

// RunStatic runs every static test with the same factors.
func RunStatic(f Factors) ([]Point, error) {
	points := make([]Point, len(StaticTests))
	for i, test := range StaticTests {
		var err error
		if points[i], err = test.Run(f); err != nil {
			return nil, err
		}
	}
	return points, nil
}

// SourcePoints returns the results of the thesis's final model.
func SourcePoints() (points []Point) {
	for _, test := range StaticTests {
		points = append(points, test.Source)
	}
	return points
}

// MeanError is the mean absolute error of one point for each static test.
func MeanError(points []Point) Point {
	var e Point
	n := float64(len(points))
	for i, p := range points {
		m := StaticTests[i].Measured
		e.Zeta += math.Abs(p.Zeta-m.Zeta) / n
		e.EROT += math.Abs(p.EROT-m.EROT) / n
		e.EAOT += math.Abs(p.EAOT-m.EAOT) / n
		e.Drop += math.Abs(p.Drop-m.Drop) / n
		e.Capacity += math.Abs(p.Capacity-m.Capacity) / n
	}
	return e
}
