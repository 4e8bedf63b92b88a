package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/linearize"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/text"
)

func init() { register(newLinearizeCommand) }

// linearizeTolerance is tight, so that the solver's error does not hide a small step.
const linearizeTolerance = 1e-8

type linearizeFlags struct {
	experimentFlags
	face   interfaceFlag
	at     seconds
	record []string
	output string
}

func newLinearizeCommand() *cobra.Command {
	var l linearizeFlags
	cmd := &cobra.Command{
		Use:        "linearize FMU",
		SuggestFor: []string{"linearise"},
		Short:      "Give an FMU's A, B, C and D at an operating point, as JSON",
		Long: `Simulate an FMU up to the time --at, and give its linear model there:

  dx/dt = dx0 + A (x - x0) + B (u - u0)
  y     = y0  + C (x - x0) + D (u - u0)

x holds the continuous states, u the continuous inputs and y the continuous
outputs, each in its variable's own unit. Discrete variables keep their values,
so a sampled controller is not part of the model. The command compares another
tool's derivatives with differences, tries a small step in each input on the FMU,
and warns where they disagree.

To load the result:

  Python   m = json.load(open("model.json"))
           sys = control.ss(m["A"], m["B"], m["C"], m["D"])
  MATLAB   m = jsondecode(fileread("model.json"));
           sys = ss(m.A, m.B, m.C, m.D);`,
		Example: `  gofmu linearize TCLab.fmu --set Q1=40 --set Q2=20 --at 1h -o model.json
  gofmu linearize Calorimeter.fmu --set controller=0 --record Treactor`,
		RunE: func(cmd *cobra.Command, args []string) error { return l.run(cmd, args[0]) },
	}
	oneFMU(cmd)
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVarP(&l.output, "output", "o", "", "write the model to `FILE` instead of standard output")
	f.Var(&l.at, "at", "linearise at the time `T` (default: the start)")
	f.StringArrayVar(&l.record, "record", nil, "take the variable `NAME` instead of the outputs; * matches any text; repeatable")
	l.add(cmd)
	l.face.add(cmd)
	completeWords(cmd, "at")
	completeVariables(cmd, "record", "", simulate.Ramps)
	return cmd
}

func (l *linearizeFlags) run(cmd *cobra.Command, path string) error {
	if err := l.check(cmd, path, l.output); err != nil {
		return err
	}
	f, err := host.Open(cmd.Context(), path)
	if err != nil {
		return err
	}
	defer f.Close()
	e, inputs, err := l.experiment(cmd, f.Description)
	if err != nil {
		return err
	}
	defer inputs.Close()
	e.Interface = l.face.kind
	if e.Stop = e.Start; l.at.given {
		e.Stop = l.at.value
	}
	if e.Stop < e.Start {
		return usagef("--at is %s s, before the start at %s s", &l.at, text.FormatNumber(e.Start))
	}
	if l.tolerance == 0 && (e.Tolerance == 0 || e.Tolerance > linearizeTolerance) {
		e.Tolerance = linearizeTolerance
	}
	if l.record != nil {
		if e.Outputs, err = selectVariables(f.Description, l.record); err != nil {
			return err
		}
	}
	if l.output != "" && l.output != "-" {
		return atomicfile.Write(l.output, func(w io.Writer) error {
			_, restore := reserveStdout(cmd)
			defer restore()
			return writeLinear(cmd, f, e, w)
		})
	}
	stdout, restore := reserveStdout(cmd)
	defer restore()
	return writeLinear(cmd, f, e, stdout)
}

func writeLinear(cmd *cobra.Command, f *host.FMU, e simulate.Experiment, out io.Writer) error {
	bar := console(cmd).Bar("linearising")
	m, err := linearize.At(cmd.Context(), f, e, bar.Set)
	bar.Close()
	if err != nil {
		return err
	}
	for _, note := range m.Notes {
		notef(cmd, "%s", note)
	}
	for _, warning := range m.Warnings {
		warnf(cmd, "%s", warning)
	}
	return m.Write(out)
}
