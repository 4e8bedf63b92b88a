package deps

import (
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/fmu"
)

// A subject is a model under analysis. It calls the model's methods in the
// order that a running instance does.
type subject struct {
	*analysis
	declared   *fmu.Model
	self, der  set // Point to the model, and to the argument of Derivatives
	m          *memory
	frames     map[string]*frame       // Of the methods, in the present phase
	stored     map[string]map[int]bool // The addresses that each method has stored to, in its latest frame
	copied     map[int]bool            // The addresses that Defaults may take from a package, and each instance then copies
	afterSetup *memory
	roots      []root // The frames to be traced
	now        set    // What the time depends on, in the present phase
}

// newSubject runs the package initialisers and Defaults, to learn where the
// model's pointers, slices and functions lead.
func newSubject(a *analysis, declared *fmu.Model) *subject {
	s := &subject{analysis: a, declared: declared, stored: map[string]map[int]bool{}}
	for _, p := range a.followed {
		// The guard makes each initialiser run once, although its importers call it too.
		s.m = a.store(s.m, cell{to: a.global(p.Var("init$guard"))}, value{{truth: no}}, 0)
		_, s.m = a.newFrame(p.Func("init"), false).run(s.m, nil, nil, 0)
	}
	s.self, s.der = a.pointTo(a.allocate(false, a.model)), a.pointTo(a.allocate(false, a.model))
	s.begin(nil)
	s.invoke("Defaults", 0)
	s.keep(true, "Defaults")
	s.constructDer()
	return s
}

// locate returns a pointer to the scalar that a Go path such as "Wall.T[2]"
// names, in the value of type t that root points to.
func (s *subject) locate(root set, t types.Type, path string) cell {
	p := cell{to: root}
	for _, step := range strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		switch u := t.Underlying().(type) {
		case *types.Array:
			index, _ := strconv.Atoi(step)
			p.to, t = s.element(p.to, u, index), u.Elem()
		case *types.Slice:
			p, t = s.load(s.m, p, t)[0], u.Elem()
		case *types.Struct:
			indices := fieldIndices(t, u, step)
			for _, i := range indices {
				p.to, t = s.field(p.to, t, i), t.Underlying().(*types.Struct).Field(i).Type()
			}
			if indices == nil {
				p.to = 0
			}
		}
	}
	if p.to == 0 || s.size(t) != 1 {
		s.giveUp(token.NoPos, "the field "+path+" was not found")
	}
	return p
}

// fieldIndices returns the way to a field, through embedded structs if need be.
func fieldIndices(t types.Type, u *types.Struct, name string) []int {
	for i := range u.NumFields() {
		if u.Field(i).Name() == name {
			return []int{i}
		}
	}
	_, indices, _ := types.LookupFieldOrMethod(t, true, nil, name)
	return indices
}

func (s *subject) place(v fmu.Variable) cell {
	if v.Role == fmu.Derivative {
		return s.locate(s.der, s.model, v.Field)
	}
	return s.locate(s.self, s.model, v.Field)
}

var scalar = types.Typ[types.Float64]

func (s *subject) valueOf(v fmu.Variable) set { return s.load(s.m, s.place(v), scalar)[0].deps }

// begin starts a phase, in which each known depends on itself and nothing else on anything.
func (s *subject) begin(isKnown func(fmu.Variable) bool) {
	s.frames, s.m = map[string]*frame{}, s.m.forget()
	// The elements of a large array share a place. Adding them one by one would take quadratic time.
	var places []cell
	knowns := map[cell][]int32{}
	for ref, v := range s.declared.Variables {
		if isKnown != nil && isKnown(v) {
			p := cell{to: s.place(v).to}
			if knowns[p] == nil {
				places = append(places, p)
			}
			knowns[p] = append(knowns[p], int32(ref))
		}
	}
	for _, p := range places {
		s.m = s.store(s.m, p, value{{deps: s.setOf(knowns[p]...)}}, 0)
	}
}

// invoke calls a method, if the model has it. Its last argument may point to something.
func (s *subject) invoke(name string, control set, pointer ...set) {
	fn := s.method(types.NewPointer(s.model), name)
	if fn == nil || name == "Setup" && (len(fn.Params) != 2 || !PointsTo(fn.Params[1].Type(), "Env")) {
		return
	}
	if s.frames[name] == nil {
		s.frames[name], s.stored[name] = s.newFrame(fn, true), map[int]bool{}
	}
	args := []value{{{to: s.self}}}
	for _, p := range fn.Params[1:] {
		args = append(args, make(value, s.size(p.Type())))
	}
	if s.now != 0 {
		args[1][0].deps = s.now
	}
	for _, to := range pointer {
		args[len(args)-1] = value{{to: to}}
	}
	s.written = s.stored[name]
	_, s.m = s.frames[name].run(s.m, args, nil, control)
	s.written = nil
}

// evaluate computes the derivatives and outputs.
func (s *subject) evaluate() {
	for _, v := range s.declared.Variables {
		if v.Role == fmu.Derivative {
			s.m = s.store(s.m, s.place(v), value{{}}, 0)
		}
	}
	s.invoke("Derivatives", 0, s.der)
	s.invoke("Outputs", 0)
}

// An event is the argument of Update.
type event struct {
	self           set
	initial, again cell // Point to those fields
}

// newEvent returns nil for a model without Update.
func (s *subject) newEvent() *event {
	fn := s.method(types.NewPointer(s.model), "Update")
	if fn == nil {
		return nil
	}
	t := pointee(fn.Params[len(fn.Params)-1].Type())
	p := s.pointTo(s.allocate(false, t))
	return &event{self: p, initial: s.locate(p, t, "Initial"), again: s.locate(p, t, "agenda.Again")}
}

func (s *subject) update(ev *event, initial truth, control set) {
	s.m = s.store(s.m, ev.initial, value{{truth: initial}}, 0)
	s.invoke("Update", control, ev.self)
}

// triggers returns what decides whether Update is called (again).
func (s *subject) triggers(ev *event) set {
	deps := s.load(s.m, ev.again, scalar)[0].deps
	for _, v := range s.declared.Indicators {
		deps = s.union(deps, s.valueOf(v))
	}
	return deps
}

// settle repeats an action until the memory holds all that any number of rounds can bring.
func (s *subject) settle(round func()) {
	for {
		before := s.m
		round()
		if s.m = s.joinMemory(before, s.m); s.m == before {
			return
		}
	}
}

// iterate runs an event iteration, in which Update may be called any number of
// times. Without Update it still repeats, in case a method reads what the last
// call left behind.
func (s *subject) iterate(ev *event, cause set) {
	s.evaluate()
	s.settle(func() {
		if ev != nil {
			s.update(ev, no, s.union(cause, s.triggers(ev)))
		}
		s.evaluate()
	})
}

func (s *subject) dependencies() Result {
	variables, ev := s.declared.Variables, s.newEvent()
	result := Result{Running: make([][]int, len(variables)), Initial: make([][]int, len(variables))}

	s.begin(isInitialKnown)
	s.invoke("Setup", 0)
	s.afterSetup = s.m
	s.invoke("Initialize", 0)
	s.keep(true, "Setup", "Initialize")
	if ev != nil {
		s.evaluate()
		s.update(ev, yes, 0)
		s.keep(true, "Update")
		clear(s.frames)
	}
	s.iterate(ev, 0)
	for ref, v := range variables {
		if v.Start == nil {
			result.Initial[ref] = s.references(s.valueOf(v))
		}
	}

	if s.declared.SelfStepping { // Steps pass nothing on at one instant, but may move pointers.
		s.begin(nil)
		s.settle(func() { s.invoke("Step", 0); s.evaluate() })
		s.keep(false, "Step")
	}
	s.begin(isRunningKnown)
	var discreteInputs []int32
	for ref, v := range variables {
		if isDiscreteInput(v) {
			discreteInputs = append(discreteInputs, int32(ref))
		}
	}
	s.iterate(ev, s.setOf(discreteInputs...))
	for ref, v := range variables {
		switch {
		case isFixed(v):
		case v.Role == fmu.Input || v.State && !s.jumps(v):
			result.Running[ref] = []int{ref}
		default:
			result.Running[ref] = s.references(s.valueOf(v))
		}
	}
	s.keep(false, "Update")
	names := s.nameAddresses()
	result.Autonomous, result.Trace = s.betweenEvents(names), s.newTrace()
	result.Notes = s.trace(result.Trace, names)
	result.Autonomous = result.Autonomous && !s.readsAClock(result.Trace)
	result.OutputsAlone = result.Notes == nil && s.outputsAlone(names)
	return result
}

// jumps reports whether Update may change a state.
func (s *subject) jumps(v fmu.Variable) bool {
	for _, t := range s.targetsOf(s.place(v).to) {
		for i := range t.size {
			if s.stored["Update"][t.addr+i] {
				return true
			}
		}
	}
	return false
}

func (s *subject) references(deps set) []int {
	refs, ok := s.lists[deps]
	if !ok {
		for _, ref := range s.members[deps] {
			refs = append(refs, int(ref))
		}
		s.lists[deps] = refs
	}
	return refs
}
