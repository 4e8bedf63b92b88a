package build

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestWarningsAreThoseInTheComments(t *testing.T) {
	plant(t, "plant")
	var warnings []string
	b, models, err := declared(t, Options{Warn: func(message string) { warnings = append(warnings, message) }}, "./flawed")
	must(t, err)
	must(t, b.examineAll(t.Context(), models))
	for i, line := range strings.Split(entry(t, os.DirFS("."), "flawed/flawed.go"), "\n") {
		_, wanted, _ := strings.Cut(line, "// want ")
		for _, quoted := range regexp.MustCompile(`"(.*?)"`).FindAllStringSubmatch(wanted, -1) {
			want := fmt.Sprintf("flawed/flawed.go:%d: %s", i+1, quoted[1])
			if k := slices.IndexFunc(warnings, func(w string) bool { return strings.HasPrefix(w, want) }); k < 0 {
				t.Errorf("no warning starts with %s", want)
			} else {
				warnings = slices.Delete(warnings, k, k+1)
			}
		}
	}
	for _, w := range warnings {
		t.Errorf("a false alarm: %s", w)
	}

	t.Run("a run reads resources, and may be ended by its model", func(t *testing.T) {
		rows := models[slices.IndexFunc(models, func(m *model) bool { return m.Info.Name == "Tabled" })].result.Rows
		if last := rows[len(rows)-1]; last[0] != 2.5 || math.Abs(last[1]-2.5*2.5) > 1e-5 {
			t.Errorf("the last row is %v, want t = 2.5 and its square", last)
		}
	})
}

func TestStrictBuildLeavesEveryEarlierFMU(t *testing.T) {
	plant(t, "plant")
	write(t, "Resting.fmu", "an earlier build")
	write(t, "Shifted.fmu", "an earlier build")
	names := []string{"./flawed:Resting", "./flawed:Shifted"}
	_, err := FMUs(t.Context(), names, Options{Strict: true})
	fails(t, err, "1 mistake", "//gofmu:ignore")
	for _, name := range []string{"Resting.fmu", "Shifted.fmu"} {
		contains(t, entry(t, os.DirFS("."), name), "an earlier build")
	}

	edit(t, "flawed/flawed.go", `// want "Shifted.Wrong`, `//gofmu:ignore "`)
	b, models, err := declared(t, Options{Strict: true, Warn: func(message string) { t.Error(message) }}, names...)
	must(t, err)
	must(t, b.examineAll(t.Context(), models))
}
