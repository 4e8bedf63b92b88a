package instance_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// scaled keeps what Setup finds in private memory, which saved states hold.
type scaled struct {
	Empty bool    `fmu:"parameter"`
	U     float64 `fmu:"input" start:"1"`
	Y     float64 `fmu:"output"`
	gain  float64
}

func (m *scaled) Setup(env *fmu.Env) {
	m.gain = 5
	env.Cleanup(func() { env.Warn("the file is not flushed") })
	if m.Empty {
		env.Stop("there is no data")
	}
}

func (m *scaled) Outputs(float64) { m.Y = m.gain * m.U }

func TestAStateFromBeforeSetupKeepsWhatSetupMade(t *testing.T) {
	r := cosimulation[scaled](t)
	saved := r.snapshot()
	r.start().step(1)
	r.must(r.Restore(saved))
	r.start().expect("Y", 5, 0)
}

func TestAStopInSetupOutlastsGetsAndSets(t *testing.T) {
	r := cosimulation[scaled](t)
	r.must(r.SetBoolean(r.refs("Empty"), []bool{true}))
	r.get("Y")
	r.must(r.set("U", 2))
	r.refused(r.start().DoStep(0, 1), "ends the run: there is no data")
}

func TestACleanUpIsHeardAfterAnUnfinishedInitialisation(t *testing.T) {
	r := cosimulation[scaled](t)
	r.get("Y")
	r.must(r.Reset())
	if !strings.Contains(strings.Join(r.messages, "\n"), "not flushed") {
		t.Errorf("the log is %q", r.messages)
	}
}

// spring is stiffer beyond a stop at X = 1, where it also takes up a preload.
type spring struct {
	X       float64 `fmu:"state" start:"0"`
	Gap     float64 `fmu:"indicator"`
	touches bool
}

func (m *spring) Outputs(float64)            { m.Gap = 1 - m.X }
func (m *spring) Update(float64, *fmu.Event) { m.touches = m.Gap <= 0 }
func (m *spring) Derivatives(_ float64, der *spring) {
	if der.X = 10 - m.X; m.touches {
		der.X = 8 - 3*m.X
	}
}

func TestADifferenceInEventModeCrossesNoIndicator(t *testing.T) {
	r := newRig[spring](t, instance.ModelExchange).continuous()
	r.must(errors.Join(r.SetTime(1), r.SetStates([]float64{1 + 1e-12}), r.EnterEventMode()))
	for _, when := range []string{"before", "after"} {
		slope := []float64{0}
		r.must(r.DirectionalDerivative(r.refs("der(X)"), r.refs("X"), []float64{1}, slope))
		if math.Abs(slope[0]+3) > 1e-6 {
			t.Errorf("%s the event, the slope is %g, want -3", when, slope[0])
		}
		r.iterate()
		r.expect("der(X)", 5, 1e-9)
	}
}

// timer has no states, so only its time event tells of its parameter.
type timer struct {
	At   float64 `fmu:"parameter" start:"10"`
	Rung bool    `fmu:"output"`
}

func (m *timer) Update(_ float64, ev *fmu.Event) { m.Rung = ev.Reached(m.At) }

func TestInitialisingAgainAnnouncesTheNewTimeEvent(t *testing.T) {
	r := newRig[timer](t, instance.ModelExchange).continuous()
	r.must(errors.Join(r.set("At", 2), r.SetTime(0.1)))
	if due, err := r.CompletedIntegratorStep(); !due || err != nil {
		t.Fatalf("the importer is not asked for an event: %v", err)
	}
	r.must(r.EnterEventMode())
	if info := r.iterate(); info.NextTime != 2 || info.StatesChanged {
		t.Errorf("got %+v", info)
	}
}

// literal gives its rates as a whole struct, which leaves der without the slice.
type literal struct {
	Gains []float64 `fmu:"parameter" start:"2"`
	X     float64   `fmu:"state" start:"0"`
}

func (m *literal) Defaults()                           { m.Gains = make([]float64, 2) }
func (m *literal) Derivatives(_ float64, der *literal) { *der = literal{X: m.Gains[0]} }

func TestRatesAsALiteralNeedNoSliceOfParameters(t *testing.T) {
	r := cosimulation[literal](t).start()
	r.step(3)
	r.expect("X", 6, 1e-9)
}

// hive has cells that point back to it.
type hive struct {
	Y     float64 `fmu:"output"`
	cells []comb  `fmu:"-"`
}

type comb struct{ parent *hive }

func (m *hive) Outputs(float64) { m.Y = float64(len(m.cells)) }
func (m *hive) Defaults() {
	m.cells = make([]comb, 1000)
	for i := range m.cells {
		m.cells[i].parent = m
	}
}

func TestPointersBackToTheModelAreFollowedOnce(t *testing.T) {
	cosimulation[hive](t).start().expect("Y", 1000, 0)
}

// wrapped shows its states as outputs, and reads them through a view that saved states leave out,
// as a matrix of gonum's would.
type wrapped struct {
	Y    []float64 `fmu:"output"`
	X    []float64 `fmu:"state" start:"1"`
	view []float64 `fmu:"-"`
}

func (m *wrapped) Defaults() {
	m.Y, m.X = make([]float64, 2), make([]float64, 2)
	m.view = m.X
}

func (m *wrapped) Outputs(float64) { m.Y = m.X }
func (m *wrapped) Derivatives(_ float64, der *wrapped) {
	der.X[0], der.X[1] = -m.view[0], -m.view[1]
}

func TestARestoreLeavesTheStatesWhereTheyLie(t *testing.T) {
	r := cosimulation[wrapped](t).start()
	r.step(1)
	r = restored[wrapped](t, r)
	r.step(1)
	r.expect("X[1]", math.Exp(-2), 1e-5)
}

// vessel has one calculated parameter that follows a tunable one, and one that follows a start value.
type vessel struct {
	K     float64 `fmu:"parameter,tunable" start:"1"`
	Twice float64 `fmu:"calculated"`
	First float64 `fmu:"calculated"`
	Level float64 `fmu:"state" start:"5"`
}

func (m *vessel) Derivatives(_ float64, der *vessel) { der.Level = -1 }
func (m *vessel) Initialize(float64) error {
	if m.Twice, m.First = 2*m.K, m.Level; m.Level < 4 {
		return errors.New("too little to start with")
	}
	return nil
}

func TestTuningAfterAStateOfTheFirstReleaseKeepsWhatFollowsStartValues(t *testing.T) {
	for _, duration := range []float64{1, 4} {
		r := cosimulation[vessel](t)
		r.must(r.set("Level", 7))
		r.start().step(duration)
		b := r.snapshot() // That release had no addendum, and so no start values.
		r.must(r.Restore(sealed(slices.Concat(b[:bytes.Index(b, []byte("addendum."))-1], b[bytes.Index(b, []byte("model.K"))-1:len(b)-4]))))
		r.must(r.DirectionalDerivative(r.refs("Twice"), r.refs("K"), []float64{1}, []float64{0}))
		r.expect("Twice", 2, 0)
		r.must(r.set("K", 3))
		r.expect("Twice", 6, 0)
		r.expect("First", 7, 0)
	}
}
