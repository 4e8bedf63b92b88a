package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// declaration begins a table in the text format of Modelica's CombiTimeTable.
var declaration = regexp.MustCompile(`^\s*(?:double|float)\s+([^\s(]+)\s*\(\s*(\d{1,10})\s*,\s*(\d{1,10})\s*\)`)

// declared is one of the tables in such a file.
type declared struct {
	name                string
	line, rows, columns int
	numbers             int      // how many follow the declaration
	ragged              bool     // some line goes on past the end of a row
	comments            []string // above the first number
}

const maxDeclared = 10_000

// modelica reads a text table. Its numbers are one sequence, which need not have a line for each row.
func (in *input) modelica() (*layout, error) {
	tables, err := in.declarations()
	if err != nil {
		return nil, err
	}
	names := make([]string, len(tables))
	for i, d := range tables {
		names[i] = d.name
	}
	i, err := text.Choose("table", names, in.Sheet)
	if err != nil {
		return nil, err
	}
	d := tables[i]
	size := fmt.Sprintf("line %d: %s(%d,%d)", d.line, text.Shorten(d.name, 60), d.rows, d.columns)
	switch {
	case d.columns > MaxColumns || d.columns == 0:
		return nil, fmt.Errorf("%s must have from 1 to the limit of %d columns", size, MaxColumns)
	case d.numbers < d.rows*d.columns:
		return nil, fmt.Errorf("%s needs %d numbers, and has %d; the file is cut short, or the size is wrong", size, d.rows*d.columns, d.numbers)
	case d.numbers > d.rows*d.columns && (d.ragged || d.numbers%d.columns != 0):
		return nil, fmt.Errorf("%s needs %d numbers, and has %d, which do not fit its columns; correct the size", size, d.rows*d.columns, d.numbers)
	}
	l := &layout{labels: make([]string, d.columns), marks: text.Point, open: func([]int) *rows { return in.sequence(d) }}
	if rows := d.numbers / d.columns; rows > d.rows {
		l.warnings = append(l.warnings, fmt.Sprintf("%s has %d rows; as in Modelica, only the first %d are read", size, rows, d.rows))
	}
	l.describe(d.comments)
	return l, nil
}

// fields returns a line's numbers as they are written, and its comment.
func fields(line string) (numbers []string, comment string) {
	line, comment, _ = strings.Cut(line, "#")
	return strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' || r == ',' || r == ';' }), comment
}

// declarations lists a file's tables.
func (in *input) declarations() (tables []*declared, err error) {
	lines, d := in.newSplitter(0).lines, &declared{}
	for lines.Next() && in.ctx.Err() == nil {
		line := lines.Text
		if start := strings.TrimLeft(line, " \t"); strings.HasPrefix(start, "double") || strings.HasPrefix(start, "float") {
			m := declaration.FindStringSubmatch(line)
			if m == nil || len(tables) == maxDeclared {
				return nil, fmt.Errorf("line %d: %s is not like double name(rows,columns), or is beyond the limit of %d tables", lines.Number, text.Quote(line), maxDeclared)
			}
			above := d
			d, line = &declared{name: m[1], line: lines.Number}, line[len(m[0]):]
			d.rows, _ = strconv.Atoi(m[2])
			d.columns, _ = strconv.Atoi(m[3])
			if tables = append(tables, d); len(tables) == 1 {
				d.comments = above.comments
			}
		}
		numbers, comment := fields(line)
		if d.numbers == 0 && len(numbers) == 0 && comment != "" && len(comment) < 4096 && len(d.comments) < maxTitle {
			d.comments = append(d.comments, strings.TrimSpace(comment))
		}
		d.ragged = d.ragged || d.columns > 0 && d.numbers%d.columns+len(numbers) > d.columns
		d.numbers += len(numbers)
	}
	if lines.Err() != nil {
		return nil, lines.Err()
	}
	return tables, in.ctx.Err()
}

// sequence returns the rows of a table that has all its numbers.
func (in *input) sequence(d *declared) *rows {
	s := in.newSplitter(0)
	s.skipLines(d.line)
	left, _ := fields(declaration.ReplaceAllString(s.lines.Text, ""))
	count := 0
	s.advance = func() bool {
		if count++; count > d.rows {
			return false
		}
		for s.cells = s.cells[:0]; len(s.cells) < d.columns; {
			if len(left) == 0 {
				if !s.lines.Next() {
					return s.fail("the file changed while it was read")
				}
				left, _ = fields(s.lines.Text)
				continue
			}
			if len(s.cells) == 0 {
				s.line = s.lines.Number
			}
			s.cells, left = append(s.cells, left[0]), left[1:]
		}
		return true
	}
	return s.rows
}

var (
	// columnComment is how the weather tables of the Buildings library describe a column.
	columnComment = regexp.MustCompile(`^C(\d+) (.+?)(?: in (\S+?))?(?:\. .*| at indicated time.*| during .*|\.)?$`)
	timeComment   = regexp.MustCompile(`^(?i)(time|t\b)`)
)

// describe takes labels and units from the comments above a table: one for each column, or one with a label for each.
func (l *layout) describe(comments []string) {
	l.units = make([]string, len(l.labels))
	for _, comment := range comments {
		if m := columnComment.FindStringSubmatch(comment); m != nil {
			if i, _ := strconv.Atoi(m[1]); i >= 1 && i <= len(l.labels) {
				l.labels[i-1], l.units[i-1] = m[2], m[3]
				l.describeWeather(i - 1)
			}
			continue
		}
		for _, separator := range []byte(anySeparator) {
			s := &splitter{rows: &rows{}, separator: separator, literal: true}
			if s.split(comment); timeComment.MatchString(comment) && len(labelsOf(s)) == len(l.labels) && l.example == "" {
				l.labels = labelsOf(s)
				break
			}
		}
	}
}
