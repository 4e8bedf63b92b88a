package params

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/gofmu/gofmu/internal/filekind"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/workbook"
	"github.com/gofmu/gofmu/xml"
)

const (
	// version is that of the format which Save writes. A file that states none is of version 1.
	version = 1

	// MaxSize is the largest parameter file, in bytes.
	MaxSize = 16 << 20

	maxTitle = 500 // lines of prose above the first value
)

// document is a parameter file of any format, not yet held against an FMU.
type document struct {
	model   string // empty if the file does not say
	entries []entry
	notes   []string
	units   []xml.Unit // that the file defines
	mark    text.Mark  // the decimal mark, if the format settles it
}

// entry is one value in a file.
type entry struct {
	line, column      int // of the name
	valueColumn       int // 0 if it is not known
	name, value, unit string
	tabular           bool // from a spreadsheet's row, where 1.234 may be a thousand
	legacy            bool // its line was not UTF-8
}

// Options says how to read a parameter file. The zero value leaves it all to the file.
type Options struct {
	Encoding encoding.Encoding // of a file that is not Unicode
	Sheet    string            // of a workbook
}

// Load reads a parameter file for the FMU that d describes. The notes are for the user.
func Load(ctx context.Context, path string, o Options, d *xml.Description) (settings []Setting, notes []string, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, text.OpenError(path, err)
	}
	defer func() { _ = f.Close() }()
	var file *io.SectionReader
	switch info, errStat := f.Stat(); {
	case errStat == nil && info.IsDir():
		return nil, nil, fmt.Errorf("%s is a folder; give a parameter file", path)
	case errStat == nil && info.Mode().IsRegular():
		file = io.NewSectionReader(f, 0, info.Size())
	default:
		var data []byte
		if data, err = io.ReadAll(io.LimitReader(f, MaxSize+1)); len(data) > MaxSize {
			err = errTooLarge
		}
		file = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	if err == nil {
		settings, notes, err = read(ctx, file, o, d)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	for i := range notes {
		notes[i] = path + ": " + notes[i]
	}
	return settings, notes, nil
}

// line is a line of a file that is not empty.
type line struct {
	text   string
	number int
	legacy bool
}

// join returns the text of some lines, each at its own number.
func join(lines []line) string {
	var b strings.Builder
	previous := 1
	for _, l := range lines {
		b.WriteString(strings.Repeat("\n", l.number-previous) + l.text)
		previous = l.number
	}
	return b.String()
}

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxSize>>20)

// parse reads a file of any format.
func (x *Index) parse(ctx context.Context, file *io.SectionReader, o Options) (*document, error) {
	kind, err := filekind.Of(file)
	var content bytes.Buffer
	var note string
	switch {
	case err != nil:
	case kind == filekind.MAT: // of which little is read, whatever its size
		return x.parseResult(file, o.Sheet)
	case kind == filekind.Modelica, kind == filekind.EPW, kind == filekind.LVM:
		err = fmt.Errorf("this is %s, which has values over time and no parameters; give it with --input or --data", kind)
	case file.Size() > MaxSize:
		err = errTooLarge
	case kind == filekind.Workbook:
		note, err = workbook.Export(ctx, file, workbook.Choice{Name: o.Sheet, Suits: x.suits}, text.LimitWriter(&content, MaxSize, errTooLarge))
	default:
		_, err = io.Copy(&content, file)
	}
	if err != nil {
		return nil, err
	}
	doc, err := x.parseLines(content.Bytes(), kind, o.Encoding)
	if err == nil && kind == filekind.Workbook {
		if doc.mark = text.Point; note != "" {
			doc.notes = append(doc.notes, note)
		}
	}
	return doc, err
}

// suits rates a workbook's sheet by whether it gives a value to any of the FMU's variables.
func (x *Index) suits(top *io.SectionReader) int {
	data, _ := io.ReadAll(top) // from memory
	doc, err := x.parseLines(data, filekind.Workbook, nil)
	if err == nil && slices.ContainsFunc(doc.entries, func(e entry) bool { return x.Match(e.name) != nil && text.Fold(e.name) != "time" }) {
		return 1
	}
	return 0
}

func (x *Index) parseLines(data []byte, kind filekind.Kind, page encoding.Encoding) (*document, error) {
	if utf8.Valid(data) { // as Save writes it, whatever the page of the table beside it
		page = nil
	}
	in := text.NewLineReader(bytes.NewReader(data), page)
	var lines []line
	for in.Next() {
		if strings.TrimSpace(in.Text) != "" {
			lines = append(lines, line{in.Text, in.Number, in.Legacy})
		}
	}
	switch {
	case in.Err() != nil:
		return nil, in.Err()
	case len(lines) == 0:
		return nil, errors.New("the file is empty")
	}
	parse := x.parseText
	remark := func(l line) bool { return remarks.MatchString(l.text) }
	if first := slices.IndexFunc(lines, func(l line) bool { return !remark(l) }); kind == filekind.SSV {
		parse = parseSSV
	} else if first >= 0 && strings.TrimSpace(lines[first].text)[0] == '{' {
		parse, lines = parseJSON, slices.DeleteFunc(lines, remark)
	}
	doc, err := parse(lines)
	if err != nil && slices.ContainsFunc(lines, func(l line) bool { return l.legacy }) {
		return nil, fmt.Errorf("%w\nThe text is not UTF-8, and was read as Windows-1252; %s", err, text.CodePageHint)
	}
	return doc, err
}

func read(ctx context.Context, file *io.SectionReader, o Options, d *xml.Description) ([]Setting, []string, error) {
	x := NewIndex(d)
	doc, err := x.parse(ctx, file, o)
	if err != nil {
		return nil, nil, err
	}
	if doc.units != nil { // a file's own definitions come before the FMU's
		both := *d
		both.Units = append(doc.units, d.Units...)
		x.description = &both
	}
	if doc.model != "" && doc.model != text.Line(d.ModelName) && doc.model != d.ModelName {
		doc.notes = append(doc.notes, fmt.Sprintf("it was written for %s, and this FMU is %s", text.Quote(doc.model), text.Quote(d.ModelName)))
	}
	settings, err := x.settings(doc)
	if err == nil && len(settings) == 0 {
		doc.notes = append(doc.notes, "it sets nothing")
	}
	return settings, doc.notes, err
}

func (x *Index) settings(doc *document) ([]Setting, error) {
	shown := doc.mark
	for _, e := range doc.entries {
		if n, ok := text.ReadNumber(e.value); ok && !n.Doubtful {
			shown |= n.Mark
		}
	}
	var settings []Setting
	seen, values := map[*xml.Variable]int{}, map[*xml.Variable]xml.Value{}
	for _, e := range doc.entries {
		marks := shown
		if marks == 0 && !e.tabular {
			marks = text.Point
		}
		s, err := x.setting(e.name, e.value, e.unit, marks)
		if err != nil && s.Variable != nil { // the name is good
			e.column = cmp.Or(e.valueColumn, e.column)
		}
		if first, ok := seen[s.Variable]; err == nil && ok && values[s.Variable] == s.Value {
			continue
		} else if err == nil && ok {
			err = fmt.Errorf("%s is also set on line %d; keep one", s.Variable.Name, first)
		}
		if err != nil && e.line == 0 {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("line %d, column %d: %w", e.line, e.column, err)
		}
		if e.legacy && s.Variable.Type == xml.String {
			doc.notes = append(doc.notes, fmt.Sprintf("line %d is not UTF-8; as Windows-1252, %s is %s; %s",
				e.line, s.Variable.Name, text.Quote(s.Value.String), text.CodePageHint))
		}
		seen[s.Variable], values[s.Variable] = e.line, s.Value
		settings = append(settings, s)
	}
	return settings, nil
}

func checkVersion(stated string) error {
	if stated != fmt.Sprint(version) {
		return fmt.Errorf("the file has version %s of the format, and this gofmu reads version %d; use the gofmu that wrote it",
			text.Shorten(cmp.Or(stated, "?"), 20), version)
	}
	return nil
}
