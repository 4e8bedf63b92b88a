package deps

import (
	"context"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/build/internal/deps/internal/cases"
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/tclab"
)

var cache Cache

// analysed is a model with its dependencies.
type analysed struct {
	*fmu.Model
	Result
	typ reflect.Type
}

func declare[T any](t *testing.T) analysed {
	t.Helper()
	model, err := fmu.Declare[T]()
	if err != nil {
		t.Fatal(err)
	}
	return analysed{Model: model, typ: reflect.TypeFor[T]()}
}

// caseSubject prepares the analysis of a case, with one load for all.
func caseSubject(t *testing.T, name string, model *fmu.Model) *subject {
	t.Helper()
	s, err := cache.source(t.Context(), Job{Package: reflect.TypeFor[cases.Rod]().PkgPath(), Type: name})
	if err != nil {
		t.Fatal(err)
	}
	return newSubject(newAnalysis(t.Context(), s), model)
}

// analyseCase is Analyse without its fallback.
func analyseCase[T any](t *testing.T) analysed {
	t.Helper()
	m := declare[T](t)
	m.Result = caseSubject(t, m.typ.Name(), m.Model).dependencies()
	return m
}

func analyseType[T any](t *testing.T) analysed {
	t.Helper()
	m := declare[T](t)
	var err error
	if m.Result, err = Analyse(t.Context(), Job{Package: m.typ.PkgPath(), Type: m.typ.Name(), Cache: &cache}, m.Model); err != nil {
		t.Fatal(err)
	}
	return m
}

func allCases(t *testing.T) []analysed {
	return []analysed{
		analyseCase[cases.Sequence](t), analyseCase[cases.Branches](t), analyseCase[cases.Containers](t),
		analyseCase[cases.Indirect](t), analyseCase[cases.Events](t), analyseCase[cases.Stepper](t),
		analyseCase[cases.Hidden](t), analyseCase[cases.Deferred](t), analyseCase[cases.Settled](t),
	}
}

func (m analysed) names(refs []int) (names []string) {
	for _, ref := range refs {
		names = append(names, m.Variables[ref].Name)
	}
	slices.Sort(names)
	return names
}

func (m analysed) running(t *testing.T, name string) []string {
	t.Helper()
	ref := slices.IndexFunc(m.Variables, func(v fmu.Variable) bool { return v.Name == name })
	if ref < 0 {
		t.Fatalf("%s has no variable %s", m.Info.Name, name)
	}
	return m.names(m.Running[ref])
}

// checkComments compares the dependencies with the comments in the cases' source.
func (m analysed) checkComments(t *testing.T) {
	var code []byte
	for _, name := range []string{"cases", "hidden", "timed"} {
		file, err := os.ReadFile("internal/cases/" + name + ".go")
		if err != nil {
			t.Fatal(err)
		}
		code = append(code, file...)
	}
	checked := 0
	compare := func(name, when, want string, refs []int) {
		want, open := strings.CutSuffix(want, "+")
		got := m.names(refs)
		if open {
			got = slices.DeleteFunc(got, func(s string) bool { return !slices.Contains(strings.Fields(want), s) })
		}
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s.%s %s depends on %v, want %s", m.Info.Name, name, when, m.names(refs), want)
		}
	}
	for ref, v := range m.Variables {
		_, declaration, _ := strings.Cut(string(code), "type "+m.typ.Name()+" struct")
		_, line, _ := strings.Cut(declaration, "\n\t"+strings.TrimRight(v.Field, "[0123456789]")+" ")
		line, _, _ = strings.Cut(line, "\n")
		_, comment, _ := strings.Cut(line, "// ")
		key := "want"
		if v.Role == fmu.Derivative {
			key = "der"
		}
		if tag, ok := reflect.StructTag(comment).Lookup(key); ok {
			checked++
			running, initial, both := strings.Cut(tag, ";")
			compare(v.Name, "running", running, m.Running[ref])
			if both {
				compare(v.Name, "initially", initial, m.Initial[ref])
			}
		}
	}
	if checked < 2 {
		t.Errorf("%s has only %d expectations", m.Info.Name, checked)
	}
}

func TestDependenciesAreThoseInTheCode(t *testing.T) {
	for _, m := range allCases(t) {
		m.checkComments(t)
	}
}

func TestComponentsAndElementsStayApart(t *testing.T) {
	m := analyseCase[cases.Containers](t)
	for name, want := range map[string][]string{
		"der(Lags[1].X)": {"A", "Lags[1].X"},
		"der(Lags[2].X)": {"B", "Lags[2].X"},
		"Wall[2]":        {"Wall[2]"},
		"Surface":        {"Wall[1]", "Wall[2]", "Wall[3]"},
	} {
		if got := m.running(t, name); !slices.Equal(got, want) {
			t.Errorf("%s depends on %v, want %v", name, got, want)
		}
	}
}

func TestCodeThatIsNotFollowedGivesEverythingAndANote(t *testing.T) {
	for cause, m := range map[string]analysed{
		"recover": analyseType[cases.Recovering](t), "channels": analyseType[cases.Concurrent](t),
		"unsafe": analyseType[cases.Unsafe](t), "recursion": analyseType[cases.Recursive](t),
	} {
		if x, y := m.running(t, "X"), m.running(t, "Y"); !slices.Equal(x, []string{"X"}) || !slices.Equal(y, []string{"A", "B", "C", "X"}) {
			t.Errorf("with %s, X depends on %v and Y on %v", cause, x, y)
		}
		if m.Result.Autonomous {
			t.Errorf("with %s, the rates are said not to read the time", cause)
		}
		if len(m.Notes) != 1 || !strings.Contains(m.Notes[0], "unfollowed.go:") || !strings.Contains(m.Notes[0], cause) {
			t.Errorf("the notes do not point to the %s: %q", cause, m.Notes)
		}
	}
}

func TestOnlyRatesThatCannotReadTheTimeAreAutonomous(t *testing.T) {
	for _, m := range []analysed{analyseCase[cases.Sequence](t), analyseCase[cases.Events](t), analyseCase[cases.Scheduled](t), analyseCase[cases.Falling](t)} {
		if !m.Result.Autonomous {
			t.Errorf("%s is said to read the time", m.Info.Name)
		}
	}
	for _, m := range []analysed{
		analyseCase[cases.ByBranch](t), analyseCase[cases.ByTable](t), analyseCase[cases.ByField](t), analyseCase[cases.ByCallback](t),
		analyseCase[cases.Viewed](t), analyseCase[cases.ByState](t),
	} {
		if m.Result.Autonomous {
			t.Errorf("%s is said not to read the time", m.Info.Name)
		}
	}
}

func TestOutputsAreAloneIfDerivativesLeavesThemNothing(t *testing.T) {
	for want, models := range map[bool][]analysed{
		true:  {analyseCase[cases.Sequence](t), analyseCase[cases.ByTable](t), analyseType[tclab.TCLab](t)},
		false: {analyseCase[cases.Scheduled](t), analyseCase[cases.Events](t), analyseCase[cases.Handed](t), analyseCase[cases.ByField](t), analyseCase[cases.Hidden](t)},
	} {
		for _, m := range models {
			if m.Result.OutputsAlone != want {
				t.Errorf("OutputsAlone of %s is not %v", m.Info.Name, want)
			}
		}
	}
}

func TestMemoryGrowsInProportionToTheStates(t *testing.T) {
	allocated := func(side int) uint64 {
		model, err := fmu.Declare(func(m *cases.Rod) { m.T = make([]float64, side*side) })
		if err != nil {
			t.Fatal(err)
		}
		s := caseSubject(t, "Rod", model)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		result := s.dependencies()
		runtime.ReadMemStats(&after)
		if last := result.Running[len(model.Variables)-1]; !slices.Contains(last, side*side-2) {
			t.Errorf("the last rate lacks its neighbour among %d states", len(last))
		}
		return after.TotalAlloc - before.TotalAlloc
	}
	if small, large := allocated(50), allocated(100); large > 6*small {
		t.Errorf("4 times the states take %d bytes in place of %d", large, small)
	}
}

func TestCancelledAnalysisFails(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Analyse(ctx, Job{Package: "./internal/cases", Type: "Sequence"}, declare[cases.Sequence](t).Model); err == nil {
		t.Error("no error")
	}
}
