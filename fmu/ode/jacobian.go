package ode

import (
	"math"
	"slices"
)

// jacobian holds the derivatives of the rates by the states, at the places where one has ever been
// seen. It only steers Newton's iteration and damps error estimates, so it may be old or rough.
type jacobian struct {
	entries []entry // Ordered by column, then by row
	fresh   bool    // Taken where the solver now stands
	stale   bool    // To be taken again before the next attempt
	radius  float64 // See Solver.radius; negative until it is wanted
	longest float64 // Of the steps with it, if factoring is costly
	waited  int     // Steps for which a longer one has been put off
	extra   int     // Newton iterations beyond each step's first, since it was taken
}

type entry struct {
	row, column int32
	value       float64
	seen        bool // False on a diagonal that is listed only for the factors' sake
}

// jacobianCost is how many extra iterations make a new Jacobian worth trying: several times the
// work of its differences and factors, because a nonlinear step may need them all the same.
func (s *Solver) jacobianCost() int { return 96 + 2*s.matrix.groups }

// nudge is the change of state i with which differences are taken.
func (s *Solver) nudge(i int, x float64) float64 {
	return 1.5e-8 * max(math.Abs(x), 0.1*s.config.Nominal[i])
}

// renewJacobian takes differences where the solver stands. Columns that share no row go together
// (A. Curtis, M. Powell and J. Reid, 1974). One more evaluation checks the result, and if a
// dependence has appeared that was not there before, a survey finds it, or else every column is taken alone.
func (s *Solver) renewJacobian(h float64) bool {
	j := &s.jacobian
	j.fresh, j.stale, j.extra, j.radius, j.longest = true, false, 0, -1, 0
	s.stats.Jacobians++
	s.matrix.forget()
	byGroups := func() bool {
		return s.matrix.groups+1 < len(s.x) && s.differenceGroups() && s.jacobianHolds(s.end, s.x, s.f, h, 0.01)
	}
	return j.entries != nil && byGroups() ||
		len(s.x) >= surveyFrom && s.matrix.groups < len(s.x)/8 && s.surveyEntries() && byGroups() ||
		s.differenceColumns()
}

func (s *Solver) differenceGroups() bool {
	w, group := &s.work, s.matrix.group
	for g := range int32(s.matrix.groups) {
		for i, x := range s.x {
			if w.x1[i] = x; group[i] == g {
				w.x1[i] += s.nudge(i, x)
			}
		}
		if !s.rates(s.end, w.x1, w.f1) || !s.finite(w.f1) {
			return false
		}
		for k := range s.jacobian.entries {
			if e := &s.jacobian.entries[k]; group[e.column] == g && e.seen {
				e.value = (w.f1[e.row] - s.f[e.row]) / (w.x1[e.column] - s.x[e.column])
			}
		}
	}
	return true
}

// differenceColumns takes each column alone, and adds to the entries any that it finds new.
func (s *Solver) differenceColumns() bool {
	w, known := &s.work, s.jacobian.entries
	found := s.matrix.spare[:0]
	copy(w.x1, s.x)
	for column, x := range s.x {
		w.x1[column] = x + s.nudge(column, x)
		if !s.rates(s.end, w.x1, w.f1) || !s.finite(w.f1) {
			w.x1[column] = x - s.nudge(column, x) // at the edge of the equations' range
			if !s.rates(s.end, w.x1, w.f1) || !s.finite(w.f1) {
				return false
			}
		}
		perChange := 1 / (w.x1[column] - x)
		w.x1[column] = x
		for row, f := range w.f1 {
			listed := len(known) > 0 && int(known[0].column) == column && int(known[0].row) == row
			seen := f != s.f[row]
			if listed {
				seen, known = seen || known[0].seen, known[1:]
			}
			if seen || row == column {
				found = append(found, entry{int32(row), int32(column), (f - s.f[row]) * perChange, seen})
			}
		}
	}
	s.adopt(found)
	return true
}

// adopt makes a list that has all the Jacobian's entries, and perhaps more, the Jacobian's.
func (s *Solver) adopt(found []entry) {
	grown := len(found) != len(s.jacobian.entries)
	s.jacobian.entries, s.matrix.spare = found, s.jacobian.entries
	if grown {
		s.analyse()
	}
}

// analyse prepares the linear algebra for the Jacobian's entries, leaving room for more of them.
func (s *Solver) analyse() {
	n, j := len(s.x), &s.jacobian
	j.entries = roomy(j.entries, len(j.entries), n)
	s.matrix.spare = roomy(s.matrix.spare, len(j.entries), n)
	s.matrix.analyse(n, j.entries)
}

// reserve makes room for the structure to grow by half. A small system has room for anything.
func (s *Solver) reserve() {
	m, v := &s.matrix, &s.survey
	if len(s.x) <= smallSystem {
		return
	}
	entries, links := len(s.jacobian.entries)*3/2, (len(m.lower)+len(m.upper))*3/4
	s.jacobian.entries, m.spare = withRoom(s.jacobian.entries, entries), withRoom(m.spare, entries)
	m.lower, m.upper = withRoom(m.lower, max(entries, links, len(m.lower)*3/2)), withRoom(m.upper, max(entries, links, len(m.upper)*3/2))
	m.ordering.pool = withRoom(m.ordering.pool, max(3*entries, len(m.ordering.pool)*3/2))
	if len(s.x) >= surveyFrom {
		v.blocks, v.finer, v.parts = withRoom(v.blocks, entries), withRoom(v.finer, entries), withRoom(v.parts, entries)
		v.groupColumns(len(s.x), nil)
	}
}

func withRoom[T any](list []T, room int) []T { return slices.Grow(list, max(0, room-len(list))) }

// jacobianHolds compares the Jacobian with one difference in all states at once, about x and its
// rates f. Each row may be off by the fraction slack of its size in the Newton matrix for step h.
func (s *Solver) jacobianHolds(elapsed float64, x, f []float64, h, slack float64) bool {
	w, n := &s.work, len(x)
	moved, direction, rows := w.x1[:n], w.x2[:n], w.change[:n]
	mix := s.matrix.mix[:n]
	for i, x := range x {
		moved[i] = x + s.nudge(i, x)*mix[i]
		direction[i] = moved[i] - x
	}
	if !s.rates(elapsed, moved, w.f1) {
		return s.jacobian.fresh // at the edge of the equations' range, trust a new one only
	}
	perStep := gamma / h
	for i := range rows {
		rows[i] = quad{a: w.f1[i] - f[i], re: math.Abs(direction[i])*perStep + 1e-14*math.Abs(f[i])}
	}
	for _, e := range s.jacobian.entries {
		term, row := e.value*direction[e.column], &rows[e.row]
		row.a -= term
		row.re += math.Abs(term)
	}
	for i := range rows {
		if math.Abs(rows[i].a) > slack*rows[i].re {
			s.trouble = trouble{format: noConvergence, name: s.config.States[i], value: x[i]}
			return false
		}
	}
	return true
}
