package deps

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// source is a model's code in SSA form.
type source struct {
	program  *ssa.Program
	root     *types.Package
	model    types.Type
	followed []*ssa.Package // Packages whose function bodies are known, imports first

	module  string                  // The model's
	isPlant bool                    // The model is one of the library's. To any other, its components are foreign code.
	own     map[*types.Package]bool // Its packages
	used    map[*types.Func]bool    // The functions that they name
}

// followed reports whether the analysis reads a package's function bodies. The
// standard library and gonum's kernels are large and partly assembly.
func followed(p *packages.Package) bool {
	if p.Module == nil {
		return false
	}
	return p.Module.Path != "gonum.org/v1/gonum" || p.PkgPath == "gonum.org/v1/gonum/interp"
}

// A Cache lets the models of a package share the loading of its code. Its zero value is ready, and
// safe for concurrent use by jobs that differ only in their package and type.
type Cache struct{ loads sync.Map }

// source returns the code of a job's model.
func (c *Cache) source(ctx context.Context, job Job) (*source, error) {
	once, _ := c.loads.LoadOrStore(job.Package, sync.OnceValues(func() (*source, error) { return load(ctx, job) }))
	shared, err := once.(func() (*source, error))()
	if err != nil {
		return nil, err
	}
	name, ok := shared.root.Scope().Lookup(job.Type).(*types.TypeName)
	if !ok {
		return nil, fmt.Errorf("package %s has no type %s", job.Package, job.Type)
	}
	s := *shared
	s.model = name.Type()
	return &s, nil
}

// load type-checks the model's package and its imports from source, which,
// unlike export data, needs no compilation.
func load(ctx context.Context, job Job) (*source, error) {
	roots, err := packages.Load(&packages.Config{
		Context:    ctx,
		Dir:        job.Dir,
		Env:        append(os.Environ(), job.Env...),
		BuildFlags: job.Flags,
		Mode:       packages.NeedName | packages.NeedCompiledGoFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
	}, job.Package)
	if err != nil {
		return nil, err
	}
	if len(roots) != 1 {
		return nil, fmt.Errorf("%s names %d packages, not one", job.Package, len(roots))
	}
	s := &source{program: ssa.NewProgram(token.NewFileSet(), ssa.InstantiateGenerics), own: map[*types.Package]bool{}, used: map[*types.Func]bool{}}
	if roots[0].Module != nil {
		s.module, s.isPlant = roots[0].Module.Path, IsComponents(roots[0].PkgPath)
	}
	if err := s.add(roots[0], true); err != nil {
		return nil, err
	}
	s.root = roots[0].Types
	for _, p := range s.followed {
		p.Build()
	}
	return s, nil
}

// add type-checks one package, after the imports that it needs.
func (s *source) add(p *packages.Package, follow bool) error {
	if p.Types != nil {
		return nil
	}
	if len(p.Errors) > 0 {
		return p.Errors[0]
	}
	if p.PkgPath == "unsafe" {
		p.Types = types.Unsafe
		s.program.CreatePackage(p.Types, nil, nil, true)
		return nil
	}
	var files []*ast.File
	for _, name := range p.CompiledGoFiles {
		if strings.HasSuffix(name, ".s") {
			continue
		}
		file, err := s.parse(name, follow)
		if err != nil && follow {
			return err
		}
		if file != nil {
			files = append(files, file)
		}
	}
	if err := s.addImports(p, files, follow); err != nil {
		return err
	}
	config := types.Config{Importer: imports(p.Imports), IgnoreFuncBodies: !follow, Error: func(error) {}}
	if !follow {
		// A fault here matters only if it reaches a followed package, which reports it.
		p.Types, _ = config.Check(p.PkgPath, s.program.Fset, files, nil)
		s.program.CreatePackage(p.Types, nil, nil, true)
		return nil
	}
	if p.Module != nil && p.Module.GoVersion != "" {
		config.GoVersion = "go" + p.Module.GoVersion
	}
	info := &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Instances:    map[*ast.Ident]types.Instance{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		Scopes:       map[ast.Node]*types.Scope{},
		FileVersions: map[*ast.File]string{},
	}
	var err error
	if p.Types, err = config.Check(p.PkgPath, s.program.Fset, files, info); err != nil {
		return err
	}
	s.followed = append(s.followed, s.program.CreatePackage(p.Types, files, info, true))
	if p.Module != nil && p.Module.Path == s.module && (s.isPlant || !IsComponents(p.PkgPath)) {
		s.own[p.Types] = true
		for _, object := range info.Uses {
			if fn, ok := object.(*types.Func); ok {
				s.used[fn.Origin()] = true
			}
		}
	}
	return nil
}

// parse reads a file. Of one that is not followed it first tries the declarations alone, which is
// much quicker.
func (s *source) parse(name string, follow bool) (*ast.File, error) {
	code, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	if !follow {
		if file, err := parser.ParseFile(s.program.Fset, name, withoutBodies(code), parser.SkipObjectResolution); err == nil {
			return file, nil
		}
	}
	return parser.ParseFile(s.program.Fset, name, code, parser.SkipObjectResolution)
}

// withoutBodies drops the bodies of functions from code that gofmt has laid out.
func withoutBodies(code []byte) (kept []byte) {
	inBody := false
	for line := range bytes.Lines(code) {
		if inBody = inBody && line[0] != '}'; !inBody {
			kept = append(kept, line...)
			inBody = bytes.HasPrefix(line, []byte("func ")) && bytes.HasSuffix(line, []byte("{\n"))
		}
	}
	return kept
}

// addImports adds a package's imports. Of a package that is not followed only
// the declarations count, and those need few: that halves the time of a load.
func (s *source) addImports(p *packages.Package, files []*ast.File, follow bool) error {
	for _, file := range files {
		named := map[string]bool{".": true}
		ast.Inspect(file, func(n ast.Node) bool {
			if selector, ok := n.(*ast.SelectorExpr); ok {
				if name, ok := selector.X.(*ast.Ident); ok {
					named[name.Name] = true
				}
			}
			_, body := n.(*ast.BlockStmt)
			return !body
		})
		for _, spec := range file.Imports {
			path, _ := strconv.Unquote(spec.Path.Value)
			imported := p.Imports[path]
			if imported == nil { // The type check reports it.
				continue
			}
			name := imported.Name
			if spec.Name != nil {
				name = spec.Name.Name
			}
			if follow || named[name] {
				if err := s.add(imported, followed(imported)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// imports resolves a package's import paths to packages already checked.
type imports map[string]*packages.Package

func (m imports) Import(path string) (*types.Package, error) {
	if p := m[path]; p != nil && p.Types != nil {
		return p.Types, nil
	}
	return nil, errors.New("not among the package's imports")
}

// method returns the exported method of a type, or nil.
func (s *source) method(receiver types.Type, name string) *ssa.Function {
	if selection := s.program.MethodSets.MethodSet(receiver).Lookup(nil, name); selection != nil {
		return s.program.MethodValue(selection)
	}
	return nil
}
