package table

import (
	"fmt"
	"math"
	"strings"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// value reads a cell as its column's type.
func (r *reader) value(c *column, cell string) (float64, error) {
	switch c.variable.Type {
	case xml.Real:
		number, scale, err := r.number(c, cell)
		if number = scale.Apply(number); math.IsInf(number, 0) {
			return 0, fmt.Errorf("%s is too large", text.Quote(cell))
		}
		return number, err
	case xml.String:
		return r.intern(c, cell)
	}
	if n, ok := text.ReadNumber(cell); ok && n.Doubtful && n.Unit == "" && c.variable.Type == xml.Integer {
		number, _, err := r.number(c, cell)
		if err != nil {
			return 0, err
		}
		cell = fmt.Sprintf("%.4f", number)
	}
	return params.Discrete(r.Description, c.variable, cell)
}

// number reads a cell, and returns the scale from the unit that it is in.
func (r *reader) number(c *column, cell string) (float64, units.Scale, error) {
	n, ok := text.ReadNumber(cell)
	if !ok {
		return 0, c.scale, fmt.Errorf("%s is not a finite number; correct it, or leave the cell empty for a gap", text.Quote(cell))
	}
	value, err := r.settle(c, n, cell)
	if n.Unit == "" || err != nil {
		c.bare = c.bare || c.unit == ""
		return value, c.scale, err
	}
	if n.Unit != c.cellUnit {
		if c.cellScale, err = units.From(r.Description, c.variable, n.Unit); err != nil {
			return 0, c.scale, fmt.Errorf("cannot read %s: %w", text.Quote(cell), err)
		}
		c.cellUnit = n.Unit
	}
	return value, c.cellScale, nil
}

// maxStrings is how much distinct text a column of Strings may hold, in bytes.
const maxStrings = 64 << 20

func (r *reader) intern(c *column, cell string) (float64, error) {
	if strings.ContainsRune(cell, 0) {
		return 0, fmt.Errorf("%s has a NUL character, which an FMU cannot take", text.Quote(cell))
	}
	if r.rows.legacy && r.first("legacy") {
		r.warnf("%s: the file is not UTF-8; as Windows-1252, this cell is %s; %s", r.place(r.rows.line, c.index), text.Quote(cell), text.CodePageHint)
	}
	index, ok := c.strings[cell]
	if !ok {
		if c.strings == nil {
			c.strings = map[string]int{}
		}
		if c.stringBytes += len(cell) + 64; c.stringBytes > maxStrings {
			return 0, fmt.Errorf("the column has more than the limit of %d MiB of different texts", maxStrings>>20)
		}
		index, cell = len(c.series.Strings), strings.Clone(cell)
		c.strings[cell], c.series.Strings = index, append(c.series.Strings, cell)
	}
	return float64(index), nil
}
