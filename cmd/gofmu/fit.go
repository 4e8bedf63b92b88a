package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/fit"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/plot"
	"github.com/gofmu/gofmu/internal/text"
)

func init() { register(newFitCommand) }

type fitFlags struct {
	settings        settingFlags
	face            interfaceFlag
	table           tableFlags
	output, plot    string
	names, measured []string
	predict         bool
	start, stop     []string
	tolerance       float64
}

func newFitCommand() *cobra.Command {
	var x fitFlags
	cmd := &cobra.Command{
		Use:   "fit FMU --data FILE --param NAME...",
		Short: "Calibrate an FMU's parameters to measured runs",
		Long: `Fit parameters of any FMI 2.0 FMU to measured runs, by least squares
within their bounds.

The columns of --data match the FMU's variables by name. Those of inputs drive
the model, and those of outputs are what it is fitted to. Gaps are skipped.

The report gives each value with its standard error, and the RMS errors before
and after. It names the parameters that end on a bound, that have no effect, and
that the data cannot tell apart. The exit code is 1 if the fit does not converge.

A parameter starts from its value in --set or --params, or else in the FMU. A
constant input or a state's start value can be fitted too.

Each --data is a run, and the runs share the parameters. NAME@2 in --set, --param,
--column or --unit is for the second run alone, as is VALUE@2 in --params, --start,
--stop or --sheet. --param NAME@each fits a value for every run.`,
		Example: `  gofmu fit Tank.fmu --data run.csv --param mass loss -o tank.params --plot fit.png
  gofmu fit TCLab.fmu --data log.csv --hold --column Q1="Heater 1" --param alpha1 --param h=2:20
  gofmu fit TCLab.fmu --data heater1.csv --data heater2.csv --param alpha1 alpha2 Tamb@each
  gofmu fit Tank.fmu --data other.csv --params tank.params --predict`,
		RunE: func(cmd *cobra.Command, args []string) error { return x.run(cmd, args) },
	}
	oneFMU(cmd)
	one := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if x.names != nil && len(args) > 1 { // The others follow --param.
			return nil
		}
		return one(cmd, args)
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringArrayVar(&x.table.files, "data", nil, "take a run's inputs and measurements from the table in `FILE`; - is standard input; repeatable")
	f.StringArrayVar(&x.names, "param", nil, "fit `NAME`, and any names after it; NAME=LOW:HIGH narrows its bounds; repeatable")
	f.StringVarP(&x.output, "output", "o", "", "write the values to the parameter `FILE`: text, .json or .ssv")
	f.StringVar(&x.plot, "plot", "", "draw the measurements and the model in `FILE`, a .png or .svg")
	f.BoolVar(&x.predict, "predict", false, "fit nothing, and report how well the model predicts the data")
	f.StringArrayVar(&x.measured, "measured", nil, "use only the measurements of `NAME`; repeatable")
	x.settings.add(cmd)
	x.table.add(cmd)
	f.StringArrayVar(&x.start, "start", nil, "start at the time `T` (default: the table's first row)")
	f.StringArrayVar(&x.stop, "stop", nil, "stop at the time `T` (default: the table's last row)")
	f.Float64Var(&x.tolerance, "tolerance", fit.DefaultTolerance, "ask the FMU's solver for the relative tolerance `TOL`")
	x.face.add(cmd)
	completeVariables(cmd, "param", "", fit.Fittable)
	completeVariables(cmd, "measured", "", fit.Measurable)
	for _, flag := range []string{"start", "stop", "tolerance"} {
		completeWords(cmd, flag)
	}
	_ = cmd.MarkFlagFilename("plot", "png", "svg")
	return cmd
}

// check refuses flags that cannot go together, before any work is done.
func (x *fitFlags) check(path string) error {
	switch {
	case x.table.files == nil:
		return usagef("fit needs a measured run: give --data FILE")
	case x.predict && (x.names != nil || x.output != ""):
		return usagef("--predict fits nothing, so it takes neither --param nor -o")
	case !x.predict && x.names == nil:
		return usagef("name the parameters to fit with --param, or give --predict to fit none")
	case !(x.tolerance > 0 && x.tolerance < 1):
		return usagef("--tolerance is %v; it must lie between 0 and 1", x.tolerance)
	case x.output == "-" || plot.CheckPath(x.output) == nil:
		return usagef("-o names a parameter file; the report goes to standard output, and --plot draws a picture")
	}
	if err := plot.CheckPath(x.plot); x.plot != "" && err != nil {
		return usageError{err}
	}
	if err := params.CheckPath(x.output); err != nil {
		return usagef("-o: %w", err)
	}
	// A fit may go on from a parameter file and replace it.
	return cmp.Or(distinctFiles(append([]string{path}, x.table.files...), []string{x.output, x.plot}), distinctFiles(x.settings.files, []string{x.plot}))
}

func (x *fitFlags) run(cmd *cobra.Command, args []string) error {
	at := max(0, slices.IndexFunc(args, func(arg string) bool { return strings.EqualFold(filepath.Ext(arg), ".fmu") }))
	path := args[at]
	if err := x.check(path); err != nil {
		return err
	}
	f, err := host.Open(cmd.Context(), path)
	if err != nil {
		return err
	}
	defer f.Close()
	p := fit.Problem{FMU: f}
	if p.Parameters, err = fit.Parse(f.Description, slices.Concat(x.names, args[:at], args[at+1:]), len(x.table.files)); err != nil {
		return usagef("--param %w", err)
	}
	data, err := x.read(cmd, &p)
	if err != nil {
		return err
	}
	defer closeTables(data)
	for _, name := range []string{x.output, x.plot} { // Fail now, not after a long fit.
		if name != "" {
			file, err := atomicfile.Create(name)
			if err != nil {
				return err
			}
			file.Discard()
		}
	}

	stdout, restore := reserveStdout(cmd)
	defer restore()
	bar := console(cmd).Spinner("fitting")
	p.Progress = func(iterations int) { bar.Describe(fmt.Sprint("fitting, iteration ", iterations)) }
	result, err := fit.Run(cmd.Context(), p)
	bar.Close()
	if err != nil {
		return err
	}
	if err := errors.Join(result.Write(stdout), x.save(p, result)); err != nil || result.Converged() {
		return err
	}
	return errReported
}

// save writes the parameter file and the plot. They are also of use after a fit that did not converge.
func (x *fitFlags) save(p fit.Problem, result *fit.Result) error {
	d := p.FMU.Description
	if x.output != "" {
		if err := result.Save(x.output, d); err != nil {
			return err
		}
	}
	if x.plot == "" {
		return nil
	}
	names := make([]string, len(p.Runs))
	for i, run := range p.Runs {
		names[i] = run.Name
	}
	figure := plot.New(d.ModelName + " and " + text.List(names, 3))
	if err := result.Draw(figure, p); err != nil {
		return err
	}
	return figure.Save(x.plot)
}
