package main

import (
	"io"
	"os"

	"github.com/ebitengine/purego"
	"github.com/spf13/cobra"
	"golang.org/x/sys/windows"
)

// reserveStdout returns standard output for the command's results, which end with restore.
// What an FMU prints goes to standard error and not among them.
func reserveStdout(cmd *cobra.Command) (results io.Writer, restore func()) {
	var kept windows.Handle
	self := windows.CurrentProcess()
	if cmd.OutOrStdout() != io.Writer(os.Stdout) ||
		windows.DuplicateHandle(self, windows.Stdout, self, &kept, 0, false, windows.DUPLICATE_SAME_ACCESS) != nil {
		return cmd.OutOrStdout(), func() {}
	}
	// A C library that is loaded already has taken its handles, and a later one asks for them.
	for _, name := range []string{"msvcrt.dll", "ucrtbase.dll"} {
		var library windows.Handle
		if windows.GetModuleHandleEx(0, windows.StringToUTF16Ptr(name), &library) != nil {
			continue
		}
		if dup2, err := windows.GetProcAddress(library, "_dup2"); err == nil {
			purego.SyscallN(dup2, 2, 1)
		}
	}
	_ = windows.SetStdHandle(windows.STD_OUTPUT_HANDLE, windows.Handle(os.Stderr.Fd()))
	file := os.NewFile(uintptr(kept), "standard output")
	return file, func() { _ = file.Close() }
}
