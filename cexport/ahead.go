package cexport

// #include "bridge.h"
import "C"

import (
	"math"
	"runtime"
	"unsafe"

	"github.com/gofmu/gofmu/fmu/instance"
)

// ahead computes the results of coming steps, so that the front library can take them without
// crossing into Go. It does so while the inputs are held and the steps are regular. A result counts
// only for exactly the arguments that it was computed for, so it is the one that Go would have given.
type ahead struct {
	c     *C.gofmu_ahead
	steps []step
	ends  []float64
	rows  []float64

	clock clock
	reach int // How many steps to compute next. It doubles while they are all taken.
	rest  int // How many steps to let pass first, after work that was in vain
}

// step is the arguments of fmi2DoStep, and has the layout of gofmu_step.
type step struct{ t, h float64 }

const (
	leastReach, mostReach = 4, 128
	mostValues            = 2048 // In all rows, so that they stay in the processor's first cache
)

func (a *ahead) allocate(width int, pinner *runtime.Pinner) {
	n := min(mostReach, mostValues/max(width, 1))
	a.steps, a.ends, a.rows = apart[step](n, pinner), apart[float64](n, pinner), apart[float64](n*width, pinner)
	*a.c = C.gofmu_ahead{
		width: C.uint32_t(width),
		steps: (*C.gofmu_step)(unsafe.Pointer(unsafe.SliceData(a.steps))), rows: (*C.double)(unsafe.SliceData(a.rows)),
	}
}

// plan follows a step that Go has taken, and has filled the table for.
func (a *ahead) plan(in *instance.Instance, refs []uint32, taken step) error {
	if !a.clock.follow(taken) {
		a.reach = leastReach
		return nil
	}
	if a.rest > 0 {
		a.rest--
		return nil
	}
	horizon := in.Horizon()
	if taken.t+3*taken.h >= horizon || in.Time() != taken.t+taken.h {
		return nil
	}
	n := a.clock.predict(a.steps[:min(a.reach, len(a.steps))], a.ends, horizon)
	if n == 0 {
		return nil
	}
	if a.c.count = C.uint32_t(in.Foresee(a.ends[:n], refs, a.rows)); a.c.count == 0 {
		return in.SkipTo(in.Time())
	}
	return nil
}

// catchUp brings the instance to the end of the steps that the front library has taken.
func (a *ahead) catchUp(in *instance.Instance, t *table) error {
	taken, end := int(a.c.taken), in.Time()
	if a.reach = min(2*a.reach, mostReach); taken < int(a.c.count) {
		a.reach = leastReach
	}
	a.c.taken, a.c.count = 0, 0
	if taken == 0 {
		a.rest = 16 * leastReach
	} else {
		end = a.ends[taken-1]
		a.clock.last, a.clock.n = a.steps[taken-1], a.clock.n+float64(taken)
		copy(t.values, a.rows[(taken-1)*len(t.values):])
		t.c.values = (*C.double)(unsafe.SliceData(t.values))
	}
	return in.SkipTo(end)
}

// clock finds out how an importer counts its time, down to the last bit.
type clock struct {
	origin, period, rate float64 // Of the present series of steps
	n                    float64 // The number of the last one in it, from 0
	last                 step
	habits               habit // Those that have explained every step of the series
}

// habit is a set of ways to count time.
type habit int

const (
	adding      habit = 1 << iota // t += h
	multiplying                   // t = origin + n·h
	subtracting                   // The same, and h is the difference of two times, as in FMPy
	dividing                      // t = origin + n / rate
	anyHabit    = 1<<iota - 1
)

func (c *clock) step(h habit, n float64, last step) step {
	switch t := c.origin + float64(n*c.period); h { // The conversion forbids a fused multiply and add.
	case adding:
		return step{last.t + last.h, c.period}
	case multiplying:
		return step{t, c.period}
	case subtracting:
		return step{t, c.origin + float64((n+1)*c.period) - t}
	}
	return step{c.origin + n/c.rate, c.period}
}

// follow notes a step, and reports whether it continues a series.
func (c *clock) follow(s step) bool {
	c.n++
	for h := adding; h <= c.habits; h <<= 1 {
		if c.habits&h != 0 && c.step(h, c.n, c.last) != s {
			c.habits &^= h
		}
	}
	if c.last = s; c.habits != 0 {
		return true
	}
	// A series that is joined on its way has most likely begun at the same origin as the last.
	if n := math.Round((s.t - c.origin) / c.period); math.Abs(s.h-c.period) <= 1e-6*s.h && math.Abs(c.origin+n*c.period-s.t) <= 1e-6*s.h {
		c.n, c.habits = n, anyHabit
	} else {
		*c = clock{origin: s.t, period: s.h, rate: math.Round(1 / s.h), last: s, habits: anyHabit}
	}
	return false
}

// interrupt notes a step after which nothing is computed ahead. A run's first gives the origin.
func (c *clock) interrupt(s step) {
	if c.period == 0 {
		c.follow(s)
	}
	c.habits = 0
}

// predict gives the next steps and their ends, and returns how many of them end before the horizon.
func (c *clock) predict(steps []step, ends []float64, horizon float64) int {
	h, s := c.habits&-c.habits, c.last
	for i := range steps {
		begin := s.t + s.h
		s = c.step(h, c.n+float64(i+1), s)
		if steps[i], ends[i] = s, s.t+s.h; !(begin < ends[i] && ends[i] < horizon && math.Abs(s.t-begin) <= 1e-6*s.h) {
			return i
		}
	}
	return len(steps)
}
