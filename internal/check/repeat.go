package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gofmu/gofmu/internal/exchange"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/xml"
)

// beginCompared returns a new instance and the comparison that it should pass.
func (b *bench) beginCompared() (*session, *comparison, error) {
	c, err := b.compare()
	if err != nil {
		return nil, nil, err
	}
	s, err := b.begin()
	return s, c, err
}

// repetition repeats the reference run in another process. If that differs, no other comparison means anything.
func repetition(b *bench) error {
	s, c, err := b.beginCompared()
	if err != nil {
		return err
	}
	err = during("in a second process", c.follow(s, 0, c.last()))
	if m := (*mismatch)(nil); errors.As(err, &m) {
		return warning{err.Error(), "initialise all memory, and seed random numbers from a parameter"}
	}
	return err
}

// twoInstances steps two instances in turn, the second some way behind the first.
func twoInstances(b *bench) error {
	first, c, err := b.beginCompared()
	if err != nil {
		return err
	}
	lead := c.last() / 2
	if err := c.follow(first, 0, lead); err != nil {
		return err
	}
	second, err := b.begin()
	for k := 0; lead+k < c.last() && err == nil; k++ {
		if err = c.follow(first, lead+k, lead+k+1); err == nil {
			err = c.follow(second, k, k+1)
		}
	}
	return during("with two instances in one process", err)
}

// reset runs an instance, resets it, and expects the reference run again. It
// then does so after changing the parameters.
func reset(b *bench) error {
	s, c, err := b.beginCompared()
	if err != nil {
		return err
	}
	if err := c.follow(s, 0, c.last()/2); err != nil {
		return err
	}
	if err := s.terminate(); err != nil {
		return err
	}
	if err := s.reset(); err != nil {
		return err
	}
	parameters := b.where(func(v *xml.Variable) bool {
		return v.Causality == xml.Parameter && v.Type == xml.Real && v.Start != nil
	})
	for _, v := range parameters {
		if s.write(v, nudged(v, v.Start.Real, inputMove)) != nil {
			break // The FMU may refuse a value, and must then still reset.
		}
	}
	if err := s.reset(); err != nil {
		return err
	}
	if err = s.initialise(); err == nil {
		err = c.follow(s, 0, c.last())
	}
	return during("after a run, a change of parameters and fmi2Reset", err)
}

// A snapshot is a serialised state, on its way to another process.
type snapshot struct {
	Row      int
	Bookmark exchange.Course
	Data     []byte
	Failure  string // Why there is no Data
}

const snapshotFile = "snapshot"

// rollBack saves the state halfway, goes on with other inputs, restores it, and expects the rest of the reference run.
func rollBack(b *bench) error {
	s, c, err := b.beginCompared()
	if err != nil {
		return err
	}
	half := c.last() / 2
	if err := c.follow(s, 0, half); err != nil {
		return err
	}
	var state host.State
	if err := s.call("fmi2GetFMUstate", func() (err error) { state, err = s.in.GetState(); return err }); err != nil {
		return err
	}
	at := s.bookmark()
	if err := c.follow(s, half, (half+c.last())/2); err != nil {
		return during(fmt.Sprintf("after fmi2GetFMUstate at t = %.10g s", at.Time), err)
	}
	if c.MoveAt >= 0 {
		if err := s.moveInputs(inputMove / 2); err != nil {
			return err
		}
	}
	if err = s.restore(state, at); err == nil {
		err = c.follow(s, half, c.last())
	}
	if err != nil {
		return during(fmt.Sprintf("after fmi2SetFMUstate back to t = %.10g s", at.Time), err)
	}
	if b.face.CanSerializeFMUState {
		shot := snapshot{Row: half, Bookmark: at}
		if err := s.call("fmi2SerializeFMUstate", func() (err error) { shot.Data, err = s.in.SerializeState(state); return err }); err != nil {
			shot.Failure = err.Error()
		}
		if err := save(b.file(snapshotFile), shot); err != nil || shot.Failure != "" {
			return err
		}
	}
	return s.call("fmi2FreeFMUstate", func() error { return s.in.FreeState(state) })
}

// resume gives the state that rollBack serialised to an instance that was never initialised, as FMPy does.
func resume(b *bench) error {
	var shot snapshot
	if load(b.file(snapshotFile), &shot) != nil {
		b.skip(`it needs the part "state" to pass`)
		return nil //nolint:nilerr // That part has reported why.
	}
	if shot.Failure != "" {
		return errors.New(shot.Failure)
	}
	c, err := b.compare()
	if err != nil {
		return err
	}
	s, err := b.instantiate("")
	if err != nil {
		return err
	}
	var state host.State
	err = s.call("fmi2DeSerializeFMUstate", func() (err error) { state, err = s.in.DeserializeState(shot.Data); return err })
	if err == nil {
		err = s.restore(state, shot.Bookmark)
	}
	if err == nil {
		err = c.follow(s, shot.Row, c.last())
	}
	if err != nil {
		return during(fmt.Sprintf("in a new process that was given the state of t = %.10g s", shot.Bookmark.Time), err)
	}
	return s.call("fmi2FreeFMUstate", func() error { return s.in.FreeState(state) })
}

// stepSizes repeats the reference run with shorter steps, whose sum is rounded, and with longer ones.
func stepSizes(b *bench) error {
	c, err := b.compareWithin(0.01, 10*b.tolerance())
	if err != nil {
		return err
	}
	s, err := b.instantiate("")
	if err != nil {
		return err
	}
	for i, size := range []struct{ rows, parts int }{{1, 3}, {stride, 1}} {
		if i > 0 {
			if s, err = s.renew(); err != nil {
				return err
			}
		}
		circumstances := fmt.Sprintf("with steps of %.6g s in place of %g s", b.step*float64(size.rows)/float64(size.parts), b.step)
		found, err := c.lastingMismatch(s, size.rows, size.parts)
		switch {
		case err != nil && !b.face.CanHandleVariableCommunicationStepSize:
			b.skip("the FMU takes only its own step size")
			return nil
		case err != nil:
			return during(circumstances, err)
		case found != nil:
			b.warn("step-size", "integrate with error control, and locate events and samples inside fmi2DoStep", "%v", during(circumstances, found))
			return nil
		}
	}
	return nil
}

// lastingMismatch runs with other steps. It returns a variable that is off twice
// in a row, as once may be an event that rounding has moved across a step's end.
func (c *comparison) lastingMismatch(s *session, rows, parts int) (*mismatch, error) {
	if err := s.initialise(); err != nil {
		return nil, err
	}
	var before []*mismatch
	for k := 0; k+rows <= c.last(); k += rows {
		if err := c.step(s, k, float64(parts)/float64(rows)); err != nil || s.ended {
			return nil, err
		}
		now, err := c.mismatches(s, k+rows)
		if err != nil {
			return nil, err
		}
		for _, m := range now {
			// A variable that jumps may be caught on the wrong side at every row.
			if m.variable.Variability != xml.Continuous && c.near(m, k+rows) {
				continue
			}
			if slices.ContainsFunc(before, func(earlier *mismatch) bool { return earlier.variable == m.variable }) {
				return m, nil
			}
		}
		before = now
	}
	return nil, nil
}

// near reports whether a value lies between the reference's at the rows around k.
func (c *comparison) near(m *mismatch, k int) bool {
	if k == c.last() {
		return true // The row after is not known.
	}
	i := slices.Index(c.variables, m.variable)
	around := []float64{c.Rows[k-1][i], c.Rows[k][i], c.Rows[k+1][i]}
	return slices.Min(around)-c.allowed[i] <= m.got && m.got <= slices.Max(around)+c.allowed[i]
}
