package table

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// stamp is a clock's reading: a date, a time of day, or both.
type stamp struct {
	date     string // as written; empty if there is none
	days     int    // of a duration
	fields   int    // of the time of day: 0, 2 or 3
	whole    [3]int
	fraction float64 // of the last field
	half     byte    // 'a' or 'p' on a 12-hour clock
	zoned    bool
	offset   int // of the zone, in s
}

var (
	clockTail    = regexp.MustCompile(`^(?i)\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?$`)
	compactStamp = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)[T_ :-](\d\d)(\d\d)(\d\d)?`)
	numericDate  = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d\d?)[-/.] ?(\d{1,4})\.?$`)
)

// cutDigits cuts up to nine digits from the start of s.
func cutDigits(s string) (value, count int, rest string) {
	for count < min(len(s), 9) && s[count] >= '0' && s[count] <= '9' {
		value, count = 10*value+int(s[count]-'0'), count+1
	}
	return value, count, s[count:]
}

// parseStamp reads the form of a stamp. Whether its date exists is for parseDate.
func parseStamp(cell string) (s stamp, ok bool) {
	if len(cell) > 12 && cell[4] >= '0' && cell[4] <= '9' {
		if m := compactStamp.FindStringSubmatch(cell); m != nil {
			cell = fmt.Sprintf("%s-%s-%s %s:%s:%s", m[1], m[2], m[3], m[4], m[5], cmp.Or(m[6], "00")) + cell[len(m[0]):]
		}
	}
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		return stamp{date: cell}, true
	}
	start := colon
	for start > 0 && startsWithDigit(cell[start-1:]) {
		start--
	}
	s.date = strings.TrimRight(cell[:start], " ,Tt_-")
	if s.date == "" && start > 0 {
		return s, false
	}
	if days, count, rest := cutDigits(s.date); count > 0 && count < 6 && (rest == " day" || rest == " days") { // as Python writes a duration
		s.date, s.days = "", days
	}
	rest := ":" + cell[start:]
	for ; s.fields < 3 && strings.HasPrefix(rest, ":"); s.fields++ {
		var count int
		s.whole[s.fields], count, rest = cutDigits(rest[1:])
		if count == 0 || s.fields > 0 && (count > 2 || s.whole[s.fields] > 60) {
			return s, false
		}
	}
	if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') && startsWithDigit(rest[1:]) {
		after := strings.TrimLeft(rest[1:], "0123456789")
		s.fraction, _ = strconv.ParseFloat("."+rest[1:len(rest)-len(after)], 64)
		rest = after
	}
	if rest == "" {
		return s, true
	}
	m := clockTail.FindStringSubmatch(strings.ReplaceAll(rest, "\u202f", " "))
	if m == nil || m[1] != "" && (s.whole[0] == 0 || s.whole[0] > 12) {
		return s, false
	}
	if m[1] != "" {
		s.half = strings.ToLower(m[1])[0]
	}
	hours, _, _ := cutDigits(m[4])
	minutes, _, _ := cutDigits(m[5])
	if s.zoned, s.offset = m[2]+m[3] != "", 3600*hours+60*minutes; m[3] == "-" {
		s.offset = -s.offset
	}
	return s, true
}

// isStamp reports whether a cell is a date, a time of day, or both.
func isStamp(cell string) bool {
	s, ok := parseStamp(cell)
	if !ok || len(cell) > 80 || !strings.ContainsAny(cell, "0123456789") {
		return false
	}
	_, orders := parseDate(s.date, 0)
	return s.date == "" && s.fields > 0 || orders != 0
}

// orderShown returns the order that a cell's date needs, if only one fits it.
func orderShown(cell string) DateOrder {
	if s, ok := parseStamp(cell); ok {
		if _, orders := parseDate(s.date, 0); orders != eitherOrder {
			return orders
		}
	}
	return 0
}

// orderMatters reports whether a date is one day with the day first, and another with the month first.
func orderMatters(date string) bool {
	a, _ := parseDate(date, DayFirst)
	b, _ := parseDate(date, MonthFirst)
	return !a.Equal(b)
}

const eitherOrder = DayFirst | MonthFirst

// namedMonths are the layouts of dates that spell their month, once all marks have become spaces.
var namedMonths = []string{"2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2006 Jan 2", "2 Jan 06", "Mon 2 Jan 2006", "Mon Jan 2 2006"}

// parseDate returns a date's midnight in the given order, and the orders in
// which it is a date at all: both, if the order makes no difference to its form.
func parseDate(date string, order DateOrder) (midnight time.Time, fits DateOrder) {
	m := numericDate.FindStringSubmatch(date)
	if m == nil {
		words := strings.Join(strings.FieldsFunc(date, func(r rune) bool { return strings.ContainsRune(" ,-/.", r) }), " ")
		for _, layout := range namedMonths {
			if t, err := time.Parse(layout, words); err == nil {
				return t, eitherOrder
			}
		}
		return time.Time{}, 0
	}
	try := func(year, month, day string, as DateOrder) {
		layout := "2006-1-2"
		if len(year) == 2 {
			layout = "06-1-2"
		}
		if t, err := time.Parse(layout, year+"-"+month+"-"+day); err == nil {
			if fits |= as; midnight.IsZero() || as == order {
				midnight = t
			}
		}
	}
	switch {
	case len(m[1]) == 4:
		try(m[1], m[3], m[4], eitherOrder)
	case m[2] == "." && order != MonthFirst: // nobody writes the month first with points
		try(m[4], m[3], m[1], DayFirst)
	default:
		try(m[4], m[3], m[1], DayFirst)
		try(m[4], m[1], m[3], MonthFirst)
	}
	return midnight, fits
}
