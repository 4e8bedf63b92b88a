package table

import (
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gofmu/gofmu/internal/host/hosttest"
	"github.com/gofmu/gofmu/internal/testenv"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

func isInput(v *xml.Variable) bool { return v.Causality == xml.Input }

// readText reads a table for the inputs of the foreign FMU.
func readText(t testing.TB, data string, o Options) (*Table, error) {
	if o.Use = isInput; o.Description == nil {
		o.Description = hosttest.Description(t)
	}
	table, err := read(t.Context(), io.NewSectionReader(strings.NewReader(data), 0, int64(len(data))), o)
	if err == nil {
		t.Cleanup(table.Close)
	}
	return table, err
}

// has checks one series, to within the rounding of a conversion.
func has(t *testing.T, table *Table, name string, times, values []float64) {
	t.Helper()
	i := slices.IndexFunc(table.Series, func(s *Series) bool { return s.Variable.Name == name })
	if i < 0 {
		t.Fatalf("no series of %s; notes: %q", name, table.Notes)
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-13*math.Abs(b) }
	gotTimes, got, err := table.Series[i].All()
	if err != nil || !slices.EqualFunc(gotTimes, times, near) || !slices.EqualFunc(got, values, near) {
		t.Errorf("%s is %v at %v (%v); want %v at %v", name, got, gotTimes, err, values, times)
	}
}

func utf16(s string) string {
	s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
	return s
}

// forms are all one table.
var forms = map[string]string{
	"plain":          "time,u,room\n0,0,293.15\n1.5,1250,294.65\n90,-2.5,295.15\n",
	"mark and CR LF": "\ufefftime,u,room (°C)\r\n0,0,20\r\n1.5,1250,21.5\r\n90,-2.5,22",
	"CR CR LF":       "time,u,room [degC]\r\r\n0,0,20\r\r\n1.5,1250,21.5\r\r\n90,-2.5,22\r\r\n",
	"German Excel":   "sep=;\rZeit;u;room in \xb0C\r0;0;20\r1,5;1.250;21,5\r90;-2,5;22\r;;\r",
	"Unicode text":   utf16("Time, s\tu, W\troom, °C\r\n0\t0\t20\r\n1,5\t1\u00a0250\t21,5\r\n90\t−2,5\t22\r\n"),
	"quoted commas":  "\"time\",\"u\",\"room\n(C)\"\n0,0,20\n\"1,5\",1250,\"21,5\"\n90,\"-2,5\",22\n",
	"title":          "\"Run 5\", second try\nDate,2024-01-31\nTime,12:00:00\nRate,10\n\ntime,u,room\n0,0,293.15\n\n1.5,1250,294.65\n# a remark\n90,-2.5,295.15\n",
	"case and order": " ROOM (DEGC) , Remark , U , TIME (SEC) ,\n20,\"a, \"\"b\"\"\nc\",0,0,\n21.5,,1250,1.5,\n22,d,-2.5,90,\n",
	"row of units":   "Logger,Plant,\ntime,u,room\n[min],[kW],[°F]\n0,0,68\n0.025,1.25,70.7\n1.5,-0.0025,71.6\n",
	"loose units":    "t_ms,u/kW,room_C\n0,0,20\n1500,1.250,21.5\n90000,-0.0025,22\n",
	"units in cells": "time,u,room\n0 s,0 W,20 °C\n1.5 s,1.25 kW,21.5 °C\n1.5 min,-2.5 W,22 °C\n",
	"NumPy":          "# time u room\n0.0e+00  0.0e+00  2.9315e+02\n1.5e+00  1.25e+03 2.9465e+02\n9.0e+01 -2.5e+00  2.9515e+02\n",
	"aligned":        "  time (s)   u (W)  room (degC)\n  0  0  20\n  1.5  1250  21.5\n  90  -2.5  22\n",
	"joined":         "time,u,room\n0,0,293.15\n1.5,1250,294.65\n\ufefftime,u,room\n90,-2.5,295.15\n",
	"clock":          "time,u,room\n23:59:00,0,293.15\n23:59:01.5,1250,294.65\n00:00:30,-2.5,295.15\n",
	"ISO":            "timestamp,u,room\n2024-03-31T01:59:00+01:00,0,293.15\n2024-03-31T00:59:01.500Z,1250,294.65\n2024-03-31T03:00:30+02:00,-2.5,295.15\n",
	"date apart":     "Date;Time;u;room\n31.12.2023;23:59:00;0;293,15\n31.12.2023;23:59:01,5;1250;294,65\n01.01.2024;00:00:30;-2,5;295,15\n",
	"American":       "Date Time,u,room\n1/12/2024 11:59:00 PM,0,293.15\n1/12/2024 11:59:01.5 PM,1250,294.65\n1/13/2024 12:00:30 AM,-2.5,295.15\n",
	"British":        "time,u,room\n12/01/2024 23:59:00,0,293.15\n12/01/2024 23:59:01.5,1250,294.65\n13/01/2024 00:00:30,-2.5,295.15\n",
	"one date":       "time,u,room\n01/02/2024 10:00,0,293.15\n01/02/2024 10:00:01.5,1250,294.65\n01/02/2024 10:01:30,-2.5,295.15\n",
	"MATLAB":         "Time,u,room\n31-Jan-2024 23:59:00,0,293.15\n31-Jan-2024 23:59:01.5,1250,294.65\n01-Feb-2024 00:00:30,-2.5,295.15\n",
	"stopwatch":      "time (mm:ss),u,room\n00:00,0,293.15\n00:01.5,1250,294.65\n01:30,-2.5,295.15\n",
	"compact ISO":    "time,u,room\n20240131T235900Z,0,293.15\n20240131T235901.5Z,1250,294.65\n20240201T010030+0100,-2.5,295.15\n",
	"pandas":         "time,u,room\n0 days 23:59:00,0,293.15\n0 days 23:59:01.500000,1250,294.65\n1 days 00:00:30,-2.5,295.15\n",
	"timedelta":      "time,u,room\n23:59:00,0,293.15\n23:59:01.500000,1250,294.65\n\"1 day, 0:00:30\",-2.5,295.15\n",
	"power cut":      "time,u,room\n0,0,293.15\n1.5,1250,294.65\n90,-2.5,295.15\n\x00\x00\x00",
	"Markdown":       "| time | u | room |\n|---|---|---|\n| 0 | 0 | 293.15 |\n| 1.5 | 1250 | 294.65 |\n| 90 | -2.5 | 295.15 |\n",
	"Unix":           "time,u,room\n1700000000.1,0,293.15\n1700000001.6,1250,294.65\n1700000090.1,-2.5,295.15\n",
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for name, data := range forms {
		t.Run(name, func(t *testing.T) {
			table, err := readText(t, data, Options{})
			if err != nil {
				t.Fatal(err)
			}
			has(t, table, "u", []float64{0, 1.5, 90}, []float64{0, 1250, -2.5})
			has(t, table, "room", []float64{0, 1.5, 90}, []float64{293.15, 294.65, 295.15})
		})
	}
}

// doubts are refused with a message, and read as time and u once the options settle them.
var doubts = []struct {
	data, message string
	settled       Options
	time, u       float64 // in the last row; both 0 if no option can help
}{
	{"time;u\n0;1.250", `line 2, column 2 "u": "1.250" may be 1.25 or 1250`, Options{Decimal: text.Comma}, 0, 1250},
	{"time,u\n0,\"1,250\"", "add --decimal", Options{Decimal: text.Comma}, 0, 1.25},
	{"time,u\n10:00,1\n10:30,2", `line 2, column 1 "time": "10:00" may be hours and minutes`, Options{Units: []Pair{{"time", "hh:mm"}}}, 1800, 2},
	{"time,u\n01/02/2024,1\n02/02/2024,2", `line 3, column 1 "time": "02/02/2024" may have the day or the month first`, Options{Dates: MonthFirst}, 31 * day, 2},
	{"time,u\n24-01-30,1\n24-01-31,2", "which part is the year", Options{}, 0, 0},
	{"time,u\n45292.5,1\n45293,2", "may be seconds or a spreadsheet's date", Options{Units: []Pair{{"time", "d"}}}, day / 2, 2},
	{"time,u\n1700000000000,1\n1700000000500,2", "--unit time=ms", Options{Units: []Pair{{"time", "ms"}}}, 0.5, 2},
	{"time,u,room\n0,1,20\n1,2,19", `line 3, column 3 "room": the column has no unit, so it is in K, and 19 K is`, Options{Units: []Pair{{"room", "K"}}}, 1, 2},
	{"time,u,U\n0,1,2", `line 1, column 3 "U": column 2 is also u`, Options{Columns: []Pair{{"u", "3"}}}, 0, 2},
	{"time,u (measured)\n0,1", `line 1, column 2 "u (measured)": unknown unit`, Options{Units: []Pair{{"u", "kW"}}}, 0, 1000},
	{"time,u (kW)\ns,W\n0,1", `line 2, column 2 "u (kW)": the header says "kW", and this row "W"`, Options{Units: []Pair{{"u", "W"}}}, 0, 1},
	{"time,u\n0,1 kW\n1,2", "some numbers are in kW and some have no unit", Options{Units: []Pair{{"u", "kW"}}}, 1, 2000},
	{"when,u\n3,1", `--column time="when"`, Options{Columns: []Pair{{"time", "when"}}}, 3, 1},
	{"Time,time (s),u\n1,2,3", "column 1 may also be the time", Options{Columns: []Pair{{"time", "time (s)"}}}, 2, 3},
	{"time,Heater (kW)\n0,1", "Say which is which", Options{Columns: []Pair{{"u", "heater"}}}, 0, 1000},
	{"time,Heater kW\n0,1", "Say which is which", Options{Columns: []Pair{{"u", "Heater kW"}}}, 0, 1000},
	{"\xc2\xf0\xe5\xec\xff;u\n3;1", "--encoding cp1251", Options{Encoding: charmap.Windows1251}, 3, 1},
	{data: "time,room (degC)\n0,20\n1,-999\n2,21", message: `line 3, column 2 "room (degC)": the value is -725.85 K`},
	{data: "time,room\n0,293\n1,0", message: "if it stands for a missing reading"},
	{data: "time,room\n0,-20\n1,5", message: "--unit room=degC"},
	{data: "\"time,u\"\n\"0,1\"", message: "the whole row is one cell"},
	{data: "time,rooom\n0,293", message: "did you mean room?"},
	{data: "time,u\n0,1,5\n", message: `line 2, column 3: the row has "5" beyond the header's 2 columns; if its numbers have decimal commas`},
	{data: "time u room\n0 293\n", message: "spaces do not show which is missing"},
	{data: "time,u\r\r\n2,1\r\r\n1,1", message: `line 3, column 1 "time": the time goes back from "2" on line 2`},
	{data: "time,u\n12:59:59,1\n01:00:00,1", message: "the time goes back"},
	{data: "time,u\n2024-10-27 02:59:00,1\n2024-10-27 02:00:00,1", message: "summer time"},
	{data: "time,u\n2024-02-30 10:00,1", message: "is not a time"},
	{data: "time,u\n2024-02-01 10:00,1\nTotal,1", message: `line 3, column 1 "time": "Total" is not a time stamp`},
	{data: "time,u\n,1\n1,2", message: "line 2, column 1 \"time\": the row has values but no time"},
	{data: "time,u\n0,1\n,2", message: "line 3, column 1 \"time\": the row has values but no time"},
	{data: "time,u\n0,1\n1,about 2", message: `line 3, column 2 "u": "about 2" is not a finite number`},
	{data: "time,u\n0,1e308 kW", message: "too large"},
	{data: "time,u (kg)\n0,1", message: "measures something else"},
	{data: "time,n\n0,1.5", message: "not a whole number"},
	{data: "time,u,remark\n0,1,\"open\n1,2,x\n", message: "line 2, column 3: the quotation mark is not closed"},
	{data: "0,1\ntime,u\n1,2", message: "line 1 has values, but the header is below it"},
	{data: "0,1\n1,2", message: "the table has no header; choose among its 2 columns by number"},
	{data: "time,u\n", message: "no row of values"},
	{data: "time,u\n0,\n", message: "has no values"},
	{data: " \n", message: "the file is empty"},
	{data: "PK\x03\x04", message: "save it as CSV"},
}

func TestWhatIsInDoubtIsRefused(t *testing.T) {
	for _, c := range doubts {
		_, err := readText(t, c.data, Options{})
		hosttest.WantError(t, err, c.message)
		if c.u == 0 {
			continue
		}
		table, err := readText(t, c.data, c.settled)
		if err != nil {
			t.Errorf("%q with %+v: %v", c.data, c.settled, err)
			continue
		}
		if _, u, _ := table.Series[0].All(); table.End != c.time || u[len(u)-1] != c.u {
			t.Errorf("%q with %+v: u is %v at %v; want %v at %v", c.data, c.settled, u, table.End, c.u, c.time)
		}
	}
}

func TestWhatIsInterpretedIsMentioned(t *testing.T) {
	for data, want := range map[string]string{
		"time,u,x,remark\n0,1,2,a":      `passed over the columns "x", "remark"`,
		"time,u,rom (K)\n0,1,293":       `line 1, column 3 "rom (K)": no variable has this name; did you mean room?`,
		"time,u,room kg\n0,1,293":       "did you mean room?",
		"time,u\n0,1\n1,\n2,n/a\n3,1":   `line 3, column 2 "u": skipped a gap (2 in this column)`,
		"time,u,n\n0,1,1\n1,1":          `line 3, column 3 "n": the row has 2 cells for 3 columns`,
		"time,u\n0,1\n#1,2\n2,1":        "passed over line 3",
		"time,u,n\n0,1,":                `column 3 "n": passed over, because it has no values`,
		"time;u\n0,5;1.250":             `read "1.250" as 1250`,
		"time,u\n0,1\n1,6000":           `line 3, column 2 "u": 6000 W is above the maximum`,
		"time,text\n0,caf\xe9":          `as Windows-1252, this cell is "café"`,
		"time,u\n23:59:00,1\n0:01:00,1": "line 3 is on the next day",
		"time,u\n2024-03-31 01:58,1\n2024-03-31 01:59,1\n2024-03-31 03:00,1": "jumps by an hour",
	} {
		table, err := readText(t, data, Options{})
		if err != nil {
			t.Errorf("%q: %v", data, err)
		} else if said := strings.Join(append(table.Notes, table.Warnings...), "\n"); !strings.Contains(said, want) {
			t.Errorf("%q: got %q; want %q", data, said, want)
		}
	}
}

func TestGapsRepeatedTimesAndEveryType(t *testing.T) {
	table, err := readText(t, "time,u,n,on,mode,text\n0,1,2.0,TRUE,none,NaN\n1,NaN,,0,Fast,b\n1,3,#N/A,on,1,\n4,,-4,,-,NaN\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	has(t, table, "u", []float64{0, 1}, []float64{1, 3})
	has(t, table, "n", []float64{0, 4}, []float64{2, -4})
	has(t, table, "on", []float64{0, 1, 1}, []float64{1, 0, 1})
	has(t, table, "mode", []float64{0, 1, 1}, []float64{1, 2, 1})
	has(t, table, "text", []float64{0, 1, 4}, []float64{0, 1, 0})
	if got := table.Series[4].Strings; !slices.Equal(got, []string{"NaN", "b"}) {
		t.Errorf("got %q", got)
	}
}

func TestNamesThatLookLikeSomethingElse(t *testing.T) {
	d := &xml.Description{}
	for _, name := range []string{"T", "a[1,2]", "der(x)", "cp", "Cp"} {
		d.Variables = append(d.Variables, xml.Variable{Name: name, Type: xml.Real, Causality: xml.Input, Attributes: xml.Attributes{Unit: "m"}})
	}
	table, err := readText(t, "T,t,a[1,2] [mm],der(x) (km),Cp\n1,2,3,4,5", Options{Description: d})
	if err != nil {
		t.Fatal(err)
	}
	for name, value := range map[string]float64{"T": 1, "a[1,2]": 0.003, "der(x)": 4000, "Cp": 5} {
		has(t, table, name, []float64{2}, []float64{value})
	}
	_, err = readText(t, "t,CP\n0,1", Options{Description: d})
	hosttest.WantError(t, err, "may be cp or Cp")
}

func TestMistakesInOptions(t *testing.T) {
	for want, o := range map[string]Options{
		"did you mean room?":              {Columns: []Pair{{"rooom", "Heater"}}},
		"the variable comes first":        {Columns: []Pair{{"Heater", "u"}}},
		"has no use for a column of x":    {Columns: []Pair{{"x", "Heater"}}},
		"for room; did you mean Heater?":  {Columns: []Pair{{"room", "Haeter"}}},
		"a unit for room, which has no c": {Units: []Pair{{"room", "degC"}}},
		"--unit u=kg: u is in W":          {Units: []Pair{{"u", "kg"}}},
	} {
		_, err := readText(t, "time,u,Heater\n0,1,2", o)
		hosttest.WantError(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	_, err := readText(t, "time,u\n0"+strings.Repeat(",1", MaxColumns), Options{})
	hosttest.WantError(t, err, "line 2 has more than the limit of 10000 columns")
	_, err = readText(t, "time,u\n0,"+strings.Repeat("1", text.MaxLine), Options{})
	hosttest.WantError(t, err, "line 2 is longer than the limit")

	path := hosttest.File(t, "sparse.csv", "time,u\n")
	if err := os.Truncate(path, MaxSize+1); err != nil {
		t.Skip(err)
	}
	_, err = Read(t.Context(), path, Options{})
	hosttest.WantError(t, err, "limit of 4 GiB")
}

// The expected values are those in the text of the files' last lines.
func TestMeasuredRuns(t *testing.T) {
	for _, c := range []struct {
		file, column string
		rows         int
		end          float64
	}{
		{"apmonitor/steps.txt", "Temperature 1", 599, 598.900186061859},
		{"dowling/step_50_run_1.csv", "T1", 901, 900.02},
	} {
		table, err := Read(t.Context(), testenv.Shared(t, "measured/tclab/"+c.file), Options{
			Description: hosttest.Description(t), Use: isInput, Columns: []Pair{{"room", c.column}}, Units: []Pair{{"room", "C"}},
		})
		if err != nil {
			t.Fatal(err)
		}
		if table.Rows != c.rows || math.Abs(table.End-c.end) > 1e-9 {
			t.Errorf("%s: %d rows, to %v s", c.file, table.Rows, table.End)
		}
		table.Close()
	}
}

func TestWriterKeepsTextAsText(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out, []*xml.Variable{{Name: "=A1", Type: xml.Real}, {Name: "a[1,2]", Type: xml.String}})
	step := 0.1
	for i, s := range []string{"plain", "=1+1", " @x", "-2", "a;\"b\"\n\x1b"} {
		if err := w.Write(float64(i)*step, []float64{[]float64{-1e-7, 1e6}[i%2], 0}, []string{"", s}); err != nil {
			t.Fatal(err)
		}
	}
	want := "time,'=A1,\"a[1,2]\"\n0,-1e-07,plain\n0.1,1000000,'=1+1\n0.2,-1e-07,' @x\n0.3,1000000,'-2\n0.4,-1e-07,\"a;\"\"b\"\"\n\\x1b\"\n"
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
