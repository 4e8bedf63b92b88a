// Package workbook turns a sheet of an .xlsx workbook into text.
package workbook

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/text"
)

// Choice says which of a workbook's sheets is wanted.
type Choice struct {
	Name string // or number. Without it, the sheet that suits best is taken, if no other suits as well.
	// Suits rates the text of a sheet's first rows.
	Suits func(top *io.SectionReader) int
}

// topRows is how many rows Choice.Suits sees.
const topRows = 520

// Export writes a sheet with a line for each row, and tabs between the cells.
// The note, if any, tells the user which sheet was taken.
//
// A number has all its digits and a decimal point, however the sheet shows it.
// One that is shown as a date, a time or a percentage is written as that.
func Export(ctx context.Context, file *io.SectionReader, choice Choice, out io.Writer) (note string, err error) {
	if err := check(ctx, file); err != nil {
		return "", err
	}
	dir, err := atomicfile.TempDir("", "gofmu-workbook-")
	if err != nil {
		return "", err
	}
	defer func() {
		if cause := recover(); cause != nil { // the library trusts the indices in a file
			err = damaged(fmt.Errorf("%v", cause))
		}
		_ = atomicfile.Remove(dir)
	}()
	book, err := excelize.OpenReader(io.NewSectionReader(file, 0, file.Size()), excelize.Options{UnzipSizeLimit: maxUnpacked, TmpDir: dir})
	if err != nil {
		return "", damaged(err)
	}
	defer func() { _ = book.Close() }()
	x, sheets := exporter{ctx, book, simplifyStyles(book)}, book.GetSheetList()
	if choice.Name == "" {
		sheets = slices.DeleteFunc(sheets, func(sheet string) bool { return !inUse(book, sheet) })
	}
	if choice.Name == "" && len(sheets) > 1 {
		sheets = x.best(sheets, choice.Suits)
		note = fmt.Sprintf("read the sheet %s; --sheet chooses another", text.Quote(sheets[0]))
	}
	i, err := text.Choose("sheet", sheets, choice.Name)
	if err != nil {
		return "", err
	}
	return note, x.export(sheets[i], math.MaxInt, out)
}

type exporter struct {
	ctx    context.Context
	book   *excelize.File
	styled bool // some cell may be more than a number
}

// best returns the sheets that suit best.
func (x exporter) best(sheets []string, suits func(*io.SectionReader) int) (best []string) {
	most := math.MinInt
	for _, sheet := range sheets {
		var top bytes.Buffer
		_ = x.export(sheet, topRows, text.LimitWriter(&top, 4*text.MaxLine, io.ErrShortBuffer)) // a fault is met again if it matters
		if rating := suits(io.NewSectionReader(bytes.NewReader(top.Bytes()), 0, int64(top.Len()))); rating > most {
			best, most = []string{sheet}, rating
		} else if rating == most {
			best = append(best, sheet)
		}
	}
	return best
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%s); open it in a spreadsheet and save it again, or as CSV", text.Shorten(cause.Error(), 150))
}

// inUse reports whether a sheet is shown and has a value in it.
func inUse(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if err != nil {
		return false
	}
	defer func() { _ = rows.Close() }()
	for visible, _ := book.GetSheetVisible(sheet); visible && rows.Next(); {
		if cells, err := rows.Columns(excelize.Options{RawCellValue: true}); len(cells) > 0 || err != nil {
			return true
		}
	}
	return rows.Error() != nil // which the export then reports
}

// export reads the sheet twice side by side, since the library's stream gives a cell's value or its look, not both.
func (x exporter) export(sheet string, limit int, out io.Writer) error {
	ctx, book := x.ctx, x.book
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return damaged(err)
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	streams := make([]*excelize.Rows, 1, 2)
	if x.styled {
		streams = streams[:2]
	}
	for i := range streams {
		if streams[i], err = book.Rows(sheet); err != nil {
			return damaged(err)
		}
		defer func() { _ = streams[i].Close() }()
	}
	w := bufio.NewWriter(out)
	for ; limit > 0 && ctx.Err() == nil; limit-- {
		var cells [2][]string // as stored, and as shown
		for i, rows := range streams {
			if rows.Next() {
				cells[i], err = rows.Columns(excelize.Options{RawCellValue: i == 0})
			} else if err = rows.Error(); err == nil {
				return w.Flush()
			}
			if err != nil {
				return damaged(err)
			}
		}
		for j, cell := range cells[0] {
			if j < len(cells[1]) {
				cell = asShown(cell, cells[1][j], from1904)
			}
			cells[0][j] = quote(cell)
		}
		if _, err := w.WriteString(strings.Join(cells[0], "\t") + "\n"); err != nil {
			return err
		}
	}
	return errors.Join(ctx.Err(), w.Flush())
}

var oneLine = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", `"`, `""`)

func quote(cell string) string {
	if strings.ContainsAny(cell, "\t\r\n\"") {
		return `"` + oneLine.Replace(cell) + `"`
	}
	return cell
}
