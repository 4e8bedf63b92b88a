package table

import (
	"io"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// Writer writes results as CSV, row by row: the time, and then some variables.
type Writer struct {
	out       io.Writer
	variables []*xml.Variable
	row       []byte
	started   bool
}

// NewWriter returns a writer that makes one call of out for each row. The header goes with the first.
func NewWriter(out io.Writer, variables []*xml.Variable) *Writer {
	return &Writer{out: out, variables: variables}
}

// Write writes a row. The value of the i-th variable is texts[i] for a String, and otherwise numbers[i].
func (w *Writer) Write(t float64, numbers []float64, texts []string) error {
	row := w.row[:0]
	if !w.started {
		row = append(row, "time"...)
		for _, v := range w.variables {
			row = appendText(append(row, ','), v.Name)
		}
		row, w.started = append(row, '\n'), true
	}
	row = appendTime(row, t)
	for i, v := range w.variables {
		if row = append(row, ','); v.Type == xml.String {
			row = appendText(row, texts[i])
		} else {
			row = text.AppendNumber(row, numbers[i])
		}
	}
	w.row = append(row, '\n')
	_, err := w.out.Write(w.row)
	return err
}

// Flush does nothing: the table is whole after each row.
func (w *Writer) Flush() error { return nil }

// appendTime keeps 15 digits, so that three steps of 0.1 s are 0.3 and not 0.30000000000000004.
func appendTime(row []byte, t float64) []byte {
	if longer := text.AppendNumber(row, t); len(longer)-len(row) <= 15 {
		return longer
	}
	return strconv.AppendFloat(row, t, 'g', 15, 64)
}

// appendText writes a cell that a spreadsheet takes as text and never as a formula.
func appendText(row []byte, s string) []byte {
	s = text.Lines(s)
	if strings.IndexAny(strings.TrimSpace(s), "=+-@＝＋－＠") == 0 || strings.IndexAny(s, "\t\n") == 0 {
		s = "'" + s
	}
	if strings.ContainsAny(s, ",;\"\t\n") || s != strings.TrimSpace(s) {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return append(row, s...)
}
