package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/gofmu/gofmu/internal/filekind"
	"github.com/gofmu/gofmu/internal/matfile"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/workbook"
)

// layout is all that a format decides: what the columns are called, and how to get their cells.
// Matching, units, times, gaps and limits are then the same for every format.
type layout struct {
	labels []string // empty where a column has none
	line   int      // of the labels; 0 if they have none
	time   int      // the column that the format makes the time, in s, or -1
	// open starts at the first row of values. A format may leave the cells empty that are not used.
	open func(used []int) *rows

	units   []string       // stated apart from the labels, if at all
	aliases map[string]int // other names for --column, folded
	remarks map[int]string // what a user of a column must know
	example string         // a column to suggest
	exact   bool           // the labels are a model's names, to the letter

	separator byte      // of text that is cut at one
	marks     text.Mark // those that never separate thousands
	legacy    bool      // the header was not UTF-8
	lineless  bool      // messages speak of rows

	notes, warnings []string
}

// at names a line.
func (l *layout) at(line int) string {
	if l.lineless {
		return "row " + strconv.Itoa(line)
	}
	return "line " + strconv.Itoa(line)
}

func (l *layout) hasLabels() bool {
	return slices.ContainsFunc(l.labels, func(label string) bool { return label != "" })
}

// picks returns the columns that the right side of --column means.
func (l *layout) picks(wanted string) []int {
	found := picks(wanted, l.labels)
	if i, ok := l.aliases[text.Fold(wanted)]; ok && found == nil {
		return []int{i}
	}
	return found
}

// input is a file whose layout is to be found.
type input struct {
	*matcher
	ctx    context.Context
	source *io.SectionReader
	close  func() // removes what the layout's rows are read from
}

func (in *input) layout() (l *layout, err error) {
	kind, err := filekind.Of(in.source)
	if err != nil {
		return nil, err
	}
	switch kind {
	case filekind.Workbook:
		return in.workbook()
	case filekind.MAT:
		return in.mat()
	case filekind.Modelica:
		return in.modelica()
	case filekind.SSV:
		return nil, errors.New("this is an SSP parameter set, and not a table; give it with --params")
	case filekind.JSON:
		return nil, errors.New("this is JSON, which gofmu reads only with --params; for a table, convert it with Python: pandas.read_json(...).to_csv(...)")
	case filekind.EPW:
		l, err = in.epw()
	case filekind.LVM:
		l, err = in.lvm()
	default:
		l, err = in.delimited(anySeparator)
	}
	if err == nil && in.Sheet != "" {
		l.notes = append(l.notes, fmt.Sprintf("it has one table only, so %s chooses nothing in it", text.Quote(in.Sheet)))
	}
	return l, err
}

// workbook reads a sheet as text, since it has titles, headers and remarks as CSV has.
func (in *input) workbook() (*layout, error) {
	file, remove, err := temporaryFile()
	if err != nil {
		return nil, err
	}
	in.close = remove
	in.Encoding = nil
	note, err := workbook.Export(in.ctx, in.source, workbook.Choice{Name: in.Sheet, Suits: in.suits}, text.LimitWriter(file, MaxSize, errTooLarge))
	if err != nil {
		return nil, err
	}
	size, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, err
	}
	in.source = io.NewSectionReader(file, 0, size)
	l, err := in.delimited("\t")
	if err != nil {
		return nil, err
	}
	if l.marks, l.lineless = text.Point, true; note != "" {
		l.notes = append(l.notes, note)
	}
	return l, nil
}

// suits rates a sheet: one whose header names the time and a variable is better than one that only has values.
func (in *input) suits(top *io.SectionReader) int {
	sheet := &input{matcher: in.matcher, source: top}
	if h := bestRow(sheet.newSplitter('\t'), in.matcher); h != nil && h.aboveData && h.named > 1 {
		return 2
	} else if sheet.headerless("\t") != nil {
		return 1
	}
	return 0
}

// mat reads a result of Dymola or OpenModelica, or a plain matrix.
func (in *input) mat() (*layout, error) {
	t, err := matfile.Open(in.source, in.Sheet)
	if err != nil {
		return nil, err
	}
	l := &layout{time: t.Time, exact: t.Result, marks: text.Point, lineless: true}
	for _, c := range t.Columns {
		l.labels, l.units = append(l.labels, c.Name), append(l.units, c.Unit)
	}
	l.open = func(used []int) *rows {
		r := &rows{cells: make([]string, len(l.labels))}
		var next func() ([]float64, error)
		next, r.err = t.Reader(used)
		r.fraction = func() float64 { return float64(r.line) / float64(t.Rows) }
		r.advance = func() bool {
			if r.line++; r.line > t.Rows {
				return false
			}
			var values []float64
			values, r.err = next()
			for k, i := range used {
				r.cells[i] = text.FormatNumber(values[k])
			}
			return true
		}
		return r
	}
	return l, nil
}
