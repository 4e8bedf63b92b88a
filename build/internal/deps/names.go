package deps

import (
	"go/types"
	"maps"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// anyElement stands in a path for an index.
const anyElement = -1

// A name says which field an address belongs to.
type name struct {
	field *Field
	exact []int // For each list on the way, the element, or anyElement
}

// names leads from addresses back to the source.
type names struct {
	*subject
	fields  []*Field
	byPath  map[fieldKey]*Field
	cells   map[int][]name // Several if slices share an array
	structs map[int][]name // By the address of their first cell
	behind  []pointer      // Still to be followed
}

type fieldKey struct {
	path                string
	der, global, behind bool
}

// key identifies a field, and is the same for the members of a vector.
func (f *Field) key() fieldKey {
	if f.Variable != "" {
		return fieldKey{f.Variable, f.Der, f.Global, f.Behind}
	}
	return fieldKey{f.Path, f.Der, f.Global, f.Behind}
}

type pointer struct {
	name
	addr int
}

// nameAddresses names what the model, der and the module's package variables now hold.
func (s *subject) nameAddresses() *names {
	n := &names{subject: s, byPath: map[fieldKey]*Field{}, cells: map[int][]name{}, structs: map[int][]name{}}
	n.walk(s.targetsOf(s.self)[0].addr, Field{Type: s.model}, nil, nil)
	n.walk(s.targetsOf(s.der)[0].addr, Field{Type: s.model, Der: true}, nil, nil)
	for _, g := range slices.SortedFunc(maps.Keys(s.globals), func(a, b *ssa.Global) int { return int(s.globals[a] - s.globals[b]) }) {
		if v, ok := g.Object().(*types.Var); ok && s.own[v.Pkg()] {
			n.walk(s.targetsOf(s.globals[g])[0].addr, Field{Path: v.Name(), Declared: []*types.Var{v}, Type: v.Type(), Global: true}, nil, nil)
		}
	}
	for _, p := range n.behind {
		n.nameBehind(p)
	}
	return n
}

func (n *names) intern(f Field) *Field {
	key := fieldKey{f.Path, f.Der, f.Global, f.Behind}
	if n.byPath[key] == nil {
		n.byPath[key] = &f
		n.fields = append(n.fields, &f)
	}
	return n.byPath[key]
}

// add names an address, unless the model's own name for it is known.
func (n *names) add(to map[int][]name, addr int, f *Field, exact []int) {
	if !slices.ContainsFunc(to[addr], func(old name) bool {
		return old.field == f && slices.Equal(old.exact, exact) || old.field.Der != f.Der || old.field.Global != f.Global
	}) {
		to[addr] = append(to[addr], name{f, exact})
	}
}

// walk names the value at addr. Open holds the slice types on the way, which may be recursive.
func (n *names) walk(addr int, f Field, exact []int, open []types.Type) {
	field, l := n.intern(f), n.layoutOf(f.Type)
	element := func(t types.Type, addr, index int) {
		e := f
		e.Path, e.Type, e.steps = f.Path+"[]", t, append(slices.Clip(f.steps), anyElement)
		n.walk(addr, e, append(slices.Clip(exact), index), open)
	}
	switch u := f.Type.Underlying().(type) {
	case *types.Struct:
		if n.sealed(u) {
			break
		}
		n.add(n.structs, addr, field, exact)
		for i, offset := range l.offsets {
			n.walk(addr+offset, f.member(u, i), exact, open)
		}
		return
	case *types.Array:
		for i, offset := range l.offsets {
			if int64(l.count) != u.Len() {
				i = anyElement
			}
			element(u.Elem(), addr+offset, i)
		}
		return
	case *types.Slice:
		n.add(n.cells, addr, field, exact)
		if slices.Contains(open, f.Type) {
			return
		}
		open = append(slices.Clip(open), f.Type)
		for _, t := range n.targetsOf(n.m.at(addr).to) {
			if t.isData() && !t.pool && t.size == n.size(u.Elem()) {
				element(u.Elem(), t.addr, anyElement)
			}
		}
		return
	}
	n.add(n.cells, addr, field, exact)
	if l.pointer[0] && !f.Der {
		n.behind = append(n.behind, pointer{name{field, exact}, addr})
	}
}

func (f Field) member(of *types.Struct, i int) Field {
	v := of.Field(i)
	if f.Path != "" {
		f.Path += "."
	}
	f.Path, f.Type = f.Path+v.Name(), v.Type()
	f.Declared, f.steps = append(slices.Clip(f.Declared), v), append(slices.Clip(f.steps), i)
	switch reflect.StructTag(of.Tag(i)).Get("fmu") {
	case "-":
		f.Unsaved = true
	case "", "internal":
	default:
		f.Variable = f.Path
	}
	return f
}

// nameBehind gives one name to all that a pointer leads to, and that has none yet.
func (n *names) nameBehind(p pointer) {
	f := *p.field
	f.Behind = true
	for queue := []int{p.addr}; len(queue) > 0; queue = queue[1:] {
		for _, t := range n.targetsOf(n.m.at(queue[0]).to) {
			for addr := t.addr; addr < t.addr+t.size; addr++ {
				if n.cells[addr] == nil {
					n.add(n.cells, addr, n.intern(f), p.exact)
					queue = append(queue, addr)
				}
			}
		}
	}
}
