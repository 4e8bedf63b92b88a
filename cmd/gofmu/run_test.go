package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host/hosttest"
)

// outcome is what a command line did.
type outcome struct {
	code           int
	stdout, stderr string
}

func invoke(t *testing.T, args ...string) outcome {
	var stdout, stderr strings.Builder
	code := execute(t.Context(), args, &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

func (o outcome) expect(t *testing.T, code int, stdout, stderr string) {
	t.Helper()
	if o.code != code || !strings.Contains(o.stdout, stdout) || !strings.Contains(o.stderr, stderr) {
		t.Errorf("got %+v\nwant the code %d, %q and %q", o, code, stdout, stderr)
	}
}

// The FMU's x is the integral of gain times u.
func TestRunWritesOnlyResultsToStandardOutput(t *testing.T) {
	fmu := hosttest.Path(t, hosttest.Native)
	values := hosttest.File(t, "a.params", "u = 7\ngain = 2")
	schedule := hosttest.File(t, "in.csv", "Time (min);Heater (kW);remark\n0;0;a\n0,1;0,006;b\n")
	russian := hosttest.File(t, "ru.csv", "\xc2\xf0\xe5\xec\xff;\xd2\xdd\xcd\n0;1,5\n2;1,5\n")
	for want, args := range map[string][]string{
		"time,x\n0,0\n2,3\n":                     {"--input", russian, "--encoding", "cp1251", "--column", "u=ТЭН"},
		"time,x\n0,0\n2.5,0\n5,0\n7.5,0\n10,0\n": {},
		"time,x\n0,0\n60,120000\n":               {"--params", values, "--set", "u=1kW", "--stop", "1min", "--step", "1min"},
		"time,x\n0,0\n4,16\n6,36\n":              {"--params", values, "--input", schedule, "--column", "u=heater", "--step", "4"},
		"time,x\n0,0\n8,12\n":                    {"--input", schedule, "--column", "u=2", "--hold", "--stop", "8", "--step", "8"},
		"time,x\n0,0\n6,6\n":                     {"--input", schedule, "--column", "u=2", "--set", "u=1", "--step", "6"},
		"time,x\n1,0\n1.5,0\n":                   {"--start", "1", "--step", "1/2", "--set", "endAt=1.5"},
		"time,room,text,on\n0,294.15,'=A1,1\n":   {"--set", "room=21degC", "--set", "text==A1", "--set", "on=true", "--stop", "0", "--record", "r*", "--record", "TEXT", "--record", "on"},
	} {
		if got := invoke(t, append([]string{"run", fmu}, args...)...); got.code != exitOK || got.stdout != want {
			t.Errorf("%q: got %+v; want %q", args, got, want)
		}
	}
}

func TestRunNamesEachMistake(t *testing.T) {
	fmu, schedule := hosttest.Path(t, hosttest.Plain), hosttest.File(t, "in.csv", "time,room\n0,21\n")
	for _, c := range []struct {
		code    int
		message string
		args    []string
	}{
		{exitUsage, "did you mean gain?", []string{"--set", "gian=2"}},
		{exitUsage, "write 21degC", []string{"--set", "room=21"}},
		{exitUsage, "write NAME=VALUE", []string{"--set", "u"}},
		{exitUsage, `\x1b`, []string{"--set", "\x1b[2J=1"}},
		{exitUsage, "write a time like", []string{"--stop", "soon"}},
		{exitUsage, "write a time like", []string{"--stop", "1,000"}},
		{exitUsage, "too large", []string{"--stop", "1e308d"}},
		{exitUsage, "name a code page", []string{"--encoding", "ansi"}},
		{exitUsage, "use -o a.csv", []string{"-o", "a.xlsx"}},
		{exitUsage, "before the start", []string{"--stop", "-1"}},
		{exitUsage, "write cs for", []string{"--interface", "both"}},
		{exitFailure, "does not offer Model Exchange", []string{"--interface", "me"}},
		{exitUsage, "above 0", []string{"--step", "0"}},
		{exitUsage, "give one with --input", []string{"--hold"}},
		{exitUsage, ".png or .svg", []string{"--plot", "a.jpg"}},
		{exitUsage, "use --plot", []string{"-o", "a.png"}},
		{exitUsage, "would be overwritten", []string{"--input", schedule, "-o", schedule}},
		{exitUsage, "did you mean room?", []string{"--input", schedule, "--unit", "rom=degC"}},
		{exitFailure, "--unit room=degC", []string{"--input", schedule}},
		{exitFailure, "did you mean in.csv?", []string{"--input", schedule + "v"}},
		{exitFailure, "x is too high", []string{"--set", "failAt=3"}},
	} {
		invoke(t, append([]string{"run", fmu}, c.args...)...).expect(t, c.code, "", c.message)
	}
	invoke(t, "run").expect(t, exitUsage, "", "needs the path of an FMU")
	invoke(t, "help", "rnu").expect(t, exitUsage, "", "run")
	invoke(t, "completion", "tcsh").expect(t, exitUsage, "", "tcsh")
	invoke(t, "linearise").expect(t, exitUsage, "", "linearize")
	invoke(t, "linearize", fmu).expect(t, exitFailure, "", "does not provide directional derivatives")
}

func TestAFailedRunKeepsItsRowsAndReplacesNoFile(t *testing.T) {
	csv := hosttest.File(t, "result.csv", "good")
	dir := filepath.Dir(csv)
	args := []string{"run", hosttest.Path(t, hosttest.Plain), "-o", csv, "--plot", filepath.Join(dir, "result.svg")}
	invoke(t, append(args, "--set", "failAt=6")...).expect(t, exitFailure, "", "(fmi2DoStep returned fmi2Error); the rows up to there are in "+csv+".partial")
	entries, _ := os.ReadDir(dir)
	if data, _ := os.ReadFile(csv); string(data) != "good" || len(entries) != 2 {
		t.Errorf("got %q, in a folder with %v", data, entries)
	}
	if rows, _ := os.ReadFile(csv + ".partial"); string(rows) != "time,x\n0,0\n2.5,0\n5,0\n" {
		t.Errorf("got the rows %q", rows)
	}
	invoke(t, args...).expect(t, exitOK, "", "")
	if svg, _ := os.ReadFile(args[5]); !strings.Contains(string(svg), "x (J)") {
		t.Errorf("got %.200s", svg)
	}
}

func TestInfoNeedsNoBinary(t *testing.T) {
	fmu := hosttest.Zip(t, "modelDescription.xml", strings.Replace(hosttest.XML(t), "Power", "Power&#x9b;&#10;in", 1))
	got := invoke(t, "info", fmu)
	got.stdout = strings.Join(strings.Fields(got.stdout), " ")
	for _, want := range []string{
		"Co-simulation yes, with variable steps", "Model Exchange no Platforms none", "to 10 s in steps of 2.5 s",
		`u Real W 0 -5000 to 5000 Power\u009b in`, "293.15 (20 degC)", "1 none, 2 fast", "x Real J Energy", "--all lists 1 more",
	} {
		got.expect(t, exitOK, want, "")
	}
	invoke(t, "info", "--all", fmu).expect(t, exitOK, "Calls of fmi2DoStep", "")
}

func TestHelpVersionAndCompletion(t *testing.T) {
	for _, command := range commands {
		if c := command(); !c.Hidden {
			invoke(t, c.Name(), "--help").expect(t, exitOK, "Examples:\n  ", "")
		}
	}
	invoke(t, "help", "run").expect(t, exitOK, "Examples:\n  gofmu run", "")
	invoke(t, "help").expect(t, exitOK, "Exit codes:", "")
	invoke(t, "--help").expect(t, exitOK, "Exit codes:", "")
	invoke(t, "--version").expect(t, exitOK, "gofmu "+version+" (go", "")
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		invoke(t, "completion", shell).expect(t, exitOK, "__complete", "")
	}
	fmu := hosttest.Zip(t, "modelDescription.xml", hosttest.XML(t))
	invoke(t, "__complete", "run", fmu, "--set", "fa").expect(t, exitOK, "failAt=\nfatalAt=\n:", "")
}
