package cexport

// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"fmt"
	"runtime"
	"runtime/cgo"
	"strings"
	"unsafe"

	"github.com/gofmu/gofmu/fmu/instance"
)

// A component is the Go half of an fmi2Component.
type component struct {
	instance *instance.Instance
	table    table
	ahead    ahead
	messages []byte // Logged during this call, in the form that bridge.h gives

	shared *C.gofmu_shared
	kind   instance.Kind
	texts  map[uint32]*C.char // The last value read of each String variable
	states map[uintptr]bool   // The saved states to free with this instance
	flags  []bool             // Room to convert Booleans in

	pinner runtime.Pinner // Lets C hold pointers to the component and its table
	root   cgo.Handle     // Keeps the component alive
}

// newComponent makes a component with no instance yet, which can log why it gets none.
func newComponent(shared *C.gofmu_shared) *component {
	c := &component{shared: shared, table: table{c: &shared.table}, ahead: ahead{c: &shared.ahead}}
	c.root = cgo.NewHandle(c)
	c.pinner.Pin(c)
	shared.self = unsafe.Pointer(c)
	return c
}

func (c *component) instantiate(guid, resources string, kind C.fmi2Type, logging bool) error {
	e, err := registered()
	if err != nil {
		return err
	}
	if guid != registeredGUID {
		return fmt.Errorf("the GUID is %q, but this library of %s has %q: modelDescription.xml is from another build",
			guid, e.model.Info.Name, registeredGUID)
	}
	switch kind {
	case C.fmi2CoSimulation:
		c.kind = instance.CoSimulation
	case C.fmi2ModelExchange:
		c.kind = instance.ModelExchange
	default:
		return fmt.Errorf("fmuType is %d: want fmi2ModelExchange (0) or fmi2CoSimulation (1)", int32(kind))
	}
	if c.instance, err = instance.New(e.model, c.kind, c.logFromModel); err != nil {
		return err
	}
	c.instance.SetResources(resourceFolder(resources))
	c.table.allocate(e.layout, &c.pinner)
	if e.model.OutputsAlone {
		c.ahead.allocate(len(e.layout.refs), &c.pinner)
	}
	return c.instance.SetLogging(logging, nil)
}

func (c *component) free() {
	if c.instance != nil {
		c.instance.Close()
	}
	for state := range c.states {
		saved.Delete(state)
	}
	for _, text := range c.texts {
		C.free(unsafe.Pointer(text))
	}
	if c.shared.log != nil {
		C.free(unsafe.Pointer(c.shared.log))
	}
	*c.shared = C.gofmu_shared{}
	c.pinner.Unpin()
	c.root.Delete()
}

// step takes the inputs that C has queued, steps, and leaves the results where C can read them.
func (c *component) step(t, h float64) error {
	held := c.table.c.n_pending == 0
	err := c.synchronize()
	if err == nil {
		err = c.instance.DoStep(t, h)
	}
	// A value that cannot be read is no fault of the step: the get that asks for it will say so.
	if err != nil || c.table.fill(c.instance) != nil {
		c.table.invalidate()
		return err
	}
	if !held || c.ahead.steps == nil {
		c.ahead.clock.interrupt(step{t, h})
		return nil
	}
	return c.ahead.plan(c.instance, c.table.layout.refs, step{t, h})
}

// synchronize tells the instance of the steps that C has taken, and of the inputs set after them.
func (c *component) synchronize() error {
	if c.ahead.c.count > 0 {
		if err := c.ahead.catchUp(c.instance, &c.table); err != nil {
			return err
		}
	}
	return c.table.flush(c.instance)
}

func (c *component) logFromModel(level instance.Level, category, message string) {
	statuses := [...]C.fmi2Status{instance.Note: C.fmi2OK, instance.Warning: C.fmi2Warning, instance.Discard: C.fmi2Discard}
	c.log(statuses[level], category, message)
}

// log queues a message. The front library calls the logger once Go has returned.
func (c *component) log(status C.fmi2Status, category, message string) {
	c.messages = append(c.messages, byte(status))
	for _, text := range [...]string{category, message} {
		c.messages = append(append(c.messages, strings.ReplaceAll(text, "\x00", `\0`)...), 0)
	}
}

// publish hands this call's messages to C, behind any that still wait there because the logger
// itself has called the instance.
func (c *component) publish() {
	s := c.shared
	old := unsafe.Pointer(s.log)
	if s.log_read < s.log_end {
		c.messages = append(C.GoBytes(unsafe.Add(old, s.log_read), C.int(s.log_end-s.log_read)), c.messages...)
	}
	s.log, s.log_read, s.log_end = (*C.char)(C.CBytes(c.messages)), 0, C.size_t(len(c.messages))
	C.free(old)
	c.messages = nil
}
