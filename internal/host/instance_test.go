package host_test

import (
	"errors"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/host/hosttest"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, f *host.FMU, o host.Options) *host.Instance {
	t.Helper()
	in, err := f.Instantiate(o)
	check(t, err)
	check(t, in.SetupExperiment(host.Experiment{Tolerance: 1e-8}), in.EnterInitializationMode(), in.ExitInitializationMode())
	return in
}

func ref(f *host.FMU, name string) []uint32 {
	return []uint32{f.Description.Variable(name).ValueReference}
}

func get(t *testing.T, f *host.FMU, in *host.Instance, name string) float64 {
	t.Helper()
	value := []float64{0}
	check(t, in.GetReal(ref(f, name), value))
	return value[0]
}

func TestValuesOfEveryTypeCrossToC(t *testing.T) {
	ownTemp(t)
	f := hosttest.Open(t, hosttest.Path(t, hosttest.Plain))
	in := start(t, f, host.Options{})
	check(t, in.SetReal(ref(f, "u"), []float64{3}), in.SetInteger(ref(f, "n"), []int32{-5}),
		in.SetBoolean(ref(f, "on"), []bool{true}), in.SetString(ref(f, "text"), []string{"°C"}), in.DoStep(0, 0.5))
	n, on, text := []int32{0}, []bool{false}, []string{""}
	check(t, in.GetInteger(ref(f, "n"), n), in.GetBoolean(ref(f, "on"), on), in.GetString(ref(f, "text"), text))
	if x := get(t, f, in, "x"); x != 1.5 || n[0] != -5 || !on[0] || text[0] != "°C" {
		t.Errorf("got x = %v, n = %v, on = %v, text = %q", x, n, on, text)
	}
	hosttest.WantError(t, in.GetReal([]uint32{0, 1}, []float64{0}), "2 value references but 1 values")
	hosttest.WantError(t, in.CancelStep(), "does not export fmi2CancelStep")
	in.Free()
	hosttest.WantError(t, in.DoStep(0.5, 1), "freed")
}

func TestStatesRoundTrip(t *testing.T) {
	f := hosttest.Open(t, hosttest.Path(t, hosttest.Plain))
	in, other := start(t, f, host.Options{}), start(t, f, host.Options{})
	check(t, in.SetReal(ref(f, "u"), []float64{2}), in.DoStep(0, 1))
	state, err := in.GetState()
	check(t, err)
	data, err := in.SerializeState(state)
	check(t, err, in.FreeState(state))
	state, err = other.DeserializeState(data)
	check(t, err, other.SetState(state), other.FreeState(state), other.DoStep(1, 2))
	if x := get(t, f, other, "x"); x != 6 {
		t.Errorf("x = %v after 3 s at 2 W", x)
	}
}

func TestLogMessagesAreFormattedAndHarmless(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Dir(hosttest.File(t, "x", "")))
	f := hosttest.Open(t, hosttest.Path(t, hosttest.Plain))
	var texts []string
	start(t, f, host.Options{Logging: true, Log: func(m host.Message) { texts = append(texts, m.Text) }})
	if len(texts) != 4 {
		t.Fatalf("got %q", texts)
	}
	if u, err := url.Parse(strings.TrimPrefix(texts[0], "resources at ")); err != nil || u.Scheme != "file" || u.Path != f.Dir+"/resources" {
		t.Errorf("got %q for the folder %s", texts[0], f.Dir)
	}
	for i, want := range []string{
		`-7  3.14 pi 1e-07 1099511627776 ff z 100% x # \x1b[2J`,
		"Kühler 0.5 1.5 7 -333.333 Ω end",
		"-1 1 3 12 [ab    ] [1  ] ab -inf INF",
	} {
		if texts[i+1] != want {
			t.Errorf("got  %s\nwant %s", texts[i+1], want)
		}
	}
}

func TestFailuresCarryTheirReason(t *testing.T) {
	f := hosttest.Open(t, hosttest.Path(t, hosttest.Plain))
	_, err := f.Instantiate(host.Options{GUID: "other"})
	hosttest.WantError(t, err, "the GUID is other")

	in := start(t, f, host.Options{})
	check(t, in.SetReal(ref(f, "failAt"), []float64{0}))
	hosttest.WantError(t, in.DoStep(0, 1), "x is too high at 0.0 s (fmi2DoStep returned fmi2Error)")

	doomed := start(t, f, host.Options{})
	check(t, doomed.SetReal(ref(f, "fatalAt"), []float64{0}))
	hosttest.WantError(t, doomed.DoStep(0, 1), "fmi2Fatal", "no reason")
	hosttest.WantError(t, in.Reset(), "failed fatally in an earlier call")
}

// The steady state is that of the TCLab's equations as solved with SciPy.
func TestAGoLibraryReachesItsSteadyState(t *testing.T) {
	ownTemp(t)
	f := hosttest.Open(t, hosttest.Built(t, "TCLab"))
	library, err := f.Library(host.CoSimulation)
	check(t, err)
	if library.Version() != "2.0" || library.Missing() != nil {
		t.Errorf("the version is %q, and these are missing: %v", library.Version(), library.Missing())
	}
	in := start(t, f, host.Options{})
	check(t, in.SetReal(slices.Concat(ref(f, "Q1"), ref(f, "Q2")), []float64{100, 0}), in.DoStep(0, 5000))
	for name, rise := range map[string]float64{"T1": 88.3, "T2": 26.0} {
		if got := get(t, f, in, name) - 297.15; math.Abs(got-rise) > 0.05 {
			t.Errorf("%s has risen by %v K; want %v K", name, got, rise)
		}
	}
}
