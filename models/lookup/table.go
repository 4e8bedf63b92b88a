package lookup

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/fmu"
)

// Table is a function of one variable. One from [New] is part of a saved state. One from [Read] is
// not, however long it is, and so must be read in Setup.
type Table struct {
	own  curve
	file *curve `fmu:"-"`

	// A table over time is in the piece to which Update has moved it, even if the clock is a rounding error short of that.
	timed        bool
	piece        int
	since, until float64
}

type curve struct {
	axis
	values, slopes []float64
}

// New makes a table of the values y at the rising points x, and copies both. A point that stands
// twice makes a jump, at which the second value holds.
func New(x, y []float64, method Method, beyond Beyond) (Table, error) {
	c, err := newCurve(axis{"a table's x", slices.Clone(x), method, beyond}, slices.Clone(y))
	return Table{own: c}, err
}

func newCurve(a axis, y []float64) (curve, error) {
	if len(y) != len(a.points) {
		return curve{}, fmt.Errorf("a table has %d points but %d values", len(a.points), len(y))
	}
	if err := a.check(true); err != nil {
		return curve{}, err
	}
	if err := checkFinite("a table's y", y); err != nil {
		return curve{}, err
	}
	return curve{a, y, a.slopes(y)}, nil
}

func (tb *Table) curve() *curve {
	if tb.file != nil {
		return tb.file
	}
	return &tb.own
}

// At gives the value at x.
func (tb *Table) At(x float64) float64 {
	c, piece := tb.curve(), tb.piece
	if !tb.timed || x < tb.since || x >= tb.until || len(c.points) == 0 {
		piece = c.piece(x)
	}
	b := c.blend(piece, x)
	return b.of(c.values[b.from], c.values[b.to], c.slopes[b.from], c.slopes[b.to])
}

// Update makes each point of a table over time an event, so that the solver steps over none. Call
// it from the model's Update method, before that reads the table, and with that method's own t.
func (tb *Table) Update(t float64, ev *fmu.Event) {
	c := tb.curve()
	tb.timed, tb.piece = true, c.piece(t)
	for {
		if _, tb.until = c.start(tb.piece + 1); !ev.Reached(tb.until) {
			break
		}
		if span := c.points[len(c.points)-1] - c.points[0]; tb.until-t > 1e-9*math.Abs(tb.until)+1e-6*span {
			panic(fmt.Sprintf("a table's Update is given %g, which is not the model's time: its points must be in seconds of that", t))
		}
		tb.piece++
	}
	_, start := c.start(tb.piece)
	tb.since = min(start, t)
}
