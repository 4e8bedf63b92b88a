package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/build"
	"github.com/gofmu/gofmu/internal/platform"
	"github.com/gofmu/gofmu/internal/text"
)

func init() { register(newBuildCommand) }

func newBuildCommand() *cobra.Command {
	var options build.Options
	cmd := &cobra.Command{
		Use:   "build MODEL...",
		Short: "Build FMUs from Go packages or built-in models",
		Long: `Build writes <Name>.fmu for each model, and prints its path. It needs Go and a C compiler.

A MODEL is a Go package (a folder or an import path), which stands for every model
in it; PACKAGE:Type for one of them; or a built-in model:
` + strings.Join(build.Builtins(), ", ") + `.

It warns of mistakes that would give wrong results, such as a state with no rate.
The comment //gofmu:ignore on a warning's line silences it.

The same sources and compilers give the same bytes in any folder.`,
		Example: `  gofmu build .
  gofmu build ./plant:Boiler -o fmus
  gofmu build tclab co2 --platform linux64,win64
  gofmu build . --platform all`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("build needs a model: a Go package such as . or a built-in name such as tclab")
			}
			return nil
		},
		ValidArgsFunction: func(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
			if strings.ContainsAny(prefix, `./\`) {
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			return build.Builtins(), cobra.ShellCompDirectiveDefault
		},
		RunE: func(cmd *cobra.Command, args []string) error { return runBuild(cmd, args, options) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&options.OutDir, "output", "o", ".", "write the FMUs into `DIR`")
	flags.StringSliceVar(&options.Platforms, "platform", nil,
		"build for each platform in `LIST`: "+strings.Join(platform.Names(), ", ")+" or all (default: this machine's)")
	flags.BoolVar(&options.NoReference, "no-reference", false, "do not run the default experiment for a reference result and a plot")
	flags.BoolVar(&options.Strict, "strict", false, "write no FMU if a model has a mistake that is otherwise a warning")
	_ = cmd.MarkFlagDirname("output")
	_ = cmd.RegisterFlagCompletionFunc("platform",
		cobra.FixedCompletions(append(platform.Names(), "all"), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func runBuild(cmd *cobra.Command, names []string, options build.Options) error {
	if _, err := platform.Expand(options.Platforms); err != nil {
		return usagef("%v", err)
	}
	if info, err := os.Stat(options.OutDir); strings.HasSuffix(options.OutDir, ".fmu") && (err != nil || !info.IsDir()) {
		return usagef("-o takes a folder, not %s: an FMU is named after its model, or by the model's Info method", text.Quote(options.OutDir))
	}
	for _, name := range names {
		if info, err := os.Stat(name); err == nil && info.IsDir() && slices.Contains(build.Builtins(), strings.ToLower(name)) {
			notef(cmd, "%[1]s is taken as a built-in model; write ./%[1]s for the folder", name)
		}
	}
	bar := console(cmd).Bar("Building")
	defer bar.Close()
	options.Tool = "gofmu " + version
	options.Warn = func(message string) { warnf(cmd, "%s", message) }
	options.Progress = func(stage string, fraction float64) {
		bar.Describe(stage)
		bar.Set(fraction)
	}
	paths, err := build.FMUs(cmd.Context(), names, options)
	bar.Close()
	for _, path := range paths {
		if _, printErr := fmt.Fprintln(cmd.OutOrStdout(), text.Line(path)); err == nil {
			err = printErr
		}
	}
	return err
}
