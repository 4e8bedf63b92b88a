package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
)

// timeParts lists the columns that complete the time column. One that the table lacks is -1.
type timeParts struct {
	date                       int
	year, month, day, yearsDay int // a date in pieces
	minute, second             int // beside a time column of hours

	form timeForm
}

// timeForm says what the time column holds.
type timeForm uint8

const (
	asWritten   timeForm = iota // numbers, or stamps with separators
	digitsStamp                 // 20240131, or with the hour, the minute and the second after it
	wholeDays                   // a piece of the date, in a table with no time of day
	dayNumber                   // the time of day as a number: 8.5 h, or 0830
)

func (p *timeParts) dated() bool {
	return p.date >= 0 || p.month >= 0 && p.day >= 0 || p.yearsDay >= 0
}

// dateCell returns a row's date, or "" if it has none apart from its time column.
func (r *reader) dateCell(row *rows) string {
	p := &r.parts
	year := cmp.Or(row.cell(p.year), "2001") // without one, a year that is no leap year
	if len(year) == 2 {
		year = "20" + year
	}
	switch cell := row.cell(p.date); {
	case p.date >= 0 && isGap(cell), !p.dated():
		return ""
	case p.date >= 0:
		return asDate(cell)
	case p.month >= 0 && p.day >= 0:
		return year + "-" + row.cell(p.month) + "-" + row.cell(p.day)
	}
	y, _ := strconv.Atoi(year)
	n, _ := strconv.Atoi(row.cell(p.yearsDay))
	if date := time.Date(y, 1, n, 0, 0, 0, 0, time.UTC); date.Year() == y {
		return date.Format(time.DateOnly)
	}
	return year + ", day " + row.cell(p.yearsDay) // for the message that it is no date
}

// asDate returns the date in a cell that has a midnight after it, no separators, or a spreadsheet's number for it.
func asDate(cell string) string {
	if n, err := strconv.Atoi(cell); err == nil && n >= year1970 && n < year2100 {
		return time.Unix(int64(n-year1970)*day, 0).UTC().Format(time.DateOnly)
	}
	if s, ok := parseStamp(fromDigits(cell)); ok && s.whole == [3]int{} && s.fraction == 0 && s.date != "" {
		return s.date
	}
	return cell
}

// fromDigits puts the separators into a stamp like 2024013108. It returns any other cell as it is.
func fromDigits(cell string) string {
	const layout = "20060102150405"
	if n := len(cell); n < 8 || n > len(layout) || n%2 != 0 || cell[:2] != "19" && cell[:2] != "20" {
		return cell
	}
	t, err := time.Parse(layout[:len(cell)], cell)
	if err != nil {
		return cell
	}
	return t.Format(time.DateTime)
}

// timeCell returns the current row's time as a number or a stamp.
func (r *reader) timeCell() (string, error) {
	cell, p := r.rows.cell(r.time.index), &r.parts
	switch p.form {
	case digitsStamp:
		return fromDigits(cell), nil
	case wholeDays:
		return r.dateCell(r.rows), nil
	case dayNumber:
		seconds, err := r.secondsOfDay(cell)
		us := int64(math.Round(seconds * 1e6))
		return fmt.Sprintf("%02d:%02d:%02d", us/3600e6, us/60e6%60, us/1e6%60) + time.UnixMicro(us).Format(".999999"), err
	}
	return cell, nil
}

// secondsOfDay reads a time of day that is a number, with any minutes and seconds beside it.
func (r *reader) secondsOfDay(cell string) (seconds float64, err error) {
	number := func(cell string) float64 {
		n, ok := text.ReadNumber(cell)
		if (!ok || n.Unit != "") && err == nil {
			err = fmt.Errorf("%s is not a number, as the times above are; correct it, or delete the row", text.Quote(cell))
		}
		return n.Value
	}
	x, unit := number(cell), strings.ReplaceAll(text.Fold(r.time.unit), ":", "")
	switch scale, notUnit := units.From(r.Description, units.Time, r.time.unit); {
	case unit == "hhmm" && math.Mod(x, 100) < 60:
		seconds = math.Floor(x/100)*3600 + math.Mod(x, 100)*60
	case unit == "hhmmss" && math.Mod(x, 100) < 61 && math.Mod(x, 1e4) < 6000:
		seconds = math.Floor(x/1e4)*3600 + math.Floor(math.Mod(x, 1e4)/100)*60 + math.Mod(x, 100)
	case notUnit == nil:
		seconds = scale.Apply(x)
	case strings.HasPrefix(unit, "hhmm"):
		seconds = -1
	default:
		return 0, errors.New("the time of day is a number beside a date; say how it is written with --unit time=hhmm, hhmmss, h, min or s")
	}
	for i, size := range map[int]float64{r.parts.minute: 60, r.parts.second: 1} {
		if i >= 0 {
			seconds += size * number(r.rows.cell(i))
		}
	}
	if err == nil && !(seconds >= 0 && seconds < day+3600) {
		err = fmt.Errorf("%s is no time of day in %s; say how it is written with --unit time=hhmm, hhmmss, h, min or s", text.Quote(cell), r.time.unit)
	}
	return seconds, err
}

// The labels of the pieces of a time, folded and without their units.
var (
	yearLabel     = regexp.MustCompile(`^(year|yr|yy|yyyy|jahr|année|año)$`)
	monthLabel    = regexp.MustCompile(`^(month|mo|mon|mm|monat|mois|mes)$`)
	dayLabel      = regexp.MustCompile(`^(day|dy|dd|tag|jour|día|dia)$`)
	yearsDayLabel = regexp.MustCompile(`^(doy|dayofyear|jday|julianday)$`)
	hourLabel     = regexp.MustCompile(`^(hour|hourending|hr|hh|stunde|heure|hora)$`)
	minuteLabel   = regexp.MustCompile(`^(minute|min|mm|mn|mi)$`)
	secondLabel   = regexp.MustCompile(`^(second|sec|ss|sekunde)$`)
	// clockLabel also matches the name of a time zone, such as MST or CEST.
	clockLabel = regexp.MustCompile(`time|zeit|hour|hora|heure|clock|local|hh:?mm|hrmn|utc|gmt|^[a-z]{1,3}[sde][tz]$|^(hr|hh|stunde)$`)
	dateLabel  = regexp.MustCompile(`dat|day|tag|jour|dia|día|fecha|yy`)
)

// labelled returns the first free column, from one on, whose label matches a pattern, or -1.
func (a *assignment) labelled(pattern *regexp.Regexp, from int) int {
	for i := max(from, 0); i < len(a.taken); i++ {
		if a.free(i) && pattern.MatchString(a.bareLabel(i)) {
			return i
		}
	}
	return -1
}

func hasLabel(labels []string, pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(labels, func(label string) bool { return len(label) < 30 && pattern.MatchString(bare(label)) })
}

func (a *assignment) bareLabel(i int) string { return bare(a.layout.labels[i]) }

// bare returns a label folded, and without its unit.
func bare(label string) string {
	name, _, _ := params.CutUnit(label)
	return strings.ReplaceAll(text.Fold(name), "_", "")
}

// free reports whether a column may be a part of the time.
func (a *assignment) free(i int) bool {
	return !a.taken[i] && (a.meanings[i].timeRank > 0 || !slices.ContainsFunc(a.meanings[i].variables, a.Use))
}

// calendar returns the columns of a date in pieces.
func (a *assignment) calendar() timeParts {
	p := timeParts{date: -1, minute: -1, second: -1, yearsDay: -1}
	p.year, p.month, p.day = a.labelled(yearLabel, 0), a.labelled(monthLabel, 0), a.labelled(dayLabel, 0)
	if p.month < 0 || p.day < 0 {
		p.month, p.day, p.yearsDay = -1, -1, a.labelled(yearsDayLabel, 0)
	}
	if !p.dated() {
		p.year = -1
	}
	return p
}

// firstValues returns the first row below the header and any rows of units.
func (r *reader) firstValues() (first *rows) {
	first = &rows{}
	count := 0
	_ = r.scan(func(row *rows) bool { // a cancellation is met again
		if count++; slices.ContainsFunc(row.cells, isValue) && (count > 1 || holdsValues(row.cells)) {
			first.cells = slices.Clone(row.cells)
		}
		return first.cells == nil && count < 5
	})
	return first
}

// takeTime finds the time column, unless --column has.
func (a *assignment) takeTime() error {
	if a.time != nil {
		return nil
	}
	best, rival, labels := a.layout.time, -1, a.layout.labels
	for i, meant := range a.meanings {
		switch {
		case meant.timeRank == 0 || a.taken[i] || a.layout.time >= 0:
		case best < 0 || meant.timeRank < a.meanings[best].timeRank:
			best, rival = i, -1
		case meant.timeRank == a.meanings[best].timeRank:
			rival = i
		}
	}
	switch p := a.calendar(); {
	case rival >= 0:
		return a.fault(a.layout.line, rival, "column %d may also be the time; choose one, as in --column time=%[1]d", best+1)
	case best >= 0:
	case p.dated():
		best, a.parts = max(p.day, p.yearsDay), p
		a.parts.form = wholeDays
	case len(labels) == 1 && strings.ContainsAny(labels[0], ",;\t"):
		return a.fault(a.layout.line, 0, "the whole row is one cell; remove the quotation marks around the rows, or split the text into columns")
	case len(labels) > 0 && a.free(0) && (!a.layout.hasLabels() || isStamp(a.firstValues().cell(0))):
		best = 0
		a.notef("took %s for the time", a.place(0, 0))
	case !a.layout.hasLabels():
		return errors.New("the table has no header; say which column is the time, as in --column time=2")
	default:
		first := "1"
		if labels[0] != "" {
			first = text.Quote(labels[0])
		}
		return a.headerFault("none of the columns %s is named time; say which it is, as in --column time=%s", quoteAll(labels), first)
	}
	a.take(units.Time, best, a.meanings[best].unit)
	return nil
}
