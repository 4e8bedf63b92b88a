package fmu

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/gofmu/gofmu/fmu/internal/bind"
)

// Event is passed to a model's Update method, which uses it to plan what follows.
type Event struct {
	Initial bool // This is the first call of Update, straight after Initialize.

	agenda bind.Agenda
}

// At asks for a time event at t, unless that time has come. Each call of Update starts with an
// empty plan, so repeat the request for as long as it stands.
func (e *Event) At(t float64) { e.Reached(t) }

// Reached reports whether time t has come, and asks for a time event then if it has not.
func (e *Event) Reached(t float64) bool {
	a := &e.agenda
	switch {
	case math.IsNaN(t):
		a.Err = fmt.Errorf("a time event is asked for at %v", t)
	case bind.Due(t, a.Now, a.Start):
		return true
	case t < a.Next:
		a.Next = t
	}
	return false
}

// Again asks for one more call of Update at the same time, with outputs recomputed.
func (e *Event) Again() { e.agenda.Again = true }

// Log sends a message to the importer's log, if its user has switched on the category logEvents.
func (e *Event) Log(message string) { (&Env{e.agenda.Host}).Log(message) }

// Warn sends a warning to the importer's log, even with logging off. The time is put before it.
// A text that keeps coming, also with other numbers in it, is passed on ever more seldom.
func (e *Event) Warn(text string) { (&Env{e.agenda.Host}).Warn(text) }

// Stop ends the run normally, at the time of this event. The reason goes to the importer's log.
func (e *Event) Stop(reason string) { (&Env{e.agenda.Host}).Stop(reason) }

// Ignores says that some parameters or inputs have no effect at present, for a reason such as
// "the controller is off". The user is warned of each that is not at its default. A field is a
// pointer to a variable, or to a component, array or slice of them. Like a time event, it stands
// until the next call of Update.
func (e *Event) Ignores(why string, fields ...any) {
	for _, field := range fields {
		e.agenda.Ignored = append(e.agenda.Ignored, bind.Ignored{Range: e.rangeOf(field), Why: why})
	}
}

// Added reports whether a state of an earlier build has just been restored that lacked the field
// to which the argument points. The field then has its initial value, and this call of Update can
// give it one that suits the rest.
func (e *Event) Added(field any) bool {
	return e.agenda.Host != nil && e.agenda.Host.Added(e.rangeOf(field))
}

func (e *Event) rangeOf(field any) bind.Range {
	v := reflect.ValueOf(field)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		e.agenda.Err = errNoField
		return bind.Range{}
	}
	begin, size := v.Pointer(), v.Type().Elem().Size()
	if v = v.Elem(); v.Kind() == reflect.Slice {
		begin, size = v.Pointer(), uintptr(v.Len())*v.Type().Elem().Size()
	}
	return bind.Range{Begin: begin, End: begin + size}
}

var errNoField = errors.New("the Event's Ignores and Added take pointers to fields, such as &m.Gain")

// Clock makes a model's Update method sampled. Its zero value is ready to use; keep it in a
// field without tags.
type Clock struct {
	origin float64 // Time of tick 0
	period float64 // Zero before the first tick
	ticks  int64   // Ticks since origin
}

// Tick is true in its first call and then once every period seconds. Call it in every call of
// Update. Ticks do not drift, and a new period counts from the last tick.
func (c *Clock) Tick(ev *Event, period float64) bool {
	now, start := ev.agenda.Now, ev.agenda.Start
	if !(period > 0) || bind.Due(now+period, now, start) {
		ev.agenda.Err = fmt.Errorf("a clock's period is %g s: it must be positive and long enough to resolve", period)
		return false
	}
	first := c.period == 0
	if !first && period != c.period {
		*c = Clock{origin: c.time(0), period: period}
	}
	if !first && !ev.Reached(c.time(1)) {
		return false
	}
	c.ticks++
	if first || !bind.Due(now, c.time(0), start) { // not on the old grid, so start a new one
		*c = Clock{origin: now, period: period}
	}
	ev.At(c.time(1))
	return true
}

// time is when the tick falls that is ahead ticks after the last.
func (c *Clock) time(ahead int64) float64 { return c.origin + float64(c.ticks+ahead)*c.period }
