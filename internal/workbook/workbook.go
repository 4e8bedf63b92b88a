// Package workbook turns a sheet of an .xlsx workbook into text.
package workbook

import (
	"archive/zip"
	"bufio"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/text"
)

// The limits on a workbook, unpacked.
const (
	maxUnpacked = 512 << 20
	maxPart     = 64 << 20 // of a part that is held in memory whole, as the styles are
	maxParts    = 10_000
	maxDepth    = 100 // of XML elements
)

// Export writes a sheet with a line for each row, and tabs between the cells.
// The name may be left out if only one sheet has anything in it.
//
// A number has all its digits and a decimal point, however the sheet shows it.
// One that is shown as a date, a time or a percentage is written as that.
func Export(ctx context.Context, file *io.SectionReader, name string, out io.Writer) (err error) {
	if err := check(ctx, file); err != nil {
		return err
	}
	dir, err := atomicfile.TempDir("", "gofmu-workbook-")
	if err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil { // the library trusts the indices in a file
			err = damaged(fmt.Errorf("%v", cause))
		}
		_ = atomicfile.Remove(dir)
	}()
	book, err := excelize.OpenReader(io.NewSectionReader(file, 0, file.Size()), excelize.Options{UnzipSizeLimit: maxUnpacked, TmpDir: dir})
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = book.Close() }()
	sheets := book.GetSheetList()
	if name == "" {
		sheets = slices.DeleteFunc(sheets, func(sheet string) bool { return !inUse(book, sheet) })
	}
	i, err := text.Choose("sheet", sheets, name)
	if err != nil {
		return err
	}
	return export(ctx, book, sheets[i], out)
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%s); open it in a spreadsheet and save it again, or as CSV", text.Shorten(cause.Error(), 150))
}

// check holds every part to the limits, and makes sure that its XML is whole:
// the library takes a fault in a sheet for the sheet's end.
func check(ctx context.Context, file *io.SectionReader) error {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return damaged(err)
	}
	var total uint64
	for _, part := range archive.File {
		name, size := strings.ToLower(part.Name), min(part.UncompressedSize64, maxUnpacked+1)
		streamed := strings.HasPrefix(name, "xl/worksheets/sheet") || name == "xl/sharedstrings.xml"
		if total += size; total > maxUnpacked || size > maxPart && !streamed || len(archive.File) > maxParts {
			return fmt.Errorf("unpacked, the workbook passes the limit of %d MiB in all, %d MiB in a part or %d parts; save the sheet as CSV",
				maxUnpacked>>20, maxPart>>20, maxParts)
		}
	}
	for _, part := range archive.File {
		if name := strings.ToLower(part.Name); !strings.HasPrefix(name, "xl") || path.Ext(name) != ".xml" {
			continue
		}
		if err := checkXML(ctx, part); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			return damaged(fmt.Errorf("%s: %w", part.Name, err))
		}
	}
	return nil
}

func checkXML(ctx context.Context, part *zip.File) error {
	in, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	allowed := &io.LimitedReader{R: in}
	decoder := xml.NewDecoder(allowed)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for depth := 0; ctx.Err() == nil; {
		allowed.N = text.MaxLine
		token, err := decoder.Token()
		switch token.(type) {
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
		switch {
		case allowed.N == 0 || depth > maxDepth:
			return fmt.Errorf("an element passes the limit of %d MiB, or of %d levels", text.MaxLine>>20, maxDepth)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
	}
	return ctx.Err()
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
func export(ctx context.Context, book *excelize.File, sheet string, out io.Writer) error {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return damaged(err)
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	streams := make([]*excelize.Rows, 1, 2)
	if simplifyStyles(book) {
		streams = streams[:2]
	}
	for i := range streams {
		if streams[i], err = book.Rows(sheet); err != nil {
			return damaged(err)
		}
		defer func() { _ = streams[i].Close() }()
	}
	w := bufio.NewWriter(out)
	for ctx.Err() == nil {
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
	return ctx.Err()
}

var oneLine = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", `"`, `""`)

func quote(cell string) string {
	if strings.ContainsAny(cell, "\t\r\n\"") {
		return `"` + oneLine.Replace(cell) + `"`
	}
	return cell
}
