package build

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/gofmu/gofmu/build/internal/compile"
	"github.com/gofmu/gofmu/internal/platform"
)

// choosePlatforms returns the platforms to build for, sorted and each once: those asked for, or
// else this machine's. It fails if one is unknown or has no compiler.
func choosePlatforms(asked []string) ([]string, error) {
	if len(asked) == 0 {
		native, ok := platform.Native()
		if !ok {
			return nil, fmt.Errorf("gofmu makes no FMUs for %s on %s: name a platform, one of %s",
				runtime.GOOS, runtime.GOARCH, strings.Join(platform.Names(), ", "))
		}
		asked = []string{native.Name}
	}
	platforms, err := platform.Expand(asked)
	if err != nil {
		return nil, err
	}
	for _, name := range platforms {
		if err := compile.Available(name); err != nil {
			return nil, err
		}
	}
	return platforms, nil
}

// hostEnv makes the go command compile for this machine, with the settings and the C compiler of an FMU's library.
func hostEnv() []string {
	native, _ := platform.Native()
	if env, err := compile.Env(native.Name); err == nil {
		return env
	}
	return append(platform.Platform{GOOS: runtime.GOOS, GOARCH: runtime.GOARCH}.Env(), "CGO_ENABLED=1")
}
