package check

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/text"
)

const exportsFix = "export every function without a prefix; one that is not supported may just return fmi2Error"

// checkBinaries compares the archive with what the description promises, and
// reads each library if f is unpacked. It returns the interfaces that can run on this machine.
func checkBinaries(p *Part, a *host.Archive, f *host.FMU, unpacked bool) (runnable []host.Kind) {
	folders := a.Platforms()
	hasSources := slices.ContainsFunc(a.Names(), func(name string) bool { return strings.HasPrefix(name, "sources/") })
	if folders == nil && !hasSources {
		p.fault("binary", "add binaries/<platform>/<modelIdentifier> with the platform's ending", "the FMU has neither binaries nor sources")
		return nil
	}
	var missing, sources []string
	var libraries []library
	for _, kind := range []host.Kind{host.CoSimulation, host.ModelExchange} {
		face := f.Interface(kind)
		if face == nil {
			continue
		}
		loaded, err := f.LibraryName(kind)
		if err == nil {
			runnable = append(runnable, kind)
		}
		for _, folder := range folders {
			platform := host.PlatformOf(folder)
			name := platform.Library(face.ModelIdentifier)
			switch i := slices.IndexFunc(libraries, func(l library) bool { return l.name == name }); {
			case platform.System == "":
			case !a.Has(name):
				missing = append(missing, text.Line(name))
			case i >= 0:
				libraries[i].kinds = append(libraries[i].kinds, kind)
			case unpacked:
				libraries = append(libraries, library{name, platform, []host.Kind{kind}, name == loaded})
			}
		}
		for _, name := range face.SourceFiles {
			if !a.Has(path.Join("sources", name)) {
				sources = append(sources, text.Quote(name))
			}
		}
	}
	if missing != nil {
		p.fault("binary", "name each library after the modelIdentifier, letter case included", "a library is missing: %s", listOnce(missing))
	}
	if sources != nil {
		p.fault("source-files", "add the file to sources/, or remove it from <SourceFiles>", "a listed source file is missing: %s", listOnce(sources))
	}
	for _, l := range libraries {
		l.check(p, f.Dir, folders)
	}
	if here := host.Here(); runnable == nil && (libraries != nil || !slices.Contains(folders, here.Folder)) {
		p.warn("platform", "add a binary for "+here.Folder+", or check the FMU where it runs",
			"the FMU has no binary for this machine, so its behaviour is not checked")
	}
	p.Note = text.Line(text.List(folders, 2*maxNamed))
	return runnable
}

// A library is a file under binaries/ that serves one interface or both.
type library struct {
	name     string
	platform host.Platform
	kinds    []host.Kind
	loaded   bool // A trial asks the loader for its functions, which also finds those of the libraries that it needs.
}

func (l library) check(p *Part, dir string, folders []string) {
	const fix = "build the library for its folder's system and processor, or move it to its own"
	name, arm := text.Line(l.name), host.PlatformOf("aarch64-"+l.platform.System)
	b, err := host.Inspect(filepath.Join(dir, l.name))
	switch {
	case err != nil:
		p.fault("architecture", fix, "%s cannot be read as a library: %s", name, text.Line(err.Error()))
		return
	case l.platform.Runs(b):
	case !strings.HasSuffix(l.platform.Folder, "64") || !arm.Runs(b):
		p.fault("architecture", fix, "%s is for %s", name, b)
	case !slices.Contains(folders, arm.Folder): // Several importers on ARM look in the folders of x86, and the others do not.
		p.warn("architecture", "put a copy in binaries/"+arm.Folder, "%s is for %s", name, b)
	}
	var missing []string
	for _, kind := range l.kinds {
		missing = append(missing, b.Missing(kind)...)
	}
	if missing != nil && !l.loaded {
		p.fault("exports", exportsFix, "%s does not export %s", name, listOnce(missing))
	}
}

func listOnce(names []string) string {
	slices.Sort(names)
	return text.List(slices.Compact(names), maxNamed)
}
