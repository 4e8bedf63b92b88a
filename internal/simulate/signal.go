package simulate

import (
	"math"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/xml"
)

// signal follows one series through a run. From one point to the next it is
// constant or a straight line. Points at which nothing changes are passed
// over, because each change of an input costs the FMU a restart of its solver.
type signal struct {
	series *table.Series
	cursor *table.Cursor
	ramps  bool

	from, to, ahead table.Point // past the last point, the time is infinite

	value, slope float64 // as last given to the FMU
}

func newSignal(s *table.Series, hold bool) *signal {
	g := &signal{series: s, cursor: s.Cursor(), ramps: !hold && Ramps(s.Variable)}
	g.to = g.read()
	g.ahead = g.read()
	g.from = table.Point{Time: math.Inf(-1), Value: g.to.Value}
	return g
}

func (g *signal) read() table.Point {
	if p, ok := g.cursor.Next(); ok {
		return p
	}
	return table.Point{Time: math.Inf(1)}
}

// pass moves beyond every point up to the time t.
func (g *signal) pass(t float64) {
	for g.to.Time <= t {
		g.from = g.to
		g.to, g.ahead = g.ahead, g.read()
	}
	for !math.IsInf(g.to.Time, 1) && g.to.Value == g.from.Value &&
		(!g.ramps || g.ahead.Value == g.to.Value || math.IsInf(g.ahead.Time, 1)) {
		g.to, g.ahead = g.ahead, g.read()
	}
}

// initial returns the value for initialisation at t. Of several rows at that
// time it takes the first, so that a table can begin with a step.
func (g *signal) initial(t, slack float64) float64 {
	for g.to.Time < t-slack {
		g.from = g.to
		g.to, g.ahead = g.ahead, g.read()
	}
	if g.to.Time <= t+slack {
		return g.to.Value
	}
	value, _ := g.at(t)
	return value
}

// at returns the value and the slope at a time between the current two points.
func (g *signal) at(t float64) (value, slope float64) {
	if !g.ramps || g.to.Value == g.from.Value || math.IsInf(g.to.Time, 1) {
		return g.from.Value, 0
	}
	slope = (g.to.Value - g.from.Value) / (g.to.Time - g.from.Time)
	value = g.from.Value + slope*(t-g.from.Time)
	// Rounding must not take it past an end, which may be the input's bound.
	return max(min(g.from.Value, g.to.Value), min(value, max(g.from.Value, g.to.Value))), slope
}

// set gives the FMU a value of the series.
func (g *signal) set(in *host.Instance, value float64) error {
	if err := set(in, g.series.Variable, g.typed(value)); err != nil {
		return err
	}
	g.value = value
	return nil
}

// typed returns one of the series' numbers as a value of its variable.
func (g *signal) typed(number float64) xml.Value {
	switch g.series.Variable.Type {
	case xml.Real:
		return xml.Value{Real: number}
	case xml.Boolean:
		return xml.Value{Boolean: number != 0}
	case xml.String:
		return xml.Value{String: g.series.Strings[int(number)]}
	}
	return xml.Value{Integer: int32(number)}
}

// Course calls corner for each corner of the line that an input follows in an experiment.
func Course(s *table.Series, e Experiment, corner func(t, value float64)) error {
	g := newSignal(s, e.Hold)
	corner(e.Start, g.initial(e.Start, 0))
	for t := e.Start; t < e.Stop; {
		g.pass(t)
		value, _ := g.at(t)
		corner(t, value)
		t = min(g.to.Time, e.Stop)
		value, _ = g.at(t)
		corner(t, value)
	}
	return g.cursor.Err()
}
