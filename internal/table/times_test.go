package table

import (
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host/hosttest"
)

// Most of these have rows at 23:00 and 23:30, and at 08:00 two days later.
var night, three = []float64{0, 1800, 33 * 3600}, []float64{1, 2, 3}

var splitTimes = map[string]reading{
	"UTC":                     {"Date,UTC,u\n2025-03-04,23:00:00,1\n2025-03-04,23:30:00,2\n2025-03-06,08:00:00,3", Options{}, night, three, `"2025-03-04 23:00:00"`},
	"a stated order":          {"DATE (MM/DD/YYYY),MST,u\n03/04/2025,23:00,1\n03/04/2025,23:30,2\n03/06/2025,8:00,3", Options{}, night, three, ""},
	"any label, anywhere":     {"Date,u,Saat\n2025-03-04,1,23:00\n,2,23:30\n2025-03-06,3,08:00", Options{}, night, three, ""},
	"a chosen date":           {"Tarih,Saat,u\n4.3.2025,23:00,1\n4.3.2025,23:30,2\n6.3.2025,08:00,3", columns("time", "1"), night, three, ""},
	"a chosen clock":          {"Tarih,Saat,u\n4.3.2025,23:00,1\n4.3.2025,23:30,2\n6.3.2025,08:00,3", columns("time", "2"), night, three, ""},
	"an unknown date":         {"Day,Time,u\n2025-03-04,23:00,1\n2025-03-04,23:30,2\n2025-03-06,08:00,3", Options{}, night, three, ""},
	"dates at midnight":       {"Date,CET,u\n2025-03-04 00:00:00,23:00,1\n2025-03-04 00:00:00,23:30,2\n2025-03-06 00:00:00,08:00,3", Options{}, night, three, ""},
	"dates in digits":         {"Date,LST,u\n20250304,23:00,1\n20250304,23:30,2\n20250306,08:00,3", Options{}, night, three, ""},
	"a spreadsheet's":         {"Date,LST,u\n45720,23:00,1\n45720,23:30,2\n45722,08:00,3", Options{}, night, three, ""},
	"stamps in digits":        {"MESS_DATUM;u\n202503042300;1\n202503042330;2\n202503060800;3", columns("time", "1"), night, three, ""},
	"hours in digits":         {"time;u\n2025030423;1\n2025030500;2", Options{}, []float64{0, 3600}, three[:2], ""},
	"with a colon":            {"time,u\n20250304:2300,1\n20250304:2330,2\n20250306:0800,3\n\nu: power (W)", Options{}, night, three, ""},
	"pieces":                  {"#YY MM DD hh mm u\n#yr mo dy hr mn W\n2025 03 04 23 00 1\n2025 03 04 23 30 2\n2025 03 06 08 00 3", Options{}, night, three, ""},
	"pieces and a clock":      {"Year,Month,Day,Time,u\n2025,3,4,23:00,1\n2025,3,4,23:30,2\n2025,3,6,8:00,3", Options{}, night, three, ""},
	"a day of the year":       {"Year,DOY,MST,u\n2025,63,2300,1\n2025,63,2330,2\n2025,65,800,3", columns("time", "MST").unit("time", "hhmm"), night, three, ""},
	"hours":                   {"Date,Hour,u\n2025-03-04,23,1\n2025-03-04,23.5,2\n2025-03-06,8,3", Options{}, night, three, ""},
	"seconds of the day":      {"Date,Time (s),u\n2025-03-04,82800,1\n2025-03-04,84600,2\n2025-03-06,28800,3", Options{}, night, three, ""},
	"elapsed seconds":         {"Date,Time,u\n2025-03-04,0,1\n2025-03-04,1800,2\n2025-03-06,118800,3", Options{}, night, three, `passed over the column "Date"`},
	"a row a day":             {"Date,UTC,u\n2025-03-04,23:00,1\n2025-03-06,08:00,2", Options{}, []float64{0, 33 * 3600}, three[:2], ""},
	"sunrises":                {"Date,Sunrise,u\n2025-03-04,06:50,1\n2025-03-05,06:47,2", Options{}, []float64{0, day}, three[:2], "the dates alone; if column 2"},
	"a step":                  {"Date,u\n2025-03-04,1\n2025-03-05,2\n2025-03-05,3", Options{}, []float64{0, day, day}, three, ""},
	"a typical year":          {"Date,Time,u\n01/31/1997,24:00,1\n02/01/1995,01:00,2", Options{}, []float64{0, 3600}, three[:2], "typical year"},
	"a legend":                {"time,u\n0,1\n10,2\nu: power, at the plug", Options{}, ten, three[:2], "passed over line 4"},
	"a logger's four headers": {"TOA5,Roof,CR1000,1234\nTIMESTAMP,RECORD,P_Avg\nTS,RN,kW\n,,Avg\n2025-03-04 23:00:00,0,0.001\n2025-03-04 23:00:10,1,0.002", columns("u", "3"), ten, three[:2], ""},
	"two clocks":              {data: "Date,UTC,MST,u\n2025-03-04,08:00,01:00,1\n2025-03-04,09:00,02:00,2", message: "columns 2 and 3 may each be the time of day"},
	"no clock":                {data: "Date,Slot,u\n2025-03-04,1,1\n2025-03-04,2,2\n2025-03-04,3,3\n2025-03-05,1,4", message: "3 rows in a row have the same date"},
	"a bare number":           {data: "Date,Time,u\n2025-03-04,0800,1\n2025-03-04,0900,2", message: "--unit time=hhmm"},
	"hundreds of hours":       {data: "Date,Hour (PST),u\n2025-03-04,0100,1\n2025-03-04,0200,2", message: `"0100" is no time of day in h`},
}

func TestATimeInSeveralColumns(t *testing.T) { check(t, splitTimes) }

func merge(t *testing.T, files ...string) (*Table, error) {
	var tables []*Table
	for i, data := range files {
		table, err := readText(t, data, Options{})
		if err != nil {
			t.Fatal(err)
		}
		table.Name, tables = string(rune('a'+i)), append(tables, table)
	}
	return Merge(tables)
}

func TestMergedTablesShareAClock(t *testing.T) {
	const first = "time,u\n2025-03-14 23:59:00,1\n2025-03-15 00:04:00,2"
	for other, c := range map[string]struct {
		u, n   float64 // the first times
		remark string
	}{
		"time,n\n7,1":                    {0, 7, ""},
		"time,n\n2025-03-15 00:01:00,1":  {0, 120, "b begins 120 s after a"},
		"time,n\n14.03.2025 23:58:30,1":  {30, 0, "a begins 30 s after b"},
		"time,n\n00:01:00,1":             {0, 120, "b begins 120 s after a"},
		"time,n\n1741996860,1":           {0, 120, "only one of a and b gives its time zone"},
		"time (d),n\n45731.0009765625,1": {0, 144.375, "b begins 144.375 s after a"},
	} {
		merged, err := merge(t, first, other)
		if err != nil {
			t.Fatal(err)
		}
		has(t, merged, "u", []float64{c.u, c.u + 300}, three[:2])
		has(t, merged, "n", []float64{c.n}, three[:1])
		if said := strings.Join(append(merged.Notes, merged.Warnings...), "\n"); merged.End != c.u+300 || !strings.Contains(said, c.remark) {
			t.Errorf("%q: it ends at %v, with the remarks %q", other, merged.End, said)
		}
	}
	_, err := merge(t, first, "time,n,U\n0,1,2")
	hosttest.WantError(t, err, "both a and b give u")
	_, err = merge(t, first, "time,n\n03/04/2025 10:00,1")
	hosttest.WantError(t, err, "--dates")
}
