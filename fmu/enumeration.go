package fmu

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Enumeration is a named integer type whose constants are the values of a variable.
type Enumeration struct {
	Package, Name string // Of the Go type
	Description   string
	Items         []Item // Empty where the source has not been read, as under package sim.
}

// Item is one constant of an [Enumeration].
type Item struct {
	Name        string
	Value       int32
	Description string
}

var enumerations sync.Map // From a package and a name to an *Enumeration

// Enumerate tells [Declare] a type's constants, which reflection cannot see. The code that the
// build generates calls it; a model need not.
func Enumerate(e Enumeration) { enumerations.Store([2]string{e.Package, e.Name}, &e) }

// Check says why a value is none of the items, if it is not.
func (e *Enumeration) Check(value int32) error {
	if e == nil || len(e.Items) == 0 || slices.ContainsFunc(e.Items, func(item Item) bool { return item.Value == value }) {
		return nil
	}
	return fmt.Errorf("%d is not one of %s", value, e.listed())
}

func (e *Enumeration) listed() string {
	var items []string
	for _, item := range e.Items {
		items = append(items, fmt.Sprintf("%s (%d)", item.Name, item.Value))
	}
	return e.Name + "'s items " + strings.Join(items, ", ")
}

// enumerationOf returns what is known of a type.
func enumerationOf(t reflect.Type) (*Enumeration, error) {
	if t.Kind() < reflect.Int || t.Kind() > reflect.Uint64 || t.PkgPath() == "" {
		return nil, errors.New("enum needs a named integer type: declare one, as in type Gear int, with a constant for each item")
	}
	if e, ok := enumerations.Load([2]string{t.PkgPath(), t.Name()}); ok {
		return e.(*Enumeration), nil
	}
	return &Enumeration{Package: t.PkgPath(), Name: t.Name()}, nil
}

// value reads the name of an item.
func (e *Enumeration) value(name string) (float64, error) {
	for _, item := range e.Items {
		if item.Name == name {
			return float64(item.Value), nil
		}
	}
	if len(e.Items) == 0 {
		return 0, fmt.Errorf("only gofmu build can read the constant %s from the source: give its number, or set the field in Defaults", name)
	}
	return 0, fmt.Errorf("%s is not one of %s", name, e.listed())
}
