package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// reader turns the rows below a header into a table.
type reader struct {
	*matcher
	ctx    context.Context
	layout *layout
	rows   *rows
	table  *Table

	time    *column
	columns []*column
	clock   clock
	parts   timeParts

	survey *survey         // made at the first doubt
	said   map[string]bool // the kinds of remark that are made only once
}

func (r *reader) notef(format string, args ...any) {
	r.table.Notes = append(r.table.Notes, fmt.Sprintf(format, args...))
}

func (r *reader) warnf(format string, args ...any) {
	r.table.Warnings = append(r.table.Warnings, fmt.Sprintf(format, args...))
}

// first reports whether this is the first call for a kind of remark.
func (r *reader) first(kind string) bool {
	was := r.said[kind]
	r.said[kind] = true
	return !was
}

func (r *reader) read() error {
	r.said = map[string]bool{}
	if err := r.assign(); err != nil && r.layout.legacy {
		return fmt.Errorf("%w\nThe header is not UTF-8, and was read as Windows-1252; %s", err, text.CodePageHint)
	} else if err != nil {
		return err
	}
	r.rows = r.open()
	repeated := slices.Clone(r.rows.cells)
	more := r.nextRow()
	if more && r.layout.time < 0 && r.layout.line > 0 {
		isUnits, err := r.takeUnits()
		if err != nil {
			return err
		} else if isUnits {
			more = r.nextRow()
		}
		// Loggers such as Campbell's add a row that says how each column was sampled.
		if isUnits && more && isGap(r.rows.cell(r.time.index)) && !slices.ContainsFunc(r.rows.cells, isValue) {
			more = r.nextRow()
		}
	}
	for _, c := range r.columns {
		if err := r.resolveUnit(c); err != nil {
			return err
		}
		c.series = &Series{Variable: c.variable, Header: cmp.Or(r.layout.labels[c.index], strconv.Itoa(c.index+1)), store: &r.table.store}
	}
	for count := 0; more; count, more = count+1, r.nextRow() {
		if count%4096 == 0 {
			if err := r.checkpoint(); err != nil {
				return err
			}
		}
		if slices.Equal(r.rows.cells, repeated) { // as in files that were joined
			continue
		}
		if err := r.row(); err != nil {
			return err
		}
	}
	if r.rows.err != nil {
		return r.rows.err
	}
	return r.finish()
}

// open starts a pass over the rows below the header.
func (r *reader) open() *rows {
	var used []int
	if r.time != nil {
		used = append(used, r.time.index)
	}
	for _, c := range r.columns {
		used = append(used, c.index)
	}
	return r.layout.open(used)
}

// scan shows the rows to look, apart from the reading, until it returns false.
// An error in the rows is met again, in its turn, by the reading.
func (r *reader) scan(look func(*rows) bool) error {
	rows := r.open()
	for count := 0; rows.next() && (rows.isComment() || look(rows)); count++ {
		if count%4096 == 0 && r.ctx.Err() != nil {
			break
		}
	}
	return r.ctx.Err()
}

func (r *reader) checkpoint() error {
	if r.Progress != nil {
		r.Progress(r.rows.fraction())
	}
	if r.table.Rows*len(r.columns) > MaxValues {
		return fmt.Errorf("line %d: the table has more than the limit of %d million values", r.rows.line, MaxValues/1_000_000)
	}
	return r.ctx.Err()
}

// nextRow moves to the next row that is not a comment.
func (r *reader) nextRow() bool {
	for r.rows.next() {
		if !r.rows.isComment() {
			return true
		}
		if len(r.rows.cells) == len(r.layout.labels) && r.layout.separator != ' ' && r.first("comment") {
			r.notef("passed over line %d, and any like it, as a comment", r.rows.line)
		}
	}
	return false
}

func (r *reader) row() error {
	if err := r.checkWidth(); err != nil {
		return err
	}
	if isGap(r.rows.cell(r.time.index)) {
		if slices.ContainsFunc(r.columns, func(c *column) bool { return !isGap(r.rows.cell(c.index)) }) {
			return r.fault(r.rows.line, r.time.index, "the row has values but no time; fill it in, or delete the row")
		}
		return nil
	}
	if r.isFooter() {
		if r.first("footer") {
			r.notef("passed over %s, and any like it, which has neither a time nor a value", r.layout.at(r.rows.line))
		}
		return nil
	}
	t, err := r.readTime()
	if err != nil {
		return err
	}
	if r.table.Rows++; r.table.Rows == 1 {
		r.table.Start = t
	}
	r.table.End = t
	for _, c := range r.columns {
		cell := r.rows.cell(c.index)
		if cell == "" || c.variable.Type != xml.String && isGap(cell) && !r.isItem(c, cell) {
			if c.gaps++; c.gaps == 1 {
				c.firstGap = r.rows.line
			}
			continue
		}
		value, err := r.value(c, cell)
		if err != nil {
			return r.fault(r.rows.line, c.index, "%w", err)
		}
		if c.series.Len == 0 || value < c.series.Min {
			c.minLine = r.rows.line
		}
		if c.series.Len == 0 || value > c.series.Max {
			c.maxLine = r.rows.line
		}
		if err := c.series.add(Point{t, value}); err != nil {
			return err
		}
	}
	return nil
}

// isFooter reports whether the row is prose below the values, such as a legend.
func (r *reader) isFooter() bool {
	if cell := r.rows.cell(r.time.index); r.table.Rows == 0 || startsWithDigit(cell) || isValue(cell) {
		return false
	}
	return !slices.ContainsFunc(r.columns, func(c *column) bool {
		_, number := text.ReadNumber(r.rows.cell(c.index))
		return number || c.variable.Type != xml.Real && !isGap(r.rows.cell(c.index))
	})
}

// isItem reports whether a word such as "none" is a value of the column's Enumeration, and so no gap.
func (r *reader) isItem(c *column, cell string) bool {
	if c.variable.Type != xml.Enumeration {
		return false
	}
	_, err := params.Discrete(r.Description, c.variable, cell)
	return err == nil
}

// checkWidth makes sure that the row's cells are under their own labels.
func (r *reader) checkWidth() error {
	cells, width := r.rows.cells, len(r.layout.labels)
	for i := width; i < len(cells); i++ {
		if cells[i] == "" {
			continue
		}
		hint, above := "", "header's"
		if r.layout.line == 0 {
			above = "first row's"
		}
		if r.layout.separator == ',' && startsWithDigit(cells[i]) {
			hint = "; if its numbers have decimal commas, save the table with semicolons between the columns"
		}
		return r.fault(r.rows.line, i, "the row has %s beyond the %s %d columns%s", text.Quote(cells[i]), above, width, hint)
	}
	if len(cells) < width && startsWithDigit(cells[0]) {
		if r.layout.separator == ' ' {
			return r.fault(r.rows.line, len(cells), "the row has %d cells for %d columns, and spaces do not show which is missing; write NaN for it", len(cells), width)
		}
		if r.first("short") {
			r.warnf("%s: the row has %d cells for %d columns; the last columns count as gaps in any such row", r.place(r.rows.line, len(cells)), len(cells), width)
		}
	}
	return nil
}

// finish judges each column as a whole.
func (r *reader) finish() error {
	if r.table.Rows == 0 && r.layout.line == 0 {
		return errors.New("the table has no row of values")
	} else if r.table.Rows == 0 {
		return fmt.Errorf("%s is the header, and no row of values is below it", r.layout.at(r.layout.line))
	}
	if err := r.judgeTimes(); err != nil {
		return err
	}
	for _, c := range r.columns {
		if c.series.Len == 0 {
			r.warnf("%s: passed over, because it has no values", r.place(r.layout.line, c.index))
			continue
		}
		if err := r.judge(c); err != nil {
			return err
		}
		r.table.Series = append(r.table.Series, c.series)
	}
	if len(r.table.Series) == 0 {
		return r.fault(r.layout.line, r.columns[0].index, "the column has no values")
	}
	return nil
}

func (r *reader) judge(c *column) error {
	v, s := c.variable, c.series
	if c.gaps > 0 {
		r.notef("%s: skipped a gap (%d in this column)", r.place(c.firstGap, c.index), c.gaps)
	}
	if c.bare && c.cellUnit != "" && c.cellScale != units.Same {
		return r.fault(r.layout.line, c.index, "some numbers are in %s and some have no unit; give theirs, as in --unit %s=%[1]s", c.cellUnit, v.Name)
	}
	if r.isDropout(c) {
		return r.fault(c.minLine, c.index, "the value is %s, in a column that goes up to %s; if it stands for a missing reading, leave the cell empty",
			units.Quantity(s.Min, v.Unit), units.Quantity(s.Max, v.Unit))
	}
	if why, probable := units.Nonsense(r.Description, v, s.Min, s.Max); c.bare && why != "" {
		return r.fault(c.minLine, c.index, "the column has no unit, so it is in %s, and %s; add --unit %s=%s if it is in that, or --unit %[3]s=%[1]s to insist",
			v.Unit, why, v.Name, probable)
	}
	if c.bare && v.Unit == "%" && s.Min >= 0 && s.Max > 0 && s.Max <= 1 {
		r.warnf("%s: no value is above 1 %%; if they are fractions, add --unit %s=1", r.place(c.maxLine, c.index), v.Name)
	}
	if v.Type == xml.Real || v.Type == xml.Integer {
		if why := units.OutOfRange(v, s.Min); why != "" {
			r.warnf("%s: %s", r.place(c.minLine, c.index), why)
		} else if why := units.OutOfRange(v, s.Max); why != "" {
			r.warnf("%s: %s", r.place(c.maxLine, c.index), why)
		}
	}
	return nil
}

// isDropout reports whether a column of ordinary temperatures has a logger's code for no reading, such as -999.
func (r *reader) isDropout(c *column) bool {
	senseless := func(x float64) bool {
		why, _ := units.Nonsense(r.Description, c.variable, x, x)
		return why != ""
	}
	s := c.series
	return c.variable.Unit == "K" && s.Min <= 0 && senseless(s.Min) && !senseless(s.Max)
}
