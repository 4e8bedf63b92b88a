// Package delay holds a transport delay for models with equations.
package delay

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/fmu"
)

const (
	tolerance = 1e-6 // of the signal's magnitude
	order     = 4    // points that a piece's polynomial goes through

	stride     = 1 + order // numbers in a piece: its start, then its coefficients
	firstRoom  = 512       // pieces
	mostPieces = 1 << 20
)

// Line repeats a signal after a dead time. Call each of its methods from the model's method named there.
//
// It records the signal as cubic pieces, and begins a new one, at an event, whenever the signal strays
// from the last by a millionth of its magnitude. So a jump comes out as a jump, exactly on time, and a
// signal at rest costs nothing. It allocates only when more pieces are under way than ever before, and than 512.
type Line struct {
	// Nominal is the magnitude below which errors count as absolute; 0 means 1. Set it in Defaults for
	// a signal that stays far below 1.
	Nominal float64

	Stray float64 `fmu:"indicator" name:"stray"` // Above 0 once the signal has left the last piece

	dead    float64
	in      float64 // the signal now
	now     float64 // the time of the last event
	running bool    // Update has been called

	pieces       []float64 // a ring
	first, count int

	// The latest points since the last jump, newest first.
	times, values [order]float64
	points        int
}

// Init, in Initialize, sets the dead time in s, and the value that the signal had before the start at t.
func (l *Line) Init(t, dead, before float64) error {
	if !(dead >= 0) || math.IsInf(dead, 0) {
		return fmt.Errorf("a delay's dead time is %g s: it must be finite and not negative", dead)
	}
	if l.pieces == nil {
		l.pieces = make([]float64, firstRoom*stride)
	}
	*l = Line{Nominal: l.Nominal, dead: dead, in: math.NaN(), pieces: l.pieces, count: 2, points: 1}
	l.times[0], l.values[0] = t, before
	l.fit(l.piece(0), t) // the past
	l.fit(l.piece(1), t)
	return nil
}

// Out, in Derivatives or Outputs, gives the signal of one dead time before t, the present time.
func (l *Line) Out(t float64) float64 {
	oldest := l.piece(0)
	if !l.running && t > oldest[0]+l.dead {
		panic("a delay is not recording: call its Update method from the model's")
	}
	if l.running && t < l.now-1e-3*l.dead-1e-9*math.Abs(l.now) {
		panic(fmt.Sprintf("a delay's Out is given %g, which is not the model's time: another dead time needs another Line", t))
	}
	return evaluate(oldest, t-l.dead)
}

// In, in Derivatives or Outputs, takes the signal at t. It remembers nothing.
func (l *Line) In(t, signal float64) {
	scale := l.Nominal
	if scale <= 0 {
		scale = 1
	}
	scale = max(scale, math.Abs(l.values[0]))
	l.in, l.Stray = signal, math.Abs(signal-evaluate(l.piece(l.count-1), t))/(tolerance*scale)-1
}

// Update, in Update, records the signal and plans an event for each piece that is to come out.
func (l *Line) Update(t float64, ev *fmu.Event) {
	if math.IsNaN(l.in) {
		panic("a delay has no signal: call its In method from the model's Outputs")
	}
	if l.running, l.now = true, t; l.Stray > 0 {
		l.record(t)
		ev.Again() // The signal may jump again in this event, and Stray then crosses nothing.
	}
	for l.count > 1 && ev.Reached(l.piece(1)[0]+l.dead) {
		l.first, l.count = (l.first+stride)%len(l.pieces), l.count-1
	}
}

// record begins a piece at t.
func (l *Line) record(t float64) {
	// The solver finds where a continuous signal strays to the resolution of the clock. So it has jumped if
	// it is well past that, unless it is so steep that it got there in a few ticks.
	const past, ticks = 0.5, 1e-14
	if age := t - l.times[0]; age <= 0 || l.Stray > past && age > ticks*math.Abs(t) {
		l.points = 0
	}
	copy(l.times[1:], l.times[:])
	copy(l.values[1:], l.values[:])
	l.times[0], l.values[0], l.points = t, l.in, min(l.points+1, order)
	if l.points > 1 { // the last piece was a forecast, and now has both its ends
		l.fit(l.piece(l.count-1), l.times[1])
	}
	if l.count*stride == len(l.pieces) {
		l.grow()
	}
	l.count++
	l.fit(l.piece(l.count-1), t)
}

func (l *Line) grow() {
	if l.count >= mostPieces {
		panic(fmt.Sprintf("a delay's signal has changed its course %d times within the dead time of %g s", l.count, l.dead))
	}
	larger := make([]float64, 2*len(l.pieces))
	copy(larger[copy(larger, l.pieces[l.first:]):], l.pieces[:l.first])
	l.pieces, l.first = larger, 0
}

// piece gives the piece that is i after the oldest.
func (l *Line) piece(i int) []float64 {
	if len(l.pieces) == 0 {
		panic("a delay has no dead time: call its Init method from the model's Initialize")
	}
	at := (l.first + i*stride) % len(l.pieces)
	return l.pieces[at : at+stride]
}

// fit makes piece the polynomial through the latest points, in powers of the time since start.
func (l *Line) fit(piece []float64, start float64) {
	differences := l.values
	for k := 1; k < l.points; k++ {
		for i := l.points - 1; i >= k; i-- {
			differences[i] = (differences[i] - differences[i-1]) / (l.times[i] - l.times[i-k])
		}
	}
	clear(piece)
	piece[0] = start
	c := piece[1:]
	for i := l.points - 1; i >= 0; i-- { // Horner's rule on Newton's form
		shift := start - l.times[i]
		for k := order - 1; k > 0; k-- {
			c[k] = c[k]*shift + c[k-1]
		}
		c[0] = c[0]*shift + differences[i]
	}
}

func evaluate(piece []float64, t float64) (value float64) {
	for k := order; k > 0; k-- {
		value = value*(t-piece[0]) + piece[k]
	}
	return value
}
