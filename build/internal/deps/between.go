package deps

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/gofmu/gofmu/fmu"
)

// A cause is a known that is no variable. Causes are numbered on from the variables.
type cause int32

const (
	theTime    cause = iota
	anEvent          // What Update or Step has stored
	aLastCall        // What Derivatives or Outputs has stored
	firstLabel       // This and all after it mark single reads; see tracer.follow.
)

func (s *subject) number(c cause) int32 { return int32(len(s.declared.Variables)) + int32(c) }

// lasting returns the addresses that some methods have stored to, without the rates and what dies with a call.
func (n *names) lasting(methods ...string) (addresses []int) {
	rates := map[int]bool{}
	for _, v := range n.declared.Variables {
		if v.Role == fmu.Derivative {
			for _, t := range n.targetsOf(n.place(v).to) {
				rates[t.addr] = true
			}
		}
	}
	for _, method := range methods {
		for addr := range n.stored[method] {
			if n.cells[addr] != nil && !rates[addr] {
				addresses = append(addresses, addr)
			}
		}
	}
	return addresses
}

// mark makes the cells at some addresses depend on a cause as well.
func (s *subject) mark(addresses []int, why cause) {
	deps := s.setOf(s.number(why))
	for _, addr := range addresses {
		c := s.m.at(addr)
		c.deps = s.union(c.deps, deps)
		s.m = s.m.with(addr, c)
	}
}

// betweenEvents runs the phase in which time passes, and only the equations are called. It
// reports whether no rate depends on the time.
func (s *subject) betweenEvents(n *names) (autonomous bool) {
	s.begin(isRunningKnown)
	s.mark(n.lasting("Update", "Step"), anEvent)
	s.mark(n.lasting("Derivatives", "Outputs"), aLastCall)
	s.now = s.setOf(s.number(theTime))
	s.settle(s.evaluate)
	return !slices.ContainsFunc(s.declared.Variables, func(v fmu.Variable) bool {
		return v.Role == fmu.Derivative && s.has(s.valueOf(v), s.number(theTime))
	})
}

// readsAClock reports whether a rate depends on another state that tells the time, as one does whose
// rate is a positive constant.
func (s *subject) readsAClock(t *Trace) bool {
	steady := map[int]bool{}
	for _, a := range t.Accesses {
		if c, ok := a.value.of.(*ssa.Const); ok && a.Kind == Write && a.Field.Der && isBasic(c.Type(), types.IsFloat) && c.Float64() > 0 {
			steady[a.addr] = true
		}
	}
	if len(steady) == 0 {
		return false
	}
	var clocks []int32
	var read set
	for _, v := range s.declared.Variables {
		if v.Role != fmu.Derivative {
			continue
		}
		deps := s.valueOf(v)
		if read = s.union(read, deps); !s.has(deps, int32(v.Of)) && slices.ContainsFunc(s.targetsOf(s.place(v).to), func(t target) bool { return steady[t.addr] }) {
			clocks = append(clocks, int32(v.Of))
		}
	}
	return slices.ContainsFunc(clocks, func(ref int32) bool { return s.has(read, ref) })
}

// outputsAlone reports whether Derivatives assigns no variable but rates and locals, and whether it
// and Outputs, each run with nothing before it, neither read nor keep what either has left.
func (s *subject) outputsAlone(n *names) bool {
	stored := map[string][]int{"Derivatives": n.lasting("Derivatives"), "Outputs": n.lasting("Outputs")}
	s.now = 0
	alone := func(method string, pointer ...set) bool {
		s.begin(nil)
		s.mark(slices.Concat(stored["Derivatives"], stored["Outputs"]), aLastCall)
		s.invoke(method, 0, pointer...)
		return (s.frames[method] == nil || !s.frames[method].dependsOnAnything()) &&
			!slices.ContainsFunc(stored[method], func(addr int) bool { return s.m.at(addr).deps != 0 })
	}
	s.begin(nil)
	s.mark(stored["Derivatives"], aLastCall)
	marked := func(v fmu.Variable) bool { return s.valueOf(v) != 0 }
	return !slices.ContainsFunc(s.declared.Indicators, marked) &&
		!slices.ContainsFunc(s.declared.Variables, func(v fmu.Variable) bool {
			return (v.Role != fmu.Derivative && v.Role != fmu.Local || v.State) && marked(v)
		}) && alone("Outputs") && alone("Derivatives", s.der)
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
