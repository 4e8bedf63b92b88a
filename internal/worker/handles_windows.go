package worker

import (
	"os"
	"os/exec"
	"syscall"
)

// bequeath returns a copy of a file that cmd inherits under the same handle.
func bequeath(cmd *exec.Cmd, file *os.File) (handle uintptr, release func(), err error) {
	self, err := syscall.GetCurrentProcess()
	if err != nil {
		return 0, nil, err
	}
	var copied syscall.Handle
	if err := syscall.DuplicateHandle(self, syscall.Handle(file.Fd()), self, &copied, 0, true, syscall.DUPLICATE_SAME_ACCESS); err != nil {
		return 0, nil, err
	}
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.AdditionalInheritedHandles = append(cmd.SysProcAttr.AdditionalInheritedHandles, copied)
	return uintptr(copied), func() { _ = syscall.CloseHandle(copied) }, nil
}

// adopt opens an inherited file, which goes no further.
func adopt(handle uintptr, name string) *os.File {
	syscall.CloseOnExec(syscall.Handle(handle))
	return os.NewFile(handle, name)
}
