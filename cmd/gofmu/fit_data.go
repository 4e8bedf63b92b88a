package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/fit"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// read fills in the problem's settings and runs. Close the tables when done.
func (x *fitFlags) read(cmd *cobra.Command, p *fit.Problem) ([]*table.Table, error) {
	d := p.FMU.Description
	flags, err := x.settings.byRun(&x.table)
	if err != nil {
		return nil, err
	}
	var givenToAll map[*xml.Variable]bool
	if p.Settings, givenToAll, err = flags[everyTable].read(cmd, d, &x.table); err != nil {
		return nil, err
	}
	given, log := make([]map[*xml.Variable]bool, len(x.table.files)), fmuLog(cmd)
	for i := range x.table.files {
		e := simulate.Default(d)
		e.Hold, e.Tolerance, e.Interface = x.table.hold, x.tolerance, x.face.kind
		e.Log, e.Warn = log, func(message string) { warnf(cmd, "%s", message) }
		if e.Settings, given[i], err = flags[i+1].read(cmd, d, &x.table); err != nil {
			return nil, err
		}
		maps.Copy(given[i], givenToAll)
		p.Runs = append(p.Runs, fit.Measurement{Name: x.runName(i), Experiment: e})
	}
	only, err := x.onlyMeasured(d)
	if err != nil {
		return nil, err
	}
	tables, err := x.table.read(cmd, d, func(v *xml.Variable) bool {
		return simulate.Drivable(v) || fit.Measurable(v) && (only == nil || slices.Contains(only, v))
	})
	if err != nil {
		return nil, err
	}
	for i := 0; err == nil && i < len(tables); i++ {
		if err = x.span(&p.Runs[i].Experiment, i+1, tables[i]); err == nil {
			err = x.assign(cmd, p, i+1, tables[i], given[i])
		}
		only = slices.DeleteFunc(only, func(v *xml.Variable) bool {
			return slices.ContainsFunc(p.Runs[i].Measured, func(s *table.Series) bool { return s.Variable == v })
		})
	}
	if len(only) > 0 && err == nil {
		err = fmt.Errorf("no column of --data measures %s; say which does with --column %[1]s=HEADER", only[0].Name)
	}
	if err != nil {
		closeTables(tables)
	}
	return tables, err
}

// runName names a run by its file, with the folder or the sheet where that tells it from another.
func (x *fitFlags) runName(i int) string {
	path := x.table.files[i]
	if path == "-" {
		return "standard input"
	}
	name := filepath.Base(path)
	if slices.ContainsFunc(x.table.files, func(other string) bool { return other != path && filepath.Base(other) == name }) {
		name = path
	}
	if sheet, _ := x.table.valueFor(i+1, "--sheet", x.table.sheets); sheet != "" {
		name += " (" + sheet + ")"
	}
	return name
}

// onlyMeasured returns the variables of --measured.
func (x *fitFlags) onlyMeasured(d *xml.Description) (only []*xml.Variable, err error) {
	for _, name := range x.measured {
		v, err := params.Find(d, name)
		if err == nil && !fit.Measurable(v) {
			err = fmt.Errorf("%s is not a Real that the model computes", v.Name)
		}
		if err != nil {
			return nil, usagef("--measured: %w", err)
		}
		only = append(only, v)
	}
	return only, nil
}

// span gives a run its start and stop: those of the flags, or else of its table.
func (x *fitFlags) span(e *simulate.Experiment, run int, data *table.Table) (err error) {
	if e.Start, err = x.timeFor(run, "--start", x.start, data.Start); err == nil {
		e.Stop, err = x.timeFor(run, "--stop", x.stop, data.End)
	}
	return err
}

func (x *fitFlags) timeFor(run int, flag string, arguments []string, absent float64) (float64, error) {
	argument, err := x.table.valueFor(run, flag, arguments)
	if argument == "" {
		return absent, err
	}
	var t seconds
	if err := t.Set(argument); err != nil {
		return 0, usagef("%s %s: %w", flag, text.Quote(argument), err)
	}
	return t.value, nil
}

// assign makes each column of a run's table an input or a measurement.
func (x *fitFlags) assign(cmd *cobra.Command, p *fit.Problem, number int, data *table.Table, given map[*xml.Variable]bool) error {
	d, run, prefix := p.FMU.Description, &p.Runs[number-1], ""
	if len(p.Runs) > 1 {
		prefix = run.Name + ": "
	}
	e, fitted := &run.Experiment, map[*xml.Variable]bool{}
	known := simulate.Experiment{Settings: slices.Concat(p.Settings, e.Settings)}
	for _, q := range p.Parameters {
		own := slices.ContainsFunc(e.Settings, func(s params.Setting) bool { return s.Variable == q.Variable })
		if q.Run == 0 && own {
			notef(cmd, "%s has a value of its own for %s, which is fitted only to the other runs; --param %[2]s@%d fits it", run.Name, q.Name(), number)
		} else if q.Run == 0 || q.Run == number {
			fitted[q.Variable], known.Settings = true, append(known.Settings, params.Setting{Variable: q.Variable})
		}
	}
	for _, s := range data.Series {
		switch {
		case !simulate.Drivable(s.Variable):
			run.Measured = append(run.Measured, s)
		case fitted[s.Variable]:
			notef(cmd, "%spassed over the column %s, because %s is fitted", prefix, text.Quote(s.Header), s.Variable.Name)
		case given[s.Variable]:
			notef(cmd, "%spassed over the column %s, because --set gives %s", prefix, text.Quote(s.Header), s.Variable.Name)
		default:
			e.Inputs = append(e.Inputs, s)
		}
	}
	if run.Measured == nil {
		outputs := x.measured
		if outputs == nil {
			outputs = params.Names(d, func(v *xml.Variable) bool { return fit.Measurable(v) && v.Causality == xml.Output })
		}
		return fmt.Errorf("%s: no column measures an output of the FMU (%s); say which does with --column NAME=HEADER", data.Name, text.List(outputs, 8))
	}
	known.Inputs = e.Inputs
	noteIdleInputs(cmd, prefix, d, known)
	return nil
}
