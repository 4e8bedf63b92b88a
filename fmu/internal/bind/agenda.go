package bind

import "math"

// Agenda is the exchange between a model's methods and their caller.
type Agenda struct {
	Host Host

	Start   float64   // Time at which the run began
	Now     float64   // Time of the event
	Next    float64   // Earliest time event asked for; the caller starts it at +Inf
	Again   bool      // Update wants another call
	Err     error     // A method asked for something impossible
	Ignored []Ignored // What Update has said is without effect
}

// Host is the instance that runs a model, as its Event and its Env reach it.
type Host interface {
	Log(text string)
	Warn(text string)
	Stop(reason string)
	Resources() (dir string, err error)
	Cleanup(func())
	// Added reports whether the saved state that is being opened lacked a value in the range.
	Added(Range) bool
}

// Misuse is a panic whose text says it all, raised for a call that a model must not make.
type Misuse string

// Range is the memory of a field, or of a slice's elements.
type Range struct{ Begin, End uintptr }

// Has reports whether an address lies in the range.
func (r Range) Has(address uintptr) bool { return r.Begin <= address && address < r.End }

// Ignored is variables that have no effect, and why.
type Ignored struct {
	Range
	Why string
}

// Due reports whether time t has come at time now, but for rounding, in a run that began at start.
func Due(t, now, start float64) bool { return t <= now+Rounding(now, start) }

// Rounding is the difference below which two times near t count as one: the last bits of the clock,
// and what the sums of times since start may have gathered.
func Rounding(t, start float64) float64 { return 5e-16*math.Abs(t) + 1e-12*math.Abs(t-start) }
