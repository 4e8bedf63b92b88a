package host

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// Platform is a folder under binaries/, and what its name promises.
type Platform struct {
	Folder       string
	System       string // "linux", "windows" or "darwin"; empty for a name that the standard does not have
	Architecture string
}

// classic holds the folders whose names give no processor.
var classic = []Platform{
	{"linux64", "linux", "x86_64"}, {"win64", "windows", "x86_64"}, {"darwin64", "darwin", "x86_64"},
	{"linux32", "linux", "x86"}, {"win32", "windows", "x86"}, {"darwin32", "darwin", "x86"},
}

var extensions = map[string]string{"linux": ".so", "windows": ".dll", "darwin": ".dylib"}

// PlatformOf reads a folder's name.
func PlatformOf(folder string) Platform {
	if i := slices.IndexFunc(classic, func(p Platform) bool { return p.Folder == folder }); i >= 0 {
		return classic[i]
	}
	if architecture, system, _ := strings.Cut(folder, "-"); extensions[system] != "" {
		return Platform{folder, system, architecture}
	}
	return Platform{Folder: folder}
}

// Here returns the platform of this machine.
func Here() Platform { return foldersFor(runtime.GOOS, runtime.GOARCH)[0] }

// foldersFor returns where a machine looks for a library, in order. Tools on ARM also write the folders of x86.
func foldersFor(system, processor string) []Platform {
	usual := classic[max(0, slices.IndexFunc(classic, func(p Platform) bool { return p.System == system }))]
	if processor == "arm64" {
		return []Platform{PlatformOf("aarch64-" + usual.System), usual}
	}
	return []Platform{usual, PlatformOf("x86_64-" + usual.System)}
}

// Library returns the path inside an FMU of a model's library.
func (p Platform) Library(identifier string) string {
	return "binaries/" + p.Folder + "/" + identifier + extensions[p.System]
}

// Runs reports whether a library is for this platform.
func (p Platform) Runs(b *Binary) bool {
	return b.System == p.System && slices.Contains(b.Architectures, p.Architecture)
}

// LibraryName returns the path inside the FMU of the library that this machine loads.
func (f *FMU) LibraryName(kind Kind) (string, error) {
	return f.libraryIn(foldersFor(runtime.GOOS, runtime.GOARCH), kind)
}

func (f *FMU) libraryIn(folders []Platform, kind Kind) (string, error) {
	face := f.Interface(kind)
	if face == nil {
		return "", fmt.Errorf("the FMU does not offer %s", kind)
	}
	id := face.ModelIdentifier
	if id == "" || strings.ContainsAny(id, "/\\:\x00") {
		return "", fmt.Errorf("the modelIdentifier %s is not the name of a library", text.Quote(id))
	}
	machine, why := folders[0], ""
	for _, folder := range folders {
		name := folder.Library(id)
		switch b, err := Inspect(filepath.Join(f.Dir, name)); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil || machine.Runs(b): // Of a damaged file the loader has the last word.
			return name, nil
		default:
			why = cmp.Or(why, fmt.Sprintf("%s is for %s, not %s %s", name, b, machine.Architecture, machine.System))
		}
	}
	why = cmp.Or(why, machine.Library(id)+" is missing")
	if f.archive != nil && f.archive.Platforms() != nil {
		why += "; it has binaries for " + text.List(f.archive.Platforms(), 8)
	} else if f.archive != nil {
		why += "; it has no binaries at all"
	}
	return "", errors.New("the FMU cannot run on this machine: " + why)
}
