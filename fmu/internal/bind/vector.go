package bind

import (
	"math"
	"unsafe"
)

// Vector is Real values that lie anywhere in a model.
type Vector struct {
	At   []*float64
	runs [][]float64 // The same memory, if it comes in stretches that are quicker to copy whole
}

// join finds the stretches, after At has changed. One may run through two allocations, both of
// which At keeps alive.
//
//go:nocheckptr
func (v *Vector) join() {
	const worthwhile = 8 // Their mean length
	v.runs = v.runs[:0]
	for first, i := 0, 1; i <= len(v.At); i++ {
		if i == len(v.At) || !v.adjacent(i) {
			v.runs, first = append(v.runs, unsafe.Slice(v.At[first], i-first)), i
		}
	}
	if len(v.runs)*worthwhile > len(v.At) {
		v.runs = v.runs[:0]
	}
}

// adjacent reports whether element i directly follows the one before it in memory.
func (v *Vector) adjacent(i int) bool {
	return uintptr(unsafe.Pointer(v.At[i]))-uintptr(unsafe.Pointer(v.At[i-1])) == 8
}

// Gather copies the vector to values.
func (v *Vector) Gather(values []float64) {
	if len(v.runs) > 0 {
		for _, run := range v.runs {
			values = values[copy(values, run):]
		}
		return
	}
	values = values[:len(v.At)]
	for i, p := range v.At {
		values[i] = *p
	}
}

// Scatter copies values to the vector.
func (v *Vector) Scatter(values []float64) {
	if len(v.runs) > 0 {
		for _, run := range v.runs {
			values = values[copy(run, values):]
		}
		return
	}
	values = values[:len(v.At)]
	for i, p := range v.At {
		*p = values[i]
	}
}

// Clear sets the vector to zero.
func (v *Vector) Clear() {
	if len(v.runs) > 0 {
		for _, run := range v.runs {
			clear(run)
		}
		return
	}
	for _, p := range v.At {
		*p = 0
	}
}

// Holds reports whether Scatter would change nothing.
func (v *Vector) Holds(values []float64) bool {
	for i, p := range v.At {
		if math.Float64bits(*p) != math.Float64bits(values[i]) {
			return false
		}
	}
	return true
}
