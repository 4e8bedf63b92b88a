package workbook

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host/hosttest"
)

// formats are the number formats of the test workbook's styles, from style 1 on: a built-in one's number, or a code.
var formats = []any{2, 9, 14, 21, `dd\.mm\.yyyy\ hh:mm`, "[h]:mm", `0.0\ "hours";[Red]\-0.0`, "0.00E+00", `[$-F400]h:mm:ss\ AM/PM`}

// book writes a workbook by ECMA-376, apart from the library that reads it. Sheets are pairs of a name and rows.
func book(properties string, sheets ...string) []byte {
	const schemas = "http://schemas.openxmlformats.org/"
	const main, relations = ` xmlns="` + schemas + `spreadsheetml/2006/main"`, schemas + "officeDocument/2006/relationships"
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	add := func(name, content string) {
		w, _ := archive.Create(name)
		_, _ = io.WriteString(w, content)
	}
	var list, links, codes, styles string
	for i := 0; i < len(sheets); i += 2 {
		list += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="r%[2]d"/>`, sheets[i], i+1)
		links += fmt.Sprintf(`<Relationship Id="r%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relations)
		add(fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1), "<worksheet"+main+"><sheetData>"+sheets[i+1]+"</sheetData></worksheet>")
	}
	for i, format := range formats {
		if code, ok := format.(string); ok {
			format = 164 + i
			codes += fmt.Sprintf(`<numFmt numFmtId="%d" formatCode='%s'/>`, format, code)
		}
		styles += fmt.Sprintf(`<xf numFmtId="%d"/>`, format)
	}
	relationships := `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	add("_rels/.rels", relationships+`<Relationship Id="r" Type="`+relations+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`)
	add("xl/_rels/workbook.xml.rels", relationships+links+"</Relationships>")
	add("xl/workbook.xml", "<workbook"+main+` xmlns:r="`+relations+`"><workbookPr `+properties+"/><sheets>"+list+"</sheets></workbook>")
	add("xl/styles.xml", "<styleSheet"+main+"><numFmts>"+codes+`</numFmts><cellXfs><xf numFmtId="0"/>`+styles+"</cellXfs></styleSheet>")
	add("xl/sharedStrings.xml", "<sst"+main+"><si><t>Tamb\n(°C)</t></si></sst>")
	_ = archive.Close()
	return data.Bytes()
}

func exported(t *testing.T, data []byte, sheet string) (string, error) {
	var out strings.Builder
	choice := Choice{sheet, func(*io.SectionReader) int { return 0 }}
	_, err := Export(t.Context(), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), choice, &out)
	return out.String(), err
}

func cell(style int, value string) string {
	return fmt.Sprintf(`<row><c s="%d"><v>%s</v></c></row>`, style, value)
}

// cells maps a sheet's rows to their text. Day 45292 is 1 January 2024.
var cells = map[string]string{
	cell(1, "1234.5678901234567"):  "1234.5678901234567",
	cell(2, "0.625"):               "62.5 %",
	cell(2, "-0.07"):               "-7 %",
	cell(3, "45292"):               "2024-01-01 00:00:00",
	cell(4, "0.33333333333333331"): "08:00:00",
	cell(4, "0"):                   "00:00:00",
	cell(4, "45292.5"):             "2024-01-01 12:00:00",
	cell(5, "45292.333350694447"):  "2024-01-01 08:00:01.5",
	cell(6, "1.5"):                 "36:00:00",
	cell(7, "2.25"):                "2.25",
	cell(8, "1.2345E-7"):           "1.2345E-7",
	cell(9, "0.75"):                "18:00:00",
	`<row><c><f>1+1</f><v>2</v></c><c t="e"><v>#N/A</v></c></row>`: "2\t#N/A",
	`<row r="3"><c r="B3" t="s" s="3"><v>0</v></c></row>`:          "\n\n\t\"Tamb (°C)\"",
}

func TestACellIsWhatItStandsFor(t *testing.T) {
	for rows, want := range cells {
		if got, err := exported(t, book("", "Data", rows), ""); err != nil || got != want+"\n" {
			t.Errorf("%s: got %q, %v; want %q", rows, got, err, want)
		}
	}
	if got, err := exported(t, book(`date1904="1"`, "Data", cell(3, "43830")), ""); got != "2024-01-01 00:00:00\n" {
		t.Errorf("from 1904: got %q, %v", got, err)
	}
}

func TestTheSheetIsTheOnlyOneInUseOrIsChosen(t *testing.T) {
	two := book("", "Notes", cell(0, "1"), "Empty", "", "Run 2", cell(0, "2"))
	for sheet, data := range map[string][]byte{"": book("", "Empty", "", "Run 2", cell(0, "2")), "run 2": two, "3": two} {
		if got, err := exported(t, data, sheet); got != "2\n" {
			t.Errorf("%q: got %q, %v", sheet, got, err)
		}
	}
	_, err := exported(t, two, "")
	hosttest.WantError(t, err, `the sheets "Notes", "Run 2"; choose one, as in --sheet "Notes"`)
	_, err = exported(t, two, "Run 3")
	hosttest.WantError(t, err, `no sheet "Run 3"; it has "Notes", "Empty", "Run 2"`)
}

func TestDamageIsRefused(t *testing.T) {
	for rows, want := range map[string]string{
		cell(0, "1") + "<row><c><v>2</c></row>" + cell(0, "3"): "the workbook is damaged (xl/worksheets/sheet1.xml",
		strings.Repeat(" ", 2<<20):                             "limit of 1 MiB",
		strings.Repeat("<row>", 200):                           "100 levels",
		`<row r="2000000"><c><v>1</v></c></row>`:               "damaged",
	} {
		_, err := exported(t, book("", "Data", rows), "")
		hosttest.WantError(t, err, want)
	}
	var huge bytes.Buffer
	archive := zip.NewWriter(&huge)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, UncompressedSize64: maxUnpacked + 1})
	_ = archive.Close()
	_, err := exported(t, huge.Bytes(), "")
	hosttest.WantError(t, err, "limit of 512 MiB")
}

// FuzzExport checks that no sheet causes a panic, or a line that does not end.
func FuzzExport(f *testing.F) {
	for rows := range cells {
		f.Add(rows)
	}
	f.Fuzz(func(t *testing.T, rows string) {
		if got, err := exported(t, book("", "Data", rows), ""); err == nil && !strings.HasSuffix(got, "\n") {
			t.Errorf("got %q", got)
		}
	})
}
