package check

import (
	"archive/zip"
	"bytes"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/xml"
)

// TestMain makes the test binary serve trials, as the gofmu command does.
func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		os.Exit(m.Run())
	}
	if err := Serve(os.Stdin); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

var (
	compiling sync.Mutex
	libraries = map[string][]byte{}
)

// compiled returns the library of testdata/check/faulty.c with one macro defined.
func compiled(t *testing.T, macro string) []byte {
	t.Helper()
	compiling.Lock()
	defer compiling.Unlock()
	if libraries[macro] == nil {
		out := filepath.Join(t.TempDir(), "library")
		cc := exec.CommandContext(t.Context(), "cc", "-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", "-D"+macro, "-o", out, "../../testdata/check/faulty.c", "-lm")
		if output, err := cc.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		libraries[macro] = readFile(t, out)
	}
	return libraries[macro]
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// An entry is stored as it stands, whatever its header claims.
type entry struct {
	zip.FileHeader
	data []byte
}

func file(name string, data []byte) *entry {
	size := uint64(len(data))
	return &entry{zip.FileHeader{Name: name, ReaderVersion: 20, CRC32: crc32.ChecksumIEEE(data), CompressedSize64: size, UncompressedSize64: size}, data}
}

var libraryName = host.Here().Library("Faulty")

// A specimen is the faulty FMU with one thing changed.
type specimen struct {
	fault   string   // Switched on in faulty.c
	macro   string   // Defined for faulty.c
	edit    []string // Pairs of old and new text in the description
	entries func(description, library *entry) []*entry
	name    string
}

func (s specimen) write(t *testing.T) string {
	t.Helper()
	description := strings.Replace(string(readFile(t, "../../testdata/check/faulty.xml")), "faulty:", "faulty:"+s.fault, 1)
	for pair := range slices.Chunk(s.edit, 2) {
		if !strings.Contains(description, pair[0]) {
			t.Fatalf("the description has no %q", pair[0])
		}
		description = strings.Replace(description, pair[0], pair[1], 1)
	}
	if s.macro == "" {
		s.macro = "PLAIN"
	}
	entries := []*entry{file("modelDescription.xml", []byte(description)), file(libraryName, compiled(t, s.macro))}
	if s.entries != nil {
		entries = s.entries(entries[0], entries[1])
	}
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, e := range entries {
		raw, err := w.CreateRaw(&e.FileHeader)
		if err == nil {
			_, err = raw.Write(e.data)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if s.name == "" {
		s.name = "Faulty 100%.fmu"
	}
	path := filepath.Join(t.TempDir(), s.name)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, archive.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func options(t *testing.T, timeout time.Duration) Options {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return Options{Command: []string{self}, Timeout: timeout}
}

func checkFile(t *testing.T, path string, timeout time.Duration) Report {
	t.Helper()
	report, err := Run(t.Context(), path, options(t, timeout))
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func (r Report) findings() (all []xml.Finding) {
	for _, p := range r {
		all = append(all, p.Findings...)
	}
	return all
}

// rules lists the rules that were tripped, once each, with a ? after a warning.
func (r Report) rules() string {
	var rules []string
	for _, f := range r.findings() {
		if f.Warning {
			f.Rule += "?"
		}
		rules = append(rules, f.Rule)
	}
	slices.Sort(rules)
	return strings.Join(slices.Compact(rules), " ")
}
