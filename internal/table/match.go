package table

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// matcher says which variable a column's label names. The time is units.Time.
type matcher struct {
	Options
	index  *params.Index
	chosen []choice                 // by --column
	units  map[*xml.Variable]string // by --unit

	anyUnits map[*xml.Variable]Pair
}

type choice struct {
	variable *xml.Variable
	label    string
	optional *Pair // of AnyColumns, if it is one of those
}

func newMatcher(o Options) (*matcher, error) {
	m := &matcher{Options: o, index: params.NewIndex(o.Description), units: map[*xml.Variable]string{}, anyUnits: map[*xml.Variable]Pair{}}
	for i, p := range slices.Concat(o.Columns, o.AnyColumns) {
		v, err := m.find("--column", p)
		if err != nil {
			return nil, err
		}
		c := choice{variable: v, label: p.Value}
		if i >= len(o.Columns) {
			c.optional = &p
		} else if slices.ContainsFunc(m.chosen, func(c choice) bool { return c.variable == v && c.label != p.Value }) {
			return nil, fmt.Errorf("--column names two columns for %s", v.Name)
		}
		m.chosen = append(m.chosen, c)
	}
	for i, p := range slices.Concat(o.Units, o.AnyUnits) {
		v, err := m.find("--unit", p)
		if err != nil {
			return nil, err
		}
		var earlier string
		if i < len(o.Units) {
			earlier, m.units[v] = m.units[v], p.Value
		} else {
			earlier, m.anyUnits[v] = m.anyUnits[v].Value, p
		}
		if earlier != "" && earlier != p.Value {
			return nil, fmt.Errorf("--unit gives %s two units, %s and %s; keep one", v.Name, text.Quote(earlier), text.Quote(p.Value))
		}
	}
	return m, nil
}

// find returns the variable that an option is about.
func (m *matcher) find(option string, p Pair) (*xml.Variable, error) {
	if m.timeRank(p.Name) == 1 {
		return units.Time, nil
	}
	v, err := m.index.Find(p.Name)
	if err != nil && option == "--column" && len(m.index.Match(p.Value)) == 1 {
		err = fmt.Errorf("the variable comes first, as in --column %s=%s", p.Value, text.Quote(p.Name))
	}
	if err == nil && !m.Use(v) {
		err = fmt.Errorf("this command has no use for a column of %s; it can use %s", v.Name, m.usable())
	}
	if err != nil {
		return nil, fmt.Errorf("%s %s=%s: %w", option, p.Name, p.Value, err)
	}
	return v, nil
}

// usableNames lists the variables that a column can be, with the inputs and outputs first.
func (m *matcher) usableNames() []string {
	port := func(v *xml.Variable) bool { return v.Causality == xml.Input || v.Causality == xml.Output }
	return append(params.Names(m.Description, func(v *xml.Variable) bool { return m.Use(v) && port(v) }),
		params.Names(m.Description, func(v *xml.Variable) bool { return m.Use(v) && !port(v) })...)
}

func (m *matcher) usable() string {
	if names := m.usableNames(); len(names) > 0 {
		return text.List(names, 10)
	}
	return "none of this FMU's variables"
}

func (m *matcher) example() string { return append(m.usableNames(), "NAME")[0] }

// timeRanks orders the names of a time column. The lowest in a table is its time.
var timeRanks = map[string]int{
	"time": 1, "zeit": 2, "temps": 2, "tiempo": 2, "tempo": 2, "tid": 2, "tijd": 2, "czas": 2, "aika": 2, "время": 2, "时间": 2, "時間": 2,
	"elapsed": 2, "elapsedtime": 2, "timeelapsed": 2, "simtime": 2, "seconds": 2, "t": 3,
	"timestamp": 4, "datetime": 4, "date/time": 4, "dateandtime": 4, "zeitstempel": 4, "uhrzeit": 4, "clock": 4,
	"date": dateRank, "dato": dateRank, "дата": dateRank, "日期": dateRank, "datum": dateRank, "fecha": dateRank,
}

const (
	unitRank = 5 // a first column of any name, in a unit of time
	dateRank = 6
)

// timeRank returns 0 for a name that is not the time's.
func (m *matcher) timeRank(name string) int {
	rank := timeRanks[strings.ReplaceAll(text.Fold(name), "_", "")]
	for _, v := range m.index.Match(name) {
		if v.Causality == xml.Independent {
			return 1
		}
		// A lone t is the time, even where T is a temperature.
		if rank > 1 && (v.Name == strings.TrimSpace(name) || name != "t") {
			return 0
		}
	}
	return rank
}

// meaning is what a label says.
type meaning struct {
	variables []*xml.Variable // more than one if it is ambiguous
	timeRank  int
	name      string
	unit      string
}

func (m *matcher) named(name, unit string) (meaning, bool) {
	if rank := m.timeRank(name); rank > 0 {
		if text.Fold(name) == "seconds" && unit == "" {
			unit = "s"
		}
		return meaning{[]*xml.Variable{units.Time}, rank, name, unit}, true
	}
	variables := m.index.Match(name)
	return meaning{variables, 0, name, unit}, len(variables) > 0
}

// parse reads a label as a name, or as a name and a unit.
func (m *matcher) parse(label string, first bool) meaning {
	if len(label) > 500 {
		return meaning{}
	}
	if strings.IndexAny(label, "=+-@") == 1 && label[0] == '\'' { // as Writer protects it
		label = label[1:]
	}
	if whole, ok := m.named(label, ""); ok {
		return whole
	}
	name, unit, bracketed := params.CutUnit(label)
	if whole, ok := m.named(strings.TrimSuffix(label, "[1]"), ""); ok && !bracketed && m.isFraction(whole.variables[0]) {
		return whole
	}
	if cut, ok := m.named(name, unit); ok && bracketed {
		if cut.timeRank == 3 && name == "T" && !m.fits(units.Time, unit) {
			return meaning{name: name, unit: unit}
		}
		return cut
	}
	for loose, unit := range looseCuts(label) {
		if cut, ok := m.named(loose, unit); ok && m.fits(cut.variables[0], unit) {
			return cut
		}
	}
	if first && bracketed && m.fits(units.Time, unit) {
		return meaning{[]*xml.Variable{units.Time}, unitRank, name, unit}
	}
	return meaning{name: name, unit: unit}
}

// isFraction reports whether v has no dimension, so that eta[1] is eta whether the 1 is a unit or not.
func (m *matcher) isFraction(v *xml.Variable) bool {
	scale, err := units.From(m.Description, v, "1")
	return err == nil && scale == units.Same
}

// looseCuts yields the ways to read a label like "Q1 / %", "time_ms" or "T in °C" as a name and a unit.
func looseCuts(label string) iter.Seq2[string, string] {
	const longestUnit = 24
	return func(yield func(name, unit string) bool) {
		for i, r := range label {
			if i == 0 || len(label)-i > longestUnit || !strings.ContainsRune(" _/,°%", r) {
				continue
			}
			unit := strings.TrimPrefix(strings.TrimLeft(label[i:], " _/,"), "in ")
			if unit != "" && !yield(label[:i], unit) {
				return
			}
		}
	}
}

// fits reports whether a word that may or may not be a unit is one of v.
func (m *matcher) fits(v *xml.Variable, unit string) bool {
	_, err := units.From(m.Description, v, unit)
	// T_min and x_1 are names, and not a T in minutes or an x in units of 1.
	return err == nil && v.Unit != "" && unit != "1"
}

// picks returns the columns that the right side of --column means, by the
// first of these that any meets: the label, the label in any letter case, the
// label without its unit, the column's number.
func picks(wanted string, labels []string) (found []int) {
	folded := text.Fold(wanted)
	for _, meets := range []func(int, string) bool{
		func(_ int, label string) bool { return label == strings.TrimSpace(wanted) },
		func(_ int, label string) bool { return text.Fold(label) == folded },
		func(_ int, label string) bool { name, _, _ := params.CutUnit(label); return text.Fold(name) == folded },
		func(i int, _ string) bool { return strconv.Itoa(i+1) == folded },
	} {
		for i, label := range labels {
			if meets(i, label) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// count returns how many of a row's labels mean something, and whether one is the time.
func (m *matcher) count(labels []string) (named int, timed bool) {
	for i, label := range labels {
		if meant := m.parse(label, i == 0); meant.timeRank > 0 {
			timed = true
		} else if meant.variables != nil {
			named++
		}
	}
	for _, c := range m.chosen {
		if _, err := strconv.Atoi(c.label); err == nil || picks(c.label, labels) == nil {
			continue // a number fits any row
		}
		if c.variable == units.Time {
			timed = true
		} else {
			named++
		}
	}
	if timed = timed || hasLabel(labels, monthLabel) && hasLabel(labels, dayLabel) || hasLabel(labels, yearsDayLabel); timed {
		named++
	}
	return named, timed
}

// Check reports a mistake in Columns or Units that can be seen without the table.
func (o Options) Check() error {
	_, err := newMatcher(o)
	return err
}
