package ode

import "math/bits"

// survey finds where a large Jacobian has entries, in a number of evaluations that grows with the
// logarithm of the states. It begins with all columns as one block, and splits the blocks until
// each is a column. Blocks that no row has in common are split in the same evaluations.
type survey struct {
	grouping
	blocks, finer []entry // The rows that each block of columns moves
	parts         []uint8 // For each of those, the parts of the block that do
}

const (
	surveyFrom  = 80 // States, below which taking each column alone costs no more
	surveyParts = 4  // Into which a block is split
)

// surveyEntries adds what a survey finds to the Jacobian's entries. It gives up if the equations
// fail, or are so dense that taking each column alone is cheaper.
func (s *Solver) surveyEntries() bool {
	v, n := &s.survey, len(s.x)
	v.blocks = roomy(v.blocks[:0], n, n)
	for i := range v.blocks {
		v.blocks[i] = entry{row: int32(i)}
	}
	width := 1
	for width*surveyParts < n {
		width *= surveyParts
	}
	for budget := n; width > 0; width /= surveyParts {
		v.groupColumns(n, v.blocks)
		if budget -= surveyParts * v.groups; budget < 0 || !s.tryParts(width) {
			return false
		}
		v.split(n)
	}
	s.merge(v.blocks)
	return true
}

// tryParts notes which parts of its block move each row. A part has the given number of columns.
func (s *Solver) tryParts(width int) bool {
	v, w, n := &s.survey, &s.work, len(s.x)
	v.parts = roomy(v.parts[:0], len(v.blocks), n)
	clear(v.parts)
	for i, x := range s.x {
		w.x2[i] = x + s.nudge(i, x)*max(mixture(i), -mixture(i))
	}
	for g := range int32(v.groups) {
		members := w.held[:0] // A group has each row once at most.
		for k := range v.blocks {
			if v.group[v.blocks[k].column] == g {
				members = append(members, int32(k))
			}
		}
		for part := range surveyParts {
			copy(w.x1, s.x)
			for block, first := 0, part*width; first < n; block, first = block+1, first+surveyParts*width {
				if v.group[block] == g {
					copy(w.x1[first:], w.x2[first:min(first+width, n)])
				}
			}
			if !s.rates(s.end, w.x1, w.f1) {
				return false
			}
			for _, k := range members {
				row := v.blocks[k].row
				if change := w.f1[row] - s.f[row]; change-change != 0 {
					return false
				} else if change != 0 {
					v.parts[k] |= 1 << part
				}
			}
		}
	}
	return true
}

// split makes the parts the blocks.
func (v *survey) split(n int) {
	var count int
	for _, parts := range v.parts {
		count += bits.OnesCount8(parts)
	}
	finer := roomy(v.finer[:0], count, n)[:0]
	for rest, parts := v.blocks, v.parts; len(rest) > 0; {
		var rows []entry
		rows, rest = firstColumn(rest)
		for part := range int32(surveyParts) {
			for k, e := range rows {
				if column := e.column*surveyParts + part; parts[k]&(1<<part) != 0 && int(column) < n {
					finer = append(finer, entry{row: e.row, column: column, seen: true})
				}
			}
		}
		parts = parts[len(rows):]
	}
	v.blocks, v.finer = finer, v.blocks
}

// merge adds entries to the Jacobian's, which always has the diagonal.
func (s *Solver) merge(found []entry) {
	n, known := len(s.x), s.jacobian.entries
	if known == nil {
		known = make([]entry, n)
		for i := range int32(n) {
			known[i] = entry{row: i, column: i}
		}
	}
	all := roomy(s.matrix.spare[:0], max(len(known), len(found)), n)[:0]
	for _, e := range found {
		for len(known) > 0 && (known[0].column < e.column || known[0].column == e.column && known[0].row <= e.row) {
			if known[0].column != e.column || known[0].row != e.row {
				all = append(all, known[0])
			}
			known = known[1:]
		}
		all = append(all, e)
	}
	s.adopt(append(all, known...))
}
