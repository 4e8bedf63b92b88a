package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
)

// completeTime finds the clock that goes with a time column of dates, or the
// date that goes with one of clock readings. It goes by the cells, since the
// labels of such columns may be anything: "UTC", "MST", "Day".
func (a *assignment) completeTime() (err error) {
	if a.parts.form != wholeDays {
		a.parts = timeParts{-1, -1, -1, -1, -1, -1, -1, asWritten}
	}
	if a.layout.time == a.time.index {
		return nil
	}
	first := a.firstValues()
	cell := first.cell(a.time.index)
	switch s, _ := parseStamp(cell); {
	case a.parts.form == wholeDays:
		err = a.findClock(first)
	case isStamp(cell) && s.date == "":
		a.findDate(first)
	case isStamp(cell), a.inDigits(cell), a.meanings[a.time.index].timeRank == dateRank && asDate(cell) != cell && slices.ContainsFunc(first.cells, isClock):
		if !isStamp(cell) && fromDigits(cell) != cell {
			a.parts.form = digitsStamp
		}
		if isDate(asDate(cell)) {
			a.parts.date = a.time.index
			err = a.findClock(first)
		}
	case isValue(cell):
		err = a.findDateOfNumber(first)
	}
	p := a.parts
	for _, i := range []int{p.date, p.year, p.month, p.day, p.yearsDay, p.minute, p.second} {
		if i >= 0 {
			a.taken[i] = true
		}
	}
	for _, i := range []int{p.date, a.time.index} {
		if i >= 0 && a.Dates == 0 {
			a.Dates = orderStated(a.layout.labels[i])
		}
	}
	return err
}

func isClock(cell string) bool {
	s, ok := parseStamp(cell)
	return ok && s.date == "" && s.fields > 0
}

func isDate(cell string) bool {
	_, fits := parseDate(cell, 0)
	return fits != 0
}

var statedOrder = regexp.MustCompile(`(?i)(^|[^a-z/.-])(mm?[/.-]dd?|dd?[/.-]mm?)[/.-]yy`)

// orderStated returns the order that a label such as "Date (MM/DD/YYYY)" gives, or 0.
func orderStated(label string) DateOrder {
	if m := statedOrder.FindStringSubmatch(label); m != nil {
		return map[string]DateOrder{"d": DayFirst, "m": MonthFirst}[strings.ToLower(m[2][:1])]
	}
	return 0
}

// inDigits reports whether every cell of the time column, which begins with this one, is a stamp without separators.
func (a *assignment) inDigits(cell string) bool {
	if _, notUnit := units.From(a.Description, units.Time, a.time.unit); notUnit == nil || fromDigits(cell) == cell {
		return false
	}
	all := true
	_ = a.scan(func(row *rows) bool { // a cancellation is met again
		cell := row.cell(a.time.index)
		all = !startsWithDigit(cell) || fromDigits(cell) != cell
		return all
	})
	return all
}

// findDate finds the date for a time column that holds the time of day.
func (a *assignment) findDate(first *rows) {
	at, best := a.time.index, 0
	for i, cell := range first.cells[:min(len(first.cells), len(a.taken))] {
		named, beside := dateLabel.MatchString(a.bareLabel(i)), i == at-1 || i == at+1
		if !a.free(i) || a.meanings[i].timeRank != dateRank && (!isDate(asDate(cell)) || len(cell) < 6) {
			continue
		}
		score := 0
		for bit, holds := range []bool{i == at-1, named, beside, a.meanings[i].timeRank == dateRank} {
			if holds {
				score |= 1 << bit
			}
		}
		if score > best {
			a.parts.date, best = i, score
		}
	}
	if best == 0 {
		a.parts = a.calendar()
	}
}

// findDateOfNumber decides whether a time column of numbers is the time of day, which starts again with each date.
func (a *assignment) findDateOfNumber(first *rows) error {
	none := a.parts
	if a.findDate(first); !a.parts.dated() {
		return nil
	}
	a.takeAnyUnit(a.time)
	ofDay := strings.HasPrefix(text.Fold(a.time.unit), "hh") || hourLabel.MatchString(a.bareLabel(a.time.index))
	last, lastDate := 0.0, ""
	err := a.scan(func(row *rows) bool {
		cell := row.cell(a.time.index)
		if n, ok := text.ReadNumber(cell); ok {
			date := a.dateCell(row)
			ofDay = ofDay || n.Value < last && date != lastDate && lastDate != "" || len(cell) >= 4 && cell[0] == '0' && n.Mark == 0
			last, lastDate = n.Value, date
		}
		return !ofDay
	})
	if ofDay {
		a.useNumber()
	} else {
		a.parts = none
	}
	return err
}

// useNumber makes the time column a time of day in numbers, in the unit that its label shows.
func (a *assignment) useNumber() {
	c, label := a.time, a.bareLabel(a.time.index)
	a.parts.form = dayNumber
	_, notUnit := units.From(a.Description, units.Time, c.unit)
	switch {
	case c.given || notUnit == nil || strings.HasPrefix(text.Fold(c.unit), "hh"):
	case label == "hhmm" || label == "hrmn" || label == "hhmmss":
		c.unit = strings.Replace(label, "hrmn", "hhmm", 1)
	case hourLabel.MatchString(label):
		c.unit = "h"
	}
	if at := c.index + 1; hourLabel.MatchString(label) && a.labelled(minuteLabel, at) == at {
		if a.parts.minute = at; a.labelled(secondLabel, at) == at+1 {
			a.parts.second = at + 1
		}
	}
}

// findClock finds the time of day for a time column of dates, and makes that the time column.
func (a *assignment) findClock(first *rows) error {
	run, whole, err := a.longestDay()
	if err != nil || !whole {
		a.parts.date = -1
		return err
	}
	var clocks, named, numbers []int
	for i, cell := range first.cells[:min(len(first.cells), len(a.taken))] {
		switch isNamed := clockLabel.MatchString(a.bareLabel(i)); {
		case !a.free(i):
		case isClock(cell):
			if clocks = append(clocks, i); isNamed {
				named = append(named, i)
			}
		case isNamed && isValue(cell) && !isStamp(cell) && (run > 2 || run == 2 && i == a.time.index+1 || hourLabel.MatchString(a.bareLabel(i))):
			numbers = append(numbers, i)
		}
	}
	at, line := a.time.index, a.layout.line
	switch {
	case named != nil && (run > 1 || named[0] == at+1):
		clocks = named
	case run == 1 && clocks != nil: // such as each day's sunrise
		a.warnf("%s: the times are the dates alone; if column %d is their time of day, add --column time=%[2]d", a.place(line, at), clocks[0]+1)
		return nil
	case clocks == nil:
		clocks = numbers
	}
	switch {
	case len(clocks) > 1:
		return a.fault(line, at, "columns %d and %d may each be the time of day for this date; choose one, as in --column time=%[1]d", clocks[0]+1, clocks[1]+1)
	case len(clocks) == 0 && run > 2: // two rows at one time are a step
		return a.fault(line, at, "%d rows in a row have the same date, and no time of day; say which column has it, as in --column time=%d", run, at+2)
	case len(clocks) == 0:
		return nil
	}
	a.take(units.Time, clocks[0], a.meanings[clocks[0]].unit)
	if a.parts.form = asWritten; !isClock(first.cell(clocks[0])) {
		a.useNumber()
	}
	return nil
}

// longestDay returns the most rows in a row that have one date, and whether every one is a date without a time of day.
func (a *assignment) longestDay() (longest int, whole bool, err error) {
	run, last := 0, ""
	whole = true
	err = a.scan(func(row *rows) bool {
		if date := a.dateCell(row); date == last || date == "" && last != "" {
			run++
		} else {
			s, _ := parseStamp(date)
			run, last, whole = 1, date, s.fields == 0 && fromDigits(date) == date
		}
		longest = max(longest, run)
		return whole
	})
	return longest, whole, err
}
