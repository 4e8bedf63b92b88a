package params

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/gofmu/gofmu/internal/matfile"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// parseResult takes the FMU's parameters, as they were at the start, from a result of Dymola or OpenModelica.
func (x *Index) parseResult(file *io.SectionReader, sheet string) (*document, error) {
	t, err := matfile.Open(file, sheet)
	if err != nil {
		return nil, err
	}
	doc := &document{}
	var columns []int
	var names []string
	for i, c := range t.Columns {
		if v := x.exact[c.Name]; v != nil && v.Causality == xml.Parameter && v.Type != xml.String && Settable(v) == nil {
			columns, names = append(columns, i), append(names, c.Name)
		}
	}
	if columns == nil {
		return nil, errors.New("none of the MAT-file's variables has the name of one of this FMU's parameters")
	}
	next, err := t.Reader(columns)
	if err != nil {
		return nil, err
	}
	values, err := next()
	for k, i := range columns {
		doc.entries = append(doc.entries, entry{name: names[k], value: strconv.FormatFloat(values[k], 'e', -1, 64), unit: t.Columns[i].Unit})
	}
	doc.notes = []string{fmt.Sprintf("took the parameters %s, and passed over the result's other variables", text.List(names, 8))}
	return doc, err
}
