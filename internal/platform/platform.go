// Package platform lists the systems and processors that gofmu builds for.
package platform

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
)

// A Platform is a system on a processor.
type Platform struct {
	Name         string // Its folder under binaries/, as FMI 2.0.5 names it
	GOOS, GOARCH string
	Extension    string // Of a shared library
	Alias        string // The x86 folder in which some importers on this platform look instead
}

// All lists the platforms.
var All = []Platform{
	{Name: "linux64", GOOS: "linux", GOARCH: "amd64", Extension: ".so"},
	{Name: "aarch64-linux", GOOS: "linux", GOARCH: "arm64", Extension: ".so", Alias: "linux64"},
	{Name: "win64", GOOS: "windows", GOARCH: "amd64", Extension: ".dll"},
	{Name: "aarch64-darwin", GOOS: "darwin", GOARCH: "arm64", Extension: ".dylib", Alias: "darwin64"},
}

// Names lists the names of [All].
func Names() []string {
	names := make([]string, len(All))
	for i, p := range All {
		names[i] = p.Name
	}
	return names
}

// Native returns this machine's platform, if it is one.
func Native() (Platform, bool) {
	for _, p := range All {
		if p.GOOS == runtime.GOOS && p.GOARCH == runtime.GOARCH {
			return p, true
		}
	}
	return Platform{}, false
}

// Named returns the platform that has a name.
func Named(name string) (Platform, error) {
	for _, p := range All {
		if p.Name == name {
			return p, nil
		}
	}
	hint := ""
	if name == "darwin64" {
		hint = " (Intel Macs cannot hold several Go runtimes in a process; aarch64-darwin fills darwin64 for Apple silicon)"
	}
	return Platform{}, fmt.Errorf("unknown platform %q%s: use linux64 or win64 for x86, aarch64-linux or aarch64-darwin for ARM, or all", name, hint)
}

// Expand checks what a user typed, and returns the platforms' names, sorted and each once. "all" stands for every one.
func Expand(given []string) ([]string, error) {
	var names []string
	for _, name := range given {
		name = strings.ToLower(strings.TrimSpace(name))
		if name == "all" {
			names = append(names, Names()...)
			continue
		}
		if _, err := Named(name); err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// Env returns the settings with which the go command compiles for the platform's oldest processor.
// On x86 that also keeps it from fusing a multiply and an add.
func (p Platform) Env() []string {
	return []string{"GOOS=" + p.GOOS, "GOARCH=" + p.GOARCH, "GOAMD64=v1", "GOARM64=v8.0"}
}
