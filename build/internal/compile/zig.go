package compile

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
)

// zigVersion is the version that the tests use. Zig's flags change between versions.
const zigVersion = "0.17.1"

// zigHome is where installZig puts zig, or "" for a user without a home.
func zigHome() string {
	cache, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(cache, "gofmu")
}

func python() string {
	if runtime.GOOS == "windows" {
		return "python"
	}
	return "python3"
}

// installZig returns the command that installs zig. With a folder of its own it needs neither
// root nor a change to PATH, and pip accepts it where the system manages Python's packages.
func installZig() string {
	command := python() + " -m pip install ziglang==" + zigVersion
	if home := zigHome(); home != "" {
		command += ` --target "` + home + `"`
	}
	return command
}

// findZig returns the path of zig, or "". It looks on PATH, where installZig puts it,
// and where other ways to install Python's package ziglang do.
func findZig() string {
	for _, name := range []string{"zig", filepath.Join(zigHome(), "ziglang", "zig"), "python-zig"} {
		if path, err := exec.LookPath(name); err == nil && filepath.IsAbs(path) {
			return path
		}
	}
	return zigOfPython()
}

var zigOfPython = sync.OnceValue(func() string {
	ask := exec.Command(python(), "-c", "import sys; del sys.path[0]; import ziglang; print(ziglang.__path__[0])") // not from this folder
	folder, err := ask.Output()
	if err != nil {
		return ""
	}
	path, _ := exec.LookPath(filepath.Join(strings.TrimSpace(string(folder)), "zig"))
	return path
})
