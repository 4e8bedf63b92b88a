package fmu

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// place is where a value lies in a model: by name, by Go expression, and for reflection.
type place struct {
	name, field string
	path        bind.Path
	internal    bool // Inside a component whose inputs and outputs are not the model's
}

func (p place) member(i int, f reflect.StructField, name string) place {
	join := func(a, b string) string { return strings.Trim(a+"."+b, ".") }
	return place{join(p.name, name), join(p.field, f.Name), append(slices.Clip(p.path), i), p.internal}
}

func (p place) element(i int) place {
	name := p.name + "["
	if stem, nested := strings.CutSuffix(p.name, "]"); nested {
		name = stem + ","
	}
	return place{name + strconv.Itoa(i+1) + "]", p.field + "[" + strconv.Itoa(i) + "]", append(slices.Clip(p.path), i), p.internal}
}

// scalar is one declared value of a model.
type scalar struct {
	declaration
	path bind.Path
}

// survey lists the scalars of one value of a model type, and the mistakes in its declaration.
type survey struct {
	model    string
	sized    bool // Defaults has run, so an empty slice is a mistake
	scalars  []scalar
	slices   []bind.Slice
	stores   []bind.Path
	mistakes []error
}

func (s *survey) mistake(field string, problem error) {
	s.mistakes = append(s.mistakes, &FieldError{Model: s.model, Field: field, Problem: problem.Error()})
}

func (s *survey) err() error {
	const most = 20 // an array repeats one mistake in every element
	return errors.Join(s.mistakes[:min(len(s.mistakes), most)]...)
}

// component surveys the fields of a struct.
func (s *survey) component(v reflect.Value, at place) {
	for i := range v.NumField() {
		f := v.Type().Field(i)
		if err := s.field(v.Field(i), f, at, i); err != nil {
			s.mistake(at.member(i, f, "").field, err)
		}
	}
}

func (s *survey) field(v reflect.Value, f reflect.StructField, parent place, index int) error {
	t, err := parseTags(f.Tag)
	if err != nil || t["fmu"] == "-" {
		return err
	}
	name, renamed := t["name"]
	if !renamed {
		name = f.Name
	}
	inner := innermost(f.Type)
	if t["fmu"] == "internal" {
		if delete(t, "fmu"); !hasVariables(inner, nil) {
			return errors.New(`only a component is internal: for a variable write fmu:"local"`)
		}
		parent.internal = true
	}
	_, variable := t["fmu"]
	if !variable {
		delete(t, "name")
		if len(t) > 0 {
			return errors.New(`it has tags but no role: add one such as fmu:"parameter"`)
		}
		if inner.Kind() == reflect.Pointer && hasVariables(inner.Elem(), nil) {
			return errors.New(`it points to a component: hold that by value, without the *, or tag it fmu:"-" if it points to another field`)
		}
		if !hasVariables(inner, nil) {
			return memory.Check(f.Type)
		}
	}
	if !isIdentifier(name) {
		return fmt.Errorf("the name %q is not valid: in a name tag, %s", name, identifierRule)
	}
	if !variable {
		if f.Anonymous && !renamed && f.Type.Kind() == reflect.Struct {
			name = ""
		}
		return s.elements(v, parent.member(index, f, name), s.component)
	}
	d, err := t.declare(inner)
	if err != nil {
		return err
	}
	if parent.internal && (d.Role == Input || d.Role == Output) {
		d.Role, d.Groups, d.driven = Local, nil, d.Role == Input
	}
	at := parent.member(index, f, name)
	keeps := d.State || d.Discrete || d.Role == Parameter || d.Role == Calculated || d.Role == Input
	return s.elements(v, at, func(v reflect.Value, element place) {
		if depth := len(element.path) - 1; keeps && depth >= len(at.path) && element.path[depth] == 0 {
			s.stores = append(s.stores, element.path[:depth])
		}
		s.variable(d, v, element)
	})
}

// variable adds a scalar, or each member of a vector.
func (s *survey) variable(d declaration, v reflect.Value, at place) {
	if v.Kind() != reflect.Struct {
		d.Name, d.Field = at.name, at.field
		s.scalars = append(s.scalars, scalar{d, at.path})
		return
	}
	for i := range v.NumField() {
		f := v.Type().Field(i)
		s.variable(d, v.Field(i), at.member(i, f, f.Name))
	}
}

// elements visits v or, if it is an array or slice, all that it holds.
func (s *survey) elements(v reflect.Value, at place, visit func(reflect.Value, place)) error {
	if !memory.IsList(v.Type()) {
		visit(v, at)
		return nil
	}
	if v.Kind() == reflect.Slice {
		if v.Len() == 0 && s.sized && v.IsNil() {
			return errors.New("the slice has no length: make it in the model's Defaults method, or use an array")
		}
		s.slices = append(s.slices, bind.Slice{Path: at.path, Field: at.field, Len: v.Len()})
	}
	for i := range v.Len() {
		if err := s.elements(v.Index(i), at.element(i), visit); err != nil {
			return err
		}
	}
	return nil
}

func innermost(t reflect.Type) reflect.Type {
	for depth := 0; memory.IsList(t) && depth < 32; depth++ { // a slice type can be its own element
		t = t.Elem()
	}
	return t
}

// hasVariables reports whether t is a component: a struct with a tagged field somewhere inside.
func hasVariables(t reflect.Type, outer []reflect.Type) bool {
	if t.Kind() != reflect.Struct || slices.Contains(outer, t) {
		return false
	}
	for i := range t.NumField() {
		f := t.Field(i)
		own, err := parseTags(f.Tag)
		if own["fmu"] == "-" {
			continue
		}
		mistyped := err != nil && strings.Contains(string(f.Tag), "fmu")
		if len(own) > 0 || mistyped || hasVariables(innermost(f.Type), append(outer, t)) {
			return true
		}
	}
	return false
}
