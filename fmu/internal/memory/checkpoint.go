package memory

import (
	"reflect"
	"unsafe"
)

// Checkpoint is the content of a struct and of the slices that it captures. Unlike records it
// belongs to one value, and a rollback leaves every slice and pointer where it was.
type Checkpoint struct{ places, contents []reflect.Value }

// Mark takes a checkpoint of the addressable root.
func Mark(root reflect.Value) *Checkpoint {
	content := reflect.New(root.Type()).Elem()
	content.Set(root)
	c := &Checkpoint{[]reflect.Value{root}, []reflect.Value{content}}
	c.markSlices(content)
	return c
}

func (c *Checkpoint) markSlices(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			if f := v.Field(i); kindOf(f.Type()) == none && captured(v.Type().Field(i)) {
				c.markSlices(f)
			}
		}
	case reflect.Slice:
		place := open(v)
		v = Clone(place)
		c.places, c.contents = append(c.places, place), append(c.contents, v)
		fallthrough
	case reflect.Array:
		for i := 0; i < v.Len() && kindOf(v.Type().Elem()) == none; i++ {
			c.markSlices(v.Index(i))
		}
	}
}

// Rollback returns the struct to the checkpoint, which stays usable.
func (c *Checkpoint) Rollback() {
	c.places[0].Set(c.contents[0])
	for i := 1; i < len(c.places); i++ {
		reflect.Copy(c.places[i], c.contents[i])
	}
}

// Clone returns a new slice with the elements of another.
func Clone(slice reflect.Value) reflect.Value {
	return reflect.AppendSlice(reflect.MakeSlice(slice.Type(), 0, slice.Len()), slice)
}

// open makes an addressable value settable, even if its field is not exported.
func open(v reflect.Value) reflect.Value {
	return reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem()
}
