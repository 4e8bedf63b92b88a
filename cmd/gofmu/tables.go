package main

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding"

	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// tableFlags are the flags that name tables and say how to read them.
type tableFlags struct {
	files                  []string
	columns, units         []string
	decimal, dates, sheets []string
	hold                   bool
}

func (t *tableFlags) add(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringArrayVar(&t.columns, "column", nil, "say which column is a variable or the time, as `NAME=HEADER` or NAME=NUMBER; repeatable")
	f.StringArrayVar(&t.units, "unit", nil, "give a column's unit, as `NAME=UNIT`; repeatable")
	f.BoolVar(&t.hold, "hold", false, "hold each input until the next row, instead of ramping to it")
	f.StringArrayVar(&t.sheets, "sheet", nil, "read the sheet or table `NAME` of a file that has several; also --table")
	f.AddFlag(&pflag.Flag{Name: "table", Value: f.Lookup("sheet").Value, Hidden: true})
	f.StringArrayVar(&t.decimal, "decimal", nil, "the table's decimal `MARK`, point or comma, if it leaves that in doubt")
	f.StringArrayVar(&t.dates, "dates", nil, "the `ORDER` in the table's dates, dmy or mdy, if it leaves that in doubt")
	f.Var(&codePage{}, "encoding", "read a table or parameter file that is not Unicode in the code page `NAME` (default: cp1252)")
	for _, flag := range []string{"column", "unit"} {
		completeVariables(cmd, flag, "=", func(v *xml.Variable) bool { return v.Causality == xml.Input || v.Causality == xml.Output }, "time")
	}
	completeWords(cmd, "sheet")
	completeWords(cmd, "decimal", "point", "comma")
	completeWords(cmd, "dates", "dmy", "mdy")
	completeWords(cmd, "encoding", "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "cp936", "cp949", "cp950")
}

// codePage is the flag --encoding, which tables and parameter files share.
type codePage struct{ name string }

func (c *codePage) Type() string   { return "encoding" }
func (c *codePage) String() string { return c.name }

func (c *codePage) Set(name string) error {
	c.name = name
	_, err := text.CodePage(name)
	return err
}

// encodingOf returns what --encoding names, or nil.
func encodingOf(cmd *cobra.Command) encoding.Encoding {
	page, _ := text.CodePage(cmd.Flags().Lookup("encoding").Value.String())
	return page
}

// used reports whether any flag is given that is about tables alone.
func (t *tableFlags) used() bool {
	return t.columns != nil || t.units != nil || t.hold || t.decimal != nil || t.dates != nil
}

// A flag's scope is the number of the table that it is for, from 1, or one of these.
const (
	everyTable     = 0
	parameterFiles = -1
)

var scopeSuffix = regexp.MustCompile(`^(.+)@(\d{1,9}|params)\s*$`)

// scope cuts the @N from a name or a value in a flag.
func (t *tableFlags) scope(flag, word string) (bare string, scope int, err error) {
	m := scopeSuffix.FindStringSubmatch(word)
	if m == nil {
		return word, everyTable, nil
	}
	if m[2] == "params" && flag == "--sheet" {
		return m[1], parameterFiles, nil
	}
	if scope, _ = strconv.Atoi(m[2]); scope < 1 || scope > len(t.files) {
		return "", 0, usagef("%s %s: the number after @ is that of a table, and there are %d", flag, text.Line(word), len(t.files))
	}
	return m[1], scope, nil
}

// valueFor returns the one value that a flag has in a scope: its own, or else that of every table.
func (t *tableFlags) valueFor(scope int, flag string, arguments []string) (string, error) {
	values := map[int]string{}
	for _, argument := range arguments {
		value, its, err := t.scope(flag, argument)
		if err != nil {
			return "", err
		}
		if first, twice := values[its]; twice && first != value {
			return "", usagef("%s is given twice, as %s and %s; keep one, or say which table each is for, as in %[1]s %[4]s@1",
				flag, text.Quote(first), text.Quote(value), text.Line(first))
		}
		values[its] = value
	}
	return cmp.Or(values[scope], values[everyTable]), nil
}

// pairsFor returns a flag's pairs that are for one table, and those that are for any of several.
func (t *tableFlags) pairsFor(scope int, flag, right string, arguments []string) (own, shared []table.Pair, err error) {
	for _, argument := range arguments {
		name, value, _ := strings.Cut(argument, "=")
		if strings.TrimSpace(name) == "" || strings.TrimSpace(value) == "" {
			return nil, nil, usagef("%s %s: write NAME=%s", flag, text.Line(argument), right)
		}
		name, its, err := t.scope(flag, name)
		switch p := (table.Pair{Name: name, Value: value}); {
		case err != nil:
			return nil, nil, err
		case its == scope || len(t.files) == 1:
			own = append(own, p)
		case its == everyTable:
			shared = append(shared, p)
		}
	}
	return own, shared, nil
}

// options returns how to read the table with a number.
func (t *tableFlags) options(scope int, o table.Options) (table.Options, error) {
	var decimal, dates string
	var errs [5]error
	o.Columns, o.AnyColumns, errs[0] = t.pairsFor(scope, "--column", "HEADER", t.columns)
	o.Units, o.AnyUnits, errs[1] = t.pairsFor(scope, "--unit", "UNIT", t.units)
	o.Sheet, errs[2] = t.valueFor(scope, "--sheet", t.sheets)
	decimal, errs[3] = t.valueFor(scope, "--decimal", t.decimal)
	dates, errs[4] = t.valueFor(scope, "--dates", t.dates)
	if err := cmp.Or(errs[:]...); err != nil {
		return o, err
	}
	var known bool
	if o.Decimal, known = map[string]text.Mark{"": 0, "point": text.Point, ".": text.Point, "comma": text.Comma, ",": text.Comma}[decimal]; !known {
		return o, usagef("--decimal is %s; it must be point or comma", text.Quote(decimal))
	}
	if o.Dates, known = map[string]table.DateOrder{"": 0, "dmy": table.DayFirst, "mdy": table.MonthFirst}[dates]; !known {
		return o, usagef("--dates is %s; it must be dmy or mdy", text.Quote(dates))
	}
	if err := o.Check(); err != nil {
		return o, usageError{err}
	}
	return o, nil
}

// read reads, in each table, the columns of the variables that use accepts. Close the tables when done.
func (t *tableFlags) read(cmd *cobra.Command, d *xml.Description, use func(*xml.Variable) bool) (tables []*table.Table, err error) {
	if i := slices.Index(t.files, "-"); i >= 0 && slices.Contains(t.files[i+1:], "-") {
		return nil, usagef("standard input can be only one of the tables")
	}
	defer func() {
		if err != nil {
			closeTables(tables)
		}
	}()
	var o table.Options
	var applied []table.Pair
	for i, path := range t.files {
		if o, err = t.options(i+1, table.Options{Description: d, Use: use, Encoding: encodingOf(cmd)}); err != nil {
			return tables, err
		}
		bar := console(cmd).Bar("reading " + text.Line(filepath.Base(path)))
		o.Progress = bar.Set
		read, err := table.Read(cmd.Context(), path, o)
		if bar.Close(); err != nil {
			return tables, err
		}
		tell(cmd, read)
		tables, applied = append(tables, read), append(applied, read.Applied...)
	}
	for i, p := range slices.Concat(o.AnyColumns, o.AnyUnits) {
		flag := "--column"
		if i >= len(o.AnyColumns) {
			flag = "--unit"
		}
		if !slices.Contains(applied, p) {
			return tables, usagef("%s %s=%s fits none of the tables, or their headers say otherwise; name the table by its number, as in %[1]s %[2]s@1=%[3]s",
				flag, text.Line(p.Name), text.Line(p.Value))
		}
	}
	return tables, nil
}

// tell shows what there is to know of a table.
func tell(cmd *cobra.Command, t *table.Table) {
	for _, note := range t.Notes {
		notef(cmd, "%s", note)
	}
	for _, warning := range t.Warnings {
		warnf(cmd, "%s", warning)
	}
}

func closeTables(tables []*table.Table) {
	for _, t := range tables {
		t.Close()
	}
}
