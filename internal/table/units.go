package table

import (
	"fmt"
	"strings"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// takeUnits reads a row of units below the header, if the current row is one.
func (r *reader) takeUnits() (bool, error) {
	all := append([]*column{r.time}, r.columns...)
	_, notTimeUnit := units.From(r.Description, units.Time, r.rows.cell(r.time.index))
	stated := false
	for _, c := range all {
		cell := r.rows.cell(c.index)
		one := notTimeUnit == nil && (cell == "1" || strings.HasPrefix(cell, "1/"))
		if _, number := text.ReadNumber(cell); (number || startsWithDigit(cell) || isStamp(cell)) && !one {
			return false, nil
		}
		stated = stated || !isGap(cell) && c.variable.Type == xml.Real
	}
	if !stated {
		return false, nil
	}
	for _, c := range all {
		unit := r.rows.cell(c.index)
		if _, inBrackets, ok := params.CutUnit("x " + unit); ok && strings.IndexAny(unit, "([") == 0 {
			unit = inBrackets
		}
		if isGap(unit) || c.given || c.variable.Type != xml.Real {
			continue
		}
		if c.unit != "" {
			above, _ := units.From(r.Description, c.variable, c.unit)
			if below, _ := units.From(r.Description, c.variable, unit); above != below {
				return false, r.fault(r.rows.line, c.index, "the header says %s, and this row %s; choose with --unit %s=UNIT",
					text.Quote(c.unit), text.Quote(unit), c.variable.Name)
			}
		}
		c.unit, c.unitLine = unit, r.rows.line
	}
	return true, nil
}

// takeAnyUnit gives a column the unit that is meant for any of several tables, unless the file states another.
func (r *reader) takeAnyUnit(c *column) {
	p, ok := r.anyUnits[c.variable]
	if !ok || c.given {
		return
	}
	stated, err := units.From(r.Description, c.variable, c.unit)
	if given, _ := units.From(r.Description, c.variable, p.Value); c.unit != "" && err == nil && stated != given {
		if r.first("unit of " + c.variable.Name) {
			r.notef("%s: kept its own unit, %s; --unit %s@N=%s overrules that of table N", r.place(c.unitLine, c.index), c.unit, p.Name, p.Value)
		}
		return
	}
	c.unit, c.given, r.table.Applied = p.Value, true, append(r.table.Applied, p)
}

// resolveUnit finds the scale from a column's stated unit to its variable's.
func (r *reader) resolveUnit(c *column) (err error) {
	v := c.variable
	r.takeAnyUnit(c)
	if c.scale = units.Same; c.unit == "" || v.Type != xml.Real && !c.given {
		return nil
	}
	if v.Type != xml.Real {
		return fmt.Errorf("--unit %s=%s: only a Real has a unit, and this is of type %s", v.Name, c.unit, v.Type)
	}
	if c.scale, err = units.From(r.Description, v, c.unit); err == nil {
		if c.unit == "1" && !c.given && c.scale != units.Same {
			r.warnf("%s: its unit is 1, so a value of 1 is %s; if the values are in %s already, add --unit %s=%[3]s",
				r.place(c.unitLine, c.index), units.Quantity(c.scale.Apply(1), v.Unit), v.Unit, v.Name)
		}
		return nil
	}
	if c.given {
		return fmt.Errorf("--unit %s=%s: %w", v.Name, c.unit, err)
	}
	own := v.Unit
	if own == "" {
		own = "1"
	}
	return r.fault(c.unitLine, c.index, "%w\nGive the column's unit yourself, as in --unit %s=%s", err, v.Name, own)
}
