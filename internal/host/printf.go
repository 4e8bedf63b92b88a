package host

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxMessage = 16 << 10 // bytes kept of one log message
	maxString  = 64 << 20 // bytes read of one String value
	maxWidth   = 200      // the widest printf field
)

// conversion matches a printf conversion: flags, width, precision, length and verb.
var conversion = regexp.MustCompile(`%([-+ #0']*)(\*|\d*)(\.\*|\.\d*)?(hh|h|ll|l|L|q|z|j|t|I64|I32|I)?([%diuoxXcCsSpnfFeEgGaA])`)

// sprintf formats as C's printf does. A conversion whose argument is out of reach stays as it is written.
func sprintf(format string, args *arguments) string {
	return conversion.ReplaceAllStringFunc(format, func(whole string) string {
		m := conversion.FindStringSubmatch(whole)
		if m[5] == "%" {
			return "%"
		}
		f := field{flags: strings.ReplaceAll(m[1], "'", ""), width: args.size(m[2]), precision: -1, length: m[4], verb: m[5]}
		if f.width < 0 {
			f.flags, f.width = f.flags+"-", -f.width
		}
		if m[3] != "" {
			f.precision = args.size(m[3][1:])
		}
		if strings.Contains("fFeEgGaA", f.verb) {
			if value, ok := args.float(f.length == "L"); ok {
				return f.number(value)
			}
		} else if word, ok := args.integer(); ok {
			return f.word(word, args.windows)
		}
		return whole
	})
}

// size resolves a width or a precision, which "*" takes from the arguments.
func (a *arguments) size(digits string) int {
	if digits == "*" {
		word, _ := a.integer()
		return int(int32(word))
	}
	n, _ := strconv.Atoi(digits)
	return n
}

// A field is one conversion.
type field struct {
	flags            string
	width, precision int // The precision is negative if there is none.
	length, verb     string
}

// format hands a value to Go's printf.
func (f field) format(verb string, value any) string {
	spec := "%" + f.flags
	if f.width > 0 {
		spec += strconv.Itoa(min(f.width, maxWidth))
	}
	if f.precision >= 0 {
		spec += "." + strconv.Itoa(min(f.precision, maxWidth))
	}
	return fmt.Sprintf(spec+verb, value)
}

// text pads a string to the field's width.
func (f field) text(s string) string {
	f.flags, f.precision = strings.ReplaceAll(f.flags, "0", ""), -1
	return f.format("s", s)
}

func (f field) number(value float64) string {
	switch upper := f.verb != strings.ToLower(f.verb); {
	case math.IsNaN(value) || math.IsInf(value, 0):
		s := strings.ToLower(fmt.Sprint(value))
		if !strings.Contains(f.flags, "+") {
			s = strings.TrimPrefix(s, "+")
		}
		if upper {
			s = strings.ToUpper(s)
		}
		return f.text(s)
	case strings.EqualFold(f.verb, "a"):
		return f.format(strings.NewReplacer("a", "x", "A", "X").Replace(f.verb), value)
	case f.precision < 0:
		f.precision = 6 // Go's default for %g is the shortest exact form.
	}
	return f.format(f.verb, value)
}

func (f field) word(word uintptr, windows bool) string {
	unused := map[string]int{"hh": 56, "h": 48, "": 32, "I32": 32}[f.length] // The upper bits, which the caller need not have set
	if f.length == "l" && windows {
		unused = 32
	}
	wide, limit := f.length == "l" || f.verb == "S" || f.verb == "C", maxMessage
	if f.precision >= 0 {
		limit = min(limit, f.precision)
	}
	switch f.verb {
	case "s", "S":
		switch {
		case word == 0:
			return f.text("(null)")
		case wide:
			return f.text(wideString(word, limit, windows))
		}
		return f.text(goString(word, limit))
	case "c", "C":
		if !wide {
			word &= 0xff
		}
		return f.text(string(rune(word)))
	case "p":
		return f.text(fmt.Sprintf("%#x", word))
	case "n":
		return ""
	case "d", "i":
		return f.format("d", int64(word)<<unused>>unused)
	case "u":
		f.verb = "d"
	}
	return f.format(f.verb, uint64(word)<<unused>>unused)
}
