package ode

import "math"

// factors holds gamma/h − J and (alpha + i·beta)/h − J, each as L·D·U with unit triangles.
type factors struct {
	h      float64  // Zero if the entry is empty
	links  []triple // The values of L, then of U
	pivots []triple // The reciprocals of D
}

// triple is a place in both matrices: the complex one's value, and the real one's.
type triple struct{ re, im, a float64 }

func (p triple) times(q quad) quad {
	return quad{re: p.re*q.re - p.im*q.im, im: p.re*q.im + p.im*q.re, a: p.a * q.a}
}

// forget empties the cache, for a new Jacobian.
func (m *matrix) forget() {
	for i := range m.cache {
		m.cache[i].h = 0
	}
	m.oldest = 0
}

// factors returns the factors for a step of length h. They depend on nothing but h and the
// Jacobian, so a result never depends on what the cache holds.
func (s *Solver) factors(h float64) *factors {
	h = math.Float64frombits(math.Float64bits(h) &^ (1<<24 - 1)) // steps between time events differ by rounding
	m := &s.matrix
	if m.cache[m.latest].h == h {
		return &m.cache[m.latest]
	}
	for i := range m.cache {
		if m.cache[i].h == h {
			m.latest = i
			return &m.cache[i]
		}
	}
	if m.costly && s.origin == s.start {
		m.oldest %= 2 // Short steps come back only after a restart, and fresh memory is slow.
	}
	m.latest, m.oldest = m.oldest, (m.oldest+1)%len(m.cache)
	m.factorise(&m.cache[m.latest], h, s.jacobian.entries)
	s.stats.Factorisations++
	return &m.cache[m.latest]
}

// factorise computes each column by a solve with the columns of L that are done.
func (m *matrix) factorise(f *factors, h float64, entries []entry) {
	f.h = h
	dense, upper := m.dense, f.links[len(m.lower):]
	shift := quad{re: alpha / h, im: beta / h, a: gamma / h}
	for rank, j := range m.order {
		c := &m.columns[rank]
		dense[j] = shift
		for _, e := range entries[c.entries.start:c.entries.end] {
			dense[e.row].re -= e.value
			dense[e.row].a -= e.value
		}
		m.applyEarlier(f, int32(rank))
		d := dense[j]
		scale := 1 / (d.re*d.re + d.im*d.im)
		pivot := triple{d.re * scale, -d.im * scale, 1 / d.a}
		f.pivots[j], dense[j] = pivot, quad{}
		for k := c.upper.start; k < c.upper.end; k++ {
			i := m.upper[k].to
			v := f.pivots[i].times(dense[i])
			upper[k], dense[i] = triple{v.re, v.im, v.a}, quad{}
		}
		for k := c.lower.start; k < c.lower.end; k++ {
			i := m.lower[k].to
			v := pivot.times(dense[i])
			f.links[k], dense[i] = triple{v.re, v.im, v.a}, quad{}
		}
	}
}

// applyEarlier takes from the dense column of the given rank what the columns before it owe.
func (m *matrix) applyEarlier(f *factors, rank int32) {
	above := m.columns[rank].upper
	for k := above.end - 1; k >= above.start; {
		r := m.rank[m.upper[k].to]
		end := min(r+1+m.columns[r].nested, rank) // If one of a nest is in this column, the later ones are.
		k -= end - r
		for ; r+panelWidth <= end; r += panelWidth {
			start, last := m.columns[r].lower.start, m.columns[r+panelWidth-1].lower
			panel(m.lower[start:last.end], f.links[start:], m.dense, int(last.end-last.start))
		}
		if r < end {
			start := m.columns[r].lower.start
			sweep(m.lower[start:m.columns[end-1].lower.end], f.links[start:], m.dense)
		}
	}
}
