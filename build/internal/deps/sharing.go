package deps

import (
	"go/types"
	"slices"
	"strings"
)

// constructDer runs Defaults on der, as an instance does, so that its views look into its own rates.
func (s *subject) constructDer() {
	first := len(s.pointers)
	if fn := s.method(types.NewPointer(s.model), "Defaults"); fn != nil {
		_, s.m = s.newFrame(fn, true).run(s.m, []value{{{to: s.der}}}, nil, 0)
	}
	der := s.targetsOf(s.der)[0]
	s.ownSlices(s.der, s.model, map[types.Type]bool{}, func(t target) bool {
		return !t.pool && (t.addr >= first || t.addr >= der.addr && t.addr < der.addr+der.size)
	})
	s.copied = map[int]bool{}
	s.noteCopies(s.self, s.model, map[types.Type]bool{})
}

// ownSlices gives each slice within what p points to an array of its own, unless it has one.
func (s *subject) ownSlices(p set, t types.Type, open map[types.Type]bool, isOwn func(target) bool) {
	if open[t] {
		return
	}
	open[t] = true
	defer delete(open, t)
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for i := range s.layoutOf(t).offsets {
			if !strings.Contains(u.Tag(i), `fmu:"-"`) {
				s.ownSlices(s.field(p, t, i), u.Field(i).Type(), open, isOwn)
			}
		}
	case *types.Array:
		for i := range s.layoutOf(t).count {
			s.ownSlices(s.element(p, u, i), u.Elem(), open, isOwn)
		}
	case *types.Slice:
		array := s.load(s.m, cell{to: p}, t)[0]
		if array.to == 0 || slices.ContainsFunc(s.targetsOf(array.to), func(t target) bool { return !isOwn(t) }) {
			elements := s.load(s.m, array, u.Elem())
			array = cell{to: s.pointTo(s.allocate(true, u.Elem()))}
			s.m = s.store(s.m, array, elements, 0)
			for _, header := range s.targetsOf(p) {
				s.m = s.m.with(header.addr, array)
			}
		}
		s.ownSlices(array.to, u.Elem(), open, isOwn)
	}
}

// noteCopies notes the slices and maps within what p points to. Each instance has its own, even if
// Defaults has taken them from a package variable.
func (s *subject) noteCopies(p set, t types.Type, open map[types.Type]bool) {
	if open[t] {
		return
	}
	open[t] = true
	defer delete(open, t)
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for i := range s.layoutOf(t).offsets {
			s.noteCopies(s.field(p, t, i), u.Field(i).Type(), open)
		}
	case *types.Array:
		s.noteCopies(s.element(p, u, anyElement), u.Elem(), open)
	case *types.Slice, *types.Map:
		for _, id := range s.reach(s.m, s.load(s.m, cell{to: p}, t)[0]).targets {
			for i := range s.targets[id].size {
				s.copied[s.targets[id].addr+i] = true
			}
		}
	case *types.Pointer:
		if to := s.load(s.m, cell{to: p}, t)[0].to; !slices.ContainsFunc(s.targetsOf(to), func(t target) bool { return t.pool || s.isShared(t.addr) }) {
			s.noteCopies(to, u.Elem(), open)
		}
	}
}

// isShared reports whether all instances have an address in common: it lies in a package variable,
// or in what a package's initialiser has made.
func (s *subject) isShared(addr int) bool {
	if s.copied[addr] {
		return false
	}
	for _, p := range s.globals {
		if t := s.targetsOf(p)[0]; t.addr <= addr && addr < t.addr+t.size {
			return true
		}
	}
	return addr < s.targetsOf(s.self)[0].addr
}
