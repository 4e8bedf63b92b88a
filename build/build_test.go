package build

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/xml"
)

// boiler builds the sample model from a new folder, and returns the path of its FMU.
func boiler(t *testing.T, folder, name string) string {
	t.Helper()
	plant(t, folder)
	temporary, out := filepath.Join(t.TempDir(), folder), t.TempDir()
	must(t, os.Mkdir(temporary, 0o777))
	t.Setenv("TMPDIR", temporary)
	before := listing(t, ".")
	paths, err := FMUs(t.Context(), []string{name, name}, Options{OutDir: out, Warn: func(message string) { t.Error(message) }})
	must(t, err)
	if want := []string{".", "Boiler.fmu", "Boiler_OspModelDescription.xml"}; len(paths) != 1 || !slices.Equal(listing(t, out), want) {
		t.Fatalf("built %v and wrote %v", paths, listing(t, out))
	}
	if !slices.Equal(listing(t, "."), before) || len(listing(t, temporary)) > 1 {
		t.Errorf("files are left behind: %v, %v", listing(t, "."), listing(t, temporary))
	}
	return paths[0]
}

func TestFMU(t *testing.T) {
	path := boiler(t, "my plant 100%", "./internal/boiler")
	data, err := os.ReadFile(path)
	must(t, err)
	z := open(t, data)
	d, err := xml.Read(strings.NewReader(entry(t, z, "modelDescription.xml")))
	must(t, err)

	t.Run("is the same from any folder", func(t *testing.T) {
		other, err := os.ReadFile(boiler(t, "elsewhere", "example.com/plant/internal/boiler:Boiler"))
		must(t, err)
		if !bytes.Equal(data, other) {
			t.Error("the two FMUs differ")
		}
	})
	t.Run("is a legal archive", func(t *testing.T) {
		for _, f := range z.File {
			if f.Method != zip.Deflate || f.ReaderVersion > 20 {
				t.Errorf("%s has the method %d and needs version %d", f.Name, f.Method, f.ReaderVersion)
			}
		}
	})
	t.Run("takes descriptions from comments", func(t *testing.T) {
		for name, want := range map[string]string{
			"Power": `Power <b>"in"</b> & ]]> -->`, "C": "Heat capacity, with its comment above.", "Count": "",
			"wall.T[2,1]": "Wall temperature", "der(T)": "Rate of change of T",
		} {
			if got := d.Variable(name).Description; got != want {
				t.Errorf("%s is described as %q, want %q", name, got, want)
			}
		}
		if want := `Boiler heats <script>alert("doc")</script> & "water", on two lines.`; d.Description != want {
			t.Errorf("the model is described as %q", d.Description)
		}
	})
	t.Run("has true dependencies", func(t *testing.T) {
		// Power is variable 1, and T variable 4.
		if got := [][]int{d.Outputs[1].Dependencies, d.Outputs[2].Dependencies, d.Derivatives[0].Dependencies}; got[0] == nil ||
			!slices.EqualFunc(got, [][]int{{}, {4}, {1, 4}}, slices.Equal) {
			t.Errorf("Count, Hot and der(T) depend on %v", got)
		}
	})
	t.Run("explains itself, and keeps text as text", func(t *testing.T) {
		page := entry(t, z, "documentation/index.html")
		contains(t, page, "A second paragraph", "&lt;script&gt;alert(", "wall.T[2,2]", "300 (26.85 °C)", "J/K", `src="result.svg"`)
		plot := entry(t, z, plotFile)
		contains(t, plot, "<svg", "Boiler: default experiment")
		for _, markup := range []string{"<script", "<b>", `"javascript:`} {
			if strings.Contains(page+plot, markup) {
				t.Errorf("the page or the plot holds %s", markup)
			}
		}
		contains(t, entry(t, z, licenceDir+"license.txt"), "Licence: MIT", "go/LICENSE", "example.com/plant/LICENSE")
		contains(t, entry(t, z, licenceDir+"go/LICENSE"), "The Go Authors")
		contains(t, entry(t, z, licenceDir+"example.com/plant/LICENSE"), "own licence")
		contains(t, entry(t, z, groupsFile), `name="supply"`)
	})
	t.Run("has a reference result that its library repeats", func(t *testing.T) {
		contains(t, entry(t, z, referenceDir+"fmi-ls-manifest.xml"), `source="Boiler_out.csv" role="result"`)
		rows, err := csv.NewReader(strings.NewReader(entry(t, z, referenceDir+"Boiler_out.csv"))).ReadAll()
		must(t, err)
		last := rows[len(rows)-1]
		if len(rows) > 2003 || !slices.Equal(rows[0], []string{"time", "T", "Count", "Hot"}) || last[0] != "100.005" || last[2] != "2000000" || last[3] != "1" {
			t.Fatalf("%d rows, from %v to %v", len(rows), rows[0], last)
		}
		recorded, _ := strconv.ParseFloat(last[1], 64)
		exact := 300 + 50*(1-math.Exp(-100.005/100))
		if simulated := simulate(t, path, 3, 100.005); math.Abs(recorded-exact) > 1e-3 || math.Abs(simulated-recorded) > 1e-9 {
			t.Errorf("T ends at %v in the reference and at %v in the library, want %v", recorded, simulated, exact)
		}
	})
}

// simulate returns one Real of an FMU after one step.
func simulate(t *testing.T, path string, ref uint32, stop float64) float64 {
	t.Helper()
	f, err := host.Open(t.Context(), path)
	must(t, err)
	defer f.Close()
	in, err := f.Instantiate(host.Options{})
	must(t, err)
	value := []float64{0}
	must(t, errors.Join(in.SetupExperiment(host.Experiment{}), in.EnterInitializationMode(), in.ExitInitializationMode(),
		in.DoStep(0, stop), in.GetReal([]uint32{ref}, value)))
	return value[0]
}

func TestGUIDFollowsVariablesAndCode(t *testing.T) {
	plant(t, "plant")
	guid := func() string {
		_, models, err := declared(t, Options{}, "./internal/boiler")
		must(t, err)
		guid, err := models[0].guid(xml.Describe(models[0].Model, nil, nil), nil)
		must(t, err)
		return guid
	}
	first := guid()
	write(t, "parts/parts_test.go", "package parts\n")
	edit(t, "unruly/unruly.go", "pump", "fan")
	if guid() != first {
		t.Error("code that is not linked changes the GUID")
	}
	edit(t, "parts/parts.go", "Loss = 10.0", "Loss = 11.0")
	second := guid()
	edit(t, "internal/boiler/boiler.go", `start:"1000"`, `start:"1001"`)
	if third := guid(); second == first || third == second {
		t.Errorf("the GUID is %s, then %s with other code, then %s with another start value", first, second, third)
	}
}

func TestMistakesAreToldWithTheirPlaceAndFix(t *testing.T) {
	plant(t, "plant")
	write(t, "Boiler.fmu", "an earlier build")
	_, err := FMUs(t.Context(), []string{"./internal/boiler", "./mistakes"}, Options{})
	fails(t, err,
		`mistakes/mistakes.go:5: Fields.Length: unknown unit "furlong"`, "write units like",
		"mistakes/mistakes.go:6: Fields.Small: unsupported type float32: use float64",
		`mistakes/mistakes.go:11: Fields.Cells[0].T: unknown word "stat"`,
		"mistakes/mistakes.go:17: Range.X: the start value 2 is above max 1: correct",
		"mistakes/mistakes.go:22: Method: ", "write func (m *Method) Derivatives(t float64, der *Method)",
		"mistakes/mistakes.go:29: Groups.U: ")
	if lines := strings.Count(err.Error(), "\n") + 1; lines != 6 {
		t.Errorf("6 mistakes take %d lines:\n%v", lines, err)
	}
	contains(t, entry(t, os.DirFS("."), "Boiler.fmu"), "an earlier build")
}

func TestWhatCannotBeBuiltIsRefused(t *testing.T) {
	plant(t, "plant")
	const model = "struct {\n\tY float64 `fmu:\"output\"`\n}\n"
	for folder, source := range map[string]string{
		"command": "package main\ntype A " + model,
		"hidden":  "package p\ntype a " + model,
		"generic": "package p\ntype A[T any] " + model,
		"none":    "package p\n",
		"syntax":  "package p\ntype A struct {",
		"types":   "package p\ntype A " + model + "func (a *A) Outputs(float64) { a.Y = missing }\n",
		"imports": "package p\nimport _ \"example.org/absent\"\ntype A " + model,
		"twin":    "package p\ntype Fails " + model + "func (*Fails) Outputs(float64) {}\n",
	} {
		write(t, folder+"/a.go", source)
	}
	must(t, os.Mkdir("empty", 0o777))
	for names, says := range map[string]string{
		"tclap":                    "did you mean tclab?",
		"./absent":                 "no such file",
		"./...":                    "name each package",
		"LICENSE":                  "not Go source",
		"example.org/absent":       "neither a folder nor a package",
		"./empty":                  "no Go files",
		"./unruly:Fail":            "did you mean Fails?",
		"./unruly:A]();panic(1)":   "no such file",
		"./command":                "a.go:2: A is in package main",
		"./hidden":                 "capital letter",
		"./generic":                "type MyA = A[float64]",
		"./none":                   "has no model",
		"./syntax":                 "a.go:2:",
		"./types":                  "a.go:5:38: undefined: missing",
		"./imports":                "example.org/absent",
		"twin/a.go ./unruly:Fails": "would both become Fails.fmu",
	} {
		t.Run(names, func(t *testing.T) {
			_, err := FMUs(t.Context(), strings.Fields(names), Options{})
			fails(t, err, says)
		})
	}
	_, err := FMUs(t.Context(), []string{"tclab"}, Options{OutDir: "LICENSE"})
	fails(t, err, "is a file")
	t.Setenv("GOFMU_CC_WIN64", "no-such-compiler")
	_, err = FMUs(t.Context(), []string{"tclab"}, Options{Platforms: []string{"win64"}})
	fails(t, err, "install MinGW-w64")
}

func TestStructThatLooksLikeAModelIsNotPassedOverSilently(t *testing.T) {
	plant(t, "plant")
	const fields = "struct { Y float64 `fmu:\"output\"` }\n"
	write(t, "unruly/more.go", "package unruly\n"+
		"type Typo "+fields+"func (*Typo) Output(float64) {}\n"+
		"type hidden "+fields+"func (*hidden) Outputs(float64) {}\n"+
		"type Part "+fields+"type unused struct{ P Part }\ntype Generic[T any] "+fields)
	var warnings []string
	_, _, err := declared(t, Options{Warn: func(message string) { warnings = append(warnings, message) }}, "./unruly")
	must(t, err)
	if len(warnings) != 2 {
		t.Errorf("the warnings are %q", warnings)
	}
	contains(t, strings.Join(warnings, "\n"), "more.go:2: Typo is not built", "more.go:4: hidden is not exported")
}

func TestFailingExperimentGivesAWarningAndEndlessOneAnError(t *testing.T) {
	plant(t, "plant")
	var warnings string
	b, models, err := declared(t, Options{Warn: func(message string) { warnings += message + "\n" }}, "./unruly")
	must(t, err)
	document := func(m *model) error {
		files := archive{}
		err := b.document(t.Context(), m, xml.Describe(m.Model, nil, nil), files)
		if page := string(files["documentation/index.html"]); err == nil && (page == "" || strings.Contains(page, "result") || files[plotFile] != nil) {
			t.Errorf("%s has a plot, or the page\n%s", m.Info.Name, page)
		}
		return err
	}
	must(t, errors.Join(document(models[0]), document(models[1])))
	contains(t, warnings, "Exits has no reference result", "exit status 3", "Fails has no reference result", "connect the pump first")

	defer func(limit time.Duration) { probeLimit = limit }(probeLimit)
	probeLimit = 50 * time.Millisecond
	fails(t, document(models[2]), "unruly.go:22", "--no-reference")
	b.NoReference = true
	must(t, document(models[2]))
}

func TestInterruptionLeavesTheEarlierFMU(t *testing.T) {
	plant(t, "plant")
	write(t, "Fails.fmu", "an earlier build")
	temporary, before := t.TempDir(), listing(t, ".")
	t.Setenv("TMPDIR", temporary)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := FMUs(ctx, []string{"./unruly:Fails"}, Options{Progress: func(stage string, _ float64) {
		if strings.HasPrefix(stage, "Compiling") {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || !slices.Equal(listing(t, "."), before) || len(listing(t, temporary)) > 1 {
		t.Errorf("the error is %v, and the files are %v and %v", err, listing(t, "."), listing(t, temporary))
	}
	contains(t, entry(t, os.DirFS("."), "Fails.fmu"), "an earlier build")
}

func TestLibraryIsLentWhereverAModelLies(t *testing.T) {
	for name, arrange := range map[string]func(*testing.T){
		"no module": func(t *testing.T) {
			must(t, os.Remove("go.mod"))
			must(t, os.RemoveAll("internal/boiler"))
			write(t, "internal/boiler/b.go", "package b\ntype Boiler struct {\n\tY float64 `fmu:\"output\"`\n}\nfunc (*Boiler) Outputs(float64) {}\n")
		},
		"a workspace": func(t *testing.T) {
			write(t, "go.mod", "module example.com/plant\n\ngo 1.24\n")
			write(t, "parts/go.mod", "module example.com/plant/parts\n\ngo 1.24\n")
			write(t, "go.work", "go 1.24\n\nuse .\nuse ./parts\n")
		},
	} {
		t.Run(name, func(t *testing.T) {
			plant(t, "a plant")
			arrange(t)
			_, models, err := declared(t, Options{}, "internal/boiler")
			if err != nil || models[0].Info.Name != "Boiler" {
				t.Errorf("the models are %v, and the error is %v", models, err)
			}
		})
	}
}

func TestBrokenReplacementIsNotPassedOver(t *testing.T) {
	plant(t, "plant")
	edit(t, "go.mod", "v0.1.0\n", "v0.1.0\nreplace github.com/gofmu/gofmu => ./gone\n")
	_, _, err := declared(t, Options{}, "./unruly")
	fails(t, err, "gone")
}

func TestCompanionGoesWithTheGroups(t *testing.T) {
	plant(t, "plant")
	_, models, err := declared(t, Options{}, "./internal/boiler")
	must(t, err)
	m, companion := models[0], "out/Boiler_OspModelDescription.xml"
	save := func() bool {
		_, err := m.save("out", archive{})
		must(t, err)
		_, err = os.Stat(companion)
		return err == nil
	}
	with := save()
	m.groups = nil
	without := save()
	write(t, companion, "written by hand")
	if byHand := save(); !with || without || !byHand {
		t.Errorf("the companion exists with groups: %v, without: %v, written by hand: %v", with, without, byHand)
	}
}

func TestDescriptionThatBreaksARuleIsRefused(t *testing.T) {
	_, err := checked(&xml.Description{ModelName: "M", GUID: "1", CoSimulation: &xml.Interface{ModelIdentifier: "1 M"}})
	fails(t, err, "model-identifier")
}
