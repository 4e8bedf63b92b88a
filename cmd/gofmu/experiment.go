package main

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/internal/units"
	"github.com/gofmu/gofmu/xml"
)

// seconds is a flag that takes a time, with a unit if it is not in seconds.
type seconds struct {
	value float64
	given bool
}

func (s *seconds) Type() string { return "time" }

func (s *seconds) String() string {
	if !s.given {
		return ""
	}
	return text.FormatNumber(s.value)
}

func (s *seconds) Set(argument string) error {
	errForm := errors.New("write a time like 600, 0.5, 1/60, 10min or 2h")
	divisor := 1.0
	if above, below, ok := strings.Cut(argument, "/"); ok {
		n, ok := text.ReadNumber(below)
		if !ok || n.Value <= 0 || n.Mark == text.Comma {
			return errForm
		}
		argument, divisor = above+n.Unit, n.Value
	}
	n, ok := text.ReadNumber(argument)
	if !ok || n.Doubtful && n.Mark == text.Comma {
		return errForm
	}
	scale := units.Same
	if n.Unit != "" {
		var err error
		if scale, err = units.From(&xml.Description{}, units.Time, n.Unit); err != nil {
			return errForm
		}
	}
	if s.value, s.given = scale.Apply(n.Value)/divisor, true; math.IsInf(s.value, 0) {
		return errors.New("the time is too large")
	}
	return nil
}

// experimentFlags are the flags that run and linearize share.
type experimentFlags struct {
	settings    settingFlags
	table       tableFlags
	start, step seconds
	tolerance   float64
	log         bool
}

func (x *experimentFlags) add(cmd *cobra.Command) {
	x.settings.add(cmd)
	f := cmd.Flags()
	f.StringArrayVar(&x.table.files, "input", nil, "drive inputs from the table in `FILE`; - is standard input; repeatable")
	x.table.add(cmd)
	f.Var(&x.start, "start", "start at the time `T` (default: as the FMU's default experiment)")
	f.Var(&x.step, "step", "step by `H` (default: as the FMU's default experiment)")
	f.Float64Var(&x.tolerance, "tolerance", 0, "ask the FMU's solver for the relative tolerance `TOL`")
	f.BoolVar(&x.log, "log", false, "switch on the FMU's debug log, and show it")
	for _, flag := range []string{"start", "step", "tolerance"} {
		completeWords(cmd, flag)
	}
}

// check finds the mistakes that can be seen without the FMU.
func (x *experimentFlags) check(cmd *cobra.Command, fmu string, writes ...string) error {
	x.table.files = slices.DeleteFunc(x.table.files, func(path string) bool { return path == "" }) // as a script passes for none
	switch {
	case x.step.given && x.step.value <= 0:
		return usagef("--step is %s; it must be above 0", &x.step)
	case cmd.Flags().Changed("tolerance") && !(x.tolerance > 0 && x.tolerance < 1):
		return usagef("--tolerance is %v; it must be between 0 and 1", x.tolerance)
	case len(x.table.files) == 0 && (x.table.used() || x.table.sheets != nil && x.settings.files == nil):
		return usagef("--column, --unit, --hold, --sheet, --decimal and --dates are about a table; give one with --input")
	}
	return distinctFiles(slices.Concat([]string{fmu}, x.table.files, x.settings.files), writes)
}

// experiment applies the flags to the FMU's default experiment. Close the table when done; without --input it is empty.
func (x *experimentFlags) experiment(cmd *cobra.Command, d *xml.Description) (e simulate.Experiment, inputs *table.Table, err error) {
	e = simulate.Default(d)
	e.Hold, e.Logging, e.Log = x.table.hold, x.log, fmuLog(cmd)
	e.Warn = func(message string) { warnf(cmd, "%s", message) }
	if x.log {
		e.Log = func(m host.Message) { say(cmd, "%s [%s] %s", m.Status, m.Category, m.Text) }
	}
	if x.start.given {
		e.Start, e.Stop = x.start.value, e.Stop-e.Start+x.start.value
	}
	if x.step.given {
		e.Step = x.step.value
	}
	if x.tolerance != 0 {
		e.Tolerance = x.tolerance
	}
	var given map[*xml.Variable]bool
	if e.Settings, given, err = x.settings.read(cmd, d, &x.table); err != nil || len(x.table.files) == 0 {
		return e, &table.Table{}, err
	}
	tables, err := x.table.read(cmd, d, simulate.Drivable)
	if err != nil {
		return e, nil, err
	}
	if inputs, err = table.Merge(tables); err != nil {
		closeTables(tables)
		return e, nil, err
	}
	tell(cmd, inputs)
	for _, s := range inputs.Series {
		if given[s.Variable] {
			notef(cmd, "passed over the column %s, because --set gives %s", text.Quote(s.Header), s.Variable.Name)
		} else {
			e.Inputs = append(e.Inputs, s)
		}
	}
	noteIdleInputs(cmd, "", d, e)
	for _, t := range tables {
		if wait := t.Start - e.Start; !x.start.given && t.Rows > 1 && wait > t.End-t.Start {
			notef(cmd, "%s: the run starts at %.10g s, with the values of the table's first row at %.10g s; --start %.10[3]g starts it there", t.Name, e.Start, t.Start)
		}
	}
	return e, inputs, nil
}

// noteIdleInputs names the inputs that neither a table nor a setting gives, since they need not be zero.
func noteIdleInputs(cmd *cobra.Command, prefix string, d *xml.Description, e simulate.Experiment) {
	given := map[*xml.Variable]bool{}
	for _, s := range e.Inputs {
		given[s.Variable] = true
	}
	for _, s := range e.Settings {
		given[s.Variable] = true
	}
	var idle []string
	for i := range d.Variables {
		v := &d.Variables[i]
		if v.Causality != xml.Input || v.Start == nil || given[v] {
			continue
		}
		value := text.Shorten(params.Format(v, *v.Start), 30)
		if v.Type == xml.Real {
			value = units.Quantity(v.Start.Real, v.Unit)
		}
		idle = append(idle, v.Name+" = "+value)
	}
	if idle != nil {
		notef(cmd, "%sinputs without a column keep their start values: %s", prefix, text.List(idle, 8))
	}
}
