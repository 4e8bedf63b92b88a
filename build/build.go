// Package build makes FMUs from Go packages. It is what the command gofmu build runs.
//
// For each module it compiles one probe program, which declares the models and
// runs their default experiments. It finds every model's dependencies and mistakes.
// For each it then writes and checks the description, compiles the libraries, and
// zips them with the documentation. It writes nothing into the model's module, and equal sources
// and tools give equal bytes in any folder.
package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/library"
)

// Options says where FMUs go and what they hold. The zero value builds for this
// machine, into the working directory.
type Options struct {
	OutDir      string   // Receives <Name>.fmu; made if absent.
	Platforms   []string // Any of "linux64", "aarch64-linux", "win64" and "aarch64-darwin", or "all". Default: this machine's.
	NoReference bool     // Do not run the default experiment, and so include no reference result and no plot.
	Strict      bool     // Write no FMU if any model has a mistake that is otherwise only warned of.
	Tool        string   // The description's generationTool. Default "gofmu".

	// Both may be nil, and are called by one goroutine at a time.
	Warn     func(message string)                 // Told of mistakes, of what an FMU lacks and of what is not built.
	Progress func(stage string, fraction float64) // Told what is being done, and how much is, from 0 to 1.
}

// FMUs builds the named models and returns the paths of their FMUs. A name is
// that of a built-in model (see [Builtins]), or a Go package's folder, file or
// import path. A package stands for all its models, and PACKAGE:Type for one.
//
// Each FMU appears whole or not at all, and a mistake in any declaration stops
// the build before the first is written. After an error, the paths are those of
// the FMUs that were finished.
func FMUs(ctx context.Context, names []string, options Options) ([]string, error) {
	b := &builder{Options: options}
	targets, err := parseTargets(names)
	if err != nil {
		return nil, err
	}
	if err := b.prepare(); err != nil {
		return nil, err
	}
	defer atomicfile.Remove(b.work) //nolint:errcheck // A leftover temporary folder is no failure.

	b.report("Reading the declarations", 0)
	models, err := b.declare(ctx, targets)
	if err != nil {
		return nil, err
	}
	b.stages = len(models) * (2 + len(b.Platforms))
	if err := b.examineAll(ctx, models); err != nil {
		return nil, err
	}
	paths := make([]string, len(models))
	err = forEach(ctx, models, func(ctx context.Context, i int, m *model) (err error) {
		paths[i], err = b.assemble(ctx, m)
		return err
	})
	return slices.DeleteFunc(paths, func(p string) bool { return p == "" }), err
}

// forEach works on as many models at once as there are processors, until one fails.
func forEach(ctx context.Context, models []*model, work func(context.Context, int, *model) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, m := range models {
		group.Go(func() error { return work(ctx, i, m) })
	}
	return group.Wait()
}

// builder holds what the models of one call share.
type builder struct {
	Options
	work     string // a temporary folder
	library  string // the carried sources, inside work
	modules  []*module
	mistakes int // That have been warned of

	mu           sync.Mutex // for the callbacks, and done
	done, stages int
}

// prepare completes the options, and fails early on a missing compiler.
func (b *builder) prepare() (err error) {
	b.OutDir, b.Tool = cmp.Or(b.OutDir, "."), cmp.Or(b.Tool, "gofmu")
	if b.Platforms, err = choosePlatforms(b.Platforms); err != nil {
		return err
	}
	if info, err := os.Stat(b.OutDir); err == nil && !info.IsDir() {
		return fmt.Errorf("the output folder %s is a file: name a folder, in which each FMU takes its model's name", b.OutDir)
	}
	temporary, err := filepath.Abs(os.TempDir())
	if err != nil {
		return err
	}
	if b.work, err = atomicfile.TempDir(temporary, "gofmu-build-"); err != nil {
		return err
	}
	b.library = filepath.Join(b.work, "gofmu")
	if _, err := library.Write(b.library); err != nil {
		return errors.Join(err, atomicfile.Remove(b.work))
	}
	return nil
}

// declare finds the models that the targets name, and gets their declarations.
func (b *builder) declare(ctx context.Context, targets []target) ([]*model, error) {
	for _, t := range targets {
		mod, err := b.moduleOf(ctx, t)
		if err != nil {
			return nil, err
		}
		mod.targets = append(mod.targets, t)
	}
	var models []*model
	var mistakes []error
	for _, mod := range b.modules {
		if err := mod.load(ctx, func(why error) { b.mistake(why.Error()) }); err != nil {
			return nil, err
		}
		if err := mod.compileProbe(ctx); err != nil {
			return nil, err
		}
		for _, m := range mod.models {
			mistakes = append(mistakes, m.declare(ctx))
		}
		models = append(models, mod.models...)
	}
	if err := errors.Join(mistakes...); err != nil {
		return nil, err
	}
	for i, m := range models {
		for _, other := range models[:i] {
			if strings.EqualFold(m.Info.Name, other.Info.Name) { // as on a Windows disk
				return nil, m.source.Errorf("%s.%s and %s.%s would both become %s.fmu: give one another Name in its Info method, or build them apart",
					other.pkg, other.source.Name(), m.pkg, m.source.Name(), m.Info.Name)
			}
		}
	}
	return models, nil
}

func (b *builder) warnf(format string, args ...any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.Warn != nil {
		b.Warn(fmt.Sprintf(format, args...))
	}
}

// report announces a stage, after the given number of others has ended.
func (b *builder) report(stage string, ended int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done += ended
	if b.Progress != nil {
		b.Progress(stage, float64(b.done)/float64(max(b.stages, 1)))
	}
}
