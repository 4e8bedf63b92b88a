package matfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/gofmu/gofmu/internal/text"
)

// Table is a simulation's result, or a plain matrix, as columns over time.
type Table struct {
	Columns []Column
	Time    int // the index of the column of times
	Rows    int
	Result  bool // otherwise it is a plain matrix, whose columns have no names

	varying, constant matrix
}

// Column is a variable of a result.
type Column struct {
	Name, Unit string

	block   int   // the N of the matrix data_N that holds it
	at      int64 // its column there
	negated bool
}

// The blocks of a result. Dymola may add more, with other times.
const (
	constantBlock = 1
	varyingBlock  = 2
)

// Open reads what a file says about its columns. Of several plain matrices, it takes the one that is named.
func Open(file *io.SectionReader, name string) (*Table, error) {
	matrices, err := list(file)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(matrices, func(m matrix) bool { return m.name == "Aclass" }) {
		return openResult(matrices)
	}
	matrices = slices.DeleteFunc(matrices, func(m matrix) bool { return !m.real || m.columns < 2 || m.rows == 0 })
	names := make([]string, len(matrices))
	for i, m := range matrices {
		names[i] = m.name
	}
	i, err := text.Choose("table", names, name)
	if err != nil {
		return nil, err
	}
	return plain(matrices[i])
}

// plain returns a table with a column for each of a matrix's.
func plain(m matrix) (*Table, error) {
	if m.columns > maxColumns {
		return nil, fmt.Errorf("the matrix %s has more than the limit of %d million columns", text.Quote(m.name), maxColumns/1_000_000)
	}
	t := &Table{Columns: make([]Column, m.columns), Rows: int(m.rows), varying: m}
	for i := range t.Columns {
		t.Columns[i] = Column{block: varyingBlock, at: int64(i)}
	}
	return t, nil
}

// result is the matrices of a result, turned so that a row is a variable's name or a time's values.
type result map[string]matrix

func openResult(matrices []matrix) (*Table, error) {
	r := result{}
	for _, m := range matrices {
		r[m.name] = m
	}
	class, err := r.texts("Aclass")
	switch {
	case err != nil:
		return nil, err
	case len(class) > 0 && class[0] == "AlinearSystem":
		return nil, errors.New("this is a linear model from Dymola, which has no times; give the result of a simulation, such as dsres.mat")
	case len(class) < 2 || class[0] != "Atrajectory":
		return nil, errors.New("this MAT-file of a Modelica tool is not the result of a simulation; give one, or export its table as CSV")
	case len(class) > 3 && class[3] == "binTrans":
		for name, m := range r {
			r[name] = m.transposed()
		}
	}
	open := r.aliased
	if class[1] == "1.0" {
		open = r.plotted
	}
	t, err := open()
	if err != nil {
		return nil, err
	}
	if t.Result = true; t.Rows == 0 || len(t.Columns) == 0 {
		return nil, errors.New("the result has no values; its simulation may have failed at the start")
	}
	return t, nil
}

func (r result) texts(name string) ([]string, error) {
	m, ok := r[name]
	if !ok {
		return nil, damaged("it lacks the matrix %s", name)
	}
	return m.texts()
}

func (r result) numbers(name string) (matrix, error) {
	m, ok := r[name]
	if !ok || !m.real || m.columns > maxColumns {
		return m, damaged("the matrix %s is missing or malformed", name)
	}
	return m, nil
}

// plotted reads the form in which Dymola exports a plot's curves: a column for each name.
func (r result) plotted() (*Table, error) {
	names, err := r.texts("names")
	if err != nil {
		return nil, err
	}
	data, err := r.numbers("data")
	if err != nil {
		return nil, err
	}
	if data.columns != int64(len(names)) {
		return nil, damaged("it has %d names for %d columns", len(names), data.columns)
	}
	t, err := plain(data)
	for i := 0; err == nil && i < len(names); i++ {
		t.Columns[i].Name = names[i]
	}
	return t, err
}

// unitTail matches the end of a description, as in "Temperature [K|degC]" or "Power [W:#(type=...)]".
var unitTail = regexp.MustCompile(`\[(1|[^\s\d\[\]|:#][^\s\[\]|:#]*|1/[^\s\[\]|:#]+)(?:[|:][^\[\]]*)?\]$`)

// aliased reads the usual form, in which dataInfo gives each name a block and
// a column, counted from 1 and negative for a negated alias.
func (r result) aliased() (*Table, error) {
	names, err := r.texts("name")
	if err != nil {
		return nil, err
	}
	descriptions, err := r.texts("description")
	if err != nil {
		return nil, err
	}
	t := &Table{Columns: make([]Column, len(names))}
	info, errInfo := r.numbers("dataInfo")
	if t.varying, err = r.numbers("data_2"); err != nil || errInfo != nil {
		return nil, errors.Join(errInfo, err)
	}
	t.Rows = int(t.varying.rows)
	if info.rows != int64(len(names)) || info.columns < 2 || len(descriptions) != len(names) {
		return nil, damaged("its matrices name, description and dataInfo differ in length")
	}
	t.constant, t.Time = r["data_1"], -1
	next, place := info.reader([]int64{0, 1}), make([]float64, 2)
	for i, name := range names {
		if err := next(place); err != nil {
			return nil, err
		}
		c := Column{Name: name, block: int(place[0]), at: int64(math.Abs(place[1])) - 1, negated: place[1] < 0}
		if c.block == 0 { // the time, which is the first column of every block
			c.block = varyingBlock
		}
		if block, err := r.numbers("data_" + strconv.Itoa(c.block)); err != nil || c.at < 0 || c.at >= block.columns || block.rows == 0 && t.Rows > 0 {
			return nil, damaged("%s is said to be in column %v of data_%d, which has none such", text.Quote(name), place[1], c.block)
		}
		if c.block == varyingBlock && c.at == 0 && !c.negated && t.Time < 0 {
			t.Time = i
		}
		if m := unitTail.FindStringSubmatch(descriptions[i]); m != nil {
			c.Unit = m[1]
		}
		t.Columns[i] = c
	}
	if t.Time < 0 {
		return nil, damaged("none of its variables is the time")
	}
	return t, nil
}

// Reader returns a function that gives the next row's values of some columns, in a slice that it reuses.
func (t *Table) Reader(columns []int) (func() ([]float64, error), error) {
	var at [varyingBlock + 1][]int64
	for _, i := range columns {
		c := &t.Columns[i]
		if c.block > varyingBlock {
			return nil, fmt.Errorf("%s has times of its own, in data_%d; export it as CSV", text.Quote(c.Name), c.block)
		}
		at[c.block] = append(at[c.block], c.at)
	}
	constants, varying := make([]float64, len(at[constantBlock])), make([]float64, len(at[varyingBlock]))
	if len(constants) > 0 {
		if err := t.constant.reader(at[constantBlock])(constants); err != nil {
			return nil, err
		}
	}
	next, values := t.varying.reader(at[varyingBlock]), make([]float64, len(columns))
	return func() ([]float64, error) {
		err := next(varying)
		left := [...][]float64{constantBlock: constants, varyingBlock: varying}
		for k, i := range columns {
			c := &t.Columns[i]
			if values[k], left[c.block] = left[c.block][0], left[c.block][1:]; c.negated {
				values[k] = 0 - values[k] // never -0
			}
		}
		return values, err
	}, nil
}
