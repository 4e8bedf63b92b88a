package table

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gofmu/gofmu/internal/host/hosttest"
	"github.com/gofmu/gofmu/xml"
)

// reading is a file, the options for it, and the series of u that it holds or the message that refuses it.
type reading struct {
	data     string
	o        Options
	times, u []float64
	message  string
}

// columns returns options from pairs of a name and a column.
func columns(pairs ...string) (o Options) {
	for pair := range slices.Chunk(pairs, 2) {
		o.Columns = append(o.Columns, Pair{pair[0], pair[1]})
	}
	return o
}

func (o Options) unit(name, unit string) Options {
	o.Units = append(slices.Clone(o.Units), Pair{name, unit})
	return o
}

func (o Options) sheet(name string) Options {
	o.Sheet = name
	return o
}

// check reads each. The message of one that is accepted must be among its remarks.
func check(t *testing.T, readings map[string]reading) {
	for name, c := range readings {
		t.Run(name, func(t *testing.T) {
			table, err := readText(t, c.data, c.o)
			if c.u == nil {
				hosttest.WantError(t, err, c.message)
				return
			} else if err != nil {
				t.Fatal(err)
			}
			has(t, table, "u", c.times, c.u)
			if said := strings.Join(append(table.Notes, table.Warnings...), "\n"); !strings.Contains(said, c.message) {
				t.Errorf("got the remarks %q; want %q", said, c.message)
			}
		})
	}
}

var (
	second    = columns("u", "2")
	ten, pair = []float64{0, 10}, []float64{1.25, 60}
)

var bareTables = map[string]reading{
	"commas":                 {"0,1.25,21\n10,60,21", columns("time", "1", "u", "2"), ten, pair, ""},
	"two whole numbers":      {"0,20\n10,60", second, ten, []float64{20, 60}, "took column 1 for the time"},
	"commas and spaces":      {"0, 1.25\n10, 60", second, ten, pair, ""},
	"decimal commas":         {"0;1,25\n10;60", second, ten, pair, ""},
	"spaces, decimal commas": {"0,0 1,25\n10,0 60,0", second, ten, pair, ""},
	"tabs, the time last":    {"1.25\tcold\t0\n60\twarm\t10", columns("time", "3", "u", "1"), ten, pair, ""},
	"a title":                {"Time series 5\n\n0,1.25\n10,60", second, ten, pair, "values begin on line 3"},
	"a title with numbers":   {"37.7 105.9 m version 1\n0 1.25\n10 60", second, ten, pair, "values begin on line 2"},
	"a gap first":            {"0,,5\n0,1.25,5\n10,60,5", second, ten, pair, "skipped a gap"},
	"a date and a clock":     {"2025-03-04 08:00:00 1.25\n2025-03-04 08:00:10 60", columns("u", "3"), ten, pair, ""},
	"stamps":                 {"2025-03-04 08:00:00,1.25\n2025-03-04 08:00:10,60", second, ten, pair, ""},
	"an unknown header":      {"a,b (kW)\n0,0.00125\n10,0.06", columns("time", "1", "u", "2"), ten, pair, ""},
	"no such column":         {data: "0,1\n1,2", o: columns("u", "3"), message: "numbered from 1 to 2"},
	"a name":                 {data: "0,1\n1,2", o: columns("u", "Heater"), message: "numbered from 1 to 2"},
	"a longer row":           {data: "0,1\n1,2,5", o: second, message: "beyond the first row's 2 columns"},
}

func TestATableWithNoHeader(t *testing.T) { check(t, bareTables) }

func TestAnIndexIsNoUnit(t *testing.T) {
	d := &xml.Description{Variables: []xml.Variable{
		{Name: "u", Type: xml.Real, Causality: xml.Input, Attributes: xml.Attributes{Unit: "%"}},
		{Name: "eta", Type: xml.Real, Causality: xml.Input},
	}}
	with := func(o Options) Options { o.Description = d; return o }
	zero, half := []float64{0}, []float64{0.5}
	check(t, map[string]reading{
		"Modelica":     {"time,y[1],y[2]\n0,0.5,2", with(columns("u", "y[1]")), zero, half, ""},
		"alone":        {"time,y[1]\n0,0.5", with(second), zero, half, ""},
		"MATLAB":       {"time,y(1)\n0,0.5", with(second), zero, half, ""},
		"a matrix":     {"time,y[1,2]\n0,0.5", with(second), zero, half, ""},
		"a derivative": {"time,der(h)\n0,0.5", with(second), zero, half, ""},
		"numbered":     {"time,Heater (1),Heater (2)\n0,0.5,2", with(second), zero, half, ""},
		"with a unit":  {"time,y[1] (ppm)\n0,5000", with(columns("u", "y[1]")), zero, half, ""},
		"the unit 1":   {"time,u [1]\n0,0.5", with(Options{}), zero, []float64{50}, "a value of 1 is 100 %"},
		"its own name": {data: "time,u[1]\n0,0.5", o: with(Options{}), message: `did you mean u? Then add --column u="u[1]"`},
	})
	table, err := readText(t, "time,eta[1]\n0,0.5", with(Options{}))
	if err != nil {
		t.Fatal(err)
	}
	has(t, table, "eta", zero, half)
}

const twoTables = "#1 two\ndouble a(1,2)\n0 5\n\nfloat b(2,2) # last\n0 1.25\n10 60\n"

var modelicaTables = map[string]reading{
	"plain":          {"#1\ndouble heat(2,2)\n0 1.250\n10 60\n", second, ten, pair, ""},
	"any separator":  {"#1\r\n double heat ( 2, 3 )\r\n0,\t1.25; 7 # cold\r\n\r\n# warm\r\n1e1;60;7;", second, ten, pair, ""},
	"rows anywhere":  {"#1\ndouble heat(2,2) 0\n1.25 10\n60", second, ten, pair, ""},
	"UTF-16":         {utf16("#1\ndouble heat(2,2)\n0 1.25\n10 60\n"), second, ten, pair, ""},
	"labels":         {"#1\ndouble heat(2,2)\n# time (min), u (kW)\n0 1\n1 2", Options{}, []float64{0, 60}, []float64{1000, 2000}, ""},
	"a late start":   {"#1\ndouble heat(2,2)\n43200 1.25\n43210 60\n", second, []float64{43200, 43210}, pair, ""},
	"chosen":         {twoTables, second.sheet("b"), ten, pair, ""},
	"rows to spare":  {"#1\ndouble heat(2,2)\n0 1.25\n10 60\n20 0", second, ten, pair, "has 3 rows; as in Modelica, only the first 2"},
	"not chosen":     {data: twoTables, o: second, message: `the tables "a", "b"; choose one, as in --table "a"`},
	"no column":      {data: "#1\ndouble a(1,2)\n0 5", message: "by number"},
	"cut short":      {data: "#1\ndouble a(3,2)\n0 5\n1 6\n2", o: second, message: "line 2: a(3,2) needs 6 numbers, and has 5"},
	"too long":       {data: "#1\ndouble a(2,2)\n0 5 7\n1 6 7", o: second, message: "needs 4 numbers, and has 6"},
	"a huge size":    {data: "#1\ndouble a(9999999999,9999)\n0 5", o: second, message: "cut short"},
	"a huge width":   {data: "#1\ndouble a(9999999999,9999999999)\n0 5", o: second, message: "limit of 10000 columns"},
	"a word":         {data: "#1\ndouble a(2,2)\n0 5\n1 six", o: second, message: `line 4, column 2: "six" is not a finite number`},
	"time goes back": {data: "#1\ndouble a(2,2)\n1 5\n0 6", o: second, message: "line 4, column 1: the time goes back"},
}

func TestModelicaTables(t *testing.T) { check(t, modelicaTables) }

// epw returns a weather file whose rows begin as given: up to the dry bulb temperature.
func epw(perHour int, rows ...string) string {
	data := fmt.Sprintf("LOCATION,Lund\nDESIGN CONDITIONS,0\nCOMMENTS 1,\"open\nDATA PERIODS,1,%d,Data,Sunday, 1/ 1,12/31\n", perHour)
	for _, row := range rows {
		data += row + ",-16.1,73,99500" + strings.Repeat(",0", 25) + "\n"
	}
	return data
}

var dry = columns("u", "7").unit("u", "W")

var weatherFiles = map[string]reading{
	"hours end at their rows": {epw(1, "1986,1,1,1,0,?9,5", "1986,1,1,2,60,?9,6"), dry, []float64{3600, 7200}, []float64{5, 6}, ""},
	"months of other years":   {epw(1, "1988,2,28,24,0,?,5", "1977,3,1,1,0,?,6"), dry, []float64{59 * day, 59*day + 3600}, []float64{5, 6}, ""},
	"a leap year":             {epw(1, "2020,2,29,24,0,?,5", "2020,3,1,1,0,?,6"), dry, []float64{60 * day, 60*day + 3600}, []float64{5, 6}, ""},
	"into the next year":      {epw(1, "2021,12,31,24,0,?,5", "2022,1,1,1,0,?,6"), dry, []float64{365 * day, 365*day + 3600}, []float64{5, 6}, ""},
	"half hours":              {epw(2, "1986,1,1,1,30,?,5", "1986,1,1,1,60,?,6"), dry, []float64{1800, 3600}, []float64{5, 6}, ""},
	"missing":                 {epw(1, "1986,1,1,1,0,?,99.9", "1986,1,1,2,0,?,6"), dry, []float64{7200}, []float64{6}, "skipped a gap"},
	"radiation":               {epw(1, "1986,1,1,1,0,?,5"), columns("u", "ghi").unit("u", "W"), []float64{3600}, []float64{0}, "mean over the hour before"},
	"cut short":               {data: epw(1, "1986,1,1,1,0,?,5") + "1986,1,1,2,0,?,1", o: dry, message: "line 6: the row has 7 fields for 35"},
	"no such month":           {data: epw(1, "1986,13,1,1,0,?,5"), o: dry, message: `"13" is not a valid month`},
	"no periods":              {data: "LOCATION,Lund\nDESIGN CONDITIONS,0\n", o: dry, message: "DATA PERIODS"},
}

func TestWeatherFiles(t *testing.T) {
	check(t, weatherFiles)
	buildings := "#1\ndouble tab1(1,2)\n#LOCATION,Lund\n#C1 Time in seconds. Beginning of a year is 0s.\n#C2 Dry bulb temperature in Celsius at indicated time\n3600 -12.2"
	for _, data := range []string{buildings, epw(1, "1986,1,1,1,0,?,-12.2")} {
		for _, name := range []string{"Dry Bulb Temperature", "TDryBul"} {
			table, err := readText(t, data, columns("room", name))
			if err != nil {
				t.Fatal(err)
			}
			has(t, table, "room", []float64{3600}, []float64{260.95})
		}
	}
}

// lvm returns a LabVIEW file with some segments, in which | stands for a tab.
func lvm(segments ...string) string {
	return strings.ReplaceAll("LabVIEW Measurement|\nSeparator|Tab\n***End_of_Header***|\n|\n"+strings.Join(segments, "\n|\n"), "|", "\t")
}

func lvmSegment(header, labels, rows string) string {
	return "Channels|1|\n" + header + "\n***End_of_Header***||\nX_Value|" + labels + "|Comment\n" + rows
}

func startingAt(clock string) string { return "Date|2024/01/31|\nTime|" + clock + "|" }

var labviewFiles = map[string]reading{
	"one column of times": {lvm(lvmSegment("Y_Unit_Label|kW|", "u", "0|0.00125|a \"remark\n10|0.06")), Options{}, ten, pair, ""},
	"none":                {lvm(lvmSegment("X0|0,0E+0|\nDelta_X|10,000|", "Heater", "|1,250\n|60,000")), second, ten, pair, ""},
	"one for each":        {lvm(lvmSegment("X0|0||0|", "a|X_Value|u", "0|7|0|1.25\n1|7|10|60\n2|7||")), Options{}, ten, pair, ""},
	"commas":              {strings.ReplaceAll(lvm(lvmSegment("X0|0|", "u", "0|1.25\n10|60")), "\t", ","), Options{}, ten, pair, ""},
	"segments that go on": {lvm(lvmSegment(startingAt("10:00:00"), "u", "0|1.25"), lvmSegment(startingAt("10:00:11"), "u", "10|60")), Options{}, ten, pair, ""},
	"segments from 0":     {lvm(lvmSegment(startingAt("10:00:00,5"), "u", "0|1.25"), lvmSegment(startingAt("10:00:10,5"), "u", "0|60")), Options{}, ten, pair, ""},
	"a special block":     {lvm(lvmSegment("***Start_Special***\n1|2\n***End_Special***", "u", "0|1.25\n10|60")), Options{}, ten, pair, ""},
	"a channel of times":  {lvm(lvmSegment("X0|0|", "u|Elapsed", "0|1.25|0\n0|60|10")), columns("time", "Elapsed"), ten, pair, ""},
	"times that stand":    {data: lvm(lvmSegment("X0|0|", "u", "0|1\n0|2\n0|3")), message: "all 3 rows have the same time"},
	"different times":     {data: lvm(lvmSegment("X0|0|", "n|X_Value|u", "0|7|5|1")), message: `"n" and "u" have different times`},
	"a spectrum":          {data: lvm(lvmSegment("X_Dimension|Frequency|", "u", "0|1")), message: `against "Frequency"`},
	"other channels":      {data: lvm(lvmSegment("X0|0|", "u", "0|1"), lvmSegment("X0|1|", "v", "1|1")), message: "other channels than the first"},
	"cut short":           {data: lvm("Channels|1|"), message: "damaged or cut short"},
}

func TestLabVIEWFiles(t *testing.T) { check(t, labviewFiles) }

func TestAWorkbookIsReadAsCSVIs(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]any{{"Board 3"}, {}, {nil, "Time", "u (kW)", "n"}, {nil, 0, 1.001, 1}, {nil, 10, 2, "one"}} {
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row); err != nil {
			t.Fatal(err)
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	check(t, map[string]reading{
		"numbers": {data.String(), columns("u", "3", "n", "2", "time", "2"), ten, []float64{1001, 2000}, ""},
		"a fault": {data: data.String(), message: `row 5, column 4 "n": n is an Integer`},
	})
}

// The sample is a result of the released writer. Never change it.
func TestAResultIsWrittenAndReadBack(t *testing.T) {
	d, path := hosttest.Description(t), filepath.Join(t.TempDir(), "result.mat")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	w, warning := NewResults(path, file, []*xml.Variable{d.Variable("u"), d.Variable("text"), d.Variable("mode"), d.Variable("gain")})
	for i, u := range pair {
		if err := errors.Join(w.Write(ten[i], []float64{u, 0, float64(i + 1), 3}, make([]string, 4)), w.Flush()); err != nil {
			t.Fatal(err)
		}
	}
	written, _ := os.ReadFile(path)
	sample, _ := os.ReadFile("testdata/result.mat")
	if !bytes.Equal(written, sample) || !strings.Contains(warning, "lacks text") {
		t.Errorf("got %q, with the warning %q", written, warning)
	}
	check(t, map[string]reading{
		"by name":   {string(sample), Options{}, ten, pair, ""},
		"by number": {string(sample), columns("u", "3"), ten, []float64{1, 2}, ""},
		"units":     {data: string(sample), o: columns("room", "u"), message: `room is in K, and "W" measures something else`},
	})
}

func fuzz(f *testing.F, seeds ...map[string]reading) {
	for _, readings := range seeds {
		for _, c := range readings {
			column := ""
			if c.o.Columns != nil {
				column = c.o.Columns[len(c.o.Columns)-1].Value
			}
			f.Add(c.data, column)
		}
	}
	d := hosttest.Description(f)
	f.Fuzz(func(t *testing.T, data, column string) { checkAnyText(t, d, data, column) })
}

func FuzzModelica(f *testing.F) { fuzz(f, modelicaTables) }
func FuzzEPW(f *testing.F)      { fuzz(f, weatherFiles) }
func FuzzLVM(f *testing.F)      { fuzz(f, labviewFiles) }
func FuzzTimes(f *testing.F)    { fuzz(f, bareTables, splitTimes) }
