package cexport

// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/gofmu/gofmu/fmu/instance"
)

// dispatch turns a call's C arguments into Go's and makes it.
func (c *component) dispatch(call *C.gofmu_call) error {
	in := c.instance
	refs := func() []uint32 { return array[uint32](unsafe.Pointer(call.refs), call.n) }
	reals := func() []float64 { return array[float64](call.values, call.n) }
	integers := func() []int32 { return array[int32](call.values, call.n) }
	texts := func() []*C.char { return array[*C.char](call.values, call.n) }

	switch call.op {
	case C.GOFMU_INSTANTIATE:
		return c.instantiate(C.GoString((*C.char)(call.extra)), C.GoString((*C.char)(call.values)), call.kind, call.flag != 0)
	case C.GOFMU_SET_DEBUG_LOGGING:
		categories, err := goStrings("categories", texts())
		if err != nil {
			return err
		}
		return in.SetLogging(call.flag != 0, categories)
	case C.GOFMU_SETUP_EXPERIMENT:
		return in.SetupExperiment(instance.Setup{Start: float64(call.time), Tolerance: float64(call.tolerance)})
	case C.GOFMU_ENTER_INITIALIZATION:
		return in.EnterInitialization()
	case C.GOFMU_EXIT_INITIALIZATION:
		return in.ExitInitialization()
	case C.GOFMU_TERMINATE:
		return in.Terminate()
	case C.GOFMU_RESET:
		return in.Reset()
	case C.GOFMU_CLEAN_UP:
		in.Close()
		return nil

	case C.GOFMU_GET_REAL:
		return in.GetReal(refs(), reals())
	case C.GOFMU_GET_INTEGER:
		return in.GetInteger(refs(), integers())
	case C.GOFMU_GET_BOOLEAN:
		return c.getBooleans(refs(), integers())
	case C.GOFMU_GET_STRING:
		return c.getStrings(refs(), texts())
	case C.GOFMU_GET_TIME:
		*(*float64)(call.extra) = in.Time()
		return nil
	case C.GOFMU_GET_STOPPED:
		*(*C.int)(call.extra) = boolean(in.Stopped())
		return nil
	case C.GOFMU_SET_REAL:
		return in.SetReal(refs(), reals())
	case C.GOFMU_SET_INTEGER:
		return in.SetInteger(refs(), integers())
	case C.GOFMU_SET_BOOLEAN:
		return c.setBooleans(refs(), integers())
	case C.GOFMU_SET_STRING:
		values, err := goStrings("value", texts())
		if err != nil {
			return err
		}
		return in.SetString(refs(), values)

	case C.GOFMU_DIRECTIONAL_DERIVATIVE:
		knowns := array[uint32](unsafe.Pointer(call.knowns), call.n_knowns)
		return in.DirectionalDerivative(refs(), knowns, array[float64](call.extra, call.n_knowns), reals())
	case C.GOFMU_SET_INPUT_DERIVATIVES:
		return in.SetInputDerivatives(refs(), array[int32](call.extra, call.n), reals())
	case C.GOFMU_GET_OUTPUT_DERIVATIVES:
		return in.OutputDerivatives(refs(), array[int32](call.extra, call.n), reals())

	case C.GOFMU_ENTER_EVENT_MODE:
		return in.EnterEventMode()
	case C.GOFMU_NEW_DISCRETE_STATES:
		info, err := in.NewDiscreteStates()
		*(*C.fmi2EventInfo)(call.extra) = C.fmi2EventInfo{
			newDiscreteStatesNeeded:         boolean(info.Again),
			terminateSimulation:             boolean(info.Stopped),
			valuesOfContinuousStatesChanged: boolean(info.StatesChanged),
			nextEventTimeDefined:            boolean(info.NextTimeDefined),
			nextEventTime:                   C.double(info.NextTime),
		}
		return err
	case C.GOFMU_ENTER_CONTINUOUS_MODE:
		return in.EnterContinuousTimeMode()
	case C.GOFMU_COMPLETED_INTEGRATOR_STEP:
		event, err := in.CompletedIntegratorStep()
		*(*C.int)(call.extra) = boolean(event)
		return err
	case C.GOFMU_SET_TIME:
		return in.SetTime(float64(call.time))
	case C.GOFMU_SET_CONTINUOUS_STATES:
		return in.SetStates(reals())
	case C.GOFMU_GET_CONTINUOUS_STATES:
		return in.States(reals())
	case C.GOFMU_GET_DERIVATIVES:
		return in.Derivatives(reals())
	case C.GOFMU_GET_INDICATORS:
		return in.Indicators(reals())
	case C.GOFMU_GET_NOMINALS:
		return in.Nominals(reals())
	default:
		return c.dispatchState(call)
	}
}

func boolean(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

func (c *component) getBooleans(refs []uint32, values []int32) error {
	c.flags = slices.Grow(c.flags[:0], len(refs))[:len(refs)]
	if err := c.instance.GetBoolean(refs, c.flags); err != nil {
		return err
	}
	for i, flag := range c.flags {
		values[i] = int32(boolean(flag))
	}
	return nil
}

func (c *component) setBooleans(refs []uint32, values []int32) error {
	c.flags = c.flags[:0]
	for _, value := range values {
		c.flags = append(c.flags, value != 0)
	}
	return c.instance.SetBoolean(refs, c.flags)
}

// getStrings keeps one C string per variable, which lasts until a later call reads another value.
func (c *component) getStrings(refs []uint32, values []*C.char) error {
	texts := make([]string, len(refs))
	if err := c.instance.GetString(refs, texts); err != nil {
		return err
	}
	if c.texts == nil {
		c.texts = map[uint32]*C.char{}
	}
	for i, ref := range refs {
		if kept := c.texts[ref]; kept == nil || C.GoString(kept) != texts[i] {
			C.free(unsafe.Pointer(kept))
			c.texts[ref] = C.CString(texts[i])
		}
	}
	// Through integers, because the importer's array is not initialised and Go's write barrier
	// would read what it overwrites.
	addresses := array[uintptr](unsafe.Pointer(unsafe.SliceData(values)), C.size_t(len(values)))
	for i, ref := range refs {
		addresses[i] = uintptr(unsafe.Pointer(c.texts[ref]))
	}
	return nil
}

func goStrings(argument string, texts []*C.char) ([]string, error) {
	var values []string
	for i, text := range texts {
		if text == nil {
			return nil, fmt.Errorf("%s[%d] is a null pointer", argument, i)
		}
		values = append(values, C.GoString(text))
	}
	return values, nil
}
