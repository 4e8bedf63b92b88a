package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/host"
)

// interfaceFlag is --interface. Its kind is for simulate.Experiment.Interface.
type interfaceFlag struct{ kind *host.Kind }

func (i *interfaceFlag) add(cmd *cobra.Command) {
	cmd.Flags().Var(i, "interface", "use the FMU's interface `KIND`: cs for co-simulation, or me for Model Exchange with gofmu's solver")
	completeWords(cmd, "interface", "cs", "me")
}

func (i *interfaceFlag) Type() string { return "interface" }

func (i *interfaceFlag) String() string {
	if i.kind == nil {
		return ""
	}
	return i.kind.String()
}

func (i *interfaceFlag) Set(argument string) error {
	switch strings.NewReplacer("-", "", " ", "").Replace(strings.ToLower(argument)) {
	case "cs", "cosimulation":
		i.kind = new(host.CoSimulation)
	case "me", "modelexchange":
		i.kind = new(host.ModelExchange)
	default:
		return errors.New("write cs for co-simulation or me for Model Exchange")
	}
	return nil
}
