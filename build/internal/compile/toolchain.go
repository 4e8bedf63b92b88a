package compile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/platform"
)

// compilers says where a platform's C compiler comes from.
type compilers struct {
	crossCC   string // The usual name of the cross compiler, if there is one
	zigTarget string // With the oldest system that the libraries serve
	native    string // How to get a compiler on the platform itself
	cross     string // How to get crossCC
}

const installGCC = "install gcc (Debian, Ubuntu: apt install build-essential; Fedora, RHEL: dnf install gcc)"

var compilersOf = map[string]compilers{
	"linux64": {
		crossCC: "x86_64-linux-gnu-gcc", zigTarget: "x86_64-linux-gnu." + glibcFloor, native: installGCC,
		cross: "install a gcc for x86-64 Linux (Debian, Ubuntu: apt install gcc-x86-64-linux-gnu)",
	},
	"aarch64-linux": {
		crossCC: "aarch64-linux-gnu-gcc", zigTarget: "aarch64-linux-gnu." + glibcFloor, native: installGCC,
		cross: "install a gcc for ARM Linux (Debian, Ubuntu: apt install gcc-aarch64-linux-gnu)",
	},
	"win64": {
		crossCC: "x86_64-w64-mingw32-gcc", zigTarget: "x86_64-windows-gnu",
		native: "install MinGW-w64 (MSYS2: pacman -S mingw-w64-x86_64-gcc) and put its bin folder on PATH",
		cross:  "install MinGW-w64 (Debian, Ubuntu: apt install gcc-mingw-w64-x86-64-win32)",
	},
	"aarch64-darwin": {zigTarget: "aarch64-macos." + macOSFloor, native: "install Apple's compiler (xcode-select --install)"},
}

// A toolchain is a platform with the C compiler that was found for it.
type toolchain struct {
	platform.Platform
	cc  []string // The compiler and its leading arguments
	env []string
}

// Available returns nil if this machine has the compilers for a platform, and
// otherwise an error that says what to install.
func Available(name string) error {
	_, err := findToolchain(name, nil)
	return err
}

// Env returns the settings with which the go command compiles for a platform, C included.
func Env(name string) ([]string, error) {
	tools, err := findToolchain(name, nil)
	if err != nil {
		return nil, err
	}
	return tools.env, nil
}

func findToolchain(name string, env []string) (*toolchain, error) {
	target, err := platform.Named(name)
	if err != nil {
		return nil, err
	}
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("building an FMU needs the go command on PATH: install Go from https://go.dev/dl")
	}
	t := &toolchain{Platform: target}
	if t.cc, err = findCompiler(target, env); err != nil {
		return nil, err
	}
	words := slices.Clone(t.cc)
	if strings.Contains(words[0], " ") {
		words[0] = `"` + words[0] + `"`
	}
	t.env = slices.Concat(env, target.Env(), []string{"CGO_ENABLED=1", "CC=" + strings.Join(words, " ")})
	if t.GOOS == "darwin" {
		t.env = append(t.env, "MACOSX_DEPLOYMENT_TARGET="+macOSFloor)
	}
	return t, nil
}

// findCompiler picks the C compiler: the one named in GOFMU_CC_<PLATFORM> or, for this machine's
// own platform, in CC; else gcc or clang there, and the usual cross compiler elsewhere; else zig.
func findCompiler(target platform.Platform, env []string) ([]string, error) {
	known := compilersOf[target.Name]
	variable := ccVariable(target.Name)
	named, usual, advice := getenv(env, variable), strings.Fields(known.crossCC), known.cross
	if native, _ := platform.Native(); native == target {
		usual, advice = []string{"gcc", "clang"}, known.native
		if cc := getenv(env, "CC"); named == "" && cc != "" {
			named, variable = cc, "CC"
		}
	}
	if advice != "" {
		advice = "Or " + advice + ". "
	}

	switch named {
	case "":
		for _, name := range usual {
			if cc := findCommand(name); cc != nil {
				return cc, nil
			}
		}
		fallthrough
	case "zig":
		if zig := findZig(); zig != "" {
			return []string{zig, "cc", "-target", known.zigTarget}, nil
		}
		return nil, fmt.Errorf("building for %s needs a C compiler, and none was found. This command installs zig, which serves every platform:\n\n    %s\n\n%sA compiler can also be named in %s",
			target.Name, installZig(), advice, variable)
	}
	if cc := findCommand(named); cc != nil {
		return cc, nil
	}
	return nil, fmt.Errorf("building for %s needs a C compiler, and %s, which %s names, was not found. %sWithout %[3]s, the usual compiler or zig is used",
		target.Name, named, variable, strings.Replace(advice, "Or ", "Correct it, or ", 1))
}

func ccVariable(platformName string) string {
	return "GOFMU_CC_" + strings.ToUpper(strings.ReplaceAll(platformName, "-", "_"))
}

// findCommand returns the words of a program's path or of a command such as "ccache gcc", or nil if there is no such program.
func findCommand(command string) []string {
	for _, words := range [][]string{{command}, strings.Fields(command)} {
		if _, err := exec.LookPath(words[0]); err != nil {
			continue
		}
		if filepath.Base(words[0]) != words[0] { // The compiler is run in other folders.
			if absolute, err := filepath.Abs(words[0]); err == nil {
				words[0] = absolute
			}
		}
		return words
	}
	return nil
}

// getenv reads a variable from env, or else from the process.
func getenv(env []string, name string) string {
	for _, entry := range slices.Backward(env) {
		if value, ok := strings.CutPrefix(entry, name+"="); ok {
			return strings.TrimSpace(value)
		}
	}
	return strings.TrimSpace(os.Getenv(name))
}

// isZig reports whether the compiler is `zig cc`, under any name and behind any launcher.
func (t *toolchain) isZig() bool {
	i := slices.Index(t.cc, "cc")
	return i > 0 && strings.Contains(filepath.Base(t.cc[i-1]), "zig")
}

// linkFlags returns the C linker's flags for both libraries. They keep times
// and paths out of the result, and hold its needs to the system's own libraries.
func (t *toolchain) linkFlags(ctx context.Context, work, goroot string) ([]string, error) {
	switch {
	case t.GOOS == "darwin" && t.isZig():
		return []string{"-Wl,-dead_strip_dylibs", "-F" + work, "-L" + work}, writeAppleStubs(work, goroot)
	case t.GOOS == "darwin":
		return []string{"-Wl,-dead_strip_dylibs"}, nil
	case t.GOOS == "windows" && t.isZig():
		return []string{"-s"}, nil
	case t.GOOS == "windows":
		return []string{"-static", "-Wl,--no-insert-timestamp", "-Wl,--disable-auto-image-base"}, nil
	case t.isZig(): // Its target names the version of glibc.
		return []string{"-s", "-Wl,--build-id=none", "-Wl,--as-needed"}, nil
	}
	stubs, err := t.glibcStubs(ctx, work)
	return append([]string{"-Wl,--build-id=none", "-Wl,--as-needed"}, stubs...), err
}

// nameFlags returns the linker's flags that record a library's file name inside it.
func (t *toolchain) nameFlags(name string) []string {
	switch t.GOOS {
	case "linux":
		return []string{"-Wl,-soname," + name}
	case "darwin":
		return []string{"-Wl,-install_name,@rpath/" + name}
	}
	return nil
}
