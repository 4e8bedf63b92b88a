// Package install tries the tool as a new user does: installed, away from the
// checkout, in paths with spaces, and with no module to be downloaded.
package install

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/gofmu/gofmu/internal/testenv"
)

// home is the user's folder, which all the tests share.
var home string

func TestMain(m *testing.M) {
	var err error
	if home, err = os.MkdirTemp("", "new user "); err != nil {
		panic(err)
	}
	defer os.RemoveAll(home)
	m.Run()
}

// bash runs a script in dir and returns what it printed.
func bash(dir, script string, env ...string) (string, error) {
	cmd := exec.Command("bash", "-e", "-o", "pipefail", "-c", script)
	cmd.Dir = dir
	// With -trimpath, Go's cache serves the same sources in any folder.
	cmd.Env = append(append(cmd.Environ(), "HOME_DIR="+home, "GOFLAGS=-trimpath -buildvcs=false"), env...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%w in\n%s\nwhich printed\n%s", err, script, out)
	}
	return string(out), err
}

// asUser runs a script with the tool of one folder on the path. The module cache
// is empty and downloads are off. The tool must leave no temporary file.
func asUser(t *testing.T, tool, dir, script string) string {
	t.Helper()
	temporary, err := os.MkdirTemp(home, "temporary files ")
	if err != nil {
		t.Fatal(err)
	}
	out, err := bash(dir, script, "PATH="+tool+string(os.PathListSeparator)+os.Getenv("PATH"),
		"GOPROXY=off", "GOMODCACHE="+filepath.Join(home, "no modules"), "TMPDIR="+temporary)
	if err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("%s left %v behind", script, left)
	}
	return out
}

func folder(t *testing.T, name string) string {
	t.Helper()
	dir, err := os.MkdirTemp(home, name+" ")
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

var (
	setUpOnce sync.Once
	errSetUp  error
)

// unpacked commits the checkout's files, as they are now, to a repository in
// home/origin. It makes a release of that, and returns the folder of its unpacked tool.
func unpacked(t *testing.T) string {
	t.Helper()
	root := testenv.Root(t)
	setUpOnce.Do(func() {
		origin := filepath.Join(home, "origin")
		if errSetUp = copyCheckout(root, origin); errSetUp == nil {
			_, errSetUp = bash(origin, `
				git init -q . && git add -A
				git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -qm test
				go run ./internal/release -o "$HOME_DIR/release" -platform linux64 tclab
				cd "$HOME_DIR" && mkdir "my tools"
				tar -xzf release/gofmu-*-linux64.tar.gz -C "my tools" --strip-components 1
				mv origin "origin moved"`)
		}
	})
	if errSetUp != nil {
		t.Fatal(errSetUp)
	}
	return filepath.Join(home, "my tools")
}

func copyCheckout(root, to string) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		name := strings.TrimPrefix(path, root)
		switch {
		case err != nil:
			return err
		case name != "" && entry.IsDir() && (entry.Name()[0] == '.' || entry.Name() == "dist" || entry.Name() == "testdata"):
			return fs.SkipDir
		case entry.IsDir():
			return os.Mkdir(to+name, 0o777)
		case entry.Name() == ".git" || !entry.Type().IsRegular(): // of a linked work tree
			return nil
		}
		data, err := os.ReadFile(path)
		return errors.Join(err, os.WriteFile(to+name, data, 0o666))
	})
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestReleaseHoldsTheToolItsManualAndNotices(t *testing.T) {
	tool := unpacked(t)
	asUser(t, tool, filepath.Join(home, "release"), "sha256sum --check SHA256SUMS | grep 'TCLab.fmu: OK'")
	for name, says := range map[string]string{
		"README.md":            "gofmu",
		"docs/tutorial.md":     "gofmu new",
		"licenses/license.txt": "gonum.org/v1/plot",
		"licenses/github.com/spf13/cobra/LICENSE.txt": "Apache License",
	} {
		if !bytes.Contains(read(t, tool, name), []byte(says)) {
			t.Errorf("%s does not mention %s", name, says)
		}
	}
}

func TestReleaseWithoutACrossCompilerWritesNothing(t *testing.T) {
	unpacked(t)
	dir := folder(t, "no release")
	out, err := bash(filepath.Join(home, "origin moved"), `go run ./internal/release -o "$OUT" -platform linux64,win64`, "OUT="+dir, "GOFMU_CC_WIN64=no-such-compiler")
	if written, _ := os.ReadDir(dir); err == nil || !strings.Contains(out, "install MinGW-w64") || len(written) > 0 {
		t.Errorf("it wrote %v and printed\n%s", written, out)
	}
}

// Unlike the other tests, this one has the checkout's module cache, for gonum.
func TestNewModuleCanImportEveryCarriedPackage(t *testing.T) {
	script := `"$TOOL/gofmu" new plant && cd plant
		go list -deps github.com/gofmu/gofmu/fmu/... github.com/gofmu/gofmu/models/...`
	out, err := bash(folder(t, "my plant"), script, "TOOL="+unpacked(t), "GOPROXY=off")
	if err != nil || !strings.Contains(out, "gonum.org/v1/gonum/mat\n") {
		t.Errorf("the error is %v, and the packages are\n%s", err, out)
	}
}

func TestInstalledFromACloneThatIsThenDeleted(t *testing.T) {
	unpacked(t)
	dir := folder(t, "my work")
	if _, err := bash(dir, `
		git clone -q "file://$HOME_DIR/origin moved" "the clone"
		cd "the clone" && GOBIN="$PWD/../go bin" go install ./cmd/gofmu
		cd .. && rm -rf "the clone"`); err != nil {
		t.Fatal(err)
	}
	out := asUser(t, filepath.Join(dir, "go bin"), dir, `
		gofmu build tclab
		gofmu run TCLab.fmu --stop 1 --step 1
		gofmu new "hot water" && mv "hot water" "moved since" && cd "moved since"
		go test ./...
		gofmu build .`)
	for _, says := range []string{"time,T1,T2", "ok  \texample.com/hotwater", "\nHotWater.fmu\n"} {
		if !strings.Contains(out, says) {
			t.Errorf("the output lacks %q:\n%s", says, out)
		}
	}
	if !bytes.Equal(read(t, dir, "TCLab.fmu"), read(t, home, "release", "TCLab.fmu")) {
		t.Error("the two routes of installation build different FMUs")
	}
}

// The first release's library had no Env, and the generated code does not compile against it.
func TestAModuleWithTheFirstReleasesLibraryStillBuilds(t *testing.T) {
	out := asUser(t, unpacked(t), folder(t, "old"), `
		gofmu new tank && cd tank && rm third_party/gofmu/fmu/env.go
		gofmu build . --strict
		gofmu run Tank.fmu --stop 1e6 --step 1e6
		gofmu new --update . && gofmu build .`)
	// At rest, 1 kW through 25 W/K lifts the water 40 K above 293.15 K.
	if strings.Count(out, "run gofmu new --update") != 1 || !regexp.MustCompile(`,333\.(15|1499)`).MatchString(out) {
		t.Errorf("it printed\n%s", out)
	}
}
