package table

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofmu/gofmu/internal/text"
)

// weatherField is a field of the EnergyPlus weather file.
type weatherField struct {
	label, unit string
	missing     float64 // a value from here on stands for none; 0 if there is no such code
	aliases     string  // in the Buildings library and in pvlib
}

// radiation is stored in Wh/m2 over the hour before a row, which is that hour's mean in W/m2.
const (
	radiation       = "W/m2"
	radiationRemark = "each value is the mean over the hour before its time, in W/m2"
)

// weatherFields follows EnergyPlus, Auxiliary Programs, "EnergyPlus Weather File (EPW) Data Dictionary".
// The time takes the place of the year, which changes from month to month in a typical year.
var weatherFields = []weatherField{
	{label: "time"}, {label: "Month"}, {label: "Day"}, {label: "Hour"}, {label: "Minute"}, {label: "Data Source and Uncertainty Flags"},
	{"Dry Bulb Temperature", "degC", 99.9, "TDryBul temp_air DryBulb"},
	{"Dew Point Temperature", "degC", 99.9, "TDewPoi temp_dew DewPoint"},
	{"Relative Humidity", "%", 999, "relHum relative_humidity"},
	{"Atmospheric Station Pressure", "Pa", 999999, "pAtm atmospheric_pressure Pressure"},
	{"Extraterrestrial Horizontal Radiation", radiation, 9999, "etr"},
	{"Extraterrestrial Direct Normal Radiation", radiation, 9999, "etrn"},
	{"Horizontal Infrared Radiation Intensity", radiation, 9999, "HHorIR ghi_infrared"},
	{"Global Horizontal Radiation", radiation, 9999, "HGloHor ghi"},
	{"Direct Normal Radiation", radiation, 9999, "HDirNor dni"},
	{"Diffuse Horizontal Radiation", radiation, 9999, "HDifHor dhi"},
	{"Global Horizontal Illuminance", "lx", 999900, ""},
	{"Direct Normal Illuminance", "lx", 999900, ""},
	{"Diffuse Horizontal Illuminance", "lx", 999900, ""},
	{"Zenith Luminance", "cd/m2", 9999, ""},
	{"Wind Direction", "deg", 999, "winDir wind_direction"},
	{"Wind Speed", "m/s", 999, "winSpe wind_speed"},
	{"Total Sky Cover", "", 99, ""},
	{"Opaque Sky Cover", "", 99, ""},
	{"Visibility", "km", 9999, ""},
	{"Ceiling Height", "m", 99999, "ceiHei"},
	{label: "Present Weather Observation"}, {label: "Present Weather Codes"},
	{"Precipitable Water", "mm", 999, ""},
	{"Aerosol Optical Depth", "", 0.999, ""},
	{"Snow Depth", "cm", 999, ""},
	{"Days Since Last Snowfall", "", 99, ""},
	{"Albedo", "", 999, ""},
	{"Liquid Precipitation Depth", "mm", 999, ""},
	{"Liquid Precipitation Quantity", "h", 99, ""},
}

const (
	dryBulb      = 6  // the first field that is weather
	fewestFields = 22 // older files end early, but none before the wind
)

// name gives a column the unit and the other names of a field.
func (l *layout) name(i int, f weatherField) {
	if l.aliases == nil {
		l.aliases, l.remarks, l.example = map[string]int{}, map[int]string{}, weatherFields[dryBulb].label
	}
	if l.units[i] = f.unit; f.unit == radiation {
		l.remarks[i] = radiationRemark
	}
	for alias := range strings.FieldsSeq(f.aliases) {
		l.aliases[text.Fold(alias)] = i
	}
}

// describeWeather completes a column of a Modelica table if it is a field of a weather file, in that file's unit.
func (l *layout) describeWeather(i int) {
	label := strings.TrimPrefix(text.Fold(l.labels[i]), "averaged")
	k := slices.IndexFunc(weatherFields[dryBulb:], func(f weatherField) bool { return text.Fold(f.label) == label })
	if k >= 0 && slices.Contains([]string{"", "Celsius", "percent", "Wh/m2", "lux", "Cd/m2", weatherFields[dryBulb+k].unit}, l.units[i]) {
		l.name(i, weatherFields[dryBulb+k])
	}
}

// epw reads an EnergyPlus weather file. Its time counts from the start of 1 January, as the Buildings library's does.
func (in *input) epw() (*layout, error) {
	s, separator := in.newSplitter(','), byte(',')
	if s.lines.Next() && strings.Count(s.lines.Text, ";") > strings.Count(s.lines.Text, ",") { // as a spreadsheet saves it
		separator = ';'
	}
	s.separator, s.literal = separator, true
	for s.next() && s.line < maxTitle && text.Fold(strings.Trim(s.cell(0), `"`)) != "dataperiods" {
	}
	perHour, err := strconv.Atoi(strings.Trim(s.cell(2), `"`))
	if s.err != nil || err != nil || perHour < 1 || perHour > 60 || !strings.Contains(text.Fold(s.cell(0)), "dataperiods") {
		return nil, errors.Join(s.err, errors.New("this EnergyPlus weather file is damaged: its header lacks a line DATA PERIODS with the number of rows in an hour"))
	}
	l := &layout{units: make([]string, len(weatherFields)), marks: text.Point | text.Comma}
	for i, f := range weatherFields {
		l.labels = append(l.labels, f.label)
		l.name(i, f)
	}
	header := s.line
	l.open = func([]int) *rows {
		w := &weather{splitter: in.newSplitter(separator), perHour: perHour}
		w.skipLines(header)
		w.advance = w.record
		return w.rows
	}
	return l, nil
}

// weather reads the records of an EPW file.
type weather struct {
	*splitter
	perHour  int
	width    int       // of the first record
	date     time.Time // of the last record, in a leap year
	days     int       // from 1 January to that date
	previous float64   // the last record's time
}

func (w *weather) record() bool {
	if !w.splitNext() {
		return false
	}
	if w.width == 0 {
		w.width = min(max(len(w.cells), fewestFields), len(weatherFields))
	}
	if len(w.cells) < w.width {
		return w.fail("the row has %d fields for %d; the weather file is damaged or cut short", len(w.cells), w.width)
	}
	var when [4]int // month, day, hour and minute
	for i, most := range [...]int{12, 31, 24, 60} {
		n, err := strconv.Atoi(w.cells[i+1])
		if when[i] = n; err != nil || n > most || n < 0 || n == 0 && i < 2 {
			return w.fail("%s is not a valid %s", text.Quote(w.cells[i+1]), strings.ToLower(weatherFields[i+1].label))
		}
	}
	w.moveTo(time.Date(2000, time.Month(when[0]), when[1], 0, 0, 0, 0, time.UTC))
	minutes := 60 // a row is the end of its hour, whose minute is written as 0 or 60
	if w.perHour > 1 && when[3] > 0 {
		minutes = when[3]
	}
	t := float64(w.days*day + (when[2]-1)*3600 + minutes*60)
	if t == w.previous && w.previous > 0 {
		return w.fail("the row has the same time as the one above it")
	}
	w.cells[0], w.previous = text.FormatNumber(t), t
	for i, f := range weatherFields {
		if i == len(w.cells) {
			w.cells = append(w.cells, "")
		} else if n, ok := text.ReadNumber(w.cells[i]); f.missing > 0 && ok && n.Value >= f.missing {
			w.cells[i] = ""
		}
	}
	return true
}

// moveTo counts the days to a date. A year has 29 February only if the file has it.
func (w *weather) moveTo(date time.Time) {
	const leapDay = 60
	from, to := w.date.YearDay(), date.YearDay()
	if w.date.Month() == time.December && date.Month() == time.January {
		to += 366
	}
	if w.days += to - from; from < leapDay && to > leapDay {
		w.days--
	}
	w.date = date
}
