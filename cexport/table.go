package cexport

// #include "bridge.h"
import "C"

import (
	"math"
	"runtime"
	"unsafe"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// A table is the Go side of an instance's value table, which lets a round of set, step and get
// cross into Go once. After each step it receives the inputs and outputs. The front library then
// answers gets from it, drops sets that change nothing, and queues those that are certain to be
// accepted. Every other call comes here, where the queue is emptied first, so the instance sees
// the same changes in the same order as it would without the table.
type table struct {
	c      *C.gofmu_table
	layout *tableLayout

	values        []float64 // By row
	isPending     []byte    // By row
	pendingRefs   []uint32
	pendingValues []float64
	integers      []int32 // Room to convert in
	booleans      []bool
}

// A tableLayout is what the tables of all instances share. The rows hold the Reals, then the
// Integers, then the Booleans.
type tableLayout struct {
	refs                      []uint32        // Value references, by row
	entries                   []C.gofmu_entry // By value reference
	reals, integers, booleans []uint32        // The same for each type
	pinner                    runtime.Pinner
}

func newTableLayout(model *fmu.Model) *tableLayout {
	l := &tableLayout{entries: make([]C.gofmu_entry, len(model.Variables))}
	var row C.uint32_t
	for _, group := range []struct {
		typ      fmu.Type
		cType    C.gofmu_type
		refs     *[]uint32
		min, max float64
	}{
		{fmu.Real, C.GOFMU_REAL, &l.reals, -math.MaxFloat64, math.MaxFloat64},
		{fmu.Integer, C.GOFMU_INTEGER, &l.integers, math.MinInt32, math.MaxInt32},
		{fmu.Boolean, C.GOFMU_BOOLEAN, &l.booleans, 0, 1},
	} {
		for ref, v := range model.Variables {
			if v.Type != group.typ || v.Role != fmu.Input && v.Role != fmu.Output {
				continue
			}
			l.entries[ref] = C.gofmu_entry{
				_type: group.cType, row: row, is_input: boolean(v.Role == fmu.Input && v.Enumeration == nil),
				min: bound(v.Min, group.min), max: bound(v.Max, group.max),
			}
			*group.refs = append(*group.refs, uint32(ref))
			l.refs = append(l.refs, uint32(ref))
			row++
		}
	}
	l.pinner.Pin(unsafe.SliceData(l.entries))
	return l
}

func bound(declared *float64, widest float64) C.double {
	if declared == nil || math.IsInf(*declared, 0) {
		return C.double(widest)
	}
	return C.double(*declared)
}

// cacheLines is the size of the two cache lines that processors fetch together.
const cacheLines = 128

// apart makes a slice that shares no cache line with another instance's, and lets C point to it.
func apart[T any](n int, pinner *runtime.Pinner) []T {
	perLines := cacheLines / int(unsafe.Sizeof(*new(T)))
	s := make([]T, n, (n/perLines+1)*perLines)
	pinner.Pin(unsafe.SliceData(s))
	return s
}

func (t *table) allocate(l *tableLayout, pinner *runtime.Pinner) {
	rows := len(l.reals) + len(l.integers) + len(l.booleans)
	t.layout = l
	t.values, t.isPending = apart[float64](rows, pinner), apart[byte](rows, pinner)
	t.pendingRefs, t.pendingValues = apart[uint32](rows, pinner), apart[float64](rows, pinner)
	if len(l.reals) < rows {
		t.integers, t.booleans = apart[int32](len(l.integers), pinner), apart[bool](len(l.booleans), pinner)
	}
	*t.c = C.gofmu_table{
		n_entries:      C.uint32_t(len(l.entries)),
		entries:        unsafe.SliceData(l.entries),
		values:         (*C.double)(unsafe.SliceData(t.values)),
		is_pending:     (*C.uchar)(unsafe.SliceData(t.isPending)),
		pending_refs:   (*C.fmi2ValueReference)(unsafe.SliceData(t.pendingRefs)),
		pending_values: (*C.double)(unsafe.SliceData(t.pendingValues)),
	}
}

func (t *table) invalidate() { t.c.valid = 0 }

// flush passes the queued inputs to the instance.
func (t *table) flush(in *instance.Instance) error {
	if t.c.n_pending == 0 {
		return nil
	}
	return t.flushQueue(in)
}

func (t *table) flushQueue(in *instance.Instance) (err error) {
	refs, values := t.pendingRefs[:t.c.n_pending], t.pendingValues
	t.c.n_pending = 0
	t.invalidate()
	clear(t.isPending)
	for len(refs) > 0 && err == nil {
		n := 1
		switch t.layout.entries[refs[0]]._type {
		case C.GOFMU_REAL:
			for n < len(refs) && t.layout.entries[refs[n]]._type == C.GOFMU_REAL {
				n++
			}
			err = in.SetReal(refs[:n], values[:n])
		case C.GOFMU_INTEGER:
			t.integers[0] = int32(values[0])
			err = in.SetInteger(refs[:1], t.integers[:1])
		default:
			t.booleans[0] = values[0] != 0
			err = in.SetBoolean(refs[:1], t.booleans[:1])
		}
		refs, values = refs[n:], values[n:]
	}
	return err
}

// fill copies the inputs and outputs from an instance that has just stepped.
func (t *table) fill(in *instance.Instance) error {
	l := t.layout
	if err := in.GetReal(l.reals, t.values[:len(l.reals)]); err != nil {
		return err
	}
	if rest := t.values[len(l.reals):]; len(rest) > 0 {
		if err := in.GetInteger(l.integers, t.integers); err != nil {
			return err
		}
		if err := in.GetBoolean(l.booleans, t.booleans); err != nil {
			return err
		}
		for i, value := range t.integers {
			rest[i] = float64(value)
		}
		for i, value := range t.booleans {
			rest[len(t.integers)+i] = float64(boolean(value))
		}
	}
	t.c.valid = 1
	return nil
}
