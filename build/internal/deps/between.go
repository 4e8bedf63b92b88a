package deps

import (
	"slices"

	"github.com/gofmu/gofmu/fmu"
)

// A cause is a known that is no variable. Causes are numbered on from the variables.
type cause int32

const (
	theTime    cause = iota
	anEvent          // What Update or Step has stored
	aLastCall        // What Derivatives or Outputs has stored
	firstLabel       // This and all after it mark single reads; see Trace.follow.
)

func (s *subject) number(c cause) int32 { return int32(len(s.declared.Variables)) + int32(c) }

// mark makes the cells at some addresses depend on a cause as well.
func (s *subject) mark(addresses map[int]bool, why cause) {
	deps := s.setOf(s.number(why))
	for addr := range addresses {
		c := s.m.at(addr)
		c.deps = s.union(c.deps, deps)
		s.m = s.m.with(addr, c)
	}
}

// betweenEvents runs the phase in which time passes, and only the equations are called. It
// reports whether no rate depends on the time.
func (s *subject) betweenEvents() (autonomous bool) {
	s.begin(isRunningKnown)
	s.now = s.setOf(s.number(theTime))
	s.settle(s.evaluate)
	return !slices.ContainsFunc(s.declared.Variables, func(v fmu.Variable) bool {
		return v.Role == fmu.Derivative && s.has(s.valueOf(v), s.number(theTime))
	})
}

// outputsAlone runs Outputs with no call of Derivatives before it, and reports whether it needs none.
func (s *subject) outputsAlone() bool {
	s.begin(nil)
	s.mark(s.stored["Derivatives"], aLastCall)
	if slices.ContainsFunc(slices.Concat(s.declared.Variables, s.declared.Indicators), func(v fmu.Variable) bool {
		return v.Role != fmu.Derivative && s.valueOf(v) != 0
	}) {
		return false
	}
	s.now = 0
	s.invoke("Outputs", 0)
	return s.frames["Outputs"] == nil || !s.frames["Outputs"].dependsOnAnything()
}

// dependsOnAnything reports whether any value in f or below it has a dependency.
func (f *frame) dependsOnAnything() bool {
	for _, v := range f.values {
		if f.merged(v).deps != 0 {
			return true
		}
	}
	for _, callee := range f.callees {
		if callee.dependsOnAnything() {
			return true
		}
	}
	return false
}
