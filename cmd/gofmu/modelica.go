package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/modelica"
)

func init() { register(newModelicaCommand) }

func newModelicaCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "modelica FMU",
		Short: "Write a Modelica package whose blocks run an FMU",
		Long: `Write DIR/<Name>/package.mo for any FMI 2.0 FMU, and print its path. The folder
holds all that it needs, and can be moved.

<Name>.ModelExchange runs on the Modelica tool's solver. <Name>.CoSimulation runs
on the FMU's, in steps of communicationStep. The FMU's parameters are the blocks'.
An input u is the parameter u_fixed until use_u=true shows its connector.

An earlier package is replaced whole. The command runs none of the FMU's code.`,
		Example: `  gofmu modelica TCLab.fmu
  gofmu modelica MarineChiller.fmu -o libraries`,
		RunE: func(cmd *cobra.Command, args []string) error {
			file, notes, err := modelica.Write(cmd.Context(), args[0], dir)
			if err != nil {
				return err
			}
			for _, note := range notes {
				notef(cmd, "%s", note)
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), file)
			return err
		},
	}
	oneFMU(cmd)
	cmd.Flags().StringVarP(&dir, "output", "o", ".", "write the package's folder into `DIR`")
	_ = cmd.MarkFlagDirname("output")
	return cmd
}
