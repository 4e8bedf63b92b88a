package instance

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/gofmu/gofmu/fmu"
)

// Level is the weight of a log message.
type Level int

// The levels. Errors are returned instead.
const (
	Note    Level = iota // Sent only if its category is switched on, or if it says why the run ends.
	Warning              // Always sent. The call still succeeds.
	Discard              // Always sent. The call returns [ErrDiscarded].
)

// Logger receives messages, each under one of [fmu.LogCategories].
type Logger func(level Level, category, message string)

type journal struct {
	sink           Logger
	events, solver bool            // Which categories of notes are on
	ended          bool            // The reason for a stop has been given
	warned         map[uint32]bool // Inputs whose overshoot has been reported
	idle           map[uint32]bool // Variables that have been reported to have no effect
	counts         map[uint64]tally
	held           []message // Of an initialisation or an event that may yet be undone
}

type message struct {
	level          Level
	category, text string
	time           float64
}

// tally counts one text, or all that differ only in their numbers.
type tally struct {
	count int
	last  float64 // Time of the latest
}

func (j *journal) send(level Level, category, format string, args ...any) {
	if j.sink != nil {
		j.sink(level, category, fmt.Sprintf(format, args...))
	}
}

func (j *journal) warn(format string, args ...any) {
	j.send(Warning, "logStatusWarning", format, args...)
}

// say sends a message with the time before it, or holds it while what caused it may be undone.
func (in *Instance) say(level Level, category, text string) {
	const mostHeld = 1000
	m := message{level, category, text, in.run.Time}
	switch provisional := in.preview != nil || in.given != nil; {
	case !provisional:
		in.log.deliver(m)
	case len(in.log.held) < mostHeld && !slices.Contains(in.log.held, m):
		in.log.held = append(in.log.held, m)
	}
}

func (in *Instance) warn(text string) { in.say(Warning, "logStatusWarning", text) }

// release sends the messages that were held.
func (in *Instance) release() {
	for _, m := range in.log.held {
		in.log.deliver(m)
	}
	in.log.held = in.log.held[:0]
}

// deliver passes on every note, and every discard under logSolver. Of the rest it passes on the
// first few of a text, a few more that differ only in their numbers, and then the 10th, the 100th and so on.
func (j *journal) deliver(m message) {
	const sameText, sameKind = 2, 5
	if j.sink == nil {
		return
	}
	if m.level == Note || m.level == Discard && j.solver {
		j.send(m.level, m.category, "at t = %.9g s: %s", m.time, m.text)
		return
	}
	whole, words := fingerprints(m.text)
	if t := j.counts[whole]; t.count > 0 && t.last == m.time {
		return
	}
	switch n := j.count(words, m.time); {
	case n <= sameKind && j.count(whole, m.time) <= sameText:
		j.send(m.level, m.category, "at t = %.9g s: %s", m.time, m.text)
	case n > sameKind && float64(n) == math.Pow10(int(math.Round(math.Log10(float64(n))))):
		j.send(m.level, m.category, "at t = %.9g s: %s (%d times so far)", m.time, m.text, n)
	}
}

// count adds one to a tally. Beyond a thousand kinds, new ones are counted together.
func (j *journal) count(key uint64, time float64) int {
	if j.counts == nil {
		j.counts = map[uint64]tally{}
	}
	if _, known := j.counts[key]; !known && len(j.counts) >= 1000 {
		key = 0
	}
	t := tally{j.counts[key].count + 1, time}
	j.counts[key] = t
	return t.count
}

// fingerprints hashes a text (FNV-1a) whole, and without its numbers. Digits that end a word or
// give an index belong to a name, and stay.
func fingerprints(text string) (whole, words uint64) {
	const basis, prime = 14695981039346656037, 1099511628211
	whole, words = basis, basis+1
	inNumber := false
	for i := range len(text) {
		c := text[i]
		whole = (whole ^ uint64(c)) * prime
		inName := i > 0 && (unicode.IsLetter(rune(text[i-1])) || text[i-1] == '[')
		if inNumber = strings.IndexByte("0123456789+-", c) >= 0 && (inNumber || !inName) || inNumber && (c == '.' || c == 'e'); !inNumber {
			words = (words ^ uint64(c)) * prime
		}
	}
	return whole, words
}

// SetLogging switches on just the given categories, or switches them off. None means all.
// An instance starts with notes off.
func (in *Instance) SetLogging(on bool, categories []string) error {
	events, solver := len(categories) == 0, len(categories) == 0
	for _, name := range categories {
		var names []string
		known := false
		for _, c := range fmu.LogCategories() {
			names, known = append(names, c.Name), known || c.Name == name
		}
		if !known {
			return fmt.Errorf("unknown log category %q: use %s", name, strings.Join(names, ", "))
		}
		events = events || name == "logEvents" || name == "logAll"
		solver = solver || name == "logSolver" || name == "logAll"
	}
	if !on {
		events, solver = in.log.events && !events, in.log.solver && !solver
	}
	in.log.events, in.log.solver = events, solver
	return nil
}

func (in *Instance) logEvent(message string) { in.say(Note, "logEvents", message) }

func (in *Instance) logWork() {
	if in.log.solver && in.solver != nil {
		s := in.solver.Stats()
		in.log.send(Note, "logSolver", "%d steps, %d rejected, %d evaluations, %d Jacobians, %d factorisations",
			s.Steps, s.Rejected, s.Evaluations, s.Jacobians, s.Factorisations)
	}
}
