package linearize

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gofmu/gofmu/internal/host/hosttest"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/xml"
)

// The ball's energy is 2 h + v²/2, and at 0.5 s its speed v is -1.
func TestDifferencesStandInForDerivativesThatAreMissingOrWrong(t *testing.T) {
	for kind, warning := range map[hosttest.Kind]string{
		hosttest.Ball:      "",
		hosttest.WrongBall: "disagree with differences, which take their place, in 2 of the entries of C: the slope of energy by h is 0 against 2",
	} {
		f := hosttest.Open(t, hosttest.Path(t, kind))
		e := simulate.Default(f.Description)
		e.Stop, e.Tolerance = 0.5, 1e-8
		m, err := At(t.Context(), f, e, func(float64) {})
		if err != nil {
			t.Fatal(err)
		}
		got := slices.Concat(slices.Concat(m.A, m.B, m.C, m.D)...)
		if want := []float64{0, 1, 0, 0, 0, 1, 2, -1, 0}; !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("%s: A, B, C and D are %v; want %v", kind, got, want)
		}
		if all := strings.Join(m.Warnings, "\n"); strings.Contains(all, "differences") != (warning != "") || !strings.Contains(all, warning) {
			t.Errorf("%s: got the warnings %q", kind, all)
		}
	}
}

func TestAnOperatingPointAfterTheModelsEnd(t *testing.T) {
	f := hosttest.Open(t, hosttest.Path(t, hosttest.Ball))
	e := simulate.Default(f.Description)
	e.Settings = []params.Setting{{Variable: f.Description.Variable("most"), Value: xml.Value{Integer: 1}}}
	_, err := At(t.Context(), f, e, func(float64) {})
	hosttest.WantError(t, err, "ended the run at 1 s: 1 bounces are enough; choose an earlier --at")
}
