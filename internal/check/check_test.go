package check

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// inert keeps the library from running, for the rules that do not need it.
func inert(change func(description, library *entry) []*entry) specimen {
	return specimen{entries: func(description, library *entry) []*entry {
		library.Name = "binaries/elsewhere/Faulty.so"
		return change(description, library)
	}}
}

// extra adds a file, with something done to its header.
func extra(name string, change func(*entry)) specimen {
	return inert(func(description, library *entry) []*entry {
		e := file(name, []byte("data"))
		if change != nil {
			change(e)
		}
		return []*entry{description, library, e}
	})
}

// moved puts the library of this machine into another folder.
func moved(name string) specimen {
	return specimen{entries: func(description, library *entry) []*entry {
		library.Name = name
		return []*entry{description, library}
	}}
}

func edited(pairs ...string) specimen { return specimen{edit: pairs} }

const exchangeElement = `<ModelExchange modelIdentifier="Faulty" canGetAndSetFMUstate="true" canSerializeFMUstate="true"/>`

// broken lists FMUs with the rules that each must trip, and no others, and what the findings must say.
var broken = []struct {
	specimen
	rules, says string
}{
	{extra("../outside", nil), "archive", "would land outside"},
	{specimen{name: "Faulty.zip"}, "extension?", ".fmu"},
	{extra(`resources\table`, nil), "entry-name platform?", `resources\\table`},
	{extra("./notes", nil), "entry-name platform?", "./notes"},
	{extra("notes", func(e *entry) { e.Method = 12 }), "compression platform?", "notes"},
	{extra("notes", func(e *entry) { e.Flags = dataDescriptor }), "data-descriptor platform?", "notes"},
	{extra("notes", func(e *entry) { e.ReaderVersion = 45 }), "platform? zip-version", "notes"},
	{extra("notes", func(e *entry) { e.Flags = encrypted }), "encryption platform?", "notes"},
	{extra("notes", func(e *entry) { e.SetMode(fs.ModeSymlink) }), "link platform?", "notes"},
	{extra("notes", func(e *entry) { e.CRC32++ }), "damaged-entry platform?", "checksum"},
	{extra("ModelDescription.xml", nil), "duplicate-entry platform?", "ModelDescription.xml"},
	{inert(func(_, library *entry) []*entry { return []*entry{library} }), "description", "has no modelDescription.xml"},
	{edited("</ModelVariables>", ""), "description", "line"},
	{edited(`fmiVersion="2.0"`, `fmiVersion="3.0"`), "description", "3.0"},
	{inert(func(description, _ *entry) []*entry { return []*entry{description} }), "binary", "neither binaries nor sources"},
	{extra("binaries/win64/faulty.dll", nil), "binary platform?", "binaries/win64/Faulty.dll"},
	{extra("binaries/win64/Faulty.dll", nil), "architecture platform?", "not an ELF, PE or Mach-O file"},
	{moved("binaries/win64/Faulty.dll"), "architecture platform?", " linux"},
	{moved("binaries/linux32/Faulty.so"), "architecture platform?", "binaries/linux32/Faulty.so is for"},
	{edited(exchangeElement, `<ModelExchange modelIdentifier="Faulty"><SourceFiles><File name="all.c"/></SourceFiles></ModelExchange>`), "source-files", "all.c"},

	{specimen{macro: "UNRESOLVED"}, "load", "defined_nowhere"},
	{specimen{macro: "UNRESOLVED", edit: []string{exchangeElement, "", "<CoSimulation", `<CoSimulation needsExecutionTool="true"`}}, "load?", "needs its tool"},
	{specimen{macro: "OLD"}, "exports version wrong-guid?", "fmi2CancelStep"},
	{specimen{macro: "OLD", entries: func(description, library *entry) []*entry {
		return []*entry{description, library, file("binaries/x86_64-linux/Faulty.so", library.data)}
	}}, "exports version wrong-guid?", "binaries/x86_64-linux/Faulty.so does not export fmi2CancelStep"},
	{specimen{macro: "CRASH_ON_LOAD"}, "crash", "the loading of the library: SIGABRT"},
	{specimen{fault: "segfault"}, "crash", "fmi2DoStep at t = 7.1 s: SIGSEGV"},
	{specimen{fault: "exit"}, "crash", "exit status 0, after it printed: no licence"},
	{specimen{fault: "crash-on-free"}, "crash", "fmi2FreeInstance"},
	{specimen{fault: "hang"}, "hang", "fmi2DoStep at t = 7.1 s did not return"},

	{specimen{fault: "error"}, "run", "t = 7.1 s: the tank is empty"},
	{specimen{fault: "discard"}, "run", "fmi2Discard"},
	{specimen{fault: "error-in-derivatives"}, "run", "the tank is empty (fmi2GetDerivatives"},
	{specimen{fault: "endless-event"}, "run", "still asks for another call"},
	{edited("faulty:", "stale:"), "run", "fmi2Instantiate"},
	{specimen{fault: "warning"}, "status-warning?", "the tank is low"},
	{specimen{fault: "other-start"}, "wrong-start", "gain is 3, not 2"},
	{specimen{fault: "stale"}, "stale-output?", "y goes from 0 to 2"},
	{specimen{fault: "nan"}, "not-finite", "direct is NaN at t = 5.1 s"},
	{specimen{fault: "moving-parameter"}, "moving-parameter", "gain is 2.1 at t = 0.1 s"},
	{specimen{fault: "overshoot"}, "range?", "y is 102 at t = 5 s"},
	{specimen{fault: "refuses-input"}, "inputs?", "u must be 1"},

	{specimen{fault: "random"}, "repetition? stale-output?", "in a second process"},
	{specimen{fault: "globals"}, "instances", "with two instances"},
	{specimen{fault: "one-at-a-time"}, "instances", "fmi2Instantiate"},
	{specimen{fault: "reset-keeps-input"}, "reset", "direct is 2.02 at t = 0 s, where a first run has 2"},
	{specimen{fault: "reset-keeps-parameter"}, "reset", "y is 2.02 at t = 0 s"},
	{specimen{fault: "state-lacks-x"}, "state", "after fmi2SetFMUstate back to t = 5 s, y is"},
	{specimen{fault: "state-lacks-input"}, "state", "direct is 2.01"},
	{specimen{fault: "cannot-serialise"}, "serialised-state", "not implemented"},
	{specimen{fault: "bytes-lack-mode"}, "serialised-state", "in a new process"},
	{specimen{fault: "euler"}, "step-size?", "with steps of 0.0333333 s in place of 0.1 s"},
	{specimen{fault: "fixed-step"}, "variable-step", "the step must be 0.1 s"},

	{specimen{fault: "feeds-through"}, "missing-dependency", "y follows {u}"},
	{edited(`index="8" dependencies="7"`, `index="8" dependencies=""`), "missing-dependency", "count follows {switch}"},
	{edited(`index="9" dependencies="7"`, `index="9" dependencies="1"`), "missing-dependency", "label follows {switch}"},
	{edited(`index="4" dependencies="1 3"`, `index="4" dependencies="1"`), "missing-dependency", "der(x) follows {x}"},
	{edited(`index="5" dependencies="2"`, `index="5" dependencies=""`), "missing-initial-dependency", "y follows {gain}"},
}

func TestEachBrokenFMUTripsItsRulesAndNoOther(t *testing.T) {
	for i, c := range broken {
		t.Run(fmt.Sprint(i, " ", c.rules, " ", c.fault), func(t *testing.T) {
			t.Parallel()
			timeout := DefaultTimeout
			if c.fault == "hang" {
				timeout = 2 * time.Second
			}
			report := checkFile(t, c.write(t), timeout)
			findings := fmt.Sprint(report.findings())
			if report.rules() != c.rules || !strings.Contains(findings, c.says) {
				t.Errorf("want the rules %q and the words %q, got %s", c.rules, c.says, findings)
			}
			for _, f := range report.findings() {
				if f.Fix == "" {
					t.Errorf("%v does not say what to change", f)
				}
			}
		})
	}
}

func TestEveryRuleIsTestedAndDocumented(t *testing.T) {
	sources, _ := filepath.Glob("*.go")
	page := string(readFile(t, "../../docs/check.md"))
	tripped := map[string]bool{}
	for _, c := range broken {
		for rule := range strings.FieldsSeq(c.rules) {
			tripped[strings.TrimSuffix(rule, "?")] = true
		}
	}
	var rules []string
	for _, name := range sources {
		for _, m := range regexp.MustCompile(`(?:fault\(|warn\(|report\(|rule: )"([a-z-]+)"`).FindAllSubmatch(readFile(t, name), -1) {
			rules = append(rules, string(m[1]))
		}
	}
	for _, r := range entryRules {
		rules = append(rules, r.rule)
	}
	for _, rule := range rules {
		if !tripped[rule] || !strings.Contains(page, "`"+rule+"`") {
			t.Errorf("the rule %s lacks a broken FMU or a row in docs/check.md", rule)
		}
	}
	for rule := range tripped {
		if !slices.Contains(rules, rule) {
			t.Errorf("this test did not find the rule %s in the source", rule)
		}
	}
}

// Package xml trips each of its rules. These are the ones that FMPy's validator lets through.
func TestFaultsOfTheDescriptionThatFMPyMisses(t *testing.T) {
	const output = `<Unknown index="5" dependencies="3"/>`
	for _, c := range [][3]string{
		{"value-reference", `name="gain" valueReference="1"`, `name="gain" valueReference="0"`},
		{"initial", `causality="input"`, `causality="input" initial="exact"`},
		{"outputs", output, output + output},
		{"initial-unknowns", `<Unknown index="3" dependencies="2"/>`, `<Unknown index="4"/><Unknown index="3"/>`},
		{"dependencies", output, `<Unknown index="5" dependencies="3 6"/>`},
		{"start-value", `start="2"`, `start="NaN"`},
		{"start-value", `start="2"`, `start="INF"`},
		{"start-value", `start="2"`, `start="2" max="1"`},
		{"model-identifier", `modelIdentifier="Faulty"`, `modelIdentifier="1 Faulty"`},
		{"state-flags", `canGetAndSetFMUstate="true" `, ""},
	} {
		s := inert(func(description, library *entry) []*entry { return []*entry{description, library} })
		s.edit = c[1:]
		report := checkFile(t, s.write(t), 0)
		if got := report[1:2].rules(); got != c[0] || report[1].Findings[0].Fix == "" {
			t.Errorf("%s: want the rule %s and a fix, got %v", c[2], c[0], report[1].Findings)
		}
	}
}

func TestSoundFMUsPass(t *testing.T) {
	for name, c := range map[string]struct {
		specimen
		skipped int
	}{
		"plain":                     {specimen{}, 0},
		"writes to standard output": {specimen{fault: "chatty"}, 0},
		"ends the run itself":       {specimen{fault: "ends-early"}, 0},
		"no default experiment":     {edited(`<DefaultExperiment startTime="0" stopTime="10" tolerance="1e-6" stepSize="0.1"/>`, ""), 0},
		"one step":                  {edited(`stepSize="0.1"`, `stepSize="10"`), 0},
		"declares its fixed step":   {specimen{fault: "fixed-step", edit: []string{` canHandleVariableCommunicationStepSize="true"`, ""}}, 1},
		"declares its one instance": {specimen{fault: "once", edit: []string{exchangeElement, "", "<CoSimulation", `<CoSimulation canBeInstantiatedOnlyOncePerProcess="true"`}}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			report, skipped := checkFile(t, c.write(t), 0), 0
			for _, p := range report {
				if p.Skipped {
					skipped++
				}
			}
			if report.rules() != "" || skipped != c.skipped {
				t.Errorf("want no finding and %d parts skipped, got %+v", c.skipped, report)
			}
		})
	}
}

func TestFindingsOfTheDescriptionDoNotStopTheCheck(t *testing.T) {
	report := checkFile(t, edited(`index="6" dependencies="1"`, `index="66" dependencies="0 77"`, `stepSize="0.1"`, `stepSize="-1"`).write(t), 0)
	if report[1].Name != "description" || len(report[1].Findings) == 0 || len(report.findings()) != len(report[1].Findings) {
		t.Errorf("want findings of the description only, got %+v", report)
	}
	if last := report[len(report)-1]; last.Skipped || !strings.Contains(last.Note, "observed") {
		t.Errorf("the last part did not run: %+v", last)
	}
}

func TestAFileThatIsNoArchiveIsAFindingAndNoFileAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes.fmu")
	for _, absent := range []string{path, t.TempDir()} {
		if _, err := Run(t.Context(), absent, options(t, 0)); err == nil || !strings.Contains(err.Error(), absent) {
			t.Errorf("%s gives %v", absent, err)
		}
	}
	if err := os.WriteFile(path, []byte("notes"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := checkFile(t, path, 0).rules(); got != "archive" {
		t.Errorf("got the rules %q", got)
	}
}

func TestCancellingEndsAHangAndLeavesNothing(t *testing.T) {
	path, temporary := specimen{fault: "hang"}.write(t), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := options(t, time.Hour)
	o.Started = func(name string) {
		if strings.HasSuffix(name, "default run") {
			time.AfterFunc(200*time.Millisecond, cancel)
		}
	}
	if _, err := Run(ctx, path, o); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("%s is left behind", left[0].Name())
	}
}

func TestAChildThatServesNoTrialIsOurErrorNotAFinding(t *testing.T) {
	if _, err := Run(t.Context(), specimen{}.write(t), Options{Command: []string{"false"}}); err == nil {
		t.Error("no error")
	}
}
