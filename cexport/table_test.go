package cexport_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/build"
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/models/tclab"
)

// variables is what both sides can do under the same names.
type variables interface {
	GetReal([]uint32, []float64) error
	SetReal([]uint32, []float64) error
	GetInteger([]uint32, []int32) error
	SetInteger([]uint32, []int32) error
	GetBoolean([]uint32, []bool) error
	SetBoolean([]uint32, []bool) error
	DoStep(t, h float64) error
}

// twins is one model behind the C interface and without it.
type twins struct {
	*testing.T
	model    *fmu.Model
	random   *rand.Rand
	c        *host.Instance
	plain    *instance.Instance
	warnings [2]int
}

// newTwins loads the model's FMU from a folder.
func newTwins(t *testing.T, out string, model *fmu.Model) *twins {
	file, err := host.Open(t.Context(), filepath.Join(out, model.Info.Name+".fmu"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })

	w := &twins{T: t, model: model, random: rand.New(rand.NewPCG(1, 2))}
	w.c, err = file.Instantiate(host.Options{Log: func(m host.Message) {
		if m.Status == host.Warning {
			w.warnings[0]++
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	if w.plain, err = instance.New(model, instance.CoSimulation, func(instance.Level, string, string) { w.warnings[1]++ }); err != nil {
		t.Fatal(err)
	}
	return w
}

// agree checks that a call had the same outcome on both sides.
func (w *twins) agree(call string, c, plain error) {
	w.Helper()
	same := c == nil && plain == nil
	if c != nil && plain != nil {
		same = strings.Contains(c.Error(), strings.TrimSpace(plain.Error()))
	}
	if !same || w.warnings[0] != w.warnings[1] {
		w.Fatalf("%s: through C %v, plain %v; warnings %v", call, c, plain, w.warnings)
	}
}

func pick[T any](w *twins, choices ...T) T { return choices[w.random.IntN(len(choices))] }

// refs picks up to three references, repeats included, and mostly of the given type and roles.
func (w *twins) refs(typ fmu.Type, role, other fmu.Role, strayOneIn int) []uint32 {
	var fitting, refs []uint32
	for ref, v := range w.model.Variables {
		if v.Type == typ && (v.Role == role || v.Role == other) {
			fitting = append(fitting, uint32(ref))
		}
	}
	for range 1 + w.random.IntN(3) {
		if w.random.IntN(strayOneIn) == 0 {
			refs = append(refs, w.random.Uint32N(uint32(len(w.model.Variables)+2)))
		} else if len(fitting) > 0 {
			refs = append(refs, pick(w, fitting...))
		}
	}
	return refs
}

func get[T any](w *twins, typ fmu.Type, call func(variables, []uint32, []T) error, strayOneIn int) {
	refs := w.refs(typ, fmu.Input, fmu.Output, strayOneIn)
	if len(refs) == 0 {
		return
	}
	c, plain := make([]T, len(refs)), make([]T, len(refs))
	err := call(w.plain, refs, plain)
	w.agree(fmt.Sprint("get ", refs), call(w.c, refs, c), err)
	if err == nil && fmt.Sprint(c) != fmt.Sprint(plain) { // As text, which tells -0 from 0
		w.Fatalf("get %v: through C %v, plain %v", refs, c, plain)
	}
}

func set[T any](w *twins, typ fmu.Type, call func(variables, []uint32, []T) error, choices ...T) {
	refs := w.refs(typ, fmu.Input, fmu.Input, 15)
	if len(refs) == 0 {
		return
	}
	values := make([]T, len(refs))
	for i := range values {
		values[i] = pick(w, choices...)
	}
	w.agree(fmt.Sprint("set ", refs, values), call(w.c, refs, values), call(w.plain, refs, values))
}

// compareStates finds any difference that has not yet shown in a value.
func (w *twins) compareStates() {
	state, err := w.c.GetState()
	c, serializeErr := w.c.SerializeState(state)
	plain, snapshotErr := w.plain.Snapshot()
	if err := errors.Join(err, serializeErr, snapshotErr, w.c.FreeState(state)); err != nil || !bytes.Equal(c, plain) {
		w.Fatalf("the saved states differ (%v)", err)
	}
}

func (w *twins) restart() {
	w.agree("reset", w.c.Reset(), w.plain.Reset())
	w.agree("enter", w.c.EnterInitializationMode(), w.plain.EnterInitialization())
	w.agree("exit", w.c.ExitInitializationMode(), w.plain.ExitInitialization())
}

func (w *twins) ramp() {
	refs, orders, slopes := append(w.refs(fmu.Real, fmu.Input, fmu.Input, 15), 0)[:1], []int32{1}, []float64{pick(w, 0., 3)}
	w.agree("ramp", w.c.SetRealInputDerivatives(refs, orders, slopes), w.plain.SetInputDerivatives(refs, orders, slopes))
}

// stepAndGoBack takes the steps after number n through C alone, and restores the state before them.
func (w *twins) stepAndGoBack(clock func(n, last float64) (t, h float64), n float64) {
	state, err := w.c.GetState()
	for i, end := 1.0, w.plain.Time(); i < 20 && err == nil; i++ {
		t, h := clock(n+i, end)
		end, err = t+h, w.c.DoStep(t, h)
	}
	w.agree("restore", errors.Join(err, w.c.SetState(state), w.c.FreeState(state)), nil)
}

func (w *twins) randomCall() {
	switch n := w.random.IntN(100); {
	case n < 35:
		t, h := w.plain.Time(), pick(w, 0.01, 0.01, 0.01, 0.1, 0.1, 0, -1)
		w.agree("step", w.c.DoStep(t, h), w.plain.DoStep(t, h))
	case n < 50:
		set(w, fmu.Real, variables.SetReal, 1, 1, 1, 1, 2, 2, 10, -10, 0, math.Copysign(0, -1), math.Nextafter(10, 11), 200, math.NaN(), math.Inf(-1))
	case n < 56:
		set(w, fmu.Integer, variables.SetInteger, 0, 0, 0, 1, 100, 101, -1)
	case n < 62:
		set(w, fmu.Boolean, variables.SetBoolean, false, false, true)
	case n < 80:
		get(w, fmu.Real, variables.GetReal, 15)
	case n < 86:
		get(w, fmu.Integer, variables.GetInteger, 15)
	case n < 92:
		get(w, fmu.Boolean, variables.GetBoolean, 15)
	case n < 95:
		w.ramp()
	case n < 99:
		w.compareStates()
	case w.plain.Time() > 2 || w.plain.Mode() == instance.Failed:
		w.restart()
	}
}

func TestTheValueTableChangesNoResultAndNoError(t *testing.T) {
	out, names := t.TempDir(), []string{"../testdata/models:AllTypes", "../testdata/models:Ball", "../testdata/models:Stepper"}
	if _, err := build.FMUs(t.Context(), names, build.Options{OutDir: out, NoReference: true}); err != nil {
		t.Fatal(err)
	}
	for _, model := range declare(t, small...) {
		t.Run(model.Info.Name, func(t *testing.T) {
			w := newTwins(t, out, model)
			w.restart()
			for range 20_000 {
				w.randomCall()
			}
			w.compareStates()
		})
	}
}

// The plain instance runs the whole model at every step, so it knows nothing of steps computed ahead.
func TestStepsComputedAheadChangeNothing(t *testing.T) {
	out := t.TempDir()
	if _, err := build.FMUs(t.Context(), []string{"tclab", "../testdata/models:AllTypes", "../testdata/models:Ball"}, build.Options{OutDir: out, NoReference: true}); err != nil {
		t.Fatal(err)
	}
	clocks := []func(n, last float64) (t, h float64){
		func(_, last float64) (float64, float64) { return last, 0.001 },
		func(n, _ float64) (float64, float64) { return n * 0.001, 0.001 },
		func(n, _ float64) (float64, float64) { return n * 0.001, float64((n+1)*0.001) - float64(n*0.001) },
		func(n, _ float64) (float64, float64) { return n / 1000, 0.001 },
	}
	board, err := fmu.Declare[tclab.TCLab]()
	if err != nil {
		t.Fatal(err)
	}
	for _, model := range append(declare(t, "AllTypes", "Ball"), board) {
		w := newTwins(t, out, model)
		for _, clock := range clocks {
			w.restart()
			for n := range 2500 {
				at, h := clock(float64(n), w.plain.Time())
				w.agree("step", w.c.DoStep(at, h), w.plain.DoStep(at, h))
				get(w, fmu.Real, variables.GetReal, 1000)
				get(w, fmu.Integer, variables.GetInteger, 1000)
				switch w.random.IntN(300) {
				case 0:
					set(w, fmu.Real, variables.SetReal, 1, 2, 300)
				case 1:
					w.compareStates()
				case 2:
					w.ramp()
				case 3:
					w.stepAndGoBack(clock, float64(n))
				}
			}
			w.compareStates()
		}
	}
}
