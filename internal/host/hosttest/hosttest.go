// Package hosttest makes the files that tests of the importer side need: FMUs
// written in C (testdata/cli), their descriptions, and zip archives.
package hosttest

import (
	"archive/zip"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/testenv"
	"github.com/gofmu/gofmu/xml"
)

// Kind says what the foreign FMU is able to do.
type Kind string

// The kinds. Each is also a macro for the C source.
const (
	Plain     Kind = "PLAIN"      // steps of any length, with inputs constant over each
	Slopes    Kind = "SLOPES"     // also takes an input's slope
	Native    Kind = "NATIVE"     // the same, and says that gofmu made it
	Ignores   Kind = "IGNORES"    // declares that it takes slopes, and holds its inputs
	Refuses   Kind = "REFUSES"    // declares that it takes slopes, and lacks the function
	FixedStep Kind = "FIXED_STEP" // refuses a step that differs from its first

	Ball      Kind = "BALL"       // another model, with only Model Exchange
	WrongBall Kind = "WRONG_BALL" // provides directional derivatives, which are zero for its output
	NoisyBall Kind = "NOISY_BALL" // says that OpenModelica made it, and at an event sees the ground a rounding error lower
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func source(t testing.TB, name string) string {
	return filepath.Join(testenv.Root(t), "testdata", "cli", name)
}

// XML returns the foreign FMU's modelDescription.xml.
func XML(t testing.TB) string { return read(t, "foreign.xml") }

func read(t testing.TB, name string) string {
	data, err := os.ReadFile(source(t, name))
	must(t, err)
	return string(data)
}

// Description returns the foreign FMU's description.
func Description(t testing.TB) *xml.Description {
	d, err := xml.Read(strings.NewReader(XML(t)))
	must(t, err)
	return d
}

// libraries holds the compiled library of each kind.
var libraries sync.Map

func library(t testing.TB, kind Kind, model string) string {
	if data, ok := libraries.Load(kind); ok {
		return data.(string)
	}
	if runtime.GOOS != "linux" {
		t.Skip("the FMU written in C is built only on Linux")
	}
	path := filepath.Join(t.TempDir(), "Foreign.so")
	cc := exec.CommandContext(t.Context(), "cc", "-shared", "-fPIC", "-Wall", "-Wextra", "-Werror",
		"-D"+string(kind), "-o", path, source(t, model+".c"))
	if out, err := cc.CombinedOutput(); err != nil {
		t.Fatalf("cc: %v\n%s", err, out)
	}
	data, err := os.ReadFile(path)
	must(t, err)
	libraries.Store(kind, string(data))
	return string(data)
}

// Path builds the foreign FMU.
func Path(t testing.TB, kind Kind) string {
	model, identifier := "foreign", "Foreign"
	if strings.HasSuffix(string(kind), string(Ball)) {
		model, identifier = "ball", "Ball"
	}
	var edits []string
	switch kind {
	case Native:
		edits = []string{`Inputs="false"`, `Inputs="true"`, ` guid=`, ` generationTool="gofmu" guid=`}
	case Slopes, Ignores, Refuses:
		edits = []string{`Inputs="false"`, `Inputs="true"`}
	case FixedStep:
		edits = []string{`StepSize="true"`, `StepSize="false"`}
	case NoisyBall:
		edits = []string{` guid=`, ` generationTool="OpenModelica" guid=`}
	case WrongBall:
		edits = []string{`Derivative="false"`, `Derivative="true"`}
	}
	description := strings.NewReplacer(edits...).Replace(read(t, model+".xml"))
	return Zip(t, "modelDescription.xml", description, host.Here().Library(identifier), library(t, kind, model))
}

// Open opens an FMU for the length of a test.
func Open(t testing.TB, path string) *host.FMU {
	f, err := host.Open(t.Context(), path)
	must(t, err)
	t.Cleanup(f.Close)
	return f
}

// Built returns the path of an FMU that make has built.
func Built(t testing.TB, name string) string {
	path := filepath.Join(testenv.Root(t), "dist", name+".fmu")
	if _, err := os.Stat(path); err != nil {
		testenv.Missing(t, "dist/"+name+".fmu, which make builds,")
	}
	return path
}

// Zip writes an archive from pairs of a name and a content.
func Zip(t testing.TB, entries ...string) string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for i := 0; i < len(entries); i += 2 {
		entry, err := w.CreateHeader(&zip.FileHeader{Name: entries[i]})
		must(t, err)
		_, err = entry.Write([]byte(entries[i+1]))
		must(t, err)
	}
	must(t, w.Close())
	return File(t, "test 100%.fmu", data.String())
}

// File writes a file in a new temporary folder.
func File(t testing.TB, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// WantError fails a test unless err has every one of the parts in its text.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v; want one with %q", err, part)
		}
	}
}
