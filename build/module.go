package build

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"go/version"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/internal/library"
	"github.com/gofmu/gofmu/internal/notices"
)

// module is a Go module that holds models, and the way to run the go command in
// it. Generated files reach the compiler through an overlay, so that they can
// import the module's internal packages without being written into it.
type module struct {
	root      string // its folder
	work      string // a temporary folder of its own
	env       []string
	overlay   map[string]string // the file that stands in for each generated one
	toolchain struct {
		notices.Toolchain
		GOWORK string
	}

	targets  []target
	packages map[string]*goPackage
	models   []*model
	code     deps.Cache
}

// moduleOf returns the module of a target, which it sets up when it first meets it.
func (b *builder) moduleOf(ctx context.Context, t target) (*module, error) {
	root, loose := b.library, false
	if !t.builtin {
		dir, err := filepath.Abs(t.dir) // the working directory, for an import path
		if err != nil {
			return nil, err
		}
		root, loose = moduleRoot(dir)
	}
	if i := slices.IndexFunc(b.modules, func(m *module) bool { return m.root == root }); i >= 0 {
		return b.modules[i], nil
	}
	m := &module{root: root, work: filepath.Join(b.work, strconv.Itoa(len(b.modules))), overlay: map[string]string{}}
	b.modules = append(b.modules, m)
	m.env = []string{"GOTMPDIR=" + m.work} // so that a killed go command leaves nothing behind
	if err := m.generate(nil); err != nil {
		return nil, err
	}
	if t.builtin {
		m.env = append(m.env, "GOWORK=off")
	}
	if err := m.readEnvironment(ctx); err != nil {
		return nil, err
	}
	if t.builtin {
		return m, nil
	}
	if own := m.ownLibrary(ctx, loose); own != "" {
		// The first release's library lacks what the probe and the generated code call.
		holds := func(file string) bool { _, err := os.Stat(filepath.Join(own, "fmu", file)); return err == nil }
		if holds("env.go") || !holds("event.go") {
			return m, nil
		}
		b.warnf("the copy of gofmu's library in %s is too old for this tool, which builds with its own: "+
			"run gofmu new --update in %s, so that your tests use the same", own, root)
	}
	if err := m.lendLibrary(b.library, loose); err != nil {
		return nil, err
	}
	return m, m.readEnvironment(ctx) // The workspace may have selected a newer Go.
}

func (m *module) readEnvironment(ctx context.Context) error {
	out, err := m.command(ctx, nil, "env", "-json", "GOROOT", "GOVERSION", "GOWORK")
	if err != nil {
		return err
	}
	return json.Unmarshal(out, &m.toolchain)
}

// moduleRoot returns the nearest folder with a go.mod. Without one, dir is loose and its own root.
func moduleRoot(dir string) (root string, loose bool) {
	for root = dir; ; root = filepath.Dir(root) {
		if _, err := os.Stat(filepath.Join(root, "go.mod")); err == nil {
			return root, false
		}
		if root == filepath.Dir(root) {
			return dir, true
		}
	}
}

// ownLibrary returns where the module says that the gofmu library is on this machine,
// or "". Its models are then built with the library that they are tested with.
func (m *module) ownLibrary(ctx context.Context, loose bool) string {
	if loose {
		return ""
	}
	out, _ := m.command(ctx, []string{"GOPROXY=off"}, "list", "-mod=readonly", "-m", "-e", "-f={{with .Replace}}{{or .Dir .Path}}{{else}}{{.Dir}}{{end}}", library.Module)
	return string(bytes.TrimSpace(out))
}

// lendLibrary joins the module and the carried library in a temporary
// workspace. A replace directive would do too, but its path would end up in the FMU.
func (m *module) lendLibrary(carried string, loose bool) error {
	own, err := readModule(carried)
	if err != nil {
		return err
	}
	user := own
	if loose {
		err = m.generate(map[string]string{"go.mod": "module model\n\ngo " + own.Go.Version + "\n"})
	} else {
		user, err = readModule(m.root)
	}
	if err != nil {
		return err
	}
	work, err := m.workspace(loose)
	if err != nil {
		return err
	}
	// The workspace must ask for as new a Go as any of its modules does.
	newest := "go" + own.Go.Version
	if installed, _, _ := strings.Cut(strings.ReplaceAll(m.toolchain.GOVERSION, " ", "-"), "-"); version.Compare(installed, newest) > 0 {
		newest = installed
	}
	if err := work.AddGoStmt(strings.TrimPrefix(newest, "go")); err != nil {
		return err
	}
	work.AddNewUse(carried, "")
	for _, r := range user.Require {
		if r.Mod.Path == library.Module { // or else the go command would look for that version's go.mod
			if err := work.AddReplace(r.Mod.Path, r.Mod.Version, carried, ""); err != nil {
				return err
			}
		}
	}
	path := filepath.Join(m.work, "go.work")
	m.env = append(m.env, "GOWORK="+path)
	return os.WriteFile(path, modfile.Format(work.Syntax), 0o666)
}

// workspace returns a go.work that uses the module and, if that is in a
// workspace already, all that the workspace does, by absolute paths.
func (m *module) workspace(loose bool) (*modfile.WorkFile, error) {
	work := &modfile.WorkFile{Syntax: new(modfile.FileSyntax)}
	path := m.toolchain.GOWORK
	if loose || path == "" || path == "off" {
		return work, work.AddUse(m.root, "")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	theirs, err := modfile.ParseWork(path, data, nil)
	if err != nil {
		return nil, err
	}
	absolute := func(dir string) string {
		if filepath.IsAbs(dir) {
			return dir
		}
		return filepath.Join(filepath.Dir(path), dir)
	}
	for _, use := range theirs.Use {
		work.AddNewUse(absolute(use.Path), "")
	}
	for _, r := range theirs.Replace {
		if r.New.Version == "" {
			r.New.Path = absolute(r.New.Path)
		}
		if err := work.AddReplace(r.Old.Path, r.Old.Version, r.New.Path, r.New.Version); err != nil {
			return nil, err
		}
	}
	return work, work.AddUse(m.root, "")
}

func readModule(dir string) (*modfile.File, error) {
	path := filepath.Join(dir, "go.mod")
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return modfile.Parse(path, data, nil)
}

// generate adds files, named from the module's root, to the overlay.
func (m *module) generate(files map[string]string) error {
	if err := os.MkdirAll(m.work, 0o777); err != nil {
		return err
	}
	for name, content := range files {
		actual := filepath.Join(m.work, "generated-"+strconv.Itoa(len(m.overlay)))
		if err := os.WriteFile(actual, []byte(content), 0o666); err != nil {
			return err
		}
		m.overlay[filepath.Join(m.root, filepath.FromSlash(name))] = actual
	}
	data, err := json.Marshal(map[string]any{"Replace": m.overlay})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(m.work, "overlay.json"), data, 0o666)
}

// fork returns a way to run the go command whose overlay can grow apart from m's.
func (m *module) fork(name string) *module {
	return &module{root: m.root, work: filepath.Join(m.work, name), env: m.env, overlay: maps.Clone(m.overlay)}
}

// flags returns the build flags of every go command. A vendor folder would lack
// the C interface, which no model imports, so it is passed over.
func (m *module) flags() []string {
	return []string{"-mod=readonly", "-overlay=" + filepath.Join(m.work, "overlay.json")}
}

// command runs the go command and returns its output. An error holds what it printed.
func (m *module) command(ctx context.Context, env []string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = m.root
	cmd.Env = slices.Concat(cmd.Environ(), m.env, env)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("go %s in %s: %w\n%s", args[0], m.root, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return out, nil
}
