package memory

import "reflect"

// deepest bounds the way into data, which may lead in a circle.
const deepest = 16

// Unshare gives the addressable root its own copy of each slice and map that it has in common with
// twin, another value made in the same way, and reports whether there was any. Slices that were
// views of each other stay so. A pointer that both hold stays, because its identity may matter,
// unless it is to one of gonum's matrices.
func Unshare(root, twin reflect.Value) (shared bool, err error) {
	views := Views(root)
	if seen := (visited{root.Addr().Interface(): true}); !seen.unshare(root, twin, 0) {
		return false, nil
	}
	return true, Link(root, views)
}

// visited is the pointers that have been followed. Many may lead to one value, such as a parent.
type visited map[any]bool

func (seen visited) unshare(v, twin reflect.Value, depth int) (shared bool) {
	if depth++; depth > deepest {
		return false
	}
	switch v = open(v); v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			shared = seen.unshare(v.Field(i), twin.Field(i), depth) || shared
		}
	case reflect.Pointer:
		if v.IsNil() || twin.IsNil() || seen[v.Interface()] {
			break
		}
		if t := v.Type().Elem(); v.Pointer() == twin.Pointer() && t.PkgPath() == "gonum.org/v1/gonum/mat" {
			own := reflect.New(t)
			own.Elem().Set(v.Elem())
			v.Set(own)
			shared = true
		}
		if v.Pointer() != twin.Pointer() {
			seen[v.Interface()] = true
			shared = seen.unshare(v.Elem(), twin.Elem(), depth) || shared
		}
	case reflect.Map:
		if shared = !v.IsNil() && v.Pointer() == twin.Pointer(); shared {
			v.Set(seen.cloneMap(v, depth))
		}
	case reflect.Slice:
		if shared = v.Cap() > 0 && v.Pointer() == twin.Pointer(); shared {
			v.Set(Clone(v))
		}
		fallthrough
	case reflect.Array:
		for i := 0; i < min(v.Len(), twin.Len()) && kindOf(v.Type().Elem()) == none; i++ {
			shared = seen.unshare(v.Index(i), twin.Index(i), depth) || shared
		}
	}
	return shared
}

func (seen visited) cloneMap(m reflect.Value, depth int) reflect.Value {
	clone := reflect.MakeMapWithSize(m.Type(), m.Len())
	for key, value := range m.Seq2() {
		own := reflect.New(value.Type()).Elem()
		own.Set(value)
		seen.unshare(own, value, depth)
		clone.SetMapIndex(key, own)
	}
	return clone
}
