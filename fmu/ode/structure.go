package ode

import (
	"math/bits"
	"slices"
)

// matrix is the structure of the Newton matrices λ/h − J and of their LU factors. All of it
// follows from the places of the Jacobian's entries.
type matrix struct {
	order        []int32  // States in the order of their elimination
	rank         []int32  // Each state's place in that order
	lower, upper []link   // Off-diagonal places, as a solve uses them: L by columns in that order, U in reverse
	columns      []column // By rank
	costly       bool     // Factoring takes as long as several steps

	grouping
	mix []float64 // A fixed direction in which no two states move alike

	cache  []factors
	latest int // The entry of the cache that was used last
	oldest int // The one to replace next

	// Scratch
	ordering ordering
	spare    []entry
	marked   []uint64 // A bit for each rank
	dense    []quad
}

// link is a place in the factors: a solve subtracts a multiple of from's value from to's.
type link struct{ to, from int32 }

// column gives the ranges of one state's places.
type column struct {
	entries      span // In the Jacobian
	lower, upper span
	nested       int32 // How many columns follow that each have in L the rows of the one before, but for their own
	reach        int32 // The end of those in lower that can fill in a later column
}

type span struct{ start, end int32 }

// smallSystem is the number of states up to which there is room for any structure from the start.
const smallSystem = 32

// roomy returns a slice of the given length that keeps old's values. If it has to allocate, it
// leaves room to grow, so that the structure can gain entries during a run without allocating.
func roomy[T any](old []T, length, states int) []T {
	if cap(old) >= length && cap(old) >= min(states*states, smallSystem*smallSystem) {
		return old[:length]
	}
	grown := make([]T, length, max(length, min(states*states, max(smallSystem*smallSystem, length*3/2))))
	copy(grown, old)
	return grown
}

func (m *matrix) analyse(n int, entries []entry) {
	if m.order == nil {
		m.order, m.rank, m.columns = make([]int32, n), make([]int32, n), make([]column, n)
		m.dense, m.mix, m.marked = make([]quad, n), make([]float64, n), make([]uint64, (n+63)/64)
		m.cache = make([]factors, min(24, max(12, 300/n)))
		for i := range m.mix {
			m.mix[i] = mixture(i)
		}
	}
	m.groupColumns(n, entries)
	m.ordering.choose(m.order, entries)
	m.layOut(entries)
	if m.costly {
		m.cache, m.latest = m.cache[:6], 0 // Its steps have half as many lengths.
	}
	for i := range m.cache {
		f := &m.cache[i]
		f.links = roomy(f.links[:0], len(m.lower)+len(m.upper)+1, n) // a vector load reads past the last
		f.pivots = slices.Grow(f.pivots[:0], n+1)[:n]
	}
	m.forget()
}

// mixture is a number near 1 or −1 that follows no pattern in i, which a stencil would cancel.
func mixture(i int) float64 {
	const odd = 0x9e3779b97f4a7c15
	hash := uint64(i+1) * odd
	hash = (hash ^ hash>>31) * odd
	return float64(1-i%2*2) * (0.5 + float64(hash>>11)/(1<<53))
}

// grouping says which columns are differenced together.
type grouping struct {
	group  []int32 // By column
	groups int
	taken  []uint64 // For each row, which of 64 groups have it
}

// groupColumns puts each column in the first group with which it shares no row.
func (g *grouping) groupColumns(n int, entries []entry) {
	if g.group == nil {
		g.group, g.taken = make([]int32, n), make([]uint64, n)
	}
	for i := range g.group {
		g.group[i] = -1
	}
	g.groups = 0
	for first, left := 0, true; left; first += 64 {
		clear(g.taken)
		left = false
		for rest := entries; len(rest) > 0; {
			var rows []entry
			if rows, rest = firstColumn(rest); g.group[rows[0].column] >= 0 {
				continue
			}
			var taken uint64
			for _, e := range rows {
				taken |= g.taken[e.row]
			}
			free := bits.TrailingZeros64(^taken)
			if free == 64 {
				left = true
				continue
			}
			for _, e := range rows {
				g.taken[e.row] |= 1 << free
			}
			g.group[rows[0].column], g.groups = int32(first+free), max(g.groups, first+free+1)
		}
	}
}

func firstColumn(entries []entry) (first, rest []entry) {
	count := 1
	for count < len(entries) && entries[count].column == entries[0].column {
		count++
	}
	return entries[:count], entries[count:]
}

// layOut finds the places of the factors, column by column (J. Gilbert and T. Peierls, 1988).
func (m *matrix) layOut(entries []entry) {
	n := len(m.order)
	for rank, i := range m.order {
		m.rank[i] = int32(rank)
	}
	for start := 0; start < len(entries); {
		rows, _ := firstColumn(entries[start:])
		m.columns[m.rank[rows[0].column]].entries = span{int32(start), int32(start + len(rows))}
		start += len(rows)
	}
	m.lower, m.upper = roomy(m.lower[:0], len(entries), n)[:0], roomy(m.upper[:0], len(entries), n)[:0]
	var work int
	for rank := range m.order {
		c := &m.columns[rank]
		c.lower.start, c.upper.start = int32(len(m.lower)), int32(len(m.upper))
		work += m.fill(int32(rank), entries[c.entries.start:c.entries.end])
		c.lower.end, c.upper.end = int32(len(m.lower)), int32(len(m.upper))
		c.reach = c.lower.end
	}
	slices.Reverse(m.upper)
	for i := range m.columns {
		u, total := &m.columns[i].upper, int32(len(m.upper))
		*u = span{total - u.end, total - u.start}
	}
	m.findNests()
	m.costly = work > 6*(len(m.lower)+len(m.upper)) && work > 50_000
}

func (m *matrix) findNests() {
	m.columns[len(m.columns)-1].nested = 0
	for rank := len(m.columns) - 2; rank >= 0; rank-- {
		c, next := &m.columns[rank], &m.columns[rank+1]
		rows, nextRows := m.lower[c.lower.start:c.lower.end], m.lower[next.lower.start:next.lower.end]
		c.nested = 0
		if len(rows) > 0 && rows[0].to == m.order[rank+1] && slices.EqualFunc(rows[1:], nextRows, func(a, b link) bool { return a.to == b.to }) {
			c.nested = next.nested + 1
		}
	}
}

// fill lists the links of the column with the given rank and entries, and returns the work of computing them.
func (m *matrix) fill(rank int32, rows []entry) (work int) {
	first := rank
	for _, e := range rows {
		r := m.rank[e.row]
		m.marked[r/64] |= 1 << (r % 64)
		first = min(first, r)
	}
	for word := int(first / 64); word < len(m.marked); word++ {
		for m.marked[word] != 0 {
			r := int32(word*64 + bits.TrailingZeros64(m.marked[word]))
			m.marked[word] &= m.marked[word] - 1
			place := link{m.order[r], m.order[rank]}
			if r > rank {
				m.lower = appendLink(m.lower, place)
			} else if r < rank {
				m.upper = appendLink(m.upper, place)
				work += m.inherit(&m.columns[r], rank)
			}
		}
	}
	return work
}

// appendLink doubles the room when it runs out, where append would copy a long list many times.
func appendLink(links []link, l link) []link {
	if len(links) == cap(links) {
		links = slices.Grow(links, 2*len(links))
	}
	return append(links, l)
}

// inherit marks what an earlier column fills in of the one with the given rank. If the two are linked
// both ways, the later one passes the rest on from then (S. Eisenstat and J. Liu, 1992).
func (m *matrix) inherit(c *column, rank int32) (work int) {
	for k, l := range m.lower[c.lower.start:c.reach] {
		r := m.rank[l.to]
		m.marked[r/64] |= 1 << (r % 64)
		if r == rank {
			c.reach = c.lower.start + int32(k) + 1
		}
	}
	return int(c.lower.end - c.lower.start)
}
