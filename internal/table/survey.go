package table

import (
	"cmp"
	"fmt"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// survey is what the cells that leave no doubt say about the ones that do.
type survey struct {
	marks []text.Mark // the decimal marks in each column
	all   text.Mark
	dates DateOrder // the orders that some date needs
}

// surveyed reads the whole table a second time, on its first call.
func (r *reader) surveyed() (*survey, error) {
	if r.survey != nil {
		return r.survey, nil
	}
	s := &survey{marks: make([]text.Mark, len(r.layout.labels))}
	numeric := make([]bool, len(s.marks)) // the columns in which a number may have a unit beside it
	for _, c := range r.columns {
		numeric[c.index] = c.variable.Type == xml.Real
	}
	err := r.scan(func(rows *rows) bool {
		if r.clock.stamped {
			s.dates |= orderShown(cmp.Or(r.dateCell(rows), rows.cell(r.time.index)))
		}
		for i, cell := range rows.cells[:min(len(rows.cells), len(s.marks))] {
			if i == r.time.index && r.clock.stamped || i == r.parts.date || !startsWithDigit(cell) && !numeric[i] && (cell == "" || cell[0] != '-') {
				continue
			} else if n, ok := text.ReadNumber(cell); ok && !n.Doubtful && (n.Unit == "" || numeric[i]) {
				s.marks[i] |= n.Mark
				s.all |= n.Mark
			}
		}
		return true
	})
	r.survey = s
	return s, err
}

var markNames = map[text.Mark]string{text.Point: "point", text.Comma: "comma"}

// settle returns a number's value. The decimal mark of a doubtful one is that
// of the option, or else of its column, or else of the table.
func (r *reader) settle(c *column, n text.Number, cell string) (float64, error) {
	if n.Mark&r.layout.marks != 0 {
		return n.Value, nil
	}
	if r.Decimal != 0 {
		if n.Mark != 0 && n.Mark != r.Decimal && !n.Doubtful {
			return 0, fmt.Errorf("%s does not fit --decimal %s", text.Quote(cell), markNames[r.Decimal])
		}
		return n.With(r.Decimal), nil
	}
	if !n.Doubtful {
		return n.Value, nil
	}
	s, err := r.surveyed()
	if err != nil {
		return 0, err
	}
	mark := s.marks[c.index]
	if mark == 0 {
		mark = s.all
	}
	// Where commas or spaces separate the columns, a point is the rule.
	if mark == 0 && n.Mark == text.Point && (r.layout.separator == ',' || r.layout.separator == ' ') {
		mark = text.Point
	}
	if mark != text.Point && mark != text.Comma {
		return 0, fmt.Errorf("%s may be %s or %s, and the other numbers do not show which; add --decimal point or --decimal comma",
			text.Quote(cell), text.FormatNumber(n.Value), text.FormatNumber(n.With(0)))
	}
	if mark != n.Mark && r.first("thousands") {
		r.warnf("%s: read %s as %s, because other numbers have a decimal %s; if that is wrong, use one mark throughout",
			r.place(r.rows.line, c.index), text.Quote(cell), text.FormatNumber(n.With(mark)), markNames[mark])
	}
	return n.With(mark), nil
}
