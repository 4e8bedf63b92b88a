// Package memory captures a struct as named values, and restores it from them.
package memory

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
)

// Check says why values of type t cannot be captured, if they cannot.
func Check(t reflect.Type) error { return check(t, "it", nil) }

func check(t reflect.Type, what string, outer []reflect.Type) error {
	if kindOf(t) != none || t == Uncaptured || slices.Contains(outer, t) {
		return nil
	}
	switch outer = append(outer, t); t.Kind() {
	case reflect.Array, reflect.Slice:
		return check(t.Elem(), what, outer)
	case reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); captured(f) {
				if err := check(f.Type, "its field "+f.Name, outer); err != nil {
					return err
				}
			}
		}
		return nil
	}
	return fmt.Errorf(`%s holds a %s, which a snapshot cannot capture: use numbers, bools, strings, arrays, slices and structs, `+
		`or tag it fmu:"-" if it never changes after Defaults and Setup`, what, t)
}

// CheckNames fails if two values in the struct would be captured under one name.
func CheckNames(root reflect.Value) error {
	seen := map[string]bool{}
	return walk(root, "", "", func(name string, _ reflect.Value) error {
		if seen[name] {
			return fmt.Errorf("two fields are named %s: rename one", name)
		}
		seen[name] = true
		return nil
	})
}

// Uncaptured is a type that needs no tag to be left out.
var Uncaptured reflect.Type

func captured(f reflect.StructField) bool {
	return f.Name != "_" && f.Tag.Get("fmu") != "-" && f.Type != Uncaptured
}

// IsList reports whether t is an array or a slice.
func IsList(t reflect.Type) bool { return t.Kind() == reflect.Array || t.Kind() == reflect.Slice }

// walk visits each scalar and each list under v. It goes on into a list of anything but scalars
// after visiting it, so that visit can set its length first. A variable gets its FMI name, which
// never changes. Embedded is the chain of embedded structs that v is, and keeps their unexported
// fields apart.
func walk(v reflect.Value, name, embedded string, visit func(string, reflect.Value) error) error {
	v = open(v)
	if v.Kind() != reflect.Struct {
		if err := visit(name, v); err != nil || !IsList(v.Type()) || kindOf(v.Type().Elem()) != none {
			return err
		}
		for i := range v.Len() {
			if err := walk(v.Index(i), name+"["+strconv.Itoa(i+1)+"]", "", visit); err != nil {
				return err
			}
		}
		return nil
	}
	prefix := name
	if prefix != "" {
		prefix += "."
	}
	for i := range v.NumField() {
		f := v.Type().Field(i)
		if !captured(f) {
			continue
		}
		inner, chain := prefix+f.Name, ""
		switch renamed := f.Tag.Get("name"); {
		case renamed != "":
			inner = prefix + renamed
		case f.Anonymous && f.Type.Kind() == reflect.Struct:
			inner, chain = name, embedded+f.Name+"."
		case !f.IsExported() && f.Tag.Get("fmu") == "":
			inner = prefix + embedded + f.Name
		}
		if err := walk(v.Field(i), inner, chain, visit); err != nil {
			return err
		}
	}
	return nil
}

// Addresses returns where the values with the given names lie in the addressable root.
func Addresses(prefix string, root reflect.Value, names []string) (addresses []uintptr) {
	wanted := map[string]bool{}
	for _, name := range names {
		wanted[name] = true
	}
	_ = walk(root, prefix, "", func(name string, v reflect.Value) error {
		if wanted[name] {
			if addresses = append(addresses, v.UnsafeAddr()); v.Kind() == reflect.Slice {
				addresses = append(addresses, v.Pointer())
			}
		}
		return nil
	})
	return addresses
}
