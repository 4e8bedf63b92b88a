package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/progress"
	"github.com/gofmu/gofmu/internal/text"
)

// version is the release number. The linker can set it: -X main.version=1.2.3.
var version = "0.1.0"

// The exit codes. Scripts rely on them.
const (
	exitOK          = 0
	exitFailure     = 1   // the work failed: a bad file, a failed build or simulation, errors found by check
	exitUsage       = 2   // the command line is wrong
	exitInterrupted = 130 // Ctrl-C or a termination signal
	exitClosedPipe  = 141 // the reader of standard output went away
)

// commands holds a constructor for each subcommand.
var commands []func() *cobra.Command

// register adds a subcommand. Each command's file calls it from init.
func register(command func() *cobra.Command) { commands = append(commands, command) }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "gofmu",
		Short: "Build FMI 2.0 FMUs from Go structs, and run, check and calibrate FMUs",
		Long: `gofmu turns a Go struct into an FMI 2.0 FMU. It also inspects, simulates, checks,
linearises and calibrates FMUs, whichever tool made them.

Results go to standard output; notes, warnings and progress go to standard error.

Exit codes:
  0    success
  1    the work failed, or check found an error
  2    the command line is wrong
  130  interrupted; no half-written file is left
  141  the reader of standard output closed it`,
		Example: `  gofmu build tclab -o dist
  gofmu run dist/TCLab.fmu --set Q1=50 --stop 600 -o result.csv --plot result.png

  gofmu new tank && cd tank
  gofmu build .`,
		Version:       versionLine(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("gofmu {{.Version}}\n")
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}

// addBuiltins adds cobra's help and completion, and makes them fail on a word that
// they do not know. They keep the output that root has now.
func addBuiltins(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, c := range root.Commands() {
		switch c.Name() {
		case "help":
			c.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			c.Example = `  source <(gofmu completion bash)
  gofmu completion zsh > "${fpath[1]}/_gofmu"`
			c.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
	}
}

// versionLine adds the commit and the toolchain to the release number.
func versionLine() string {
	details := []string{runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				details = append(details, fmt.Sprintf("commit %.12s", s.Value))
			}
		}
	}
	return fmt.Sprintf("%s (%s)", version, strings.Join(details, ", "))
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // never nil, which would mean os.Args
	root.SetOut(stdout)
	root.SetErr(progress.NewConsole(stderr))
	addBuiltins(root)
	refuseRepeats(root)

	// Whatever fails before a command's own code starts is a usage error.
	started := false
	for _, c := range root.Commands() {
		if run := c.RunE; run != nil {
			c.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return run(cmd, args)
			}
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	var usage usageError
	switch {
	case err == nil:
		return exitOK
	case ctx.Err() != nil:
		say(cmd, "gofmu: interrupted")
		return exitInterrupted
	case errors.Is(err, syscall.EPIPE):
		return exitClosedPipe
	case errors.Is(err, errReported):
		return exitFailure
	case !started || errors.As(err, &usage):
		say(cmd, "gofmu: %s\nRun '%s --help' for usage and examples.", strings.TrimSpace(err.Error()), cmd.CommandPath())
		return exitUsage
	}
	say(cmd, "gofmu: %v", err)
	return exitFailure
}

// errReported is returned by a command that has already said what failed.
var errReported = errors.New("failed")

// usageError is a mistake on the command line.
type usageError struct{ error }

// usagef returns an error that ends the program with exitUsage.
func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// say writes a line to standard error, with control characters made visible.
func say(cmd *cobra.Command, format string, args ...any) {
	_, _ = fmt.Fprintln(cmd.ErrOrStderr(), text.Lines(fmt.Sprintf(format, args...)))
}

// notef tells the user something that needs no action.
func notef(cmd *cobra.Command, format string, args ...any) { say(cmd, "note: "+format, args...) }

// warnf tells the user something that may make the result other than intended.
func warnf(cmd *cobra.Command, format string, args ...any) { say(cmd, "warning: "+format, args...) }

// console returns standard error as the place for progress bars.
func console(cmd *cobra.Command) *progress.Console {
	if c, ok := cmd.ErrOrStderr().(*progress.Console); ok {
		return c
	}
	return progress.NewConsole(cmd.ErrOrStderr())
}

// oneFMU makes cmd take exactly one argument, which the shell completes as an FMU.
func oneFMU(cmd *cobra.Command) {
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf("%s needs the path of an FMU", cmd.Name())
		}
		if len(args) > 1 {
			return fmt.Errorf("%s takes one FMU, but got also %s", cmd.Name(), text.Quote(args[1]))
		}
		return nil
	}
	cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return []string{"fmu"}, cobra.ShellCompDirectiveFilterFileExt
	}
}
