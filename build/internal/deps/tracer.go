package deps

import (
	"fmt"
	"go/token"
	"slices"

	"github.com/gofmu/gofmu/fmu"
)

// A tracer makes a Trace from the frames that the dependencies have left behind.
type tracer struct {
	*names
	accesses []*Access
	plans    bool
	waits    token.Pos
	paces    map[set]pace
}

// A root is a finished call of one of the model's methods.
type root struct {
	method string
	first  bool
	frame  *frame
}

// keep notes the present frames of some methods for the trace.
func (s *subject) keep(first bool, methods ...string) {
	for _, method := range methods {
		if f := s.frames[method]; f != nil {
			s.roots = append(s.roots, root{method, first, f})
		}
	}
}

// trace completes t. It must follow betweenEvents, whose frames it runs on. If it gives up, it
// returns a note, and the dependencies stand.
func (s *subject) trace(t *Trace, n *names) (notes []string) {
	defer func() {
		if r := recover(); r != nil {
			notes = []string{fmt.Sprintf("the code of %s is not searched for mistakes: %v", s.declared.Info.Name, r)}
		}
	}()
	s.keep(false, "Derivatives", "Outputs")
	tr := &tracer{names: n, paces: map[set]pace{}}
	running := map[string]*visit{}
	for _, r := range s.roots {
		v := (&visit{frame: r.frame, tracer: tr, method: r.method, first: r.first}).enter()
		if !r.first {
			running[r.method] = v
		}
	}
	byAddress := map[int][]*Access{}
	var addresses []int
	for _, a := range tr.accesses {
		if a.Kind != Call {
			if byAddress[a.addr] == nil {
				addresses = append(addresses, a.addr)
			}
			byAddress[a.addr] = append(byAddress[a.addr], a)
		}
	}
	var suspects []*Access
	for _, addr := range addresses {
		suspects = append(suspects, tr.expose(byAddress[addr], running)...)
	}
	tr.follow(suspects)
	t.Followed, t.Fields, t.Accesses, t.Plans, t.Waits = true, n.fields, tr.accesses, tr.plans, tr.waits
	return nil
}

// expose marks the exposed reads among the accesses to one address, if the equations change it or
// a saved state lacks it. It returns those of the equations that can see a changed value.
func (t *tracer) expose(accesses []*Access, running map[string]*visit) (suspects []*Access) {
	computes := func(a *Access) bool { return a.Kind == Write && a.InEquations() && a.Certain }
	if !slices.ContainsFunc(accesses, func(a *Access) bool { return computes(a) || a.Field.Unsaved }) {
		return nil
	}
	e := exposure{addr: accesses[0].addr, atEvents: slices.ContainsFunc(accesses, func(a *Access) bool {
		return a.Kind == Write && a.Running() && !a.InEquations()
	})}
	start := path{progress: unwritten}
	end := e.through(running["Outputs"], e.through(running["Derivatives"], start))
	e.through(running["Update"], end)
	e.through(running["Step"], start)
	for _, a := range accesses {
		if computes(a) && end.progress == unwritten {
			a.Field.Held = true
		}
		if a.Exposed && a.InEquations() && a.value.of != nil &&
			(a.Field.Unsaved || slices.ContainsFunc(accesses, func(w *Access) bool { return computes(w) && w.Overlaps(a) })) {
			suspects = append(suspects, a)
		}
	}
	return suspects
}

// follow finds where the values of some reads go. It makes each depend on a label for its address,
// and lets the frames of the equations catch up.
func (t *tracer) follow(reads []*Access) {
	if reads == nil {
		return
	}
	label := func(a *Access) int32 { return t.number(firstLabel) + int32(a.addr) }
	for _, a := range reads {
		v := slices.Clone(a.value.in.get(a.value.of))
		for i := range v {
			if a.value.cell == i || a.value.cell == wholeValue {
				v[i].deps = t.union(v[i].deps, t.setOf(label(a)))
			}
		}
		if a.value.of.Referrers() != nil {
			a.value.in.set(a.value.of, v)
		}
		for f := a.value.in.frame; f != nil; f = f.parent {
			f.refresh(f.order...)
		}
	}
	t.settle(t.evaluate)

	var rates, results set
	for _, v := range slices.Concat(t.declared.Variables, t.declared.Indicators) {
		if v.Role == fmu.Derivative {
			rates = t.union(rates, t.valueOf(v))
		} else if !isFixed(v) && !isRunningKnown(v) {
			results = t.union(results, t.valueOf(v))
		}
	}
	for _, a := range t.accesses {
		if a.Kind == Read && a.Running() && !a.InEquations() && !a.Mixed {
			results = t.union(results, t.m.at(a.addr).deps)
		} else if a.Kind == Write && a.InEquations() {
			a.Accumulates = t.has(a.value.deps(), label(a))
		}
	}
	for _, a := range reads {
		a.Rate = t.has(rates, label(a))
		a.Matters = a.Rate || t.has(results, label(a))
	}
}

func (t *tracer) causes(deps set) Causes {
	refs := t.references(deps)
	variables, _ := slices.BinarySearch(refs, len(t.declared.Variables))
	return Causes{refs[:variables], t.has(deps, t.number(theTime)), t.has(deps, t.number(anEvent))}
}

// A pace says how often a value can change during a run.
type pace int

const (
	never pace = iota
	atEvents
	always
)

func (t *tracer) paceOf(deps set) pace {
	p, ok := t.paces[deps]
	if ok {
		return p
	}
	for _, known := range t.members[deps] {
		if known == t.number(anEvent) || known < t.number(theTime) && isDiscreteInput(t.declared.Variables[known]) {
			p = max(p, atEvents)
		} else {
			p = always
		}
	}
	t.paces[deps] = p
	return p
}
