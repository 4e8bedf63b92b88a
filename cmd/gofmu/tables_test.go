package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/xuri/excelize/v2"

	"github.com/gofmu/gofmu/internal/host/hosttest"
)

func TestNoFlagOfAnyCommandDropsARepeat(t *testing.T) {
	valid := map[string][2]string{"bool": {"true", "false"}, "duration": {"1s", "2s"}, "encoding": {"gbk", "cp932"}, "interface": {"cs", "me"}}
	for _, command := range newRootCommand().Commands() {
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if _, repeatable := flag.Value.(pflag.SliceValue); repeatable {
				return
			}
			values, special := valid[flag.Value.Type()]
			if !special {
				values = [2]string{"1", "2"}
			}
			invoke(t, command.Name(), "--"+flag.Name+"="+values[0], "--"+flag.Name+"="+values[1]).expect(t, exitUsage, "", "given twice")
		})
	}
	fmu, data := hosttest.Path(t, hosttest.Plain), hosttest.File(t, "a.csv", "time,u,x\n0,1,0\n1,1,1")
	for want, args := range map[string][]string{
		"gain is set twice":          {"--set", "gain=1", "--set", "Gain=2"},
		"gives u two units":          {"--unit", "u=W", "--unit", "u=kW"},
		"two columns for u":          {"--column", "u=2", "--column", "u=3"},
		"--decimal is given twice":   {"--decimal", "point", "--decimal", "comma"},
		"--dates is given twice":     {"--dates", "dmy", "--dates", "mdy"},
		"--sheet is given twice":     {"--sheet", "a", "--table", "b"},
		"--start is given twice":     {"--start", "0", "--start", "1"},
		"--stop is given twice":      {"--stop", "2", "--stop", "1"},
		"only one of the tables":     {"--data", "-", "--data", "-"},
		"a table, and there are 1":   {"--set", "gain@2=1"},
		"--column u=Heater fits non": {"--data", data, "--column", "u=Heater"},
		"--unit room=degC fits none": {"--data", data, "--unit", "room=degC"},
	} {
		invoke(t, append([]string{"fit", fmu, "--predict", "--data", data}, args...)...).expect(t, exitUsage, "", want)
	}
	a, b := hosttest.File(t, "a.params", "gain = 2\nu = 1"), hosttest.File(t, "b.params", "gain = 3\nu = 1")
	invoke(t, "run", fmu, "--stop", "1", "--stop", "1", "--params", a, "--params", b).expect(t, exitOK, "1,3\n", "b.params overrides an earlier file's gain\n")
	if help := invoke(t, "run", "--help").stdout; strings.Contains(help, "(default false)") || strings.Contains(help, "(default 0)") {
		t.Errorf("the help shows empty defaults:\n%s", help)
	}
}

func TestInputsMerge(t *testing.T) {
	fmu := hosttest.Path(t, hosttest.Plain)
	file := func(data string) string { return hosttest.File(t, "in.csv", data) }
	u, room := file("time,u\n0,0\n4,8"), file("time,room (degC)\n0,20\n1,21\n6,26")
	bareU, bareRoom := file("0,0\n4,8"), file("#1\ndouble a(3,2)\n0 20\n1 21\n6 26")
	for _, args := range [][]string{
		{"--input", u, "--input", room},
		{"--input", file("Zeit,Heater\n0,0\n4,8"), "--input", room, "--column", "u=Heater"},
		{"--input", bareU, "--input", room, "--column", "u=2", "--column", "time=1"},
		{"--input", file("time,u\n0,0\n4000,8"), "--input", file("time (s),room\n0,20\n1,21\n6,26"), "--unit", "time=ms", "--unit", "room=degC"},
		{"--input", bareU, "--input", bareRoom, "--column", "u@1=2", "--column", "room@2=2", "--unit", "room@2=degC", "--table", "a@2"},
	} {
		got := invoke(t, append([]string{"run", fmu, "--hold", "--step", "3", "--record", "x", "--record", "room"}, args...)...)
		got.expect(t, exitOK, "time,x,room\n0,0,293.15\n3,0,294.15\n6,16,294.15\n", "")
	}
	invoke(t, "run", fmu, "--input", u, "--input", bareU, "--column", "u=2").expect(t, exitFailure, "", "give u")
	invoke(t, "run", fmu, "--input", u, "--input", room, "-o", room).expect(t, exitUsage, "", "would be overwritten")
}

// The FMU's x is the integral of gain times u, which is 3 times 2 in the first run and 3 times 5 in the second.
func TestAValueIsSharedOrGivenOrFittedForEachRun(t *testing.T) {
	fmu := hosttest.Path(t, hosttest.Plain)
	run := func(name string, slope int) string {
		return hosttest.File(t, name, fmt.Sprintf("time,x\n0,0\n1,%d\n2,%d\n3,%d", slope, 2*slope, 3*slope))
	}
	common := []string{"fit", fmu, "--data", run("a.csv", 6), "--data", run("b.csv", 15)}
	for _, c := range []struct{ args, rows []string }{
		{[]string{"--set", "u@1=2", "--set", "u@2=5", "--param", "gain"}, []string{"gain 1 3 ", "x@1 4 7.483 ", "x@2 4 18.71 ", "J b.csv"}},
		{[]string{"--set", "gain=3", "--set", "u=1", "--param", "u@each"}, []string{"u@1 1 2 ", "u@2 1 5 "}},
		{[]string{"--set", "u=2", "--set", "u@2=4", "--param", "gain,u@2"}, []string{"gain 1 3 ", "u@2 4 5 "}},
		{[]string{"--set", "u=1", "--params", hosttest.File(t, "own", "u = 2") + "@1", "--param", "gain", "u"}, []string{"gain 1 3 ", "u 1 5 "}},
		{[]string{"--set", "gain=3", "--set", "u=1", "--param", "u@each=0:4"}, []string{"u@2 1 4 on a bound", "u@2 ended on its upper bound"}},
		{[]string{"--set", "u=6", "--predict", "--stop", "1@2"}, []string{"x@1 4 0 ", "x@2 2 6.364 "}},
	} {
		got := invoke(t, slices.Concat(common, c.args)...)
		got.stdout = strings.Join(strings.Fields(got.stdout), " ")
		for _, row := range c.rows {
			got.expect(t, exitOK, row, "")
		}
	}
	invoke(t, append(common, "--param", "u@3")...).expect(t, exitUsage, "", "there are 2")
	invoke(t, append(common, "--param", "u@each", "u@1")...).expect(t, exitUsage, "", "twice")
	invoke(t, append(common, "--param", "u", "--set", "failAt@2=1")...).expect(t, exitFailure, "", "in run 2, b.csv: ")
}

func TestItemsByName(t *testing.T) {
	fmu := hosttest.Path(t, hosttest.Plain)
	for _, args := range [][]string{
		{"--set", "mode=Fast"}, {"--params", hosttest.File(t, "a", "mode = Mode.fast")}, {"--input", hosttest.File(t, "a", "time,mode\n0,fast")},
	} {
		invoke(t, append([]string{"run", fmu, "--stop", "0", "--record", "mode"}, args...)...).expect(t, exitOK, "time,mode\n0,2\n", "")
	}
	invoke(t, "__complete", "run", fmu, "--set", "mode=").expect(t, exitOK, "mode=none\nmode=fast\n:", "")
}

func TestTheSheetsOfOneWorkbook(t *testing.T) {
	fmu, book, path := hosttest.Path(t, hosttest.Plain), excelize.NewFile(), filepath.Join(t.TempDir(), "book.xlsx")
	add := func(sheet string, rows ...[]any) {
		_, err := book.NewSheet(sheet)
		for i, row := range rows {
			err = errors.Join(err, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
		}
		if err := errors.Join(err, book.SaveAs(path)); err != nil {
			t.Fatal(err)
		}
	}
	add("Read me", []any{"Board", 3}, []any{"Saved on a Monday"})
	add("Values", []any{"gain", 2})
	add("First", []any{"time", "u", "x"}, []any{0, 3, 0}, []any{1, 3, 6})
	run := []string{"run", fmu, "--input", path, "--params", path}
	invoke(t, run...).expect(t, exitOK, "\n1,6\n", `read the sheet "First"`)
	add("Second", []any{"time", "u", "x"}, []any{0, 4, 0}, []any{1, 4, 8})
	invoke(t, run...).expect(t, exitFailure, "", `the sheets "First", "Second"; choose one`)
	invoke(t, append(run, "--sheet", "Second")...).expect(t, exitOK, "\n1,8\n", "")
	add("Other values", []any{"gain", 5})
	invoke(t, append(run, "--sheet", "Second", "--sheet", "Other values@params")...).expect(t, exitOK, "\n1,20\n", "")
	invoke(t, "fit", fmu, "--data", path, "--data", path, "--sheet", "First@1", "--sheet", "Second@2", "--param", "gain").expect(t, exitOK, "book.xlsx (Second)", "")
}
