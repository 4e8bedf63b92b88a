// Package host loads any FMI 2.0 FMU into this process, without cgo.
//
// Open unpacks an FMU, FMU.Instantiate loads its library, and the methods of
// Instance are the standard's functions, one for one. An FMU is a program: the
// package guards the unpacking, but the library runs with the user's rights.
package host

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

const (
	descriptionFile = "modelDescription.xml"
	folderPrefix    = "gofmu-fmu-"
)

// FMU is an unpacked FMU. It is safe for concurrent use, except for Close.
type FMU struct {
	Path        string // the archive
	Dir         string // the folder that it is unpacked in
	Description *xml.Description

	archive   *Archive // closed; nil if the caller unpacked it
	mu        sync.Mutex
	libraries map[Kind]*Library
	instances sync.Map    // the live ones
	fatal     atomic.Bool // a call has returned fmi2Fatal
}

// Description reads the archive's modelDescription.xml.
func (a *Archive) Description() (*xml.Description, error) {
	if !a.Has(descriptionFile) {
		for _, name := range a.Names() {
			if strings.HasSuffix(strings.ToLower(name), strings.ToLower(descriptionFile)) {
				return nil, fmt.Errorf("%s: %s must be at the top of the archive, spelt so; it has %s",
					a.Path, descriptionFile, text.Quote(name))
			}
		}
		return nil, fmt.Errorf("%s: not an FMU: the archive has no %s", a.Path, descriptionFile)
	}
	r, err := a.Open(descriptionFile)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read %s: %w", a.Path, descriptionFile, err)
	}
	defer func() { _ = r.Close() }()
	d, err := xml.Read(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", a.Path, err)
	}
	return d, nil
}

// Open reads an FMU's description and unpacks it into a temporary folder,
// which Close removes. It runs none of the FMU's code.
func Open(ctx context.Context, path string) (*FMU, error) {
	a, err := OpenArchive(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = a.Close() }()
	d, err := a.Description()
	if err != nil {
		return nil, err
	}
	sweep()
	dir, err := atomicfile.TempDir("", folderPrefix)
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder to unpack %s in: %w", path, err)
	}
	f := Unpacked(dir, d)
	f.Path, f.archive = path, a
	if err := a.Unpack(ctx, dir); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Unpacked returns the FMU that is already unpacked in dir. Close leaves dir alone.
func Unpacked(dir string, d *xml.Description) *FMU {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	return &FMU{Path: dir, Dir: dir, Description: d, libraries: map[Kind]*Library{}}
}

// Close frees the instances that are left, unloads the library and removes
// the temporary folder. It may be called more than once.
func (f *FMU) Close() {
	f.instances.Range(func(in, _ any) bool {
		in.(*Instance).Free()
		return true
	})
	if !f.fatal.Load() {
		for _, l := range f.libraries {
			closeLibrary(l.handle)
		}
	}
	f.libraries = nil
	if f.archive != nil && atomicfile.Remove(f.Dir) != nil {
		abandon(f.Dir)
	}
}

// Interface returns what the description says of one interface, or nil.
func (f *FMU) Interface(kind Kind) *xml.Interface {
	if kind == ModelExchange {
		return f.Description.ModelExchange
	}
	return f.Description.CoSimulation
}

// Native reports whether gofmu made the FMU, so that it is known to do what it declares.
func (f *FMU) Native() bool { return strings.HasPrefix(f.Description.GenerationTool, "gofmu") }

// Library loads the binary of one interface, once.
func (f *FMU) Library(kind Kind) (*Library, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.libraries == nil {
		return nil, errors.New("the FMU has been closed")
	}
	if l := f.libraries[kind]; l != nil {
		return l, nil
	}
	name, err := f.LibraryName(kind)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	l, err := loadLibrary(filepath.Join(f.Dir, name), kind)
	if err != nil {
		cause := strings.ReplaceAll(err.Error(), filepath.Join(f.Dir, name)+": ", "")
		if strings.Contains(cause, "failed to map segment") {
			cause += "; if programs may not run from the temporary folder, set TMPDIR to another"
		}
		return nil, fmt.Errorf("%s: cannot load %s on %s/%s: %s", f.Path, name, runtime.GOOS, runtime.GOARCH, cause)
	}
	f.libraries[kind] = l
	return l, nil
}

// nameOf returns the name of the variable that a log message refers to as #<kind><ref>#.
func (f *FMU) nameOf(kind byte, ref uint32) string {
	want := map[byte]xml.Type{'r': xml.Real, 'i': xml.Integer, 'b': xml.Boolean, 's': xml.String}[kind]
	for i := range f.Description.Variables {
		v := &f.Description.Variables[i]
		if v.ValueReference == ref && (v.Type == want || v.Type == xml.Enumeration && want == xml.Integer) {
			return v.Name
		}
	}
	return ""
}
