package instance

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"reflect"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// Restore returns to a snapshot of this model, or of an earlier build of it with fewer values.
// It works in any mode. A snapshot that is refused leaves the instance as it was.
func (in *Instance) Restore(snapshot []byte) error {
	records, err := in.tryOut(snapshot)
	if err != nil {
		return err
	}
	in.begin()
	if err = in.freshen(nil); err == nil {
		err = in.load(records, true)
	}
	if err != nil { // only if Setup fails, or the model does not repeat itself
		return in.fail(err)
	}
	in.remember()
	return nil
}

// Verify says why Restore would refuse a snapshot, if it would.
func (in *Instance) Verify(snapshot []byte) error {
	_, err := in.tryOut(snapshot)
	return err
}

// tryOut loads a snapshot into a scratch instance. Setup may open files, so that does not run.
func (in *Instance) tryOut(snapshot []byte) (memory.Records, error) {
	records, err := unpack(snapshot)
	if err != nil {
		return nil, err
	}
	trial, err := New(in.model, in.kind, nil)
	if err != nil {
		return nil, err
	}
	if err := trial.load(records, in.object.Setup == nil); err != nil {
		return nil, fmt.Errorf("the saved state is refused: %w", err)
	}
	return records, nil
}

// unpack checks a snapshot's envelope and returns its records.
func unpack(b []byte) (memory.Records, error) {
	const head, tail = len(magic) + 2, 4
	if len(b) < head+tail || !bytes.HasPrefix(b, []byte(magic)) {
		return nil, errors.New("the bytes are not a state that a gofmu model saved")
	}
	body := b[:len(b)-tail]
	if crc32.ChecksumIEEE(body) != binary.LittleEndian.Uint32(b[len(body):]) {
		return nil, errors.New("the saved state is damaged or cut short: its checksum is wrong")
	}
	if v := binary.LittleEndian.Uint16(b[len(magic):]); v != version {
		return nil, fmt.Errorf("the saved state has format version %d, and this build reads version %d: use a newer build", v, version)
	}
	records, err := memory.Parse(body[head:])
	if err != nil {
		return nil, fmt.Errorf("the saved state is damaged: %w", err)
	}
	return records, nil
}

// load fills a fresh instance from the records. It calls the model's methods only if whole is true.
func (in *Instance) load(records memory.Records, whole bool) (err error) {
	defer rescue(&err)
	s, err := in.readSaved(records)
	if err != nil {
		return err
	}
	a, err := readAddendum(records)
	if err != nil {
		return err
	}
	added, err := in.loadModel(records, a)
	if err != nil || !whole {
		return err
	}
	in.run.Start, in.run.Time, in.run.Tolerance = s.Run.Start, s.Run.Time, s.Run.Tolerance
	if starting.has(s.Run.Mode) {
		in.run.Mode, in.run.Ramps = s.Run.Mode, append(in.run.Ramps, s.Run.Ramps...)
		return nil
	}
	origin := in.savedOrigin(a)
	switch {
	case len(added) > 0:
		err = in.migrate(added)
	case in.object.Setup != nil:
		err = in.prepare(origin)
	}
	if err == nil && (len(added) > 0 || in.object.Setup != nil) {
		_, err = in.loadModel(records, a)
	}
	if err != nil {
		return err
	}
	if in.origin, in.extra = origin, (extra{}); a != nil {
		in.extra = a.Extra
	}
	return in.resume(s, added)
}

// readAddendum returns nil for a state that has none.
func readAddendum(records memory.Records) (*addendum, error) {
	if _, ok := records["addendum.Names"]; !ok {
		return nil, nil
	}
	a := new(addendum)
	fit, err := records.Restore("addendum", reflect.ValueOf(a).Elem())
	if err == nil && (len(fit.Missing)+len(fit.Unknown) > 0 || len(a.Texts) != len(a.Names) || len(a.Numbers) != len(a.Names)) {
		err = errors.New("its addendum is incomplete, or of a newer build")
	}
	return a, err
}

// savedOrigin returns the values from which the saved run began, or else the present parameters
// and the declared start values.
func (in *Instance) savedOrigin(a *addendum) []fmu.Value {
	origin := in.readAll([]fmu.Value{}, in.index.settable)
	if a == nil {
		for i, ref := range in.index.settable {
			if v := &in.model.Variables[ref]; v.Role != fmu.Parameter {
				origin[i] = *v.Start
			}
		}
		return origin
	}
	places := make(map[string]int, len(a.Names))
	for i, name := range a.Names {
		places[name] = i
	}
	for i, ref := range in.index.settable {
		if k, ok := places[in.name(ref)]; ok && finite(a.Numbers[k]) {
			n := a.Numbers[k]
			origin[i] = [...]fmu.Value{fmu.Real: {Real: n}, fmu.Integer: {Integer: int32(n)}, fmu.Boolean: {Boolean: n != 0}, fmu.String: {String: a.Texts[k]}}[in.index.traits[ref].typ]
		}
	}
	return origin
}

// readSaved reads and checks the instance's own records.
func (in *Instance) readSaved(records memory.Records) (*saved, error) {
	s := new(saved)
	fit, err := records.Restore("instance", reflect.ValueOf(s).Elem())
	r := &s.Run
	switch {
	case err != nil:
		return nil, err
	case s.Model != in.model.Info.Name:
		return nil, fmt.Errorf("it is of the model %q, not of %s", s.Model, in.model.Info.Name)
	case s.Kind != in.kind:
		return nil, fmt.Errorf("it was saved in %s, and this instance is for %s", s.Kind, in.kind)
	case len(fit.Missing)+len(fit.Unknown) > 0 || !in.kind.has(r.Mode) || !finite(r.Time-r.Start+r.Asked) || !(r.Next >= r.Start) ||
		!(r.Tolerance > 0 && r.Tolerance < 1) || len(r.Crossings) != len(s.Indicators):
		return nil, errors.New("its mode, times or tolerance are missing or impossible")
	}
	return s, errors.Join(in.findInputs(r.Ramps), in.findInputs(r.Slopes))
}

// findInputs gives saved ramps their value references in this build.
func (in *Instance) findInputs(ramps []ramp) error {
	for i := range ramps {
		ramp := &ramps[i]
		ref := slices.IndexFunc(in.model.Variables, func(v fmu.Variable) bool { return v.Name == ramp.Name })
		if ref < 0 || !in.index.traits[ref].continuousInput() || !finite(ramp.First+ramp.Second) {
			return fmt.Errorf("it has an impossible derivative for the input %q", ramp.Name)
		}
		ramp.ref = uint32(ref)
	}
	return nil
}

// loadModel fills the model's struct, and returns the names of the values that had no record.
func (in *Instance) loadModel(records memory.Records, a *addendum) (added []string, err error) {
	in.known = nothing
	stores := in.object.Stores() // A field that saved states leave out may be a view of one.
	fit, err := records.Restore("model", in.object.Root)
	if err != nil {
		return nil, err
	}
	if len(fit.Unknown) > 0 {
		return nil, fmt.Errorf("it is of another model of this name, or of a newer build: there is no place for %s", listed(fit.Unknown))
	}
	if a != nil && !slices.Equal(memory.Views(in.object.Root), a.Views) {
		if err := memory.Link(in.object.Root, a.Views, stores...); err != nil {
			return nil, err
		}
		if _, err := records.Restore("model", in.object.Root); err != nil { // what was written through the old views
			return nil, err
		}
	}
	if err := in.object.Locate(); err != nil {
		return nil, err
	}
	for _, ref := range in.index.settable {
		if t, value := &in.index.traits[ref], number(in.read(ref)); t.given && !t.contains(value) {
			return nil, fmt.Errorf("%s is %s", in.name(ref), in.overshoot(ref, value))
		}
	}
	return fit.Missing, nil
}

// listed names the first few of the model's records.
func listed(names []string) string {
	const most = 5
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, strings.TrimPrefix(name, "model."))
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(shown, ", ")
}

// migrate gives the values that this build has added their initial ones: it initialises the model
// at the saved time with the saved parameters and inputs. The saved values are then laid over that.
func (in *Instance) migrate(added []string) error {
	in.given = in.readAll([]fmu.Value{}, in.index.settable)
	given := slices.Clone(in.given)
	if err := in.initialize(); err != nil { // A run can pass through inputs from which it could not start.
		for _, ref := range in.index.inputs {
			given[in.index.place(ref)] = *in.model.Variables[ref].Start
		}
		if in.given = given; in.initialize() != nil {
			return err
		}
	}
	in.given, in.log.held = nil, nil
	in.log.warn("the saved state is of an earlier build, so these start afresh: %s", listed(added))
	return nil
}

// resume goes on with the saved run. Where the model or the solver has changed since, the solver
// starts anew, and the run goes on within the tolerance instead of bit for bit.
func (in *Instance) resume(s *saved, added []string) error {
	states, indicators := in.solverNames()
	s.Run.Ramps, s.Run.Slopes = append(in.run.Ramps, s.Run.Ramps...), append(in.run.Slopes, s.Run.Slopes...)
	migrated := len(added) > 0
	if !slices.Equal(indicators, s.Indicators) {
		s.Run.Crossings, migrated = in.run.Crossings, true
	}
	if in.run = s.Run; ended.has(in.run.Mode) {
		return nil
	}
	if migrated {
		if err := in.reconcile(added); err != nil {
			return err
		}
	}
	if err := in.checkStates(); err != nil || in.run.Mode != Stepping || in.model.SelfStepping {
		return err
	}
	in.object.States.Gather(in.x)
	in.solver = in.newSolver()
	if !migrated && slices.Equal(states, s.States) && in.solver.Resume([]byte(s.Course)) == nil {
		return nil
	}
	return in.startSolver()
}

// reconcile is the event in which a model makes the values that a saved state lacked suit the rest.
func (in *Instance) reconcile(added []string) error {
	if in.run.Changed = true; !in.model.HasEvents {
		return nil
	}
	in.added = memory.Addresses("model", in.object.Root, added)
	defer func() { in.added = nil }()
	// The equations may fail until Update has run, and it does not need them for this.
	_ = in.evaluate()
	_, err := in.update(false)
	if in.added = nil; err != nil {
		return err
	}
	in.extra.Jumped = in.kind == ModelExchange
	return in.handleEvent(false)
}
