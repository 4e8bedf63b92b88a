// Package modelica writes a Modelica package whose blocks run an FMI 2.0 FMU.
//
// The package holds the unpacked FMU, the blocks, and one C file that the Modelica
// tool compiles: the code in runtime/, followed by tables of this FMU's variables.
package modelica

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// signature begins each package.mo of ours. Only a folder that has it is replaced.
const signature = "// Written by gofmu modelica"

// Write makes the package for the FMU at path in a folder of dir, and returns the path of its
// package.mo, with notes for the user. It runs none of the FMU's code. If it fails, an earlier package stays.
func Write(ctx context.Context, path, dir string) (file string, notes []string, err error) {
	archive, err := host.OpenArchive(path)
	if err != nil {
		return "", nil, err
	}
	defer func() { _ = archive.Close() }()
	d, err := archive.Description()
	if err != nil {
		return "", nil, err
	}
	notes, err = dropUnusable(d, archive)
	if err == nil {
		err = wrappable(d)
	}
	if err != nil {
		return "", nil, fmt.Errorf("cannot wrap %s: %w", path, err)
	}
	p := newWrapper(d, packageName(d))
	sources, err := p.sources()
	if err != nil {
		return "", nil, err
	}
	target := filepath.Join(dir, p.Name)
	if err := install(target, func(folder string) error { return fill(ctx, folder, archive, sources) }); err != nil {
		return "", nil, fmt.Errorf("cannot write %s: %w", target, err)
	}
	return filepath.Join(target, "package.mo"), append(notes, p.notes()...), nil
}

// packageName returns the model identifier, which is a C name, unless Modelica has another use for it.
func packageName(d *xml.Description) string {
	name := plainName(cmp.Or(d.ModelExchange, d.CoSimulation).ModelIdentifier)
	if identifier(name, "Modelica", "ModelicaServices", "OpenModelica", "Complex") != name {
		return "FMU_" + name
	}
	return name
}

// dropUnusable removes from the description each interface that has no library, and says what the user will miss.
func dropUnusable(d *xml.Description, archive *host.Archive) (notes []string, err error) {
	var lacking []string
	for _, block := range []struct {
		name string
		face **xml.Interface
	}{{"ModelExchange", &d.ModelExchange}, {"CoSimulation", &d.CoSimulation}} {
		face := *block.face
		if face == nil {
			notes = append(notes, fmt.Sprintf("there is no block %s, since the FMU lacks that interface", block.name))
			continue
		}
		platforms := slices.DeleteFunc(archive.Platforms(), func(platform string) bool {
			p := host.PlatformOf(platform)
			return p.System == "" || !archive.Has(p.Library(face.ModelIdentifier))
		})
		switch {
		case len(platforms) == 0:
			*block.face, lacking = nil, append(lacking, text.Quote(face.ModelIdentifier))
			notes = append(notes, fmt.Sprintf("there is no block %s, since the FMU has no library for it", block.name))
		case !slices.ContainsFunc(platforms, func(s string) bool { return host.PlatformOf(s).System == host.Here().System }):
			notes = append(notes, fmt.Sprintf("%s runs only on %s", block.name, text.List(platforms, 8)))
		}
		if face.NeedsExecutionTool {
			notes = append(notes, block.name+" needs the tool that made the FMU to be installed")
		}
		if face.CanBeInstantiatedOnlyOncePerProcess {
			notes = append(notes, "the FMU allows only one instance of "+block.name+" in a model")
		}
	}
	switch {
	case d.ModelExchange != nil || d.CoSimulation != nil:
		return notes, nil
	case lacking == nil:
		return nil, errors.New("it offers neither Model Exchange nor co-simulation")
	}
	return nil, fmt.Errorf("it has no library named %s under binaries/; export it with binaries, or compile its sources first", lacking[0])
}

// wrappable refuses a description from which the blocks would get wrong numbers.
func wrappable(d *xml.Description) error {
	names := map[string]bool{}
	for i := range d.Variables {
		v := &d.Variables[i]
		if names[v.Name] {
			return fmt.Errorf("two variables are named %s", text.Quote(v.Name))
		}
		names[v.Name] = true
		if v.Causality == xml.Parameter && v.Start == nil {
			return fmt.Errorf("the parameter %s has no start value", text.Quote(v.Name))
		}
	}
	if states, _ := d.States(); d.ModelExchange != nil && len(states) != len(d.Derivatives) {
		return errors.New("its ModelStructure lists a derivative that has no state; gofmu check gives the details")
	}
	return nil
}

// notes tells of the variables that are not where the user would look for them.
func (p *wrapper) notes() (notes []string) {
	var renamed []string
	for _, b := range slices.Concat(p.Inputs, p.Outputs, p.Parameters, p.Texts) {
		switch {
		case b.Causality == xml.Input && b.Type == xml.String:
			notes = append(notes, fmt.Sprintf("the String input %s has no connector; give it as %s", text.Quote(b.Name), b.Shown))
		case b.Shown != b.Name && (b.Causality == xml.Parameter || b.Initial != xml.Exact || !strings.Contains(b.Shown, "_start")):
			renamed = append(renamed, text.Quote(b.Name)+" is "+b.Shown)
		}
	}
	if renamed != nil {
		notes = append(notes, "some names differ in Modelica, as each block's page lists: "+text.List(renamed, 4))
	}
	return notes
}

// fill writes a package into an empty folder.
func fill(ctx context.Context, folder string, archive *host.Archive, sources map[string]string) error {
	unpacked := filepath.Join(folder, "Resources", "fmu")
	for _, dir := range []string{unpacked, filepath.Join(folder, "Resources", "Include")} {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
	}
	for path, source := range sources {
		if err := os.WriteFile(filepath.Join(folder, path), []byte(source), 0o666); err != nil {
			return err
		}
	}
	if err := archive.Unpack(ctx, unpacked); err != nil {
		return err
	}
	if err := os.RemoveAll(filepath.Join(unpacked, "sources")); err != nil {
		return err
	}
	// Unpack keeps its files private, but a package is for sharing, as far as the user's mask allows.
	info, err := os.Stat(folder)
	if err != nil {
		return err
	}
	return filepath.WalkDir(unpacked, func(path string, _ fs.DirEntry, err error) error {
		if err == nil {
			_ = os.Chmod(path, info.Mode().Perm()) // some file systems have no permissions
		}
		return err
	})
}

// install has write fill a new folder, and puts that in the place of target.
func install(target string, write func(folder string) error) error {
	if resolved, err := filepath.EvalSymlinks(target); err == nil {
		target = resolved
	}
	exists, err := replaceable(target)
	if err != nil {
		return err
	}
	parent := filepath.Dir(target)
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return err
	}
	scratch, err := atomicfile.TempDir(parent, ".gofmu-")
	if err != nil {
		return err
	}
	defer func() { _ = atomicfile.Remove(scratch) }()
	fresh := filepath.Join(scratch, "package")
	if err := write(fresh); err != nil {
		return err
	}
	if !exists {
		return os.Rename(fresh, target)
	}
	// The old package waits outside the scratch folder, which an interrupt removes.
	old := filepath.Join(parent, ".gofmu-old-"+rand.Text()[:12])
	if err := os.Rename(target, old); err != nil {
		return err
	}
	if err := os.Rename(fresh, target); err != nil {
		return errors.Join(err, os.Rename(old, target))
	}
	_ = os.RemoveAll(old) // Windows keeps a library that a simulation has loaded
	return nil
}

// replaceable reports whether target exists, and fails if replacing it would lose something of the user's.
func replaceable(target string) (exists bool, err error) {
	entries, err := os.ReadDir(target)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil || len(entries) == 0 {
		return true, err
	}
	if source, _ := os.ReadFile(filepath.Join(target, "package.mo")); !strings.Contains(string(source), signature) {
		return true, errors.New("the folder exists, and is not a package that gofmu wrote; choose another place with -o")
	}
	for _, e := range entries {
		if name := e.Name(); !slices.Contains([]string{"package.mo", "package.order", "Resources"}, name) && name[0] != '.' {
			return true, fmt.Errorf("replacing the package would delete %s, which is not part of it; move that out", text.Quote(name))
		}
	}
	return true, nil
}
