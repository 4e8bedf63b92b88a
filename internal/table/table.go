// Package table reads time series from the tables that people save, and writes results as CSV.
//
// Read finds the format, the encoding, the separator, the header, the decimal mark
// and the form of the times by itself. Where the file leaves one of them in doubt, it
// fails with the line, the column and the option that settles it.
package table

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/text/encoding"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/filekind"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// The limits on a table. A line may be at most text.MaxLine long.
const (
	MaxSize    = 4 << 30     // bytes in the file
	MaxColumns = 10_000      // cells in a row
	MaxValues  = 500_000_000 // cells that are used

	maxTitle = 500 // rows above the header
)

// Pair is the argument of --column or --unit: a variable's name, or "time", and what goes with it.
type Pair struct{ Name, Value string }

// DateOrder says how to read a date such as 01/02/2024.
type DateOrder uint8

// The orders. The zero value leaves it to the file.
const (
	DayFirst DateOrder = 1 << iota
	MonthFirst
)

// Options says what to read from a table.
type Options struct {
	Description *xml.Description
	// Use says which variables the caller has a use for.
	Use func(*xml.Variable) bool

	Columns []Pair    // headers or column numbers, for variables whose names are not the headers
	Units   []Pair    // units, which overrule the headers'
	Decimal text.Mark // 0 leaves it to the file
	Dates   DateOrder
	Sheet   string // the name or number of one of a file's sheets or tables
	// AnyColumns and AnyUnits are meant for several tables, of which this may not be one.
	// They give way to what its own header says. Table.Applied lists those that counted.
	AnyColumns, AnyUnits []Pair
	// Encoding, if not nil, is that of a file which does not show its own.
	Encoding encoding.Encoding

	// Progress, if not nil, is told what fraction of the file has been read.
	Progress func(float64)
}

// Table is the used columns of a file. A long one is kept in a temporary file
// until Close, so that its length costs no memory. It is safe for concurrent reading.
type Table struct {
	Name       string // of the file, for messages
	Series     []*Series
	Rows       int
	Start, End float64 // the first and the last time, in s

	Notes    []string // what was passed over or interpreted
	Warnings []string // what may make a result other than intended
	Applied  []Pair   // of AnyColumns and AnyUnits

	origin origin
	store  store
	parts  []*Table // of a merged table
}

// Close removes the table's temporary file.
func (t *Table) Close() {
	t.store.close()
	for _, part := range t.parts {
		part.Close()
	}
}

// Read reads the table at path, or standard input if that is "-".
func Read(ctx context.Context, path string, o Options) (*Table, error) {
	file, name := os.Stdin, "standard input"
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, text.OpenError(path, err)
		}
		defer func() { _ = file.Close() }()
		name = path
	}
	t, err := readFile(ctx, file, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t.Name = name
	for _, remarks := range [][]string{t.Notes, t.Warnings} {
		for i := range remarks {
			remarks[i] = name + ": " + remarks[i]
		}
	}
	return t, nil
}

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d GiB", MaxSize>>30)

func readFile(ctx context.Context, file *os.File, o Options) (*Table, error) {
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder; give a table")
	case !info.Mode().IsRegular():
		return readPipe(ctx, file, o)
	case info.Size() > MaxSize:
		return nil, errTooLarge
	}
	return read(ctx, io.NewSectionReader(file, 0, info.Size()), o)
}

// readPipe reads through a temporary copy, because a doubt takes a second pass to settle.
func readPipe(ctx context.Context, pipe io.Reader, o Options) (*Table, error) {
	buffered := bufio.NewReaderSize(io.LimitReader(pipe, MaxSize+1), filekind.HeadSize)
	head, _ := buffered.Peek(filekind.HeadSize) // an error is met again in the copy
	kind, err := filekind.OfHead(head)
	if err != nil {
		return nil, err
	}
	file, remove, err := temporaryFile()
	if err != nil {
		return nil, err
	}
	defer remove()
	if kind.Binary() {
		_, err = io.Copy(file, buffered)
	} else {
		lines := text.NewLineReader(io.TeeReader(buffered, file), o.Encoding)
		for lines.Next() && ctx.Err() == nil { // by lines, to refuse early one that has no end
		}
		err = lines.Err()
	}
	if err := errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	return readFile(ctx, file, o)
}

func temporaryFile() (file *os.File, remove func(), err error) {
	dir, err := atomicfile.TempDir("", folderPrefix)
	if err != nil {
		return nil, nil, err
	}
	remove = func() { _, _ = file.Close(), atomicfile.Remove(dir) }
	if file, err = os.Create(filepath.Join(dir, "table")); err != nil {
		remove()
	}
	return file, remove, err
}

func read(ctx context.Context, source *io.SectionReader, o Options) (*Table, error) {
	m, err := newMatcher(o)
	if err != nil {
		return nil, err
	}
	in := &input{matcher: m, ctx: ctx, source: source, close: func() {}}
	defer func() { in.close() }()
	l, err := in.layout()
	if err != nil {
		return nil, err
	}
	r := &reader{matcher: m, ctx: ctx, layout: l, table: &Table{Notes: l.notes, Warnings: l.warnings}}
	if err := r.read(); err != nil {
		r.table.Close()
		return nil, err
	}
	return r.table, nil
}
