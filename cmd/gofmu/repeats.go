package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gofmu/gofmu/internal/text"
)

// refuseRepeats makes it an error to give two values to any flag that holds one, in cmd and in all below it.
func refuseRepeats(cmd *cobra.Command) {
	guard := func(flag *pflag.Flag) {
		switch flag.Value.(type) {
		case pflag.SliceValue, *once:
		default:
			flag.Value = &once{Value: flag.Value}
		}
	}
	cmd.Flags().VisitAll(guard)
	cmd.PersistentFlags().VisitAll(guard)
	for _, below := range cmd.Commands() {
		refuseRepeats(below)
	}
}

// once is a flag's value that can be given again only as the same.
type once struct {
	pflag.Value
	first *string
}

func (o *once) Set(argument string) error {
	if o.first != nil && *o.first != argument {
		return fmt.Errorf("the flag is given twice, first as %s, and takes one value; keep one", text.Quote(*o.first))
	}
	o.first = &argument
	return o.Value.Set(argument)
}
