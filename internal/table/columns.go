package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// column is a column that is used, and what has been seen in it so far.
type column struct {
	index    int
	variable *xml.Variable
	unit     string // as stated; empty if it is not
	unitLine int    // where the file states it
	given    bool   // the unit is that of --unit
	scale    units.Scale
	series   *Series

	cellUnit  string // the unit last seen beside a number, and its scale
	cellScale units.Scale
	bare      bool // some number has no unit, neither beside it nor stated

	strings     map[string]int // the indices in series.Strings
	stringBytes int

	gaps, firstGap   int // a count and a line
	minLine, maxLine int
}

// fault returns an error that names the place of its cause.
func (r *reader) fault(line, index int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.place(line, index), fmt.Errorf(format, args...))
}

// place names a column, and a line unless that is 0.
func (r *reader) place(line, index int) string {
	place := fmt.Sprintf("column %d", index+1)
	if index < len(r.layout.labels) && r.layout.labels[index] != "" {
		place += " " + text.Quote(r.layout.labels[index])
	}
	if line == 0 {
		return place
	}
	return r.layout.at(line) + ", " + place
}

// headerFault returns an error about the header as a whole.
func (r *reader) headerFault(format string, args ...any) error {
	if r.layout.line == 0 {
		return fmt.Errorf(format, args...)
	}
	return fmt.Errorf("%s: %w", r.layout.at(r.layout.line), fmt.Errorf(format, args...))
}

// assignment is the state of giving the columns their variables.
type assignment struct {
	*reader
	meanings []meaning
	taken    []bool
	assigned map[*xml.Variable]*column
}

// assign gives each column its variable, and mentions those that get none.
func (r *reader) assign() error {
	a := &assignment{r, r.meanings(), make([]bool, len(r.layout.labels)), map[*xml.Variable]*column{}}
	for _, step := range []func() error{a.takeChosen, a.takeTime, a.takeNamed, a.completeTime, a.mention} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// meanings reads the labels.
func (r *reader) meanings() []meaning {
	meanings, numbered := make([]meaning, len(r.layout.labels)), map[string]int{}
	for _, label := range r.layout.labels {
		if m := numberedLabel.FindStringSubmatch(label); m != nil {
			numbered[m[1]]++
		}
	}
	for i, label := range r.layout.labels {
		meant, m := &meanings[i], numberedLabel.FindStringSubmatch(label)
		switch {
		case r.layout.exact:
			// A result has all of its model's parameters, which are not meant as a schedule.
			if v := r.index.Match(label); len(v) == 1 && v[0].Name == label && v[0].Causality != xml.Parameter && i != r.layout.time {
				meant.variables = v
			}
		case m != nil && numbered[m[1]] > 1: // beside "Heater (2)", the 1 of "Heater (1)" is no unit
			*meant, _ = r.named(label, "")
		default:
			*meant = r.parse(label, i == 0)
		}
		if i < len(r.layout.units) && r.layout.units[i] != "" {
			meant.unit = r.layout.units[i]
		}
	}
	return meanings
}

var numberedLabel = regexp.MustCompile(`^(.*?)\s*[\[({]\s*\d+\s*[\])}]$`)

func (a *assignment) take(v *xml.Variable, i int, unit string) {
	c := &column{index: i, variable: v, unit: unit, unitLine: a.layout.line}
	if given, ok := a.units[v]; ok {
		c.unit, c.given = given, true
	}
	if a.assigned[v], a.taken[i] = c, true; v == units.Time {
		a.time = c
	} else {
		a.columns = append(a.columns, c)
	}
}

// takeChosen takes the columns that --column names.
func (a *assignment) takeChosen() error {
	firm := map[*xml.Variable]bool{}
	for _, c := range a.chosen {
		if firm[c.variable] || c.optional != nil && !a.suits(c) {
			continue
		}
		i, err := a.pick(c)
		if err != nil {
			return err
		}
		if firm[c.variable] = c.optional == nil; c.optional != nil {
			a.table.Applied = append(a.table.Applied, *c.optional)
		}
		if earlier := a.assigned[c.variable]; earlier == nil {
			a.take(c.variable, i, a.unitOf(i, c.variable))
		} else if earlier.index != i {
			return a.fault(a.layout.line, i, "--column gives %s both this and column %d; say which table each is for, as in --column %[1]s@1=HEADER",
				c.variable.Name, earlier.index+1)
		}
	}
	return nil
}

// suits reports whether a choice that is meant for any of several tables is one for this.
func (a *assignment) suits(c choice) bool {
	found := a.layout.picks(c.label)
	if len(found) != 1 || strconv.Itoa(found[0]+1) != strings.TrimSpace(c.label) {
		return found != nil
	}
	// Any table has a column of that number, so it gives way to what the header says.
	means := func(meant meaning) bool { return slices.Contains(meant.variables, c.variable) }
	return means(a.meanings[found[0]]) || a.meanings[found[0]].variables == nil && !slices.ContainsFunc(a.meanings, means)
}

// takeNamed takes the columns whose labels are the names of variables.
func (a *assignment) takeNamed() error {
	chosen, line := slices.Clone(a.taken), a.layout.line
	for i, meant := range a.meanings {
		if a.taken[i] || meant.timeRank > 0 || !slices.ContainsFunc(meant.variables, a.Use) {
			continue
		}
		v := meant.variables[0]
		switch earlier := a.assigned[v]; {
		case len(meant.variables) > 1:
			return a.fault(line, i, "it may be %s or %s; write it in the same letter case, or choose with --column", v.Name, meant.variables[1].Name)
		case earlier == nil:
			a.take(v, i, meant.unit)
		case !chosen[earlier.index]:
			return a.fault(line, i, "column %d is also %s; choose one, as in --column %[2]s=%[1]d", earlier.index+1, v.Name)
		}
	}
	for v := range a.units {
		if a.assigned[v] == nil && len(a.columns) > 0 {
			return fmt.Errorf("--unit gives a unit for %s, which has no column; name one with --column %[1]s=HEADER", v.Name)
		}
	}
	return nil
}

// unitOf returns the unit in the label of a column that --column has chosen for v.
func (a *assignment) unitOf(i int, v *xml.Variable) string {
	label, meant := a.layout.labels[i], a.meanings[i]
	if meant.unit != "" || meant.variables != nil || a.layout.exact || numberedLabel.MatchString(label) {
		return meant.unit
	}
	// After an underscore, a single letter is more often part of the name, as in Temp_F.
	for name, unit := range looseCuts(label) {
		if a.fits(v, unit) && (len(unit) > 1 || unit == "%" || strings.Contains(label[len(name):], "/")) {
			return unit
		}
	}
	return ""
}

func (r *reader) pick(c choice) (int, error) {
	labels := r.layout.labels
	switch found := r.layout.picks(c.label); len(found) {
	case 1:
		return found[0], nil
	case 0:
		if _, err := strconv.Atoi(c.label); err == nil || !r.layout.hasLabels() {
			return 0, r.headerFault("the table has no column %s for %s; its columns are numbered from 1 to %d", text.Quote(c.label), c.variable.Name, len(labels))
		}
		names := make([]string, len(labels))
		for i, label := range labels {
			names[i], _, _ = params.CutUnit(label)
		}
		hint := text.Suggest(c.label, append(names, labels...))
		if hint == "" {
			hint = "; it has " + quoteAll(labels)
		}
		return 0, r.headerFault("the header has no column %s for %s%s", text.Quote(c.label), c.variable.Name, hint)
	default:
		return 0, r.fault(r.layout.line, found[1], "column %d is also named so; choose by number, as in --column %s=%[1]d", found[0]+1, c.variable.Name)
	}
}

// mention tells of the columns that are passed over, and warns of any that seem misspelt.
func (a *assignment) mention() error {
	wanting := slices.DeleteFunc(a.usableNames(), func(name string) bool { return a.assigned[a.index.Match(name)[0]] != nil })
	var unused, hints []string
	for i, label := range a.layout.labels {
		if a.taken[i] || label == "" {
			continue
		}
		unused = append(unused, label)
		if a.meanings[i].variables != nil || len(unused) > 100 || a.layout.exact {
			continue
		}
		near := text.Closest(a.meanings[i].name, wanting)
		names := []string{numberedLabel.ReplaceAllString(label, "$1")}
		for name := range looseCuts(label) {
			names = append(names, name)
		}
		for _, name := range names { // a right name with an index or a wrong unit
			if matches := a.index.Match(name); len(matches) == 1 && slices.Contains(wanting, matches[0].Name) {
				near = matches[0].Name
			}
		}
		if near != "" {
			hints = append(hints, fmt.Sprintf("%s: no variable has this name; did you mean %s? Then add --column %[2]s=%s",
				a.place(a.layout.line, i), near, text.Quote(label)))
		}
	}
	switch {
	case len(a.columns) == 0 && !a.layout.hasLabels():
		return fmt.Errorf("the table has no header; choose among its %d columns by number, as in --column time=1 --column %s=2", len(a.taken), a.example())
	case len(a.columns) == 0 && hints != nil:
		return errors.New(hints[0])
	case len(a.columns) == 0:
		return a.headerFault("none of the columns %s is a variable that this command can use: %s\nSay which is which, as in --column %s=%s",
			quoteAll(a.layout.labels), a.usable(), a.example(), text.Quote(cmp.Or(a.layout.example, append(unused, "HEADER")[0])))
	case len(unused) == 1:
		a.notef("passed over the column %s", quoteAll(unused))
	case unused != nil && a.layout.example == "": // of a weather file, most columns are always left
		a.notef("passed over the columns %s", quoteAll(unused))
	}
	for _, c := range a.columns {
		if remark := a.layout.remarks[c.index]; remark != "" {
			a.notef("%s: %s", a.place(0, c.index), remark)
		}
	}
	a.table.Warnings = append(a.table.Warnings, hints...)
	return nil
}

func quoteAll(labels []string) string {
	quoted := make([]string, len(labels))
	for i, label := range labels {
		quoted[i] = strconv.Quote(text.Shorten(label, 40))
	}
	return text.List(quoted, 12)
}
