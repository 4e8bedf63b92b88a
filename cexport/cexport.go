// Package cexport gives a model the C interface of FMI 2.0. The gofmu command generates the main
// package that imports it; a model never does.
//
// An FMU holds two libraries. Importers load the C library in the folder front, which exports the
// standard's functions and can be unloaded. It loads the Go library, which cannot, once per
// process, and calls its one entry. The file bridge.h declares what the two share.
package cexport

// #cgo CFLAGS: -Wall
// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"sync"
	"unsafe"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// An export is the model of this library.
type export struct {
	model  *fmu.Model
	layout *tableLayout
}

var (
	registeredGUID string
	registered     = func() (export, error) { return export{}, errors.New("the library registers no model") }
)

// Register names the library's one model, and the GUID of its description. Call it from an init
// function, because a library's main function never runs. Declare is called once, when the first
// instance is made.
func Register(guid string, declare func() (*fmu.Model, error)) {
	registeredGUID = guid
	registered = sync.OnceValues(func() (export, error) {
		model, err := declare()
		if err != nil {
			return export{}, err
		}
		return export{model, newTableLayout(model)}, nil
	})
}

// gofmuCall makes the call that shared describes, and leaves its status and messages there.
//
//export gofmuCall
func gofmuCall(shared *C.gofmu_shared) {
	c := (*component)(shared.self)
	var err error
	switch shared.call.op {
	case C.GOFMU_DO_STEP:
		err = c.step(float64(shared.call.time), float64(shared.call.step))
	case C.GOFMU_FREE_INSTANCE:
		c.free()
		return
	case C.GOFMU_INSTANTIATE:
		c = newComponent(shared)
		fallthrough
	default:
		err = c.guarded(&shared.call)
	}
	shared.call.status = C.fmi2OK
	if err != nil {
		shared.call.status = c.report(err)
	}
	if len(c.messages) > 0 {
		c.publish()
	}
}

// report returns the status for an error. The instance has itself logged why it stops or discards.
// The ErrStopped of a simulation that the model runs inside itself is an error like any other.
func (c *component) report(err error) C.fmi2Status {
	if errors.Is(err, instance.ErrStopped) && c.instance != nil && c.instance.Stopped() || errors.Is(err, instance.ErrDiscarded) {
		return C.fmi2Discard
	}
	c.log(C.fmi2Error, "logStatusError", err.Error())
	return C.fmi2Error
}

// guarded makes a call other than a step. Package instance never panics; this catches what an
// importer's arguments can cause here, such as a length that no array has.
func (c *component) guarded(call *C.gofmu_call) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the call's arguments are unusable: %v", r)
		}
	}()
	if err := c.synchronize(); err != nil {
		return err
	}
	if call.op > C.GOFMU_LAST_READER {
		c.table.invalidate()
	}
	if err = c.dispatch(call); err != nil {
		c.table.invalidate()
	}
	return err
}

// array views a C array as a slice.
func array[T any](first unsafe.Pointer, n C.size_t) []T { return unsafe.Slice((*T)(first), n) }
