package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// completeWords makes the shell complete a flag from a list.
func completeWords(cmd *cobra.Command, flag string, words ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// completeVariables makes the shell complete a flag with the variables that
// keep accepts, of the FMU on the command line, and --set NAME= with an
// Enumeration's items. It runs none of the FMU's code.
func completeVariables(cmd *cobra.Command, flag, suffix string, keep func(*xml.Variable) bool, more ...string) {
	directive := cobra.ShellCompDirectiveNoFileComp
	if suffix != "" {
		directive |= cobra.ShellCompDirectiveNoSpace
	}
	_ = cmd.RegisterFlagCompletionFunc(flag, func(_ *cobra.Command, args []string, typed string) (words []string, _ cobra.ShellCompDirective) {
		if len(args) == 0 {
			return nil, directive
		}
		archive, err := host.OpenArchive(args[0])
		if err != nil {
			return nil, directive
		}
		defer func() { _ = archive.Close() }()
		d, err := archive.Description()
		if err != nil {
			return nil, directive
		}
		offers, suffix := append(params.Names(d, keep), more...), suffix
		if name, _, ok := strings.Cut(typed, "="); ok && flag == "set" && d.Variable(name) != nil {
			offers, suffix, directive = nil, "", cobra.ShellCompDirectiveNoFileComp
			for _, item := range params.Items(d, d.Variable(name)) {
				offers = append(offers, name+"="+item.Name)
			}
		}
		for _, name := range offers {
			// Shells expand what they are offered, so a name with their syntax in it is left out.
			if strings.HasPrefix(name, typed) && name == text.Line(name) && !strings.ContainsAny(name, "$`\\\"';&|<>!") {
				words = append(words, name+suffix)
			}
		}
		return words, directive
	})
}
