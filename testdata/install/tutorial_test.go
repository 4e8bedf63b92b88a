package install

import (
	"go/format"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/testenv"
)

var block = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

// TestTutorial follows the tutorial with the tool of the release's archive. A
// shell block is run. A Go block starts with the name of its file: it is written
// there or, if that file exists, it must be made of paragraphs of it.
func TestTutorial(t *testing.T) {
	tool, dir := unpacked(t), folder(t, "my models")
	var printed string
	for _, match := range block.FindAllStringSubmatch(string(read(t, testenv.Root(t), "docs", "tutorial.md")), -1) {
		switch language, code := match[1], match[2]; language {
		case "sh":
			out := asUser(t, tool, dir, code+`printf '\n%s' "$PWD"`)
			last := strings.LastIndex(out, "\n")
			printed, dir = printed+out[:last], out[last+1:]
		case "go":
			name, code, _ := strings.Cut(strings.TrimPrefix(code, "// "), "\n\n")
			writeOrCompare(t, filepath.Join(dir, name), code)
		default:
			t.Errorf("a block of the language %q cannot be tested", language)
		}
	}
	if strings.Contains(printed, "warning:") {
		t.Errorf("the tutorial gives warnings:\n%s", printed)
	}
	for _, name := range []string{"Tank.fmu", "result.png", "fmus/Pipe.fmu", "fmus/Delay.fmu", "thermostat.png"} {
		read(t, dir, name)
	}
	// The calibrated tank ends where the one with a conductance of 40 W/K does: 25 K above the room.
	rows := strings.Fields(string(read(t, dir, "calibrated.csv")))
	_, last, _ := strings.Cut(rows[len(rows)-1], ",")
	if temperature, _ := strconv.ParseFloat(last, 64); temperature < 318.1 || temperature > 318.15 {
		t.Errorf("the calibrated tank ends at %s K", last)
	}
	// The pond starts at rest, 10 K above the air, and then lags a fall of 2 K in six hours.
	rows = strings.Fields(string(read(t, dir, "pond.csv")))
	const lag, fall = 100 * 4186 / 50.0, 2.0 / 21600
	for time, row := range map[float64]string{0: rows[slices.IndexFunc(rows, func(row string) bool { return strings.HasPrefix(row, "0,") })], 21600: rows[len(rows)-1]} {
		_, cell, _ := strings.Cut(row, ",")
		want := 287.15 - fall*(time+lag*math.Expm1(-time/lag))
		if got, _ := strconv.ParseFloat(cell, 64); math.Abs(got-want) > 1e-3 {
			t.Errorf("the pond is at %s K after %g s, want %g", cell, time, want)
		}
	}
}

func writeOrCompare(t *testing.T, path, code string) {
	t.Helper()
	if existing, err := os.ReadFile(path); err == nil {
		for paragraph := range strings.SplitSeq(code, "\n\n") {
			if !strings.Contains(string(existing), paragraph) {
				t.Errorf("%s does not hold\n%s", filepath.Base(path), paragraph)
			}
		}
		return
	}
	if formatted, err := format.Source([]byte(code)); err != nil || string(formatted) != code {
		t.Errorf("%s is not formatted (%v); want\n%s", filepath.Base(path), err, formatted)
	}
	if err := os.WriteFile(path, []byte(code), 0o666); err != nil {
		t.Fatal(err)
	}
}
