// Package compile turns a generated main package into the two shared libraries
// of an FMU: the Go library that holds the model, and the small C library in
// front of it that importers load. Equal sources and tools give equal bytes,
// whatever the folder.
package compile

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A Job describes the libraries of one model for one platform.
type Job struct {
	Dir      string   // Folder in which the go command runs
	Package  string   // The main package, which calls cexport.Register
	Name     string   // The model identifier
	Platform string   // As package platform names it
	Env      []string // Added to the environment of the go command and the C compiler
	Flags    []string // Added to the go command's build flags; not -ldflags or -tags

	Warn func(message string) // Told if the libraries need a newer system than usual
}

const (
	cexportPackage = "github.com/gofmu/gofmu/cexport"

	// hashLength is the number of hexadecimal digits in the Go library's name.
	hashLength = 24

	// runtimeSettings turns off preemption by SIGURG, because one handler cannot
	// serve the host and several Go runtimes, and keeps the stack room that
	// cexport reserves for the host's signal handlers.
	runtimeSettings = "asyncpreemptoff=1,gcshrinkstackoff=1"
)

// A compilation is a job under way.
type compilation struct {
	Job
	tools     *toolchain
	work      string // A temporary folder
	cexport   string // The folder of the package that the model is linked with
	linkFlags []string
	goEnv     struct{ GOROOT, GOFLAGS string }
}

// Libraries returns, by their file names, the library <Name> that importers load
// and the Go library <Name>-go-<content hash> that it loads in turn.
func Libraries(ctx context.Context, job Job) (map[string][]byte, error) {
	c := &compilation{Job: job}
	var err error
	if c.tools, err = findToolchain(job.Platform, job.Env); err != nil {
		return nil, err
	}
	if c.work, err = os.MkdirTemp("", "gofmu-compile-"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(c.work)
	if err := c.prepare(ctx); err != nil {
		return nil, err
	}
	goName, goLibrary, err := c.compileGo(ctx)
	if err != nil {
		return nil, fmt.Errorf("compiling %s for %s: %w", job.Name, job.Platform, err)
	}
	front, err := c.compileFront(ctx, goName)
	if err != nil {
		return nil, fmt.Errorf("compiling the C library of %s for %s: %w", job.Name, job.Platform, err)
	}
	libraries := map[string][]byte{job.Name + c.tools.Extension: front, goName: goLibrary}
	if c.tools.GOOS == "linux" {
		for _, library := range [][]byte{goLibrary, front} {
			needs, err := aboveFloor(library)
			if err != nil {
				return nil, err
			}
			if needs != "" {
				job.Warn(fmt.Sprintf("%s for %s %s; to keep %s, build with %s=zig", job.Name, job.Platform, needs, glibcFloor, ccVariable(job.Platform)))
			}
		}
	}
	return libraries, nil
}

// prepare asks the go command where things are, and makes what the linker needs.
func (c *compilation) prepare(ctx context.Context) (err error) {
	if c.work, err = filepath.Abs(c.work); err != nil {
		return err
	}
	said, err := c.tools.run(ctx, c.Dir, []string{"go", "env", "-json", "GOROOT", "GOFLAGS"})
	if err == nil {
		err = json.Unmarshal([]byte(said), &c.goEnv)
	}
	if err == nil {
		said, err = c.tools.run(ctx, c.Dir, slices.Concat([]string{"go", "list"}, c.Flags, []string{"-f", "{{.Dir}}", cexportPackage}))
	}
	if err != nil {
		return fmt.Errorf("locating %s: %w", cexportPackage, err)
	}
	c.cexport = strings.TrimSpace(said)
	c.linkFlags, err = c.tools.linkFlags(ctx, c.work, c.goEnv.GOROOT)
	return err
}

// tags returns the user's build tags, which a -tags flag would replace, and ours.
func (c *compilation) tags() string {
	var tags []string
	for flag := range strings.FieldsSeq(c.goEnv.GOFLAGS) {
		if list, ok := strings.CutPrefix(strings.TrimLeft(flag, "-"), "tags="); ok {
			tags = []string{list}
		}
	}
	if c.tools.GOOS == "linux" {
		tags = append(tags, pureGoTags...)
	}
	return strings.Join(tags, ",")
}

// compileGo builds the Go library and names it after its content. The name is
// also inside the file, so the library is linked under a placeholder of the same
// length, hashed, and then patched.
func (c *compilation) compileGo(ctx context.Context) (name string, library []byte, err error) {
	named := func(hash string) string { return c.Name + "-go-" + hash + c.tools.Extension }
	placeholder := named(strings.Repeat("0", hashLength))
	linkFlags := slices.Concat(c.linkFlags, c.tools.nameFlags(placeholder))
	if strings.ContainsAny(strings.Join(linkFlags, ""), `'"`) {
		return "", nil, fmt.Errorf("the Go linker cannot use the temporary folder %s: set TMPDIR to a path without quotation marks", c.work)
	}
	ldflags := fmt.Sprintf(`-s -w -buildid= -X runtime.godebugDefault=%s -extldflags '"%s"'`,
		runtimeSettings, strings.Join(linkFlags, `" "`))

	output := filepath.Join(c.work, placeholder)
	command := slices.Concat([]string{"go", "build"}, c.Flags, []string{
		"-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-tags=" + c.tags(), "-ldflags=" + ldflags, "-o", output, c.Package,
	})
	if library, err = c.link(ctx, c.Dir, command, output); err != nil {
		return "", nil, err
	}
	if err := cmp.Or(leaveSignals(library, c.tools.GOOS), c.seal(library)); err != nil {
		return "", nil, err
	}
	sum := sha256.Sum256(library)
	name = named(hex.EncodeToString(sum[:])[:hashLength])
	library = bytes.ReplaceAll(library, []byte(placeholder), []byte(name))
	return name, library, c.seal(library)
}

// seal makes a library for macOS reproducible and valid, also after a change.
func (c *compilation) seal(library []byte) error {
	if c.tools.GOOS != "darwin" {
		return nil
	}
	return seal(library)
}

// compileFront builds the C library from the sources of the very cexport
// package that the Go library was linked with, so the two always agree.
func (c *compilation) compileFront(ctx context.Context, goName string) ([]byte, error) {
	dir, name := filepath.Join(c.cexport, "front"), c.Name+c.tools.Extension
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	output := filepath.Join(c.work, name)
	command := slices.Concat(c.tools.cc, []string{
		"-std=c11", "-O2", "-shared", "-fvisibility=hidden", `-DGOFMU_GO_LIBRARY="` + goName + `"`, "-o", output, "load_" + c.tools.GOOS + ".c",
	})
	for _, entry := range entries {
		if source := entry.Name(); filepath.Ext(source) == ".c" && !strings.HasPrefix(source, "load_") {
			command = append(command, source)
		}
	}
	// On Linux it has no SONAME, since every build of the model would have the same.
	switch c.tools.GOOS {
	case "linux":
		command = append(command, "-s", "-fPIC", "-pthread")
	case "darwin":
		command = slices.Concat(command, []string{"-g0", "-Wl,-S", "-Wl,-x"}, c.tools.nameFlags(name))
	default:
		command = append(command, "-s")
	}
	library, err := c.link(ctx, dir, append(command, c.linkFlags...), output)
	if err != nil {
		return nil, err
	}
	return library, c.seal(library)
}

// link runs a command that writes a library, and returns that.
func (c *compilation) link(ctx context.Context, dir string, command []string, output string) ([]byte, error) {
	if _, err := c.tools.run(ctx, dir, command); err != nil {
		return nil, err
	}
	return os.ReadFile(output)
}

// run runs a command in dir and returns its standard output. An error carries
// what the command printed.
func (t *toolchain) run(ctx context.Context, dir string, command []string) (string, error) {
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), t.env...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command[0], err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(stdout), nil
}
