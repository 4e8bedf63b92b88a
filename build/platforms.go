package build

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/gofmu/gofmu/build/internal/compile"
)

// choosePlatforms returns the platforms to build for, sorted and each once: those asked for, or
// else this machine's. It fails if one is unknown or has no compiler.
func choosePlatforms(asked []string) ([]string, error) {
	if len(asked) == 0 {
		native := map[string]string{"linux/amd64": "linux64", "windows/amd64": "win64"}[runtime.GOOS+"/"+runtime.GOARCH]
		if native == "" {
			return nil, fmt.Errorf("gofmu makes no FMUs for %s on %s: name the platform linux64 or win64, to use a cross compiler", runtime.GOOS, runtime.GOARCH)
		}
		asked = []string{native}
	}
	platforms := slices.Compact(slices.Sorted(slices.Values(asked)))
	for _, platform := range platforms {
		if err := compile.Available(platform); err != nil {
			return nil, err
		}
	}
	return platforms, nil
}
