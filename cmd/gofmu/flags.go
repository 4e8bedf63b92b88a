package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// settingFlags are the flags that give variables their values.
type settingFlags struct {
	set   []string
	files []string
}

func (s *settingFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&s.set, "set", nil, "give a parameter or a constant input, as `NAME=VALUE` with an optional unit; repeatable")
	cmd.Flags().StringArrayVar(&s.files, "params", nil, "take values from a parameter `FILE`; --set and later files override it")
	completeVariables(cmd, "set", "=", func(v *xml.Variable) bool { return params.Settable(v) == nil })
}

// read returns the values of the files and of --set together, and the variables that --set gives.
func (s *settingFlags) read(cmd *cobra.Command, d *xml.Description, t *tableFlags) (settings []params.Setting, given map[*xml.Variable]bool, err error) {
	o := params.Options{Encoding: encodingOf(cmd)}
	sheets := t.sheets
	if len(t.files) > 0 { // a sheet without @params is then theirs
		sheets = slices.DeleteFunc(slices.Clone(sheets), func(sheet string) bool { return !strings.HasSuffix(sheet, "@params") })
	}
	if o.Sheet, err = t.valueFor(parameterFiles, "--sheet", sheets); err != nil {
		return nil, nil, err
	}
	for _, path := range s.files {
		loaded, notes, err := params.Load(cmd.Context(), path, o, d)
		if err != nil {
			return nil, nil, err
		}
		for _, note := range notes {
			notef(cmd, "%s", note)
		}
		if names := overridden(settings, loaded); names != nil {
			notef(cmd, "%s overrides an earlier file's %s", path, text.List(names, 8))
		}
		settings = params.Merge(settings, loaded)
	}
	var set []params.Setting
	index, given := params.NewIndex(d), map[*xml.Variable]bool{}
	for _, assignment := range s.set {
		one, err := index.Parse(assignment)
		if err == nil && overridden(set, []params.Setting{one}) != nil {
			err = fmt.Errorf("%s is set twice, to different values; keep one", one.Variable.Name)
		}
		if err != nil {
			return nil, nil, usagef("--set %s: %w", text.Shorten(text.Line(assignment), 80), err)
		}
		set, given[one.Variable] = append(set, one), true
	}
	return params.Merge(settings, set), given, nil
}

// overridden names the variables to which later settings give other values than earlier ones.
func overridden(earlier, later []params.Setting) (names []string) {
	values := map[*xml.Variable]xml.Value{}
	for _, s := range earlier {
		values[s.Variable] = s.Value
	}
	for _, s := range later {
		if value, ok := values[s.Variable]; ok && value != s.Value {
			names = append(names, s.Variable.Name)
		}
	}
	return names
}

// byRun sorts the flags by their @N: first come those of every run, and then those of each.
func (s *settingFlags) byRun(t *tableFlags) ([]settingFlags, error) {
	sorted := make([]settingFlags, len(t.files)+1)
	for _, assignment := range s.set {
		name, _, _ := strings.Cut(assignment, "=")
		bare, run, err := t.scope("--set", name)
		if err != nil {
			return nil, err
		}
		sorted[run].set = append(sorted[run].set, bare+assignment[len(name):])
	}
	for _, path := range s.files {
		run := everyTable
		if _, err := os.Stat(path); err != nil { // a file's own name may end like that
			if path, run, err = t.scope("--params", path); err != nil {
				return nil, err
			}
		}
		sorted[run].files = append(sorted[run].files, path)
	}
	return sorted, nil
}

// maxMessages is how many of an FMU's warnings are shown. One may come at every step.
const maxMessages = 20

// fmuLog shows an FMU's warnings. What it logs about a failure is in the failed call's error.
func fmuLog(cmd *cobra.Command) func(host.Message) {
	var count atomic.Int64
	return func(m host.Message) {
		if m.Status != host.Warning {
			return
		}
		if n := count.Add(1); n <= maxMessages {
			warnf(cmd, "the FMU says: %s", m.Text)
		} else if n == maxMessages+1 {
			warnf(cmd, "the FMU has more warnings, which are not shown")
		}
	}
}

// distinctFiles refuses to write over a file that the command reads, or to write one twice.
func distinctFiles(reads, writes []string) error {
	same := func(a, b string) bool {
		infoA, errA := os.Stat(a)
		infoB, errB := os.Stat(b)
		if errA == nil && errB == nil {
			return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
		}
		return a != "" && a != "-" && b != "" && filepath.Clean(a) == filepath.Clean(b)
	}
	for i, write := range writes {
		for _, read := range reads {
			if same(write, read) {
				return usagef("%s is read by this command, and would be overwritten; choose another name for the result", write)
			}
		}
		for _, other := range writes[:i] {
			if same(write, other) {
				return usagef("%s would be written twice; choose two names", write)
			}
		}
	}
	return nil
}
