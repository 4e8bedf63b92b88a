package lookup

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/fmu"
)

// Read makes a table of two columns of a text file, such as env.Resource("weather.csv"). The file has a
// line of headings, then a row for each point. Commas, semicolons, tabs or spaces part the columns.
//
// A column with a unit, such as "T [degC]", must be asked for with one, and is converted to it: "T [K]".
// A column without is taken as it is. What could be read in two ways is refused, with its line.
func Read(path, x, y string, method Method, beyond Beyond) (Table, error) {
	c, err := readCurve(path, [2]string{x, y}, method, beyond)
	if err != nil {
		return Table{}, fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	c.name = filepath.Base(path) + ": " + x
	return Table{file: &c}, nil
}

func readCurve(path string, wanted [2]string, method Method, beyond Beyond) (curve, error) {
	s, err := readSheet(path, fmt.Sprintf("headings %q and %q", wanted[0], wanted[1]), func(cells []string) bool {
		return len(columnsOf(cells, wanted[0])) > 0 && len(columnsOf(cells, wanted[1])) > 0
	})
	if err != nil {
		return curve{}, err
	}
	var columns [2][]float64
	for k, name := range wanted {
		found := columnsOf(s.head.cells, name)
		if len(found) > 1 {
			return curve{}, fmt.Errorf("line %d: columns %d and %d are both %q", s.head.line, found[0]+1, found[1]+1, name)
		}
		if columns[k], err = s.numbers(s.rows, found[0], found[0]+1); err != nil {
			return curve{}, err
		}
		if err := convert(columns[k], s.head.cells[found[0]], name); err != nil {
			return curve{}, err
		}
	}
	return newCurve(axis{wanted[0], columns[0], method, beyond}, columns[1])
}

// columnsOf lists the columns with exactly this heading, or else with its name and any unit.
func columnsOf(headings []string, wanted string) []int {
	var exact, named []int
	name, _ := splitUnit(wanted)
	for i, heading := range headings {
		if heading == wanted {
			exact = append(exact, i)
		} else if other, _ := splitUnit(heading); strings.EqualFold(other, name) {
			named = append(named, i)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return named
}

// splitUnit parts "T [degC]" or "T (°C)" into the name and the unit.
func splitUnit(heading string) (name, unit string) {
	open := strings.IndexAny(heading, "[(")
	if open < 1 || !strings.HasSuffix(heading, "]") && !strings.HasSuffix(heading, ")") {
		return heading, ""
	}
	return strings.TrimSpace(heading[:open]), strings.TrimSpace(heading[open+1 : len(heading)-1])
}

// convert takes values from the unit of their heading to that of the wanted one.
func convert(values []float64, heading, wanted string) error {
	_, has := splitUnit(heading)
	name, wants := splitUnit(wanted)
	if has == "" || has == wants {
		return nil
	}
	if wants == "" {
		return fmt.Errorf("the column %q has a unit: ask for it so, or as \"%s [unit]\" with the unit to convert it to", heading, name)
	}
	from, err := fmu.ParseUnit(has)
	var to fmu.Unit
	if err == nil {
		to, err = fmu.ParseUnit(wants)
	}
	for i := 0; i < len(values) && err == nil; i++ {
		values[i], err = from.Convert(values[i], to, false)
	}
	if err != nil {
		return fmt.Errorf("the column %q cannot be read as %q: %w", heading, wanted, err)
	}
	return nil
}

// ReadGrid makes a grid of a text file like that of [Read]. Its first line holds a label, or an empty
// cell, and then the points of y. Each further line holds a point of x, and then its values.
func ReadGrid(path string, method Method, beyond Beyond) (Grid, error) {
	s, err := readSurface(path, method, beyond)
	if err != nil {
		return Grid{}, fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	s.x.name, s.y.name = filepath.Base(path)+": x", filepath.Base(path)+": y"
	return Grid{file: &s}, nil
}

func readSurface(path string, method Method, beyond Beyond) (surface, error) {
	s, err := readSheet(path, "a label and then the points of y", func(cells []string) bool {
		return len(cells) > 2 && !strings.ContainsAny(cells[0], ";\t") && !isNumber(strings.TrimRight(cells[0], ",")) &&
			isNumber(cells[1]) && isNumber(cells[2])
	})
	if err != nil {
		return surface{}, err
	}
	n := len(s.head.cells)
	y, err := s.numbers([]row{s.head}, 1, n)
	if err != nil {
		return surface{}, err
	}
	x, err := s.numbers(s.rows, 0, 1)
	if err != nil {
		return surface{}, err
	}
	z, err := s.numbers(s.rows, 1, n)
	if err != nil {
		return surface{}, err
	}
	return newSurface(axis{"the first column", x, method, beyond}, axis{"the first row", y, method, beyond}, slices.Collect(slices.Chunk(z, n-1)))
}
