package main

import (
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/plot"
	"github.com/gofmu/gofmu/internal/table"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

func init() { register(newRunCommand) }

type runFlags struct {
	experimentFlags
	face         interfaceFlag
	stop         seconds
	record       []string
	output, plot string
}

func newRunCommand() *cobra.Command {
	var r runFlags
	cmd := &cobra.Command{
		Use:   "run FMU",
		Short: "Simulate an FMU, and write its results as CSV and as a plot",
		Long: `Simulate any FMI 2.0 FMU: by co-simulation, or by Model Exchange with gofmu's
solver if it has only that or comes from OpenModelica.

The results are a time column and then the outputs, each in its variable's own
unit. They go to standard output unless -o names a file. Without --stop, the
run goes to the end of --input, or else of the FMU's default experiment, unless the
model ends it. A run that fails leaves its rows in FILE.partial.

The columns of --input match the FMU's inputs by name, and a header may give a
unit, as in "Tamb (degC)". A continuous input ramps between rows, and a repeated
time makes a step. With --hold, each value lasts until the next row. A change
between two results takes effect at its own time, whatever --step is. Several
tables merge, each on its own times.

Times are in seconds unless they have a unit: 90, 1/60, 10min, 2h.`,
		Example: `  gofmu run TCLab.fmu --set Q1=50 --set Tamb=21degC --stop 10min -o result.csv --plot result.png
  gofmu run TCLab.fmu --input log.csv --hold --column Q1="Heater 1" --params board.params
  gofmu run TCLab.fmu --record T1 --record 'der(*)' --step 0.1 | head`,
		RunE: func(cmd *cobra.Command, args []string) error { return r.run(cmd, args[0]) },
	}
	oneFMU(cmd)
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVarP(&r.output, "output", "o", "", "write the results to `FILE`, a .csv or a Modelica .mat")
	f.StringVar(&r.plot, "plot", "", "draw the results and the table's inputs in `FILE`, a .png or .svg")
	f.StringArrayVar(&r.record, "record", nil, "write the variable `NAME` instead of the outputs; * matches any text; repeatable")
	f.Var(&r.stop, "stop", "stop at the time `T`")
	r.add(cmd)
	r.face.add(cmd)
	completeWords(cmd, "stop")
	completeVariables(cmd, "record", "", nil)
	_ = cmd.MarkFlagFilename("plot", "png", "svg")
	return cmd
}

func (r *runFlags) run(cmd *cobra.Command, path string) error {
	if r.plot != "" {
		if err := plot.CheckPath(r.plot); err != nil {
			return usageError{err}
		}
	}
	if plot.CheckPath(r.output) == nil {
		return usagef("-o writes a table; for a picture, use --plot %s", r.output)
	}
	if err := table.CheckResults(r.output); err != nil {
		return usageError{err}
	}
	if err := r.check(cmd, path, r.output, r.plot, r.output+partial); err != nil {
		return err
	}
	f, err := host.Open(cmd.Context(), path)
	if err != nil {
		return err
	}
	defer f.Close()
	e, inputs, err := r.experiment(cmd, f.Description)
	if err != nil {
		return err
	}
	defer inputs.Close()
	e.Interface = r.face.kind
	switch {
	case r.stop.given && r.stop.value < e.Start:
		return usagef("--stop is %s s, before the start at %s s", &r.stop, text.FormatNumber(e.Start))
	case r.stop.given:
		e.Stop = r.stop.value
	case inputs.Rows > 0 && inputs.End > e.Start:
		e.Stop = inputs.End
	case inputs.Rows > 0:
		notef(cmd, "the table ends where the run starts, or earlier, so the run has the length of the default experiment")
	}
	if e.Outputs, err = r.recorded(cmd, f.Description, e.Outputs); err != nil {
		return err
	}
	return r.write(cmd, f, e)
}

// recorded returns the variables of the results.
func (r *runFlags) recorded(cmd *cobra.Command, d *xml.Description, outputs []*xml.Variable) (variables []*xml.Variable, err error) {
	if r.record == nil && outputs == nil {
		outputs, _ = d.States()
		notef(cmd, "the FMU has no outputs, so the results are its states, if it has any; --record chooses other variables")
	}
	if r.record == nil {
		return outputs, nil
	}
	return selectVariables(d, r.record)
}

// selectVariables returns the variables that some names mean, each once. A * in a name matches any text.
func selectVariables(d *xml.Description, names []string) (variables []*xml.Variable, err error) {
	index, seen := params.NewIndex(d), map[*xml.Variable]bool{}
	for _, name := range names {
		var matches []*xml.Variable
		if strings.Contains(name, "*") && index.Match(name) == nil {
			pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(name, "?")), `\*`, ".*") + "$")
			for i := range d.Variables {
				if v := &d.Variables[i]; pattern.MatchString(v.Name) && v.Causality != xml.Independent {
					matches = append(matches, v)
				}
			}
		}
		if matches == nil {
			v, err := index.Find(name)
			if err != nil {
				return nil, usagef("--record: %w", err)
			}
			matches = append(matches, v)
		}
		for _, v := range matches {
			if !seen[v] {
				seen[v], variables = true, append(variables, v)
			}
		}
	}
	return variables, nil
}
