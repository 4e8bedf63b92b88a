package host

import (
	"math"
	"runtime/debug"
	"unicode/utf16"
	"unsafe"
)

// arguments are the variadic arguments of a call of the logger, where the
// calling convention put them. Each kind overflows from its registers to the stack.
type arguments struct {
	integers []uintptr
	floats   []float64
	stack    []uintptr
	popped   int // Words taken from the stack

	windows    bool
	longDouble func(*arguments) (float64, bool)
}

// place sorts what a callback received after its five fixed arguments: the words
// of the remaining integer registers and then the stack, and the floating-point registers.
func place(system, processor string, words []uintptr, floats []float64) *arguments {
	switch {
	case system == "windows":
		return &arguments{stack: words, windows: true, longDouble: (*arguments).byReference}
	case processor == "amd64":
		return &arguments{integers: words[:1], floats: floats, stack: words[1:], longDouble: (*arguments).extended}
	case system == "darwin": // Apple passes them all on the stack, and its long double is a double.
		return &arguments{stack: words[3:], longDouble: (*arguments).double}
	}
	return &arguments{integers: words[:3], floats: floats, stack: words[3:], longDouble: (*arguments).quadruple}
}

func (a *arguments) integer() (word uintptr, ok bool) {
	if len(a.integers) > 0 {
		word, a.integers = a.integers[0], a.integers[1:]
		return word, true
	}
	return a.pop()
}

func (a *arguments) float(long bool) (value float64, ok bool) {
	if long {
		return a.longDouble(a)
	}
	return a.double()
}

func (a *arguments) double() (value float64, ok bool) {
	if len(a.floats) > 0 {
		value, a.floats = a.floats[0], a.floats[1:]
		return value, true
	}
	word, ok := a.pop()
	return math.Float64frombits(uint64(word)), ok
}

func (a *arguments) pop() (word uintptr, ok bool) {
	if a.popped >= len(a.stack) {
		return 0, false
	}
	a.popped++
	return a.stack[a.popped-1], true
}

// popPair takes 16 bytes, which the stack aligns to their size.
func (a *arguments) popPair() (low, high uint64, ok bool) {
	a.popped += a.popped % 2
	first, _ := a.pop()
	second, ok := a.pop()
	return uint64(first), uint64(second), ok
}

// extended takes the 80-bit number of x86.
func (a *arguments) extended() (float64, bool) {
	significand, top, ok := a.popPair()
	return widened(uint16(top), significand), ok
}

// quadruple takes the 128-bit number of ARM Linux. Of one in a register a callback sees only the lower half.
func (a *arguments) quadruple() (float64, bool) {
	if len(a.floats) > 0 {
		a.floats = a.floats[1:]
		return 0, false
	}
	low, high, ok := a.popPair()
	return widened(uint16(high>>48), 1<<63|high<<16>>1|low>>49), ok
}

// byReference takes Microsoft's long double, which is a double, or MinGW's, which
// is the address of an 80-bit number. As a double, an address would be subnormal.
func (a *arguments) byReference() (float64, bool) {
	word, ok := a.pop()
	if word == 0 || word>>48 != 0 {
		return math.Float64frombits(uint64(word)), ok
	}
	parts := readC[uint64](word, 2, false)
	if len(parts) < 2 {
		return 0, false
	}
	return widened(uint16(parts[1]), parts[0]), true
}

// widened rounds a number with a sign and a 15-bit exponent, and a significand whose top bit counts 1.
func widened(top uint16, significand uint64) float64 {
	const special, bias = 0x7fff, 16383
	value := math.Ldexp(float64(significand), int(top&special)-bias-63)
	if top&special == special && significand<<1 != 0 {
		return math.NaN()
	}
	if top > special {
		return -value
	}
	return value
}

// goString copies a C string of at most limit bytes.
func goString(address uintptr, limit int) string { return string(readC[byte](address, limit, true)) }

// wideString copies a string of wchar_t.
func wideString(address uintptr, limit int, windows bool) string {
	if windows {
		return string(utf16.Decode(readC[uint16](address, limit, true)))
	}
	return string(readC[rune](address, limit, true))
}

// readC copies at most limit values from C memory, or up to a zero. An address that
// cannot be read, as when an FMU logs a stray "%s", gives what was read up to there.
func readC[T byte | uint16 | rune | uint64](address uintptr, limit int, toZero bool) (values []T) {
	if address == 0 {
		return nil
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }()
	for len(values) < limit {
		var value T
		for i := range unsafe.Sizeof(value) {
			value |= T(peek(address)) << (8 * i)
			address++
		}
		if toZero && value == 0 {
			break
		}
		values = append(values, value)
	}
	return values
}

// peek reads a byte of C memory.
//
//go:nosplit
//go:noinline
func peek(address uintptr) byte { return **(**byte)(unsafe.Pointer(&address)) }
