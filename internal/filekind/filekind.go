// Package filekind tells a file's format from its content, whatever its name.
// It names the formats that gofmu does not read, with the way to convert them.
package filekind

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/matfile"
	"github.com/gofmu/gofmu/internal/text"
)

// Kind is a format that gofmu reads. Its value describes it for a message.
type Kind string

// The kinds.
const (
	Text     Kind = "text"
	JSON     Kind = "JSON"
	SSV      Kind = "an SSP parameter set"
	Modelica Kind = "a Modelica text table"
	EPW      Kind = "an EnergyPlus weather file"
	LVM      Kind = "a LabVIEW measurement file"
	MAT      Kind = "a MAT-file of version 4"
	Workbook Kind = "a workbook"
)

// Binary reports whether files of this kind have no lines.
func (k Kind) Binary() bool { return k == MAT || k == Workbook }

// HeadSize is how many of a file's first bytes show its kind.
const HeadSize = 16 << 10

// Of returns the kind of a file, or says what else it is.
func Of(file *io.SectionReader) (Kind, error) {
	head := make([]byte, HeadSize)
	n, err := file.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	kind, err := OfHead(head[:n])
	if kind == Workbook {
		err = checkArchive(file)
	}
	return kind, err
}

// OfHead is Of for the first HeadSize bytes of a stream. It takes any zip archive for a workbook.
func OfHead(head []byte) (Kind, error) {
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return Workbook, nil
	}
	for _, format := range signatures {
		if bytes.HasPrefix(head[min(format.at, len(head)):], []byte(format.magic)) {
			return "", unread(format.what)
		}
	}
	if matfile.Begins(head) {
		return MAT, nil
	}
	var top strings.Builder
	for lines := text.NewLineReader(bytes.NewReader(head), nil); lines.Next(); {
		top.WriteString(lines.Text + "\n")
	}
	start := strings.TrimSpace(top.String())
	if isBinary(start) {
		return "", errors.New("this is a binary file of an unknown format, or a damaged one; export it as CSV from the program that wrote it")
	}
	for _, format := range openings {
		if !format.pattern.MatchString(start) {
			continue
		}
		if format.kind == "" {
			return "", unread(format.what)
		}
		return format.kind, nil
	}
	return Text, nil
}

func unread(what string) error {
	name, advice, _ := strings.Cut(what, "; ")
	return fmt.Errorf("this is %s, which gofmu does not read; %s", name, advice)
}

// isBinary reports whether over 5 % of the characters are ones that no text has.
func isBinary(s string) bool {
	s = strings.TrimRight(s, "\x00") // the space that a logger reserved
	odd := 0
	for _, b := range []byte(s) {
		if b < ' ' && (b < '\t' || b > '\r') && b != '\x1b' {
			odd++
		}
	}
	return odd > 2 && odd > len(s)/20
}

const (
	unpack     = "; unpack it first"
	saveAs     = "; save it as .xlsx or CSV"
	fromMATLAB = "; in MATLAB, write a table with writetable, or a matrix with save -v4"
)

func withPandas(reader string) string { return "; convert it with Python: " + reader + ".to_csv(...)" }

// signatures lists the bytes by which binary formats are known.
var signatures = []struct {
	at          int
	magic, what string
}{
	{0, "\xd0\xcf\x11\xe0", "an Excel workbook in the old .xls format, or one with a password; save it as .xlsx without a password, or as CSV"},
	{0, "MATLAB 5.0 MAT", "a MATLAB file of version 5 to 7" + fromMATLAB},
	{0, "MATLAB 7.3 MAT", "a MATLAB file of version 7.3 (HDF5)" + fromMATLAB},
	{0, "\x89HDF\r\n", "an HDF5 file, such as SDF or netCDF-4; export its columns as CSV, with h5py or xarray in Python"},
	{0, "CDF\x01", "a netCDF file" + withPandas("xarray.open_dataset(...).to_dataframe()")},
	{0, "CDF\x02", "a netCDF file" + withPandas("xarray.open_dataset(...).to_dataframe()")},
	{0, "PAR1\x15", "a Parquet file" + withPandas("pandas.read_parquet(...)")},
	{0, "ARROW1\x00", "an Arrow or Feather file" + withPandas("pandas.read_feather(...)")},
	{0, "\x80\x04\x95", "a Python pickle" + withPandas("pandas.read_pickle(...)")},
	{0, "\x80\x05\x95", "a Python pickle" + withPandas("pandas.read_pickle(...)")},
	{0, "\x93NUMPY", "a NumPy array; write it with numpy.savetxt"},
	{0, "TDSm", "a LabVIEW TDMS file; save it as .lvm, or convert it with Python: nptdms.TdmsFile(...).as_dataframe().to_csv(...)"},
	{0, "MDF     ", "an ASAM MDF measurement; export it as CSV, as with asammdf"},
	{0, "SQLite format 3\x00", "an SQLite database; export a table with sqlite3 -header -csv"},
	{0, "\x1f\x8b", "a gzip archive" + unpack},
	{4, "1AY&SY", "a bzip2 archive" + unpack},
	{0, "\xfd7zXZ", "an xz archive" + unpack},
	{0, "\x28\xb5\x2f\xfd", "a Zstandard archive" + unpack},
	{0, "7z\xbc\xaf", "a 7-Zip archive" + unpack},
	{0, "Rar!\x1a", "a RAR archive" + unpack},
	{257, "ustar\x00", "a tar archive" + unpack},
	{257, "ustar  \x00", "a tar archive" + unpack},
	{0, "%PDF-", "a PDF document; copy its table into a spreadsheet"},
	{0, `{\rtf`, "a rich text document; save it as plain text"},
	{0, "\x89PNG", "a picture; give the numbers that it was drawn from"},
	{0, "\xff\xd8\xff", "a picture; give the numbers that it was drawn from"},
}

// openings lists how text formats begin. The first that matches counts.
var openings = []struct {
	pattern *regexp.Regexp
	kind    Kind
	what    string // if gofmu does not read it
}{
	{regexp.MustCompile(`(?s)^#1\s.*char\s+Aclass\s*\(`), "", "Dymola's dsin.txt, or its result as text; give the binary result, dsres.mat, or export that as CSV"},
	{regexp.MustCompile(`^(?:#.*\n\s*)*(?:double|float)\s+[^\s(]+\s*\(\s*\d+\s*,\s*\d+\s*\)`), Modelica, ""},
	{regexp.MustCompile(`(?s)^#1\s(?:.*\n)?\s*(?:double|float)\s+[^\s(]+\s*\(|^#1[ \t]*\n(?:\s*#[^\n]*){20,}$`), Modelica, ""},
	{regexp.MustCompile(`(?i)^"?LOCATION"?[,;].*\n(?:\s*"?DESIGN CONDITIONS|(?:.*\n)*"?DATA PERIODS)`), EPW, ""},
	{regexp.MustCompile(`^"?LabVIEW Measurement|^(?:.*\n){1,30}\*\*\*End_of_Header\*\*\*`), LVM, ""},
	{regexp.MustCompile(`^version https://git-lfs`), "", "a Git LFS pointer in place of the file; fetch the file with git lfs pull"},
	{regexp.MustCompile(`(?is)^(?:<[?!].*>\s*)?<(?:html|table|!doctype html)\b`), "", "a web page; download the file itself, or open the page in a spreadsheet and save it as CSV"},
	{regexp.MustCompile(`(?s)^(?:<[?!].*>\s*)?<(?:\w+:)?SystemStructureDescription\b`), "", "an SSP system description; export its parameters as an .ssv file"},
	{regexp.MustCompile(`(?s)^(?:<[?!].*>\s*)?<(?:\w+:)?ParameterSet\b`), SSV, ""},
	{regexp.MustCompile(`(?s)^<\?xml.*urn:schemas-microsoft-com:office:spreadsheet`), "", "an Excel 2003 XML spreadsheet" + saveAs},
	{regexp.MustCompile(`^<\?xml`), "", "XML of another kind than an SSP parameter set; export it as CSV"},
	{regexp.MustCompile(`^(?:\[\s*)?\{\s*"[^"\n]*"\s*:`), JSON, ""},
}

// maxArchive is the size of a zip archive beyond which its list of entries is not read.
const maxArchive = 128 << 20

// checkArchive says what a zip archive is, unless it is a workbook.
func checkArchive(file *io.SectionReader) error {
	if file.Size() > maxArchive {
		return fmt.Errorf("the workbook or archive is larger than the limit of %d MiB; save the table as CSV", maxArchive>>20)
	}
	archive, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return errors.New("this is a workbook or another zip archive, and it is damaged or cut short; copy it again, or save it as CSV")
	}
	for _, format := range []struct{ entry, what string }{
		{"xl/workbook.xml", ""},
		{`xl\workbook.xml`, ""},
		{"xl/workbook.bin", "an Excel binary workbook (.xlsb)" + saveAs},
		{"content.xml", "an OpenDocument file, such as .ods" + saveAs},
		{"index/document.iwa", "an Apple Numbers document" + saveAs},
		{"word/document.xml", "a Word document; copy its table into a spreadsheet"},
		{"modeldescription.xml", "an FMU in place of data; simulate it with gofmu run, and give the result"},
		{"systemstructure.ssd", "an SSP package; unzip it, and give one of the .ssv files in its resources"},
		{".npy", "a NumPy archive; write an array with numpy.savetxt"},
	} {
		if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), format.entry) }) {
			continue
		}
		if format.what == "" {
			return nil
		}
		return unread(format.what)
	}
	return unread("a zip archive" + unpack)
}
