package check

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/text"
)

// maxNamed is how many entries or variables one finding names.
const maxNamed = 5

// Bits of a zip entry's general purpose flag.
const (
	encrypted      = 1 << 0
	dataDescriptor = 1 << 3
)

// entryRules are the demands of FMI 2.0 section 2.3 on each entry.
var entryRules = []struct {
	rule, problem, fix string
	broken             func(*zip.File) bool
}{
	{"entry-name", "has a backslash, or a . or .. step, in its path", "write plain relative paths with forward slashes",
		func(e *zip.File) bool {
			name := strings.TrimSuffix(e.Name, "/")
			return strings.Contains(name, `\`) || path.Clean(name) != name
		}},
	{"compression", "is neither deflated nor stored", "compress every entry with Deflate",
		func(e *zip.File) bool { return e.Method != zip.Deflate && e.Method != zip.Store }},
	{"data-descriptor", "is stored uncompressed with its size after its data, which streaming readers cannot find", "compress every entry with Deflate",
		func(e *zip.File) bool {
			return e.Method == zip.Store && e.Flags&dataDescriptor != 0 && !e.Mode().IsDir()
		}},
	{"zip-version", "needs a zip reader above version 2.0", "write the archive without Zip64 and other extensions",
		func(e *zip.File) bool { return e.ReaderVersion&0xff > 20 }},
	{"encryption", "is encrypted", "write the archive without a password",
		func(e *zip.File) bool { return e.Flags&encrypted != 0 }},
	{"link", "is a symbolic link", "store a copy of the file instead",
		func(e *zip.File) bool { return e.Mode()&fs.ModeSymlink != 0 }},
}

// readable fails if there is no file to judge.
func readable(name string) error {
	file, err := os.Open(name)
	if err != nil {
		return text.OpenError(name, err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return fmt.Errorf("%s: this is a folder; give the .fmu file", name)
	}
	return nil
}

func withoutPath(err error, name string) string { return strings.TrimPrefix(err.Error(), name+": ") }

func checkEntries(p *Part, a *host.Archive) {
	if !strings.HasSuffix(a.Path, ".fmu") {
		p.warn("extension", "rename it, as importers look for that ending", "the file's name does not end in .fmu")
	}
	for _, r := range entryRules {
		var names []string
		for _, e := range a.Entries {
			if r.broken(e) {
				names = append(names, text.Quote(e.Name))
			}
		}
		if names != nil {
			p.fault(r.rule, r.fix, "an entry %s: %s", r.problem, text.List(names, maxNamed))
		}
	}
	var twice []string
	seen := map[string]bool{}
	for _, e := range a.Entries {
		name := strings.ToLower(e.Name)
		if seen[name] && !e.Mode().IsDir() {
			twice = append(twice, text.Quote(e.Name))
		}
		seen[name] = true
	}
	if twice != nil {
		p.fault("duplicate-entry", "keep one of each, as importers differ in which they unpack",
			"an entry has the name of an earlier one, letter case aside: %s", text.List(twice, maxNamed))
	}
}
