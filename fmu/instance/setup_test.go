package instance_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// history is what all readers have done, in order.
var history []string

type reader struct {
	File string  `fmu:"parameter" start:"a.txt"`
	U    float64 `fmu:"input"`
	Y    float64 `fmu:"output"`

	sizes map[string]int `fmu:"-"`
	bytes []byte
}

func (m *reader) Setup(env *fmu.Env) (err error) {
	name := m.File
	history = append(history, "open "+name)
	env.Cleanup(func() { history = append(history, "close "+name) })
	env.Cleanup(func() { panic("this must not stop the others") })
	m.bytes, err = os.ReadFile(env.Resource(name))
	m.sizes = map[string]int{name: len(m.bytes)}
	return err
}

func (m *reader) Initialize(float64) { m.bytes[0]++ }
func (m *reader) Outputs(float64)    { m.Y = float64(1000*m.sizes[m.File]+int(m.bytes[0])) + m.U }

func newReader(t *testing.T) *rig {
	r, dir := cosimulation[reader](t), t.TempDir()
	r.must(errors.Join(os.WriteFile(filepath.Join(dir, "a.txt"), []byte{1}, 0o666), os.WriteFile(filepath.Join(dir, "b.txt"), []byte{4, 4}, 0o666)))
	r.SetResources(dir)
	history = nil
	return r
}

func expectHistory(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(history, want) {
		t.Errorf("got %q, want %q", history, want)
	}
	history = nil
}

func TestSetupRunsOnceForItsParametersAndIsCleanedUpOnce(t *testing.T) {
	r := newReader(t)
	for _, u := range []float64{0.5, 0.25} {
		r.must(r.set("U", u))
		r.expect("Y", 1002+u, 0)
	}
	expectHistory(t, "open a.txt")
	r.must(r.SetString(r.refs("File"), []string{"b.txt"}))
	r.start().step(1)
	saved := r.snapshot()
	r.must(errors.Join(r.Verify(saved), r.Restore(saved)))
	r.expect("Y", 2005.25, 0)
	r.must(r.Reset())
	r.Close()
	expectHistory(t, "close a.txt", "open b.txt", "close b.txt")

	fresh := newReader(t)
	fresh.must(fresh.Restore(saved))
	fresh.expect("Y", 2005.25, 0)
	fresh.Close()
	fresh.Close()
	expectHistory(t, "open b.txt", "close b.txt")
}

func TestAFailedSetupNamesItsCauseAndIsCleanedUp(t *testing.T) {
	for name, words := range map[string]string{"c.txt": "c.txt: no such file", "../a.txt": "not inside the folder resources"} {
		r := newReader(t)
		r.must(errors.Join(r.SetString(r.refs("File"), []string{name}), r.EnterInitialization()))
		r.refused(r.ExitInitialization(), "setting up the model", words)
		r.Close()
		expectHistory(t, "open "+name, "close "+name)
	}
	r := cosimulation[reader](t)
	r.refused(r.GetReal(r.refs("Y"), []float64{0}), "no local folder")
}

// own has methods of its author's that only share their names with ours.
type own struct {
	Y float64 `fmu:"output"`
}

func (m *own) Setup(y float64) { m.Y = y }
func (m *own) Close() error    { panic("closed") }
func (m *own) Outputs(float64) { m.Setup(3) }

func TestAnotherSetupAndACloseAreLeftAlone(t *testing.T) {
	r := cosimulation[own](t).start()
	r.expect("Y", 3, 0)
	r.Close()
}

// talker warns at each tick, and stops when X reaches Limit.
type talker struct {
	Limit  float64    `fmu:"parameter" start:"1e9"`
	Manual bool       `fmu:"input"`
	Demand float64    `fmu:"input"`
	Gains  [2]float64 `fmu:"parameter" start:"1"`
	X      float64    `fmu:"state,output" start:"0"`
	Room   float64    `fmu:"indicator"`

	env   *fmu.Env
	clock fmu.Clock
}

func (m *talker) Setup(env *fmu.Env)                 { m.env = env; env.Warn("from Setup") }
func (m *talker) Initialize(float64)                 { m.env.Warn(fmt.Sprintf("Limit is %g", m.Limit)) }
func (m *talker) Derivatives(_ float64, der *talker) { der.X = 2 }
func (m *talker) Outputs(float64)                    { m.Room = m.Limit - m.X }

func (m *talker) Update(t float64, ev *fmu.Event) {
	if m.clock.Tick(ev, 1) && t >= 10 {
		ev.Warn(fmt.Sprintf("X is high, at %.3g", m.X))
		ev.Warn("always the same")
	}
	if m.Manual {
		ev.Ignores("the control is manual", &m.Gains)
	} else {
		ev.Ignores("the control is automatic", &m.Demand)
	}
	if m.Room <= 0 {
		ev.Stop("it is full")
	}
}

func (r *rig) logged(words string) (found []string) {
	for _, m := range r.messages {
		if strings.Contains(m, words) {
			found = append(found, m)
		}
	}
	return found
}

func TestWarningsReachTheLogAndRepeatsDoNotFloodIt(t *testing.T) {
	r := cosimulation[talker](t)
	r.get("X")
	r.must(r.set("Limit", 1e8))
	r.start().step(2000)
	for words, want := range map[string]int{
		"logStatusWarning: at t = 0 s: from Setup": 1, "Limit is 1e+08": 1, "Limit is 1e+09": 0,
		"X is high": 5 + 3, "always the same": 2 + 3, "at t = 1009 s: always the same (1000 times so far)": 1,
	} {
		if got := r.logged(words); len(got) != want {
			t.Errorf("%q is logged as %q, want it %d times", words, got, want)
		}
	}
}

func TestAValueWithNoEffectIsNamedOnce(t *testing.T) {
	r := cosimulation[talker](t)
	r.must(r.set("Gains[2]", 3))
	r.start().step(1)
	r.must(r.set("Demand", 1))
	r.step(1)
	r.must(r.SetBoolean(r.refs("Manual"), []bool{true}))
	r.step(3)
	want := []string{
		"logStatusWarning: at t = 1 s: Demand is set, but has no effect: the control is automatic",
		"logStatusWarning: at t = 2 s: Gains[2] is set, but has no effect: the control is manual",
	}
	if got := r.logged("no effect"); !slices.Equal(got, want) {
		t.Errorf("the log has %q, want %q", got, want)
	}
}

func TestAModelEndsTheRunAtItsEvent(t *testing.T) {
	for _, limit := range []float64{5, 0} {
		r := cosimulation[talker](t)
		r.must(r.set("Limit", limit))
		err := r.start().DoStep(0, 8)
		for _, r := range []*rig{r, restored[talker](t, r)} {
			if again := r.DoStep(8, 1); !errors.Is(err, instance.ErrStopped) || again.Error() != err.Error() || len(r.logged("ends the run: it is full")) != 1 {
				t.Errorf("got %v, then %v, and the log %q", err, again, r.messages)
			}
			r.expect("X", limit, 1e-12)
			r.expect("X", 2*r.Time(), 1e-12)
			r.must(r.Terminate())
		}
	}
	r := newRig[talker](t, instance.ModelExchange)
	r.must(r.set("Limit", 1))
	r.must(errors.Join(r.continuous().SetTime(0.5), r.SetStates([]float64{1}), r.EnterEventMode()))
	if info := r.iterate(); !info.Stopped || info.Again || len(r.logged("at t = 0.5 s: the model ends the run: it is full")) != 1 {
		t.Errorf("got %+v and the log %q", info, r.messages)
	}
}

type countdown struct {
	Left float64 `fmu:"output" start:"2"`
	env  *fmu.Env
}

func (m *countdown) Setup(env *fmu.Env) { m.env = env }

func (m *countdown) Step(_, h float64) {
	if m.Left -= h; m.Left == 0 {
		m.env.Stop("done")
	}
}

func (m *countdown) Outputs(float64) {
	if m.Left < 0 {
		m.env.Stop("too late")
	}
}

func TestAModelThatStepsItselfCanStop(t *testing.T) {
	r := cosimulation[countdown](t).start()
	r.step(1)
	other := restored[countdown](t, r)
	if err := r.DoStep(1, 1); !errors.Is(err, instance.ErrStopped) || r.Time() != 2 {
		t.Errorf("got %v at %g s", err, r.Time())
	}
	other.refused(other.DoStep(1, 2), "Stop is called from Derivatives or Outputs")
}
