package workbook

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// The built-in number formats (ECMA-376, part 1, 18.8.30) to which all others are reduced.
const (
	unformatted = -1
	percentage  = 9  // 0%
	dateAndTime = 22 // m/d/yy h:mm
	duration    = 46 // [h]:mm:ss
)

// simplifyStyles gives each style the built-in format of its kind, so that a cell's look shows
// what its number stands for. It reports whether any is more than a number.
func simplifyStyles(book *excelize.File) (special bool) {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return false
	}
	codes := map[int]string{}
	if formats := book.Styles.NumFmts; formats != nil {
		for _, format := range formats.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
		}
	}
	book.Styles.NumFmts = nil
	for _, style := range book.Styles.CellXfs.Xf {
		if id := style.NumFmtID; id != nil {
			*id = reduce(*id, codes[*id])
			special = special || *id != unformatted
		}
	}
	return special
}

// literals matches the parts of a format's code that are shown as they are, or that give a colour or a language.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general|standard|am/pm`)

// reduce returns the kind of a number format, which has a code unless it is built in.
func reduce(id int, code string) int {
	within := func(low, high int) bool { return code == "" && id >= low && id <= high }
	symbols := literals.ReplaceAllString(strings.ToLower(code), "")
	switch clock := strings.ContainsAny(symbols, "hs"); {
	case within(9, 10), strings.Contains(symbols, "%"):
		return percentage
	case within(18, 21), within(32, 35), within(45, 47), clock && !strings.ContainsAny(symbols, "yd"):
		return duration
	case within(14, 22), within(27, 36), within(50, 58), strings.ContainsAny(symbols, "ymd"):
		return dateAndTime
	}
	return unformatted
}

// asShown writes a stored value as what its simplified look says that it is.
func asShown(stored, shown string, from1904 bool) string {
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil || stored == shown:
		return stored
	case strings.HasSuffix(shown, "%"):
		return strconv.FormatFloat(100*x, 'g', 15, 64) + " %"
	case !strings.Contains(shown, ":") || !(x >= 0 && x < 3e6): // the last day of 9999
		return stored
	}
	// A day's fraction holds a time to some microseconds, and a spreadsheet shows milliseconds.
	ms := int64(math.Round(x * 24 * 3600 * 1000))
	// No run lasts for decades: such a time of day has a date, which the sheet does not show.
	if x < 1 || x < 10_000 && !strings.Contains(shown, "/") {
		return fmt.Sprintf("%02d:%02d:%02d", ms/3_600_000, ms/60_000%60, ms/1000%60) + time.UnixMilli(ms).Format(".999")
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.UnixMilli(epoch.UnixMilli() + ms).UTC().Format("2006-01-02 15:04:05.999")
}
