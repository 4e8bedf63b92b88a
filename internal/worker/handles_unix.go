//go:build !windows

package worker

import (
	"os"
	"os/exec"
	"syscall"
)

// bequeath returns a copy of a file that a child inherits under the same number.
// ExtraFiles would take the numbers from 3 on, which a user's /dev/fd/3 may need.
func bequeath(_ *exec.Cmd, file *os.File) (handle uintptr, release func(), err error) {
	copied, err := syscall.Dup(int(file.Fd()))
	return uintptr(copied), func() { _ = syscall.Close(copied) }, err
}

// adopt opens an inherited file, which goes no further.
func adopt(handle uintptr, name string) *os.File {
	syscall.CloseOnExec(int(handle))
	return os.NewFile(handle, name)
}
