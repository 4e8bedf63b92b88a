package build

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/source"
	"github.com/gofmu/gofmu/internal/library"
	"github.com/gofmu/gofmu/internal/notices"
	"github.com/gofmu/gofmu/internal/platform"
)

const cexportPackage = library.Module + "/cexport"

// goPackage is what go list says of a package.
type goPackage struct {
	ImportPath, Dir string
	Standard        bool
	Match, Deps     []string
	Module          *notices.Module
	Error           *struct{ Pos, Err string }

	GoFiles, CgoFiles, CFiles, CXXFiles, HFiles, SFiles, SysoFiles, EmbedFiles []string

	files []string // all of those, for every platform
	sum   []byte   // of their names and contents
}

// load lists the targets with all that they import, and finds their models.
func (m *module) load(ctx context.Context, warn func(error)) error {
	patterns := make([]string, len(m.targets))
	for i, t := range m.targets {
		patterns[i] = t.pkg
		if t.dir != "" {
			relative, err := filepath.Rel(m.root, t.dir)
			if err != nil {
				return err
			}
			patterns[i] = strings.TrimSuffix("./"+filepath.ToSlash(relative), "/.")
		}
	}
	// Every platform is listed whichever is built, so that a model has one GUID.
	m.packages = map[string]*goPackage{}
	for _, on := range platform.All {
		if err := m.list(ctx, on, append(slices.Clone(patterns), cexportPackage)); err != nil {
			return err
		}
	}
	index := source.NewIndex(m.declarations)
	for i, t := range m.targets {
		pkg, err := m.matching(patterns[i])
		if err != nil {
			return err
		}
		types := make([]source.Type, 1)
		if t.typ == "" {
			types, err = index.Models(pkg.ImportPath, warn)
		} else {
			types[0], err = index.Lookup(pkg.ImportPath, t.typ)
		}
		if err != nil {
			return err
		}
		for _, found := range types {
			if slices.ContainsFunc(m.models, func(other *model) bool { return other.source == found }) {
				continue
			}
			added := &model{module: m, number: len(m.models), pkg: pkg.ImportPath, source: found}
			if added.linked, err = m.linked(pkg); err != nil {
				return err
			}
			m.models = append(m.models, added)
		}
	}
	return nil
}

// list adds the packages that the patterns need on one platform.
func (m *module) list(ctx context.Context, on platform.Platform, patterns []string) error {
	const fields = "ImportPath,Dir,Standard,Match,Deps,Module,Error,GoFiles,CgoFiles,CFiles,CXXFiles,HFiles,SFiles,SysoFiles,EmbedFiles"
	out, err := m.command(ctx, append(on.Env(), "CGO_ENABLED=1"),
		slices.Concat([]string{"list", "-e", "-deps", "-json=" + fields}, m.flags(), patterns)...)
	if err != nil {
		return err
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		p := new(goPackage)
		if err := decoder.Decode(p); err != nil {
			return fmt.Errorf("reading the output of go list: %w", err)
		}
		p.files = slices.Concat(p.GoFiles, p.CgoFiles, p.CFiles, p.CXXFiles, p.HFiles, p.SFiles, p.SysoFiles, p.EmbedFiles)
		if known := m.packages[p.ImportPath]; known != nil && known.Error == nil {
			known.files, known.Deps = append(known.files, p.files...), append(known.Deps, p.Deps...)
		} else {
			m.packages[p.ImportPath] = p
		}
	}
	return nil
}

// matching returns the package that a pattern named.
func (m *module) matching(pattern string) (*goPackage, error) {
	for _, p := range m.packages {
		switch {
		case !slices.Contains(p.Match, pattern):
		case p.Error != nil && p.Dir == "":
			return nil, fmt.Errorf("%s is neither a folder nor a package that the module in %s can import", pattern, m.root)
		case p.Error != nil:
			return nil, errors.New(strings.TrimPrefix(p.Error.Pos+": "+p.Error.Err, ": "))
		case p.Standard:
			return nil, fmt.Errorf("%s is a standard package: name one that holds a model", pattern)
		default:
			return p, nil
		}
	}
	return nil, fmt.Errorf("the go command finds no package %s in %s", pattern, m.root)
}

// declarations lists the Go files in which a model's components may be declared. Gonum is large and has none.
func (m *module) declarations(importPath string) (files []string) {
	if p := m.packages[importPath]; p != nil && !p.Standard && !strings.HasPrefix(importPath, "gonum.org/") {
		for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
			files = append(files, filepath.Join(p.Dir, name))
		}
	}
	return files
}

// linked returns, sorted and with their sums, the packages besides the standard
// ones that go into the library of a model in pkg.
func (m *module) linked(pkg *goPackage) ([]*goPackage, error) {
	cexport := m.packages[cexportPackage]
	if cexport.Error != nil {
		return nil, fmt.Errorf("the module in %s lacks gofmu's library: %s; run gofmu new --update there", m.root, cexport.Error.Err)
	}
	set := map[*goPackage]bool{}
	for _, path := range slices.Concat(pkg.Deps, cexport.Deps, []string{pkg.ImportPath, cexportPackage}) {
		if p := m.packages[path]; p != nil && p.Module != nil {
			set[p] = true
			if err := p.summarise(); err != nil {
				return nil, err
			}
		}
	}
	return slices.SortedFunc(maps.Keys(set), func(a, b *goPackage) int { return cmp.Compare(a.ImportPath, b.ImportPath) }), nil
}

// summarise computes the package's sum, once.
func (p *goPackage) summarise() error {
	if p.sum != nil {
		return nil
	}
	if p.ImportPath == cexportPackage { // The C library's sources are in no Go package.
		front, err := os.ReadDir(filepath.Join(p.Dir, "front"))
		if err != nil {
			return err
		}
		for _, entry := range front {
			if extension := filepath.Ext(entry.Name()); extension == ".c" || extension == ".h" {
				p.files = append(p.files, "front/"+entry.Name())
			}
		}
	}
	slices.Sort(p.files)
	all := fmt.Appendf(nil, "%s go%s\n", p.ImportPath, p.Module.GoVersion)
	for _, name := range slices.Compact(p.files) {
		data, err := os.ReadFile(filepath.Join(p.Dir, name))
		if err != nil {
			return err
		}
		all = fmt.Appendf(all, "%x %q\n", sha256.Sum256(data), name)
	}
	sum := sha256.Sum256(all)
	p.sum = sum[:]
	return nil
}
