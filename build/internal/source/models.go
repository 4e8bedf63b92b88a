package source

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// modelMethods are the methods of which a model has at least one.
var modelMethods = []string{"Derivatives", "Outputs", "Update", "Step"}

// Lookup returns the type of that name in a package, if an FMU can be made of it.
func (x *Index) Lookup(path, name string) (Type, error) {
	p, err := x.Import(path)
	if err != nil {
		return Type{}, err
	}
	found, ok := p.Scope().Lookup(name).(*types.TypeName)
	if !ok {
		var names []string
		for _, t := range x.tagged(p) {
			names = append(names, t.Name())
		}
		hint := text.Suggest(name, names)
		if hint == "" && names != nil {
			hint = "; its structs with fmu tags are " + text.List(names, 10)
		}
		return Type{}, fmt.Errorf("package %s has no type %s%s", path, name, hint)
	}
	t := Type{x, found}
	return t, t.usable()
}

// Models returns the models of a package: each exported struct with fmu tags
// and a model's methods that is no component of another, or that has an Info
// method. If there is none it returns the likeliest type, so that declaring it
// tells its author what it lacks. Otherwise it calls warn for each struct that
// looks like a model and is passed over.
func (x *Index) Models(path string, warn func(error)) ([]Type, error) {
	p, err := x.Import(path)
	if err != nil {
		return nil, err
	}
	tagged := x.tagged(p)
	parts := map[*types.Struct]bool{}
	for _, t := range tagged {
		addParts(parts, structIn(t.name.Type()))
	}
	var models, others []Type
	for _, t := range tagged {
		outermost := !parts[structIn(t.name.Type())]
		switch runs := t.has(modelMethods...); {
		case t.usable() == nil && (t.has("Info") || runs && outermost):
			models = append(models, t)
		case outermost && runs:
			others = slices.Insert(others, 0, t)
		case outermost:
			others = append(others, t)
		}
	}
	switch {
	case models != nil:
		for _, t := range others {
			t.warnPassedOver(warn)
		}
		return models, nil
	case others != nil:
		return others[:1], others[0].usable()
	}
	return nil, fmt.Errorf(`package %s has no model: declare a struct whose fields have tags such as fmu:"output"; gofmu new writes an example`, path)
}

// warnPassedOver says why a struct that is no component is not built. A misspelt
// method would otherwise leave an earlier FMU in place, without a word.
func (t Type) warnPassedOver(warn func(error)) {
	switch runs := t.has(modelMethods...); {
	case t.generic(): // Its instances may well be components.
	case runs:
		warn(t.usable())
	case t.name.Exported():
		warn(t.Errorf("%s is not built, because it has none of the methods %s", t.Name(), strings.Join(modelMethods, ", ")))
	}
}

// tagged returns the structs of a package that have an fmu tag at any depth.
func (x *Index) tagged(p *types.Package) (found []Type) {
	for _, name := range p.Scope().Names() {
		t, ok := p.Scope().Lookup(name).(*types.TypeName)
		if !ok || t.IsAlias() {
			continue
		}
		if s, ok := t.Type().Underlying().(*types.Struct); ok {
			within := map[*types.Struct]bool{s: true}
			addParts(within, s)
			for s := range within {
				if hasTag(s) {
					found = append(found, Type{x, t})
					break
				}
			}
		}
	}
	return found
}

func hasTag(s *types.Struct) bool {
	for i := range s.NumFields() {
		if strings.Contains(s.Tag(i), "fmu") && !leftOut(s, i) { // also a malformed one
			return true
		}
	}
	return false
}

func leftOut(s *types.Struct, field int) bool {
	return reflect.StructTag(s.Tag(field)).Get("fmu") == "-"
}

// addParts adds the structs that s holds, at any depth.
func addParts(parts map[*types.Struct]bool, s *types.Struct) {
	for i := range s.NumFields() {
		if part := structIn(s.Field(i).Type()); part != nil && !parts[part] && !leftOut(s, i) {
			parts[part] = true
			addParts(parts, part)
		}
	}
}

// has reports whether the type has one of the methods.
func (t Type) has(methods ...string) bool {
	set := types.NewMethodSet(types.NewPointer(t.name.Type()))
	return slices.ContainsFunc(methods, func(name string) bool { return set.Lookup(nil, name) != nil })
}

// HasSetup reports whether the type has a method Setup.
func (t Type) HasSetup() bool { return t.has("Setup") }

func (t Type) generic() bool {
	named, ok := t.name.Type().(interface{ TypeParams() *types.TypeParamList })
	return ok && named.TypeParams().Len() > 0
}

// usable says why generated code in another package could not name the type.
func (t Type) usable() error {
	switch {
	case t.name.Pkg().Name() == "main":
		return t.Errorf("%s is in package main, which cannot be imported: give the package another name; gofmu writes the main function", t.Name())
	case !t.name.Exported():
		return t.Errorf("%s is not exported: start its name with a capital letter", t.Name())
	case t.generic():
		return t.Errorf("%[1]s is generic: name one instance of it, as in type My%[1]s = %[1]s[float64], and build PACKAGE:My%[1]s", t.Name())
	}
	return nil
}
