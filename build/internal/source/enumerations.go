package source

import (
	"cmp"
	"errors"
	"fmt"
	"go/constant"
	"go/types"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/fmu"
)

// Enumerations returns the types of the model's enum variables, each with its constants in the order
// of the source. A constant that repeats an earlier one's value is another name for it, and no item.
func (t Type) Enumerations() (found []fmu.Enumeration, err error) {
	seen := map[types.Type]bool{}
	var visit func(s *types.Struct)
	visit = func(s *types.Struct) {
		for i := 0; s != nil && i < s.NumFields() && err == nil; i++ {
			held := types.Unalias(innermost(s.Field(i).Type()))
			named, _ := held.(*types.Named)
			words := strings.FieldsFunc(reflect.StructTag(s.Tag(i)).Get("fmu"), func(r rune) bool { return r == ',' || r == ' ' })
			basic, _ := held.Underlying().(*types.Basic)
			switch {
			case seen[held] || leftOut(s, i):
			case !slices.Contains(words, "enum"):
				seen[held] = basic == nil
				visit(structIn(held))
			case held == types.Typ[types.Invalid] || named != nil && basic != nil && basic.Info()&types.IsInteger != 0:
				e, why := t.index.enumeration(named)
				if seen[held], found = true, append(found, e); why != nil {
					err = fmt.Errorf("%s: %s: %w", Place(t.index.fset.Position(s.Field(i).Pos())), s.Field(i).Name(), why)
				}
			}
		}
	}
	visit(structIn(t.name.Type()))
	return found, err
}

func (x *Index) enumeration(t *types.Named) (e fmu.Enumeration, err error) {
	if t == nil {
		return e, errors.New("the constants of a standard package are not read: declare a type of your own for the enum")
	}
	name := t.Obj()
	paragraph, _, _ := strings.Cut(x.comments[name.Pos()], "\n\n")
	e = fmu.Enumeration{Package: name.Pkg().Path(), Name: name.Name(), Description: oneLine(paragraph)}
	var constants []*types.Const
	for _, n := range name.Pkg().Scope().Names() {
		if c, ok := name.Pkg().Scope().Lookup(n).(*types.Const); ok && types.Identical(c.Type(), t) {
			constants = append(constants, c)
		}
	}
	slices.SortFunc(constants, func(a, b *types.Const) int { return cmp.Compare(a.Pos(), b.Pos()) })
	for _, c := range constants {
		value, exact := constant.Int64Val(c.Val())
		if !exact || value < math.MinInt32 || value > math.MaxInt32 {
			return e, fmt.Errorf("the constant %s is %v, but an enum's items have 32 bits", c.Name(), c.Val())
		}
		if !slices.ContainsFunc(e.Items, func(item fmu.Item) bool { return int64(item.Value) == value }) {
			e.Items = append(e.Items, fmu.Item{Name: c.Name(), Value: int32(value), Description: x.comments[c.Pos()]})
		}
	}
	if e.Items == nil {
		return e, fmt.Errorf("%[1]s has no constants to be the enum's items: declare them with its type, as in const First %[1]s = 1", e.Name)
	}
	return e, nil
}
