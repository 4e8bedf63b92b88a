package table

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
)

// clock turns a column of numbers or time stamps into seconds.
type clock struct {
	stamped bool
	origin  float64 // what is taken off a number, or the fraction of the first stamp

	first        stamp
	firstSeconds int64  // the first stamp's whole seconds
	date         string // the latest date, as written, and its midnight
	midnight     time.Time
	days         int64 // midnights passed by stamps that have no date

	firstLine, lastLine int
	lastCell            string
	interval            float64 // between the last two rows
}

const (
	day = 24 * 3600

	// A number of seconds from here on, some 31 years, is a Unix or a spreadsheet's time stamp.
	epochFrom = 1e9

	// Some years' first days, as a spreadsheet numbers them.
	year1970, year2000, year2100 = 25569, 36526, 73051
)

// readTime returns the current row's time.
func (r *reader) readTime() (float64, error) {
	k, line := &r.clock, r.rows.line
	if r.table.Rows == 0 {
		r.takeAnyUnit(r.time)
	}
	cell, err := r.timeCell()
	if err != nil {
		return 0, r.fault(line, r.time.index, "%w", err)
	}
	if r.table.Rows == 0 {
		k.firstLine = line
		if k.stamped = isStamp(cell); !k.stamped {
			if err := r.resolveUnit(r.time); err != nil {
				return 0, err
			}
		}
	}
	read := r.numericTime
	if k.stamped {
		read = r.stampedTime
	}
	t, err := read(cell)
	if err == nil && r.table.Rows > 0 {
		if t < r.table.End {
			err = fmt.Errorf("the time goes back from %s on %s to %s; sort the rows by time%s",
				text.Quote(k.lastCell), r.layout.at(k.lastLine), text.Quote(cell), r.summerTimeHint(r.table.End-t))
		} else if jump := t - r.table.End; k.interval > 0 && k.interval < 900 && jump > 3600 && jump <= 3600+2*k.interval {
			if hint := r.summerTimeHint(jump); hint != "" && r.first("summer") {
				r.warnf("%s: the time jumps by an hour%s", r.place(line, r.time.index), hint)
			}
		}
		k.interval = t - r.table.End
	}
	if err != nil {
		return 0, r.fault(line, r.time.index, "%w", err)
	}
	k.lastLine, k.lastCell = line, cell
	return t, nil
}

func (r *reader) summerTimeHint(jump float64) string {
	if !r.clock.stamped || r.clock.first.zoned || jump < 1800 || jump > 5400 {
		return ""
	}
	return "; if summer time began or ended here, write the stamps in UTC or with their offsets"
}

func (r *reader) numericTime(cell string) (float64, error) {
	if n, ok := text.ReadNumber(cell); !ok || n.Unit != "" && isStamp(cell) {
		if r.table.Rows == 0 {
			return 0, fmt.Errorf("%s is not a time; write a number, or a stamp like 14:30:00 or 2024-01-31 14:30:00", text.Quote(cell))
		}
		return 0, fmt.Errorf("%s is not a number, as the times above are; correct it, or delete the row", text.Quote(cell))
	}
	k := &r.clock
	number, scale, err := r.number(r.time, cell)
	if err != nil {
		return 0, err
	}
	if r.table.Rows == 0 && scale.Apply(number) >= epochFrom {
		if r.time.bare && number >= 100*epochFrom {
			return 0, fmt.Errorf("%s is too large for a time stamp in seconds; give its unit, as in --unit time=ms", text.Quote(cell))
		}
		k.origin = number
		r.notef("the times are stamps, and count from the first, %s", text.Quote(cell))
	}
	t := scale.Apply(number - k.origin)
	if k.origin != 0 {
		t = math.Round(t*1e6) / 1e6 // so large a number has no finer digits
	}
	if math.IsInf(t, 0) {
		return 0, fmt.Errorf("%s is too large", text.Quote(cell))
	}
	return t, nil
}

func (r *reader) stampedTime(cell string) (float64, error) {
	k := &r.clock
	s, ok := parseStamp(cell)
	shown := cell
	if ok && s.date == "" && r.parts.dated() {
		if s.date = r.dateCell(r.rows); s.date == "" {
			s.date = k.date // loggers may write a date only where it changes
		}
		shown = s.date + " " + cell
	}
	if r.table.Rows == 0 {
		k.first = s
		r.notef("the times are stamps, and count from the first, %s", text.Quote(shown))
	}
	if !ok || (s.date == "") != (k.first.date == "") || s.zoned != k.first.zoned || s.fields == 0 && !isStamp(cell) {
		return 0, fmt.Errorf("%s is not a time stamp of the same form as that on line %d; correct it, or delete the row", text.Quote(cell), k.firstLine)
	}
	seconds, err := r.timeOfDay(s, cell)
	if err != nil {
		return 0, err
	}
	if s.date != "" {
		if err := r.setDate(s.date); err != nil {
			return 0, err
		}
		seconds += k.midnight.Unix()
	}
	if r.table.Rows == 0 {
		k.firstSeconds, k.origin = seconds, s.fraction
	}
	since := func() float64 {
		return math.Round((float64(seconds+k.days*day-k.firstSeconds)+s.fraction-k.origin)*1e9) / 1e9
	}
	// A clock without a date that falls back by most of a day has passed midnight.
	if s.date == "" && r.table.End-since() > 0.75*day && r.table.End-since() <= day {
		if k.days++; r.first("midnight") {
			r.notef("line %d is on the next day", r.rows.line)
		}
	}
	return since(), nil
}

// timeOfDay returns a stamp's whole seconds since midnight UTC.
func (r *reader) timeOfDay(s stamp, cell string) (int64, error) {
	hours, minutes, seconds := s.whole[0], s.whole[1], s.whole[2]
	if s.fields == 2 && s.date == "" && s.half == 0 {
		form := strings.NewReplacer("hh", "h", "mm", "m", "min", "m", "ss", "s", "sec", "s").Replace(text.Fold(r.time.unit))
		switch {
		case strings.HasPrefix(form, "m:s"), s.fraction != 0 && form != "h:m":
			hours, minutes, seconds = 0, hours, minutes
		case form != "h:m" || s.fraction != 0:
			return 0, fmt.Errorf("%s may be hours and minutes, or minutes and seconds; add --unit time=hh:mm or --unit time=mm:ss", text.Quote(cell))
		}
	} else if s.fields == 2 && s.fraction != 0 || s.date != "" && hours > 24 {
		return 0, fmt.Errorf("%s has no valid time of day", text.Quote(cell))
	}
	if s.half != 0 {
		if hours %= 12; s.half == 'p' {
			hours += 12
		}
	}
	return int64(s.days)*day + int64(hours)*3600 + int64(minutes*60+seconds-s.offset), nil
}

// setDate moves the clock to a date. Whether the day or the month comes first
// matters, and is asked, only in a table that has more than one date.
func (r *reader) setDate(date string) error {
	k := &r.clock
	if date == k.date {
		return nil
	}
	if r.Dates == 0 && k.date != "" {
		if err := r.settleDates(date); err != nil {
			return err
		}
	}
	midnight, fits := parseDate(date, r.Dates)
	if fits == 0 || r.Dates != 0 && fits&r.Dates == 0 {
		return fmt.Errorf("%s is not a date, or not in the order of the others; write it like 2024-01-31", text.Quote(date))
	}
	// A typical year's weather takes each month from another year.
	if next := k.midnight.AddDate(0, 0, 1); k.date != "" && midnight.Day() == 1 && midnight.Year() != next.Year() && follows(midnight, k.midnight) {
		if k.days += (next.Unix() - midnight.Unix()) / day; r.first("typical") {
			r.warnf("%s: the date goes from %s to %s, which is taken for the next day, as in a typical year's weather",
				r.place(r.rows.line, r.time.index), text.Quote(k.date), text.Quote(date))
		}
	}
	k.date, k.midnight = date, midnight
	return nil
}

// follows reports whether the first of a month is the day after another, in some year.
func follows(first, last time.Time) bool {
	return last.Month() == first.Month()-1 && (last.AddDate(0, 0, 1).Day() == 1 || last.Month() == time.February && last.Day() == 28)
}

// settleDates finds the order at the table's second date, and reads the first again in it.
func (r *reader) settleDates(date string) error {
	k := &r.clock
	if m := numericDate.FindStringSubmatch(date); m != nil && len(m[1]) == 2 && len(m[4]) == 2 && m[2] == "-" {
		return errors.New(text.Quote(date) + " does not show which part is the year; write it in full, or add --dates dmy or --dates mdy")
	}
	if !orderMatters(date) && !orderMatters(k.date) {
		return nil
	}
	s, err := r.surveyed()
	if err != nil {
		return err
	}
	if s.dates != DayFirst && s.dates != MonthFirst {
		return fmt.Errorf("%s may have the day or the month first, and the other dates do not show which; add --dates dmy or --dates mdy", text.Quote(date))
	}
	r.Dates = s.dates
	earlier, _ := parseDate(k.date, r.Dates)
	if k.date == k.first.date {
		k.firstSeconds += earlier.Unix() - k.midnight.Unix()
	}
	k.midnight = earlier
	return nil
}

// judgeTimes refuses times that stand still, and numbers that may be a spreadsheet's dates, which count days from 1900.
func (r *reader) judgeTimes() error {
	const year = 366
	c, t := r.time, r.table
	if c.bare && c.cellUnit != "" && c.cellScale != units.Same {
		return r.fault(r.layout.line, c.index, "some times are in %s and some have no unit; give theirs, as in --unit time=%[1]s", c.cellUnit)
	}
	if t.Rows > 2 && t.Start == t.End && !r.layout.exact {
		return r.fault(r.clock.firstLine, c.index, "all %d rows have the same time; if another column has the times, choose it with --column time=HEADER", t.Rows)
	}
	t.origin = r.origin()
	if c.bare && r.layout.time != c.index && t.Start >= year2000 && t.End < year2100 && t.End-t.Start < year {
		return r.fault(r.clock.firstLine, c.index, "%s may be seconds or a spreadsheet's date; add --unit time=s or --unit time=d", text.FormatNumber(t.Start))
	}
	return nil
}
