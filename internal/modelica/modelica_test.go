package modelica

import (
	"archive/zip"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/xml"
)

const bothFaces = `<ModelExchange modelIdentifier="M"/><CoSimulation modelIdentifier="M"/>`

var library = host.Here().Library("M")

// archive writes an FMU with the given content of its description, and empty files.
func archive(t *testing.T, content string, names ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "M.fmu")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	w := zip.NewWriter(file)
	for _, name := range append(names, "modelDescription.xml") {
		entry, err := w.Create(name)
		if err != nil {
			t.Fatal(err)
		}
		if name == "modelDescription.xml" {
			_, _ = fmt.Fprintf(entry, `<fmiModelDescription fmiVersion="2.0" modelName="M" guid="g">%s</fmiModelDescription>`, content)
		}
	}
	if w.Close() != nil || file.Close() != nil {
		t.Fatal("cannot write the archive")
	}
	return path
}

func variables(list ...string) string {
	return "<ModelVariables>" + strings.Join(list, "") + "</ModelVariables>"
}

func variable(name, causality, typed string) string {
	return fmt.Sprintf(`<ScalarVariable name=%q valueReference="1" causality=%q>%s</ScalarVariable>`, name, causality, typed)
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(filepath.Join(dir, path))
		found[path] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestAFailureLeavesTheEarlierPackage(t *testing.T) {
	dir, good := t.TempDir(), archive(t, bothFaces, library, "resources/old")
	if _, _, err := Write(t.Context(), good, dir); err != nil {
		t.Fatal(err)
	}
	before := contents(t, dir)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	x := variable("x", "output", "<Real/>")
	for _, c := range []struct {
		ctx       context.Context
		fmu, want string
	}{
		{t.Context(), archive(t, bothFaces, "sources/all.c"), "compile its sources"},
		{t.Context(), archive(t, "", library), "neither Model Exchange nor co-simulation"},
		{t.Context(), archive(t, bothFaces+variables(x, x), library), `two variables are named "x"`},
		{t.Context(), archive(t, bothFaces+variables(variable("p", "parameter", "<Real/>")), library), `"p" has no start value`},
		{t.Context(), archive(t, bothFaces+variables(x)+`<ModelStructure><Derivatives><Unknown index="1"/></Derivatives></ModelStructure>`, library), "has no state"},
		{t.Context(), archive(t, bothFaces, library, "resources/a", "resources/a/b"), "cannot unpack"},
		{cancelled, good, "canceled"},
	} {
		if _, _, err := Write(c.ctx, c.fmu, dir); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		if !maps.Equal(contents(t, dir), before) {
			t.Fatalf("the folder changed after %q", c.want)
		}
	}
	if _, _, err := Write(t.Context(), archive(t, bothFaces, library), dir); err != nil {
		t.Fatal(err)
	}
	delete(before, "M/Resources/fmu/resources")
	delete(before, "M/Resources/fmu/resources/old")
	if after := contents(t, dir); !maps.Equal(after, before) {
		t.Errorf("a second run left %v", slices.Sorted(maps.Keys(after)))
	}
}

func TestTheUsersFilesAreNotReplaced(t *testing.T) {
	fmu := archive(t, bothFaces, library)
	for name, want := range map[string]string{"package.mo": "not a package that gofmu wrote", "Mine.mo": `would delete "Mine.mo"`} {
		dir := t.TempDir()
		if _, _, err := Write(t.Context(), fmu, dir); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, "M", name), []byte("mine"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, _, err := Write(t.Context(), fmu, dir); err == nil || !strings.Contains(err.Error(), want) || contents(t, dir)["M/"+name] != "mine" {
			t.Errorf("%s: got %v, want %q and the file kept", name, err, want)
		}
	}
}

func TestNotes(t *testing.T) {
	description := `<CoSimulation modelIdentifier="M" canBeInstantiatedOnlyOncePerProcess="true"/>` +
		variables(variable("flow", "output", "<Real/>"), variable("file", "input", `<String start=""/>`), variable("x", "output", "<Real/>"))
	file, notes, err := Write(t.Context(), archive(t, description, "binaries/darwin32/M.dylib"), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"no block ModelExchange", "only one instance", `"flow" is 'flow'`, "give it as file_fixed"} {
		if !strings.Contains(strings.Join(notes, "\n"), want) {
			t.Errorf("%q lacks %q", notes, want)
		}
	}
	if source, _ := os.ReadFile(file); strings.Contains(string(source), "block ModelExchange") {
		t.Error("the package has a block for an interface that the FMU lacks")
	}
}

func TestPackageName(t *testing.T) {
	for identifier, want := range map[string]string{"Tank": "Tank", "model": "FMU_model", "Modelica": "FMU_Modelica", "3-way": "FMU_3_way", "a.b": "a_b", "é": "FMU_"} {
		if got := packageName(&xml.Description{CoSimulation: &xml.Interface{ModelIdentifier: identifier}}); got != want {
			t.Errorf("%s gives %s, want %s", identifier, got, want)
		}
	}
}
