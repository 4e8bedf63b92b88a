package deps

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// Some ways to write a statement tell what its author means by it.

// onlyForRoom reports whether a load merely asks if there is a value, or takes a slice for its
// array, as code does that makes its scratch when it first needs it.
func onlyForRoom(load *ssa.UnOp) bool {
	return !slices.ContainsFunc(*load.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.Slice:
			return use.X != load || use.Low != nil || use.High == nil || !reassigned(use) && constantIndex(use.High) != 0
		case *ssa.BinOp:
			return !comparesWithNil(use)
		case *ssa.Call:
			return builtinName(use) != "cap"
		}
		return true
	})
}

// reassigned reports whether a slice is cut only to be stored.
func reassigned(cut *ssa.Slice) bool {
	return !slices.ContainsFunc(*cut.Referrers(), func(use ssa.Instruction) bool {
		_, stored := use.(*ssa.Store)
		return !stored
	})
}

func comparesWithNil(test *ssa.BinOp) bool {
	c, ok := test.Y.(*ssa.Const)
	return ok && c.IsNil()
}

// holdsStructs reports whether t is a struct, or an array of them.
func holdsStructs(t types.Type) bool {
	if array, ok := t.Underlying().(*types.Array); ok {
		return holdsStructs(array.Elem())
	}
	_, ok := t.Underlying().(*types.Struct)
	return ok
}

// isAddedTo reports whether x, with terms added or taken away, is stored where p points.
func (v *visit) isAddedTo(x, p ssa.Value) bool {
	return slices.ContainsFunc(*x.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.BinOp:
			return (use.Op == token.ADD || use.Op == token.SUB && use.X == x) && v.isAddedTo(use, p)
		case *ssa.Call: // Vectors are added by functions, of any name but that for a product.
			callee := use.Call.StaticCallee()
			return holdsStructs(x.Type()) && types.Identical(use.Type(), x.Type()) && (callee == nil || callee.Name() != "Scale") && v.isAddedTo(use, p)
		case *ssa.Store:
			return v.get(use.Addr) != nil && v.get(use.Addr)[0].to == v.get(p)[0].to
		}
		return false
	})
}

// isFilledAfter reports whether a store only clears the way for the fields of a literal.
func isFilledAfter(store *ssa.Store) bool {
	uses := store.Addr.Referrers()
	return uses != nil && slices.ContainsFunc(*uses, func(use ssa.Instruction) bool {
		field, ok := use.(*ssa.FieldAddr)
		return ok && field.Block() == store.Block()
	})
}

// isLeftOut reports whether x is a struct literal that names some fields, but not the one that holds a cell.
func (v *visit) isLeftOut(x ssa.Value, cell int) bool {
	load, ok := x.(*ssa.UnOp)
	if !ok {
		return false
	}
	literal, ok := load.X.(*ssa.Alloc)
	if !ok || literal.Comment != "complit" {
		return false
	}
	named, offsets := 0, v.layoutOf(x.Type()).offsets
	for _, use := range *literal.Referrers() {
		if field, ok := use.(*ssa.FieldAddr); ok {
			if start := offsets[field.Field]; start <= cell && cell < start+v.size(pointee(field.Type())) {
				return false
			}
			named++
		}
	}
	return named > 0
}
