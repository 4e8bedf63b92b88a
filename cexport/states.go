package cexport

// #include "bridge.h"
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"unsafe"
)

// An fmi2FMUstate is a number that is never used twice, so a freed or foreign one is known
// without being followed. Any instance of the library may use it while its maker lives.
var (
	saved      sync.Map // From that number to a snapshot, which is never modified
	savedCount atomic.Uintptr
)

var errUnknownState = errors.New("the FMUstate is not one of this library's, or it or the instance that made it was freed")

// dispatchState makes the calls that deal with saved states.
func (c *component) dispatchState(call *C.gofmu_call) error {
	state, result := uintptr(call.state), (*uintptr)(call.extra)
	var snapshot []byte
	if state != 0 {
		found, _ := saved.Load(state)
		if snapshot, _ = found.([]byte); snapshot == nil {
			return errUnknownState
		}
	}

	switch call.op {
	case C.GOFMU_GET_STATE:
		snapshot, err := c.instance.Snapshot()
		if err != nil {
			return err
		}
		*result = c.save(state, snapshot)
	case C.GOFMU_SET_STATE:
		return c.instance.Restore(snapshot)
	case C.GOFMU_FREE_STATE:
		if state != 0 {
			saved.Delete(state)
			delete(c.states, state)
			*result = 0
		}
	case C.GOFMU_STATE_SIZE:
		*result = uintptr(len(snapshot))
	case C.GOFMU_SERIALIZE_STATE:
		if call.n < C.size_t(len(snapshot)) {
			return fmt.Errorf("the buffer has %d bytes, but the state needs %d", call.n, len(snapshot))
		}
		copy(array[byte](call.values, call.n), snapshot)
	case C.GOFMU_DESERIALIZE_STATE:
		snapshot = bytes.Clone(array[byte](call.values, call.n))
		if err := c.instance.Verify(snapshot); err != nil {
			return err
		}
		*result = c.save(0, snapshot)
	default:
		return fmt.Errorf("unknown operation %d", call.op)
	}
	return nil
}

// save keeps a snapshot under an existing number, or under a new one if state is 0.
func (c *component) save(state uintptr, snapshot []byte) uintptr {
	if state == 0 {
		// Starting from an address sets this library's numbers apart from another's.
		state = uintptr(unsafe.Pointer(&saved))<<20 + savedCount.Add(1)
		if c.states == nil {
			c.states = map[uintptr]bool{}
		}
		c.states[state] = true
	}
	saved.Store(state, snapshot)
	return state
}
