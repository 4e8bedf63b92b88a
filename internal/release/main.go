// Command release makes what a release consists of: FMUs that hold every
// platform, an archive of the tool for each platform, and their checksums.
// Run it in the top folder of the checkout:
//
//	go run ./internal/release [-o DIR] [-platform LIST] [MODEL...]
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/notices"
	"github.com/gofmu/gofmu/internal/platform"
)

const toolPackage = "./cmd/gofmu"

func main() {
	out := flag.String("o", filepath.Join("dist", "release"), "the output folder")
	platforms := flag.String("platform", "all", "the platforms, separated by commas")
	flag.Parse()
	models := flag.Args()
	if len(models) == 0 {
		models = []string{"all"}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := release(ctx, *out, strings.Split(*platforms, ","), models)
	stop()
	atomicfile.RemoveAll()
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// files holds contents by their names, which have forward slashes.
type files map[string][]byte

func (f files) names() []string { return slices.Sorted(maps.Keys(f)) }

// add reads the files that lie at or below a path in dir.
func (f files) add(dir, path string) error {
	folder := os.DirFS(dir)
	return fs.WalkDir(folder, path, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case !entry.IsDir():
			f[name], err = fs.ReadFile(folder, name)
		case entry.Name() == "__pycache__": // A script that has been run must not change the release.
			return fs.SkipDir
		}
		return err
	})
}

// release writes nothing into out until everything has been made.
func release(ctx context.Context, out string, platforms, models []string) error {
	platforms, err := platform.Expand(platforms)
	if err != nil {
		return err
	}
	work, err := atomicfile.TempDir("", "gofmu-release-")
	if err != nil {
		return err
	}
	tool, err := compileTool(ctx, work, platform.Platform{GOOS: runtime.GOOS, GOARCH: runtime.GOARCH})
	if err != nil {
		return err
	}
	said, err := run(ctx, nil, tool, "--version")
	if err != nil {
		return err
	}
	version := strings.Fields(string(said))[1]

	// The FMUs come first, because a missing cross compiler should fail quickly.
	fmus := filepath.Join(work, "fmus")
	if _, err := run(ctx, nil, tool, slices.Concat([]string{"build", "-o", fmus, "--platform", strings.Join(platforms, ",")}, models)...); err != nil {
		return err
	}
	made := files{}
	if err := made.add(fmus, "."); err != nil {
		return err
	}
	for _, target := range platform.All {
		if !slices.Contains(platforms, target.Name) {
			continue
		}
		contents, err := toolFiles(ctx, work, target, version)
		if err != nil {
			return err
		}
		name, pack := "gofmu-"+version+"-"+target.Name, tarball
		extension := ".tar.gz"
		if target.GOOS == "windows" {
			pack, extension = zipped, ".zip"
		}
		if made[name+extension], err = pack(name, contents); err != nil {
			return err
		}
	}
	var sums []byte
	for _, name := range made.names() {
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(made[name]), name)
	}
	made["SHA256SUMS"] = sums
	for _, name := range made.names() {
		if err := atomicfile.WriteBytes(filepath.Join(out, name), made[name]); err != nil {
			return err
		}
		fmt.Println(filepath.Join(out, name))
	}
	return nil
}

// toolEnv builds without cgo, so that the tool asks for no recent C library.
func toolEnv(target platform.Platform) []string { return append(target.Env(), "CGO_ENABLED=0") }

// compileTool builds the command, unless it has done so, and returns its path.
func compileTool(ctx context.Context, work string, target platform.Platform) (string, error) {
	path := filepath.Join(work, target.GOOS+"-"+target.GOARCH, "gofmu")
	if target.GOOS == "windows" {
		path += ".exe"
	}
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	_, err := run(ctx, toolEnv(target), "go", "build", "-trimpath", "-ldflags=-s -w", "-o", path, toolPackage)
	return path, err
}

// toolFiles returns what the archive of one platform holds: the command, its manual with the examples, and the licence notices.
func toolFiles(ctx context.Context, work string, target platform.Platform, version string) (files, error) {
	tool, err := compileTool(ctx, work, target)
	if err != nil {
		return nil, err
	}
	contents := files{}
	for _, from := range [][2]string{{filepath.Dir(tool), "."}, {".", "README.md"}, {".", "docs"}, {".", "examples"}} {
		if err := contents.add(from[0], from[1]); err != nil {
			return nil, err
		}
	}
	licences, err := toolNotices(ctx, target, version)
	for name, content := range licences {
		contents["licenses/"+name] = content
	}
	return contents, err
}

func toolNotices(ctx context.Context, target platform.Platform, version string) (files, error) {
	var tools notices.Toolchain
	listed, err := run(ctx, nil, "go", "env", "-json", "GOROOT", "GOVERSION")
	if err == nil {
		err = json.Unmarshal(listed, &tools)
	}
	if err == nil {
		listed, err = run(ctx, toolEnv(target), "go", "list", "-deps", "-json=Dir,Module", toolPackage)
	}
	if err != nil {
		return nil, err
	}
	var packages []notices.Package
	for decoder := json.NewDecoder(bytes.NewReader(listed)); decoder.More(); {
		var p notices.Package
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		if p.Module != nil {
			packages = append(packages, p)
		}
	}
	return notices.Gather("gofmu "+version, tools, packages, false)
}

// run returns a command's output, and passes on its messages.
func run(ctx context.Context, env []string, name string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // so that it cleans up
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", filepath.Base(name), args[0], err)
	}
	return out, nil
}
