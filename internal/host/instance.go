package host

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"
)

// Options says how to instantiate an FMU. The zero value gives a quiet
// co-simulation instance.
type Options struct {
	Kind    Kind
	Name    string // the instance's name; by default the model's
	GUID    string // by default the description's
	Logging bool   // the loggingOn argument
	// Log receives every message, perhaps on another thread, and must not call
	// the instance. A failed call's messages are also in its Error.
	Log func(Message)
}

// Instance is an fmi2Component. Its methods are the standard's functions; one
// that returns fmi2Warning succeeds, and any worse status is an *Error. An
// instance belongs to the goroutine that made it, which keeps its thread until
// Free, because FMUs keep data in thread-local storage. Several may run at once.
type Instance struct {
	fmu       *FMU
	lib       *Library
	component uintptr // 0 once freed
	status    Status
	sinkID    uintptr
	sink      *sink
	pinned    runtime.Pinner // what the FMU may keep pointers to
	booleans  []int32        // scratch

	terminated *string // see Terminated
}

// callbacks is fmi2CallbackFunctions.
type callbacks struct {
	logger, allocateMemory, freeMemory, stepFinished, environment uintptr
}

// Instantiate loads the FMU's library if need be and calls fmi2Instantiate.
func (f *FMU) Instantiate(o Options) (*Instance, error) {
	runtime.LockOSThread()
	in, err := f.instantiate(o)
	if err != nil {
		runtime.UnlockOSThread()
	}
	return in, err
}

func (f *FMU) instantiate(o Options) (*Instance, error) {
	lib, err := f.Library(o.Kind)
	if err != nil {
		return nil, err
	}
	for _, needed := range []function{fnInstantiate, fnFreeInstance} {
		if lib.address[needed] == 0 {
			return nil, missing(needed)
		}
	}
	name := cmp.Or(o.Name, f.Description.ModelName, "instance")
	in := &Instance{fmu: f, lib: lib, sinkID: lastSinkID.Add(1), sink: &sink{instance: name, log: o.Log, name: f.nameOf}}
	sinks.Store(in.sinkID, in.sink)

	calloc, free := allocator()
	functions := &callbacks{logger(), calloc, free, 0, in.sinkID}
	in.pinned.Pin(functions)
	in.component, _, _ = purego.SyscallN(lib.address[fnInstantiate],
		pin(&in.pinned, name), word(o.Kind == CoSimulation), pin(&in.pinned, cmp.Or(o.GUID, f.Description.GUID)),
		pin(&in.pinned, fileURI(filepath.Join(f.Dir, "resources"))), uintptr(unsafe.Pointer(functions)), 0, word(o.Logging))
	cause := in.sink.take()
	if in.component == 0 {
		in.release()
		return nil, &Error{Function: fnInstantiate.String(), Status: Failed, Message: cause}
	}
	f.instances.Store(in, true)
	if !o.Logging && f.FromOpenModelica() {
		in.logProblems()
	}
	return in, nil
}

func fileURI(path string) string {
	path = filepath.ToSlash(path)
	if !strings.HasPrefix(path, "/") {
		path = "/" + path // before a drive letter
	}
	return (&url.URL{Scheme: "file", Path: path}).String()
}

// pin returns the address of a C copy of s, which lasts until p is unpinned.
func pin(p *runtime.Pinner, s string) uintptr {
	first := &append([]byte(s), 0)[0]
	p.Pin(first)
	return uintptr(unsafe.Pointer(first))
}

// word returns an fmi2Boolean as a C argument.
func word(b bool) uintptr {
	if b {
		return 1
	}
	return 0
}

func missing(f function) error { return fmt.Errorf("the FMU's library does not export %s", f) }

// Free calls fmi2FreeInstance, unless the FMU has returned fmi2Fatal, after
// which the standard allows no call. It may be called more than once.
func (in *Instance) Free() {
	if in.component == 0 {
		return
	}
	if !in.fmu.fatal.Load() {
		purego.SyscallN(in.lib.address[fnFreeInstance], in.component)
	}
	in.component = 0
	in.fmu.instances.Delete(in)
	in.release()
	runtime.UnlockOSThread()
}

func (in *Instance) release() {
	sinks.Delete(in.sinkID)
	in.pinned.Unpin()
}

// Status returns the status of the latest call.
func (in *Instance) Status() Status { return in.status }

// ready reports why f cannot be called, if it cannot.
func (in *Instance) ready(f function) error {
	switch {
	case in.component == 0:
		return errors.New("the instance has been freed")
	case in.fmu.fatal.Load():
		return &Error{Function: f.String(), Status: Fatal, Message: "the FMU failed fatally in an earlier call"}
	case in.lib.address[f] == 0:
		return missing(f)
	}
	return nil
}

// outcome turns a call's status into an error.
func (in *Instance) outcome(f function, status int32) error {
	in.status = Status(status)
	if terminated.Load() != nil {
		in.terminated = terminated.Swap(nil)
	}
	cause := in.sink.take()
	if in.status == OK || in.status == Warning {
		return nil
	}
	if in.status == Fatal {
		in.fmu.fatal.Store(true)
	}
	return &Error{Function: f.String(), Status: in.status, Message: cause}
}

// call calls f with the component and up to six further integer or pointer
// arguments. The directive keeps what those point to alive and in place.
//
//go:uintptrescapes
func (in *Instance) call(f function, args ...uintptr) error {
	if err := in.ready(f); err != nil {
		return err
	}
	all := [7]uintptr{in.component}
	n := copy(all[1:], args)
	status, _, _ := purego.SyscallN(in.lib.address[f], all[:1+n]...)
	return in.outcome(f, int32(status))
}

// SetDebugLogging calls fmi2SetDebugLogging. No categories means all.
func (in *Instance) SetDebugLogging(on bool, categories ...string) error {
	var pinned runtime.Pinner
	defer pinned.Unpin()
	return in.call(fnSetDebugLogging, word(on), uintptr(len(categories)), uintptr(first(pinAll(&pinned, categories))))
}

// Experiment holds the arguments of fmi2SetupExperiment.
type Experiment struct {
	Start     float64
	Stop      float64 // not defined if 0 or not after Start
	Tolerance float64 // not defined if 0
}

// SetupExperiment calls fmi2SetupExperiment.
func (in *Instance) SetupExperiment(e Experiment) error {
	if err := in.ready(fnSetupExperiment); err != nil {
		return err
	}
	stopDefined := e.Stop != 0 && e.Stop > e.Start
	return in.outcome(fnSetupExperiment,
		in.lib.setupExperiment(in.component, int32(word(e.Tolerance != 0)), e.Tolerance, e.Start, int32(word(stopDefined)), e.Stop))
}

// EnterInitializationMode calls fmi2EnterInitializationMode.
func (in *Instance) EnterInitializationMode() error { return in.call(fnEnterInitializationMode) }

// ExitInitializationMode calls fmi2ExitInitializationMode.
func (in *Instance) ExitInitializationMode() error { return in.call(fnExitInitializationMode) }

// Terminate calls fmi2Terminate.
func (in *Instance) Terminate() error { return in.call(fnTerminate) }

// Reset calls fmi2Reset.
func (in *Instance) Reset() error { return in.call(fnReset) }
