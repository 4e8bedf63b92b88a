package workbook

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// The limits on a workbook, unpacked.
const (
	maxUnpacked = 512 << 20
	maxPart     = 64 << 20 // of a part that is held in memory whole, as the styles are
	maxParts    = 10_000
	maxDepth    = 100 // of XML elements
)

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
