package ode

import (
	"errors"
	"reflect"

	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// method names the saved course. Change it when a field of course changes its meaning.
const method = "switching1"

// Save returns the bytes with which Resume goes on, bit for bit.
func (s *Solver) Save() []byte { return memory.Append(nil, method, reflect.ValueOf(&s.course).Elem()) }

// Resume takes the place of Start for a solver with the Config of the one that was saved. It fails
// if the bytes come from another system or another version of the method; call Start then.
func (s *Solver) Resume(saved []byte) error {
	records, err := memory.Parse(saved)
	if err != nil {
		return err
	}
	var c course
	fit, err := records.Restore(method, reflect.ValueOf(&c).Elem())
	if err != nil {
		return err
	}
	n := len(s.x)
	if len(fit.Missing)+len(fit.Unknown) > 0 || len(c.x) != n || len(c.f) != n || len(c.curve) != n || len(c.polynomial) != polynomialVectors*n ||
		len(c.search.z) != len(s.search.z) || !c.jacobian.fits(n) || !c.sound() {
		return errors.New("the saved course does not fit this solver")
	}
	s.course = c
	s.weigh()
	if n > 0 {
		s.analyse()
		s.reserve()
	}
	return nil
}

// fits reports whether the entries are in order, within n states, and include the diagonal.
func (j *jacobian) fits(n int) bool {
	previous, diagonal := -1, 0
	for _, e := range j.entries {
		place := int(e.column)*n + int(e.row)
		if e.row < 0 || int(e.row) >= n || place <= previous || place >= n*n {
			return false
		}
		if previous = place; e.row == e.column {
			diagonal++
		}
	}
	return diagonal == n
}

// sound reports whether the times are finite and in order, so that the solver will move forward.
func (c *course) sound() bool {
	sum := c.start + c.origin + c.end + c.length + c.next + c.first + c.search.width + c.watch.sighted + c.watch.gap + c.pace.since
	return sum-sum == 0 && c.limit >= c.origin && 0 <= c.begin && c.begin <= c.end && c.length >= 0 &&
		0 <= c.search.done && c.search.done <= c.end && c.next > 0 && c.first > 0 && c.search.width > 0 && c.pace.work >= 0 &&
		0 <= c.watch.done && c.watch.done <= c.end && c.watch.gap > 0 && c.choice.lasted >= 0
}
