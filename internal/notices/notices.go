// Package notices gathers the licence files of the code that is linked into a
// binary, for an FMU and for the archive of the tool.
package notices

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Package is what go list says of a linked package that is not a standard one.
type Package struct {
	Dir    string
	Module *Module
}

// Module is what go list says of a module.
type Module struct {
	Path, Version, Dir, GoVersion string
}

// Toolchain is what go env says of the Go installation.
type Toolchain struct {
	GOROOT, GOVERSION string
}

// Index is the name, which FMI prescribes, of the file that lists the others.
const Index = "license.txt"

// Gather returns the licence files of Go and of the packages, with an [Index]
// that starts with the heading. Names have forward slashes, and none tells where
// the file was on this machine.
func Gather(heading string, tools Toolchain, packages []Package, mingw bool) (map[string][]byte, error) {
	c := collection{files: map[string][]byte{}}
	index := []string{heading, "", "Linked code, and its notices in this folder:"}

	found, err := c.add(tools.GOROOT, "go")
	if err != nil {
		return nil, err
	}
	if found == nil { // Some distributions move the file.
		found = []string{"BSD-3-Clause, as at https://go.dev/LICENSE; this installation of Go lacks the file"}
	}
	index = append(index, entry("The Go runtime and standard library, "+tools.GOVERSION, found))

	modules, folders := map[string]*Module{}, map[string][]string{}
	for _, p := range packages {
		modules[p.Module.Path] = p.Module
		relative, err := filepath.Rel(p.Module.Dir, p.Dir)
		if err != nil {
			return nil, err
		}
		for dir := filepath.ToSlash(relative); !slices.Contains(folders[p.Module.Path], dir); dir = path.Dir(dir) {
			folders[p.Module.Path] = append(folders[p.Module.Path], dir)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(modules)) {
		var all []string
		for _, dir := range slices.Sorted(slices.Values(folders[name])) {
			found, err := c.add(filepath.Join(modules[name].Dir, dir), path.Join(name, dir))
			if err != nil {
				return nil, err
			}
			all = append(all, found...)
		}
		if all == nil {
			all = []string{"its sources hold no licence file"}
		}
		index = append(index, entry(strings.TrimSuffix(strings.TrimSpace(name+" "+modules[name].Version), " v0.0.0"), all))
	}
	if mingw {
		index = append(index, entry("On Windows, the start-up and support code of MinGW-w64, and of GCC or zig",
			[]string{"COPYING.MinGW-w64-runtime.txt at https://www.mingw-w64.org", "The GCC Runtime Library Exception, or zig's MIT licence at https://ziglang.org"}))
	}
	c.files[Index] = []byte(strings.Join(index, "\n") + "\n")
	return c.files, nil
}

func entry(title string, lines []string) string {
	return "\n" + title + "\n    " + strings.Join(lines, "\n    ")
}

type collection struct {
	files map[string][]byte
}

var (
	noticeFile   = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying|copyright|notice|patents)(-[\w.-]+|\.(txt|md|rst))?$`)
	noticeFolder = regexp.MustCompile(`(?i)^(third[_-]party[_-])?licen[cs]es$`)
)

// add copies the notices in a folder to the folder called as, and returns their new names.
func (c collection) add(dir, as string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("looking for licence files: %w", err)
	}
	whole := noticeFolder.MatchString(path.Base(as))
	for _, e := range entries {
		from, to := filepath.Join(dir, e.Name()), path.Join(as, e.Name())
		switch {
		case e.IsDir() && noticeFolder.MatchString(e.Name()):
			inner, err := c.add(from, to)
			if err != nil {
				return nil, err
			}
			names = append(names, inner...)
		case e.IsDir() || path.Ext(to) == ".go":
		case whole || noticeFile.MatchString(e.Name()):
			if c.files[to], err = os.ReadFile(from); err != nil {
				return nil, err
			}
			names = append(names, to)
		}
	}
	return names, nil
}
