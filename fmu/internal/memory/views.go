package memory

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
)

// View is a slice or an array that shares its elements with others, as a part of one block of
// memory. Its fields are part of the stored format.
type View struct {
	Name          string
	Block         int // Counts from 0
	Offset, Reach int // Where its elements begin in the block, and where its capacity ends
}

// span is where the elements of a list lie.
type span struct {
	name       string
	list       reflect.Value
	begin, end uintptr
}

// Views lists the slices in the addressable root that overlap each other or an array, block by
// block. Each block begins with its array or else its longest slice.
func Views(root reflect.Value) (views []View) {
	for n, block := range blocks(root) {
		size, begin, end := block[0].list.Type().Elem().Size(), block[0].begin, block[0].end
		for _, s := range block {
			begin, end = min(begin, s.begin), max(end, s.end)
		}
		for _, s := range block {
			offset := int((s.begin - begin) / size)
			views = append(views, View{s.name, n, offset, min(offset+s.list.Cap(), int((end-begin)/size))})
		}
	}
	return views
}

func blocks(root reflect.Value) (found [][]span) {
	if !holdsSlices(root.Type()) {
		return nil
	}
	var spans []span
	_ = walk(root, "", "", func(name string, v reflect.Value) error {
		if IsList(v.Type()) && v.Cap() > 0 && v.Type().Elem().Size() > 0 {
			begin := v.Slice(0, 1).Pointer()
			spans = append(spans, span{name, v, begin, begin + uintptr(max(v.Len(), 1))*v.Type().Elem().Size()})
		}
		return nil
	})
	slices.SortStableFunc(spans, func(a, b span) int {
		return cmp.Or(cmp.Compare(a.list.Type().Elem().String(), b.list.Type().Elem().String()), cmp.Compare(a.begin, b.begin))
	})
	for len(spans) > 0 {
		n, end := 1, spans[0].end
		for ; n < len(spans) && spans[n].list.Type().Elem() == spans[0].list.Type().Elem() && spans[n].begin < end; n++ {
			end = max(end, spans[n].end)
		}
		if block := spans[:n]; n > 1 && slices.ContainsFunc(block, func(s span) bool { return s.list.Kind() == reflect.Slice }) {
			slices.SortStableFunc(block, func(a, b span) int {
				return cmp.Or(cmp.Compare(a.list.Kind(), b.list.Kind()), cmp.Compare(b.list.Len(), a.list.Len()))
			})
			found = append(found, block)
		}
		spans = spans[n:]
	}
	slices.SortFunc(found, func(a, b []span) int { return cmp.Compare(a[0].name, b[0].name) }) // not by address
	return found
}

func holdsSlices(t reflect.Type) bool {
	if t.Kind() == reflect.Struct {
		for f := range t.Fields() {
			if captured(f) && holdsSlices(f.Type) {
				return true
			}
		}
	}
	return t.Kind() == reflect.Slice || t.Kind() == reflect.Array && holdsSlices(t.Elem())
}

var errViews = errors.New("its slices cannot share their elements as they did")

// Link makes the slices in root overlap as views says, and in no other way. They keep their
// lengths, and their elements if those agree. Where there is a choice, the slices at the addresses
// in anchors stay where they lie, and the others move.
func Link(root reflect.Value, views []View, anchors ...uintptr) error {
	if slices.Equal(Views(root), views) {
		return nil
	}
	stays := func(list reflect.Value) bool {
		return list.Kind() == reflect.Array || slices.Contains(anchors, list.UnsafeAddr())
	}
	for _, block := range blocks(root) {
		kept := max(0, slices.IndexFunc(block, func(s span) bool { return stays(s.list) }))
		for i, s := range block {
			if i != kept && s.list.Kind() == reflect.Slice {
				s.list.Set(Clone(s.list))
			}
		}
	}
	lists := map[string]reflect.Value{}
	_ = walk(root, "", "", func(name string, v reflect.Value) error {
		if IsList(v.Type()) {
			lists[name] = v
		}
		return nil
	})
	for len(views) > 0 {
		n := 1
		for n < len(views) && views[n].Block == views[0].Block {
			n++
		}
		if err := linkBlock(lists, views[:n], stays); err != nil {
			return err
		}
		views = views[n:]
	}
	return nil
}

func linkBlock(lists map[string]reflect.Value, views []View, stays func(reflect.Value) bool) error {
	var length, most int
	for _, v := range views {
		list, ok := lists[v.Name]
		if !ok || list.Type().Elem() != lists[views[0].Name].Type().Elem() || v.Offset < 0 || v.Reach < v.Offset || v.Reach-v.Offset < list.Len() {
			return errViews
		}
		length, most = max(length, v.Reach), most+list.Len()+1
	}
	owner := views[max(0, slices.IndexFunc(views, func(v View) bool { return lists[v.Name].Len() == length && stays(lists[v.Name]) }))]
	block := lists[owner.Name]
	switch whole := owner.Offset == 0 && block.Len() == length; {
	case length > most || !whole && block.Kind() == reflect.Array:
		return errViews
	case !whole:
		block = reflect.MakeSlice(block.Type(), length, length)
	default:
		block = block.Slice(0, length)
	}
	for _, v := range views {
		if list := lists[v.Name]; list.Kind() == reflect.Slice {
			part := block.Slice3(v.Offset, v.Offset+list.Len(), v.Reach)
			reflect.Copy(part, list)
			list.Set(part.Convert(reflect.SliceOf(part.Type().Elem())))
		}
	}
	return nil
}
