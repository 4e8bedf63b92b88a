package build

import (
	"context"
	"slices"
	"strconv"

	"github.com/gofmu/gofmu/build/internal/compile"
	"github.com/gofmu/gofmu/internal/platform"
)

// addLibraries compiles the model for each platform.
func (b *builder) addLibraries(ctx context.Context, m *model, guid string, files archive) error {
	for _, target := range platform.All {
		if !slices.Contains(b.Platforms, target.Name) {
			continue
		}
		b.report("Compiling "+m.Info.Name+" for "+target.Name, 1)
		libraries, err := b.compile(ctx, m, guid, target.Name)
		if err != nil {
			return err
		}
		folders := []string{target.Name}
		if target.Alias != "" && !slices.Contains(b.Platforms, target.Alias) {
			folders = append(folders, target.Alias)
		}
		for _, folder := range folders {
			for name, library := range libraries {
				files["binaries/"+folder+"/"+name] = library
			}
		}
	}
	return nil
}

// compile returns the libraries of one platform, by their file names.
func (b *builder) compile(ctx context.Context, m *model, guid, target string) (map[string][]byte, error) {
	// The model has an overlay of its own, because others are compiled at the same time.
	own := m.module.fork(strconv.Itoa(m.number) + "-" + target)
	main := generatedDir + "/fmu"
	if err := own.generate(map[string]string{main + "/main.go": m.mainSource(guid)}); err != nil {
		return nil, err
	}
	return compile.Libraries(ctx, compile.Job{
		Dir: own.root, Package: "./" + main, Name: m.Info.Name, Platform: target, Env: own.env, Flags: own.flags(),
		Warn: func(message string) { b.warnf("%s", message) },
	})
}
