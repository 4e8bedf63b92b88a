// Package hosttest makes the files that tests of the importer side need: an FMU
// written in C (testdata/cli/foreign.c), its description, and zip archives.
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

// The kinds, each named after the macro that makes it.
const (
	Plain     Kind = "PLAIN"      // steps of any length, with inputs constant over each
	Slopes    Kind = "SLOPES"     // also takes an input's slope
	FixedStep Kind = "FIXED_STEP" // refuses a step that differs from its first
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
func XML(t testing.TB) string {
	data, err := os.ReadFile(source(t, "foreign.xml"))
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

func library(t testing.TB, kind Kind) string {
	if data, ok := libraries.Load(kind); ok {
		return data.(string)
	}
	if runtime.GOOS != "linux" {
		t.Skip("the FMU written in C is built only on Linux")
	}
	path := filepath.Join(t.TempDir(), "Foreign.so")
	cc := exec.CommandContext(t.Context(), "cc", "-shared", "-fPIC", "-Wall", "-Wextra", "-Werror",
		"-D"+string(kind), "-o", path, source(t, "foreign.c"))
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
	description := XML(t)
	switch kind {
	case Slopes:
		description = strings.Replace(description, `Inputs="false"`, `Inputs="true"`, 1)
	case FixedStep:
		description = strings.Replace(description, `StepSize="true"`, `StepSize="false"`, 1)
	}
	return Zip(t, "modelDescription.xml", description, host.Here().Library("Foreign"), library(t, kind))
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
