//go:build !windows

package main

import (
	"io"
	"os"

	"github.com/ebitengine/purego"
	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"
)

// reserveStdout returns standard output for the command's results. Until
// restore is called, what an FMU prints goes to standard error and not among them.
func reserveStdout(cmd *cobra.Command) (results io.Writer, restore func()) {
	if cmd.OutOrStdout() != io.Writer(os.Stdout) {
		return cmd.OutOrStdout(), func() {}
	}
	kept, err := unix.FcntlInt(uintptr(unix.Stdout), unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return os.Stdout, func() {}
	}
	file := os.NewFile(uintptr(kept), "standard output")
	_ = unix.Dup2(int(os.Stderr.Fd()), unix.Stdout)
	return file, func() {
		// C's stdio may still hold some of the FMU's text.
		if fflush, err := purego.Dlsym(purego.RTLD_DEFAULT, "fflush"); err == nil {
			purego.SyscallN(fflush, 0)
		}
		_ = unix.Dup2(kept, unix.Stdout)
		_ = file.Close()
	}
}
