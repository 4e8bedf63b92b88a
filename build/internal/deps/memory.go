package deps

import (
	"encoding/binary"
	"slices"
)

// A set names an interned, sorted list of numbers. Zero is the empty set.
type set int32

// sets interns sets, so that comparing and joining them is cheap.
type sets struct {
	members [][]int32
	byKey   map[string]set
	unions  map[[2]set]set
	joins   map[[2]*memory]*memory // Of parts of memories, which recur from block to block
}

func newSets() sets {
	return sets{members: [][]int32{nil}, byKey: map[string]set{"": 0}, unions: map[[2]set]set{}, joins: map[[2]*memory]*memory{}}
}

// setOf returns the set of the given members, which it may reorder and keep.
func (s *sets) setOf(members ...int32) set {
	slices.Sort(members)
	members = slices.Compact(members)
	var key []byte
	for _, m := range members {
		key = binary.AppendUvarint(key, uint64(m))
	}
	id, ok := s.byKey[string(key)]
	if !ok {
		id = set(len(s.members))
		s.members = append(s.members, members)
		s.byKey[string(key)] = id
	}
	return id
}

func (s *sets) union(a, b set) set {
	if a > b {
		a, b = b, a
	}
	if a == 0 || a == b {
		return b
	}
	id, ok := s.unions[[2]set{a, b}]
	if !ok {
		id = s.setOf(slices.Concat(s.members[a], s.members[b])...)
		s.unions[[2]set{a, b}] = id
	}
	return id
}

func (s *sets) has(in set, member int32) bool {
	_, found := slices.BinarySearch(s.members[in], member)
	return found
}

// truth is what is known of a boolean. It lets the analysis pass over code that
// runs only at the first event.
type truth int8

const (
	either truth = iota
	yes
	no
)

// A cell is what is known of one scalar: a number, a pointer, a slice header.
type cell struct {
	deps  set // Value references of the knowns that it depends on
	to    set // Targets that it may point to
	truth truth
}

// A value is a Go value, flattened into cells as its type's layout says.
type value []cell

func (s *sets) join(a, b cell) cell {
	if a.truth != b.truth {
		a.truth = either
	}
	return cell{s.union(a.deps, b.deps), s.union(a.to, b.to), a.truth}
}

// joinValues joins two values of one type; nil stands for no value yet. It
// returns a itself if b adds nothing.
func (s *sets) joinValues(a, b value) (joined value, grown bool) {
	if a == nil {
		return b, b != nil
	}
	for i := range b {
		if c := s.join(a[i], b[i]); c != a[i] {
			if !grown {
				a, grown = slices.Clone(a), true
			}
			a[i] = c
		}
	}
	return a, grown
}

// tainted returns v, depending on deps as well.
func (s *sets) tainted(v value, deps set) value {
	if deps == 0 {
		return v
	}
	v = slices.Clone(v)
	for i := range v {
		v[i].deps = s.union(v[i].deps, deps)
	}
	return v
}

// merged returns one cell that stands for all of the given values.
func (s *sets) merged(values ...value) (all cell) {
	for _, v := range values {
		for _, c := range v {
			all = s.join(all, c)
		}
	}
	return all
}

const (
	fanBits   = 4
	fan       = 1 << fanBits
	topShift  = 4 * fanBits
	addresses = fan << topShift
)

// memory maps addresses to cells. It is an immutable trie, so that every
// program point can keep its own at little cost. Nil holds only zero cells.
type memory struct {
	kids  [fan]*memory
	cells *[fan]cell // Only at the lowest level
}

var emptyMemory = memory{cells: new([fan]cell)}

func (m *memory) orEmpty() *memory {
	if m == nil {
		return &emptyMemory
	}
	return m
}

func (m *memory) at(addr int) cell {
	for shift := topShift; shift > 0; shift -= fanBits {
		m = m.orEmpty().kids[addr>>shift%fan]
	}
	return m.orEmpty().cells[addr%fan]
}

// with returns m with one cell replaced.
func (m *memory) with(addr int, c cell) *memory {
	if m.at(addr) == c {
		return m
	}
	return m.replace(addr, topShift, c)
}

func (m *memory) replace(addr, shift int, c cell) *memory {
	node := *m.orEmpty()
	if i := addr >> shift % fan; shift > 0 {
		node.kids[i] = node.kids[i].replace(addr, shift-fanBits, c)
	} else {
		cells := *node.cells
		cells[i] = c
		node.cells = &cells
	}
	return &node
}

// maxJoins bounds the memories that remembered joins keep alive.
const maxJoins = 1 << 15

// joinMemory joins two memories. It returns a itself if b adds nothing.
func (s *sets) joinMemory(a, b *memory) *memory {
	if len(s.joins) > maxJoins {
		clear(s.joins)
	}
	return combine(a, b, topShift, s.join, s.joins)
}

// forget returns m with its pointers only.
func (m *memory) forget() *memory {
	return combine(m, nil, topShift, func(c, _ cell) cell { return cell{to: c.to} }, map[[2]*memory]*memory{})
}

// combine applies f to the cells of a and b, except in the parts that they
// share. It keeps as much of a, or else of b, as it can.
func combine(a, b *memory, shift int, f func(a, b cell) cell, known map[[2]*memory]*memory) *memory {
	if a == b {
		return a
	}
	m, ok := known[[2]*memory{a, b}]
	if !ok {
		m = combineParts(a, b, shift, f, known)
		known[[2]*memory{a, b}] = m
	}
	return m
}

func combineParts(a, b *memory, shift int, f func(a, b cell) cell, known map[[2]*memory]*memory) *memory {
	x, y := a.orEmpty(), b.orEmpty()
	if shift == 0 {
		var cells [fan]cell
		for i := range cells {
			cells[i] = f(x.cells[i], y.cells[i])
		}
		switch cells {
		case *x.cells:
			return a
		case *y.cells:
			return b
		}
		return &memory{cells: new(cells)}
	}
	var kids [fan]*memory
	for i := range kids {
		kids[i] = combine(x.kids[i], y.kids[i], shift-fanBits, f, known)
	}
	switch kids {
	case x.kids:
		return a
	case y.kids:
		return b
	}
	return &memory{kids: kids}
}
