package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/sys/windows"
)

// reserveStdout returns standard output for the command's results. Until
// restore is called, a library that is loaded finds standard error in its place.
func reserveStdout(cmd *cobra.Command) (results io.Writer, restore func()) {
	_ = windows.SetStdHandle(windows.STD_OUTPUT_HANDLE, windows.Handle(os.Stderr.Fd()))
	return cmd.OutOrStdout(), func() { _ = windows.SetStdHandle(windows.STD_OUTPUT_HANDLE, windows.Stdout) }
}
