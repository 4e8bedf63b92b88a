package table

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// rows gives the cells of one row after another, in any format.
type rows struct {
	cells  []string // trimmed, and valid until next
	line   int      // on which the row begins
	legacy bool     // the row was not UTF-8
	err    error

	advance  func() bool    // fills in the next row, or err
	fraction func() float64 // how much of the file has been read
}

// next moves to the next row that has anything in it.
func (r *rows) next() bool { return r.err == nil && r.advance() && r.err == nil }

// fail ends the rows with an error about the current one.
func (r *rows) fail(format string, args ...any) bool {
	r.err = fmt.Errorf("line %d: %w", r.line, fmt.Errorf(format, args...))
	return false
}

// cell returns a cell of the row, which is empty if the row ends before it.
func (r *rows) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// splitter cuts text into rows. It differs from encoding/csv in taking every
// line ending and encoding, runs of spaces as a separator, and quotation marks in titles.
type splitter struct {
	*rows
	lines     *text.LineReader
	separator byte // a space stands for any run of spaces and tabs
	literal   bool // a quotation mark is a character like any other
}

// newSplitter starts at the top of the file, wherever its other readers are.
func (in *input) newSplitter(separator byte) *splitter {
	source := io.NewSectionReader(in.source, 0, in.source.Size())
	r := &splitter{lines: text.NewLineReader(source, in.Encoding), separator: separator}
	r.rows = &rows{advance: r.splitNext, fraction: func() float64 {
		offset, _ := source.Seek(0, io.SeekCurrent)
		return float64(offset) / float64(source.Size())
	}}
	return r
}

func (r *splitter) splitNext() bool {
	for r.err == nil && r.lines.Next() {
		r.line, r.legacy = r.lines.Number, r.lines.Legacy
		r.split(r.lines.Text)
		if r.err == nil && slices.ContainsFunc(r.cells, func(cell string) bool { return cell != "" }) {
			return true
		}
	}
	if r.err == nil {
		r.err = r.lines.Err()
	}
	return false
}

// skipLines passes over the lines up to one, and that one.
func (r *splitter) skipLines(line int) {
	for r.lines.Number < line && r.lines.Next() {
	}
}

func (r *splitter) split(s string) {
	r.cells = r.cells[:0]
	if r.separator == ' ' {
		s = strings.TrimSpace(strings.ReplaceAll(s, "\t", " "))
	}
	for more := true; more && r.err == nil; {
		if len(r.cells) == MaxColumns {
			r.err = fmt.Errorf("line %d has more than the limit of %d columns", r.line, MaxColumns)
			return
		}
		for s != "" && s[0] == ' ' {
			s = s[1:]
		}
		cell := ""
		if s != "" && s[0] == '"' && !r.literal {
			cell, s = r.quoted(s)
		}
		end := strings.IndexByte(s, r.separator)
		if more = end >= 0; more {
			cell, s = cell+s[:end], s[end+1:]
		} else {
			cell += s
		}
		r.cells = append(r.cells, strings.TrimSpace(cell))
	}
}

// maxCellLines bounds the rows that a stray quotation mark can swallow unnoticed.
const maxCellLines = 20

// quoted cuts a quoted cell, which may go on over further lines, from the start of s.
func (r *splitter) quoted(s string) (cell, rest string) {
	for lines := 1; ; lines++ {
		cell, rest, ok := text.CutQuoted(s)
		after := strings.TrimLeft(rest, " ")
		if ok && (lines == 1 || after == "" || after[0] == r.separator || r.separator == ' ') {
			return cell, rest
		}
		if ok || lines == maxCellLines || len(s) > text.MaxLine || !r.lines.Next() {
			r.err = fmt.Errorf("line %d, column %d: the quotation mark is not closed", r.line, len(r.cells)+1)
			return "", ""
		}
		s += "\n" + r.lines.Text
	}
}

// isComment reports whether the row is a comment, or the fence around a table copied from Markdown.
func (r *rows) isComment() bool {
	first := r.cells[0]
	return first != "" && (first[0] == '#' && !isGap(first) || strings.HasPrefix(first, "//") || strings.HasPrefix(first, "```"))
}

// gaps holds what loggers and spreadsheets write where they have no value, in lower case.
var gaps = map[string]bool{
	"": true, "-": true, "--": true, "---": true, "–": true, "—": true, "?": true,
	"nan": true, "-nan": true, "na": true, "n/a": true, "n.a.": true, "<na>": true, "null": true, "none": true, "missing": true,
	"#n/a": true, "#nv": true, "#div/0!": true, "#value!": true, "#wert!": true, "#num!": true, "#ref!": true, "#name?": true,
}

func isGap(cell string) bool {
	return cell == "" || len(cell) < 8 && (cell[0] < '0' || cell[0] > '9') && gaps[strings.ToLower(cell)]
}
