package host

import (
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// FromOpenModelica reports whether OpenModelica exported the FMU.
func (f *FMU) FromOpenModelica() bool {
	return strings.HasPrefix(f.Description.GenerationTool, "OpenModelica")
}

// logProblems switches on warnings and errors, which OpenModelica's FMUs keep to themselves while logging is off.
func (in *Instance) logProblems() {
	var wanted []string
	for _, name := range []string{"logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal"} {
		if slices.ContainsFunc(in.fmu.Description.LogCategories, func(c xml.Category) bool { return c.Name == name }) {
			wanted = append(wanted, name)
		}
	}
	if wanted != nil {
		_ = in.SetDebugLogging(true, wanted...) // The run does not depend on it.
	}
}

// terminated holds the message of a terminate() that no call has returned from yet.
var terminated atomic.Pointer[string]

// terminateHook stands for void omc_terminate(FILE_INFO, const char *message, ...).
var terminateHook = sync.OnceValue(func() uintptr {
	return purego.NewCallback(func(first, second uintptr) uintptr {
		if runtime.GOARCH == "amd64" && runtime.GOOS != "windows" {
			second = first // There the struct is on the stack, and elsewhere its address comes first.
		}
		message := text.Line(goString(second, maxMessage))
		terminated.Store(&message)
		return 0
	})
})

// CatchTerminate makes Modelica's terminate() a normal end of the run, which [Instance.Terminated] reports.
// Left alone, OpenModelica's FMUs jump to a stale address there and crash. They call it through a pointer that
// their own simulator also replaces. Only one instance of such an FMU may then run at a time.
func (l *Library) CatchTerminate() {
	if address := symbol(l.handle, "omc_terminate"); address != 0 && symbol(l.handle, "omc_terminate_function") != 0 {
		pointer := *(**uintptr)(unsafe.Pointer(&address))
		if *pointer == symbol(l.handle, "omc_terminate_function") {
			*pointer = terminateHook()
		}
	}
}

// Terminated reports whether the model has called a terminate() that was caught, and with which message.
func (in *Instance) Terminated() (message string, called bool) {
	if in.terminated == nil {
		return "", false
	}
	return *in.terminated, true
}
