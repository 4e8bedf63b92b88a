package vet

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/build/internal/vet/testdata/cases"
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/models/chiller"
	"github.com/gofmu/gofmu/models/co2"
	"github.com/gofmu/gofmu/models/ship"
	"github.com/gofmu/gofmu/models/tclab"
)

var cache deps.Cache

func check[T any](t *testing.T) []Finding {
	t.Helper()
	model, err := fmu.Declare[T]()
	if err != nil {
		t.Fatal(err)
	}
	typ := reflect.TypeFor[T]()
	result, err := deps.Analyse(t.Context(), deps.Job{Package: typ.PkgPath(), Type: typ.Name(), Cache: &cache}, model)
	if err != nil || result.Notes != nil {
		t.Fatal(err, result.Notes)
	}
	return Check(model, result.Trace, Observed{})
}

var expectation = regexp.MustCompile(`// want "(.*?): (.*)"$`)

func TestFindingsAreThoseInTheComments(t *testing.T) {
	found := map[string][]Finding{}
	for _, check := range []func(*testing.T) []Finding{
		check[cases.Forgot], check[cases.Literal], check[cases.Vectors], check[cases.OffByOne], check[cases.Indirect],
		check[cases.Parent], check[cases.Promoted], check[cases.Shadowed], check[cases.Unprepared], check[cases.Library],
		check[cases.Misspelt], check[cases.Innocent],
		check[cases.WrongSide], check[cases.Whole], check[cases.Early], check[cases.Clamp], check[cases.Borrowed],
		check[cases.Remembers], check[cases.Stale], check[cases.Scratch], check[cases.Siren],
		check[cases.Unsaved], check[cases.Tables], check[cases.Tuned], check[cases.Stepper],
		check[cases.Projectile], check[cases.Viewed], check[cases.Prepared], check[cases.Sharing], check[cases.Asleep], check[cases.Waiting], check[cases.Once], check[cases.Optional],
	} {
		for _, f := range check(t) {
			at := fmt.Sprint(filepath.Base(f.At.Filename), ":", f.At.Line)
			found[at] = append(found[at], f)
		}
	}
	files, _ := filepath.Glob("testdata/cases/*.go")
	for _, file := range files {
		code, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(code), "\n") {
			want, at := expectation.FindStringSubmatch(line), fmt.Sprint(filepath.Base(file), ":", i+1)
			if want == nil {
				continue
			}
			k := slices.IndexFunc(found[at], func(f Finding) bool {
				return strings.Join(f.Fields, ", ")+f.Variable == want[1] && strings.Contains(f.Problem, want[2])
			})
			if k < 0 {
				t.Errorf("%s: nothing is found for %s", at, want[0])
			} else {
				found[at] = slices.Delete(found[at], k, k+1)
			}
		}
	}
	for at, findings := range found {
		for _, f := range findings {
			t.Errorf("%s: a false alarm for %v%s: %s", at, f.Fields, f.Variable, f.Problem)
		}
	}
}

func TestThePlantsHaveNoMistakes(t *testing.T) {
	for _, check := range []func(*testing.T) []Finding{
		check[tclab.TCLab], check[calorimeter.Calorimeter], check[co2.Evaporator], check[co2.Unit], check[chiller.Chiller],
		check[ship.Header], check[ship.HotelLoad], check[ship.RadarLoad], check[ship.Voyage],
	} {
		for _, f := range check(t) {
			t.Errorf("%s: %v: %s", f.At, f.Fields, f.Problem)
		}
	}
}

func TestDirectiveIsNoPartOfADescription(t *testing.T) {
	for comment, want := range map[string]string{
		"Level //gofmu:ignore It is meant.": "Level", "Level gofmu:ignore": "Level", "Flow in kg/": "Flow in kg/",
	} {
		if got := Undirected(comment); got != want {
			t.Errorf("%q gives %q, want %q", comment, got, want)
		}
	}
}
