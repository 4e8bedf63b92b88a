package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/internal/text"
)

// origin is the moment from which a table's stamps count.
type origin struct {
	stamped  bool
	seconds  float64 // since 1970 if dated, and otherwise since midnight
	dated    bool
	zoned    bool
	doubtful string // the date, if nothing shows whether its day or its month is first
}

func (r *reader) origin() origin {
	k := &r.clock
	switch {
	case k.stamped:
		o := origin{true, float64(k.firstSeconds) + k.origin, k.first.date != "", k.first.zoned, ""}
		if r.Dates == 0 && orderMatters(k.first.date) {
			o.doubtful = k.first.date
		}
		return o
	case k.origin == 0:
		return origin{}
	case r.time.scale.Factor == day:
		return origin{stamped: true, seconds: (k.origin - year1970) * day, dated: true}
	}
	return origin{stamped: true, seconds: r.time.scale.Apply(k.origin), dated: true, zoned: true}
}

// Merge returns a table with the series of all, each on its own times, whose Close closes them all.
// Stamps count from the earliest in any table. Its notes and warnings are about the merging alone.
func Merge(tables []*Table) (*Table, error) {
	merged, from := &Table{parts: tables, Start: math.Inf(1), End: math.Inf(-1)}, map[string]int{}
	for i, t := range tables {
		for _, s := range t.Series {
			if k, twice := from[s.Variable.Name]; twice {
				return nil, fmt.Errorf("both %s and %s give %s; remove one of the columns, or say which table --column is for, as in --column %[3]s@%d=HEADER",
					tables[k].Name, t.Name, s.Variable.Name, k+1)
			}
			from[s.Variable.Name] = i
		}
	}
	if err := merged.align(slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool { return !t.origin.stamped })); err != nil {
		return nil, err
	}
	for _, t := range tables {
		merged.Series, merged.Rows = append(merged.Series, t.Series...), merged.Rows+t.Rows
		merged.Start, merged.End = min(merged.Start, t.Start), max(merged.End, t.End)
	}
	return merged, nil
}

// align delays each stamped table by how much later than the earliest it begins.
func (t *Table) align(stamped []*Table) error {
	if len(stamped) < 2 {
		return nil
	}
	base := stamped[max(0, slices.IndexFunc(stamped, func(t *Table) bool { return t.origin.dated }))]
	delays := make([]float64, len(stamped))
	for i, other := range stamped {
		a, b := base.origin, other.origin
		if delays[i] = b.seconds - a.seconds; !b.dated { // the nearest moment with that time of day
			delays[i] = math.Remainder(delays[i], day)
		} else if a.doubtful != b.doubtful {
			return fmt.Errorf("to put %s and %s on one clock, it matters whether %s has the day or the month first; add --dates dmy or --dates mdy",
				base.Name, other.Name, text.Quote(max(a.doubtful, b.doubtful)))
		}
		if a.zoned != b.zoned {
			t.Warnings = append(t.Warnings, fmt.Sprintf("only one of %s and %s gives its time zone, so the other's stamps are taken as UTC", base.Name, other.Name))
		}
	}
	least := slices.Min(delays)
	earliest := stamped[slices.Index(delays, least)]
	for i, other := range stamped {
		delay := math.Round((delays[i]-least)*1e6) / 1e6
		if delay == 0 {
			continue
		}
		other.Start, other.End = other.Start+delay, other.End+delay
		for _, s := range other.Series {
			s.delay = delay
		}
		remarks := &t.Notes
		if delay > earliest.End { // they have no moment in common
			remarks = &t.Warnings
		}
		*remarks = append(*remarks, fmt.Sprintf("by its stamps, %s begins %.10g s after %s, from whose first row the times count", other.Name, delay, earliest.Name))
	}
	return nil
}
