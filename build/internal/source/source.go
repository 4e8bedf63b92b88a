// Package source reads from a model's Go files what reflection cannot see: which
// types are models, the comments, and where each field is declared.
package source

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"reflect"
	"strings"
)

// Index type-checks the declarations of packages, each once, as they are asked for.
type Index struct {
	files    func(importPath string) []string
	fset     *token.FileSet
	packages map[string]*types.Package
	comments map[token.Pos]string // by the position of a field's, a constant's or a type's name
	docs     map[string]string    // by import path
}

// NewIndex returns an index of the packages whose Go files the function lists.
// It lists none for a package that cannot hold a component, such as a standard one.
func NewIndex(files func(importPath string) []string) *Index {
	return &Index{
		files: files, fset: token.NewFileSet(),
		packages: map[string]*types.Package{}, comments: map[token.Pos]string{}, docs: map[string]string{},
	}
}

// Import returns a package's declarations. It passes over faults in them, which
// the compiler reports better, but not over broken syntax.
func (x *Index) Import(path string) (*types.Package, error) {
	if p := x.packages[path]; p != nil {
		return p, nil
	}
	var files []*ast.File
	for _, name := range x.files(path) {
		file, err := parser.ParseFile(x.fset, name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
		x.docs[path] += file.Doc.Text()
		ast.Inspect(file, x.collect)
	}
	if files == nil {
		return nil, errors.New("the package is not indexed")
	}
	config := types.Config{Importer: x, IgnoreFuncBodies: true, FakeImportC: true, Error: func(error) {}}
	x.packages[path], _ = config.Check(path, x.fset, files, nil)
	return x.packages[path], nil
}

// collect records the comments on types, constants and fields.
func (x *Index) collect(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.FuncDecl:
		return false
	case *ast.GenDecl:
		for _, spec := range node.Specs {
			if spec, ok := spec.(*ast.TypeSpec); ok {
				x.comments[spec.Name.Pos()] = firstText(spec.Doc, node.Doc)
			}
			if spec, ok := spec.(*ast.ValueSpec); ok && node.Tok == token.CONST {
				text := firstText(spec.Comment, spec.Doc)
				if !node.Lparen.IsValid() {
					text = firstText(spec.Comment, node.Doc)
				}
				for _, name := range spec.Names {
					x.comments[name.Pos()] = oneLine(text)
				}
			}
		}
		return node.Tok == token.TYPE
	case *ast.Field:
		// A comment above a field that also has one beside it is usually a heading.
		for _, name := range node.Names {
			x.comments[name.Pos()] = oneLine(firstText(node.Comment, node.Doc))
		}
	}
	return true
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func firstText(groups ...*ast.CommentGroup) string {
	for _, g := range groups {
		if text := g.Text(); text != "" {
			return text
		}
	}
	return ""
}

// Type is a named type that may be a model.
type Type struct {
	index *Index
	name  *types.TypeName
}

// Name returns the type's name.
func (t Type) Name() string { return t.name.Name() }

// Position returns where the type is declared.
func (t Type) Position() token.Position { return t.index.fset.Position(t.name.Pos()) }

// Doc returns the type's doc comment.
func (t Type) Doc() string { return t.index.comments[t.name.Pos()] }

// PackageDoc returns the doc comment of the type's package.
func (t Type) PackageDoc() string { return t.index.docs[t.name.Pkg().Path()] }

// Field returns the comment and the position of the field that a Go expression
// such as "Wall.T[2]" names. If it is not found, the position is that of the
// nearest field on the way there.
func (t Type) Field(expression string) (comment string, at token.Position) {
	outer, pos := t.name.Type(), t.name.Pos()
	for step := range strings.SplitSeq(expression, ".") {
		name, _, _ := strings.Cut(step, "[")
		field, tag := fieldNamed(outer, name)
		if field == nil {
			return "", t.index.fset.Position(pos)
		}
		outer, pos = field.Type(), field.Pos()
		if role := tag.Get("fmu"); role != "" && role != "internal" { // The members of a vector share its comment.
			break
		}
	}
	return t.index.comments[pos], t.index.fset.Position(pos)
}

func fieldNamed(t types.Type, name string) (*types.Var, reflect.StructTag) {
	if s := structIn(t); s != nil {
		for i := range s.NumFields() {
			if s.Field(i).Name() == name {
				return s.Field(i), reflect.StructTag(s.Tag(i))
			}
		}
	}
	return nil, ""
}

// structIn returns the struct that t is, or that its arrays and slices hold, or nil.
func structIn(t types.Type) *types.Struct {
	s, _ := innermost(t).Underlying().(*types.Struct)
	return s
}

func innermost(t types.Type) types.Type {
	for range 32 { // a slice type can be its own element
		switch u := t.Underlying().(type) {
		case *types.Array:
			t = u.Elem()
		case *types.Slice:
			t = u.Elem()
		}
	}
	return t
}
