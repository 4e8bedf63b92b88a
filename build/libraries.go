package build

import (
	"context"
	"os"
	"path/filepath"
	"strconv"

	"github.com/gofmu/gofmu/build/internal/compile"
)

// addLibraries compiles the model for each platform.
func (b *builder) addLibraries(ctx context.Context, m *model, guid string, files archive) error {
	for _, platform := range b.Platforms {
		b.report("Compiling "+m.Info.Name+" for "+platform, 1)
		if err := m.compile(ctx, guid, platform, files); err != nil {
			return err
		}
	}
	return nil
}

// compile adds the libraries of one platform to the archive.
func (m *model) compile(ctx context.Context, guid, platform string, files archive) error {
	// The model has an overlay of its own, because others are compiled at the same time.
	own := m.module.fork(strconv.Itoa(m.number) + "-" + platform)
	main := generatedDir + "/fmu"
	err := own.generate(map[string]string{main + "/main.go": m.mainSource(guid)})
	if err != nil {
		return err
	}
	out := filepath.Join(own.work, "binaries")
	defer os.RemoveAll(out)
	err = compile.Libraries(ctx, compile.Job{
		Dir: own.root, Package: "./" + main, Name: m.Info.Name, Platform: platform, OutDir: out, Env: own.env, Flags: own.flags(),
	})
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(out)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if files["binaries/"+platform+"/"+entry.Name()], err = os.ReadFile(filepath.Join(out, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}
