package deps

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// deferred is a defer statement that a frame has reached.
type deferred struct {
	site    *ssa.Defer
	given   value // Its function and arguments
	control set
}

// postpone notes a defer statement. If that brings news, the function's ends must run again.
func (f *frame) postpone(site *ssa.Defer, control set) {
	if site.DeferStack != nil {
		f.giveUp(site.Pos(), "defer in a loop over a function cannot be followed")
	}
	d := deferred{site, f.joined(append(slices.Clip(site.Call.Args), site.Call.Value)), control}
	switch i := slices.IndexFunc(f.defers, func(d deferred) bool { return d.site == site }); {
	case i < 0:
		f.defers = append(f.defers, d)
	case f.defers[i].control == control && slices.Equal(f.defers[i].given, d.given):
		return
	default:
		f.defers[i] = d
	}
	for _, b := range f.order {
		if _, ok := last(b).(*ssa.Return); ok {
			f.refresh(b)
		}
	}
}

// runDefers applies the deferred calls, each any number of times and in any order.
func (f *frame) runDefers(m *memory, control set) *memory {
	for {
		before := m
		for _, d := range f.defers {
			_, after := f.call(d.site, m, f.union(control, d.control))
			m = f.joinMemory(m, after)
		}
		if m == before {
			return m
		}
	}
}
