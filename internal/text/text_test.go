package text

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"
)

func TestLineShowsWhatATerminalWouldActOn(t *testing.T) {
	for s, want := range map[string]string{
		"21 °C 薄": "21 °C 薄", "a\nb\x1b[2J": `a\nb\x1b[2J`, "\u202eabc": `\u202eabc`, "\xff\u009b": `\xff\u009b`,
	} {
		if got := Line(s); got != want {
			t.Errorf("Line(%q) = %s; want %s", s, got, want)
		}
	}
}

func TestClosest(t *testing.T) {
	names := []string{"Q1", "Q2", "Tamb", "alpha1", "wall.thickness", "h"}
	for name, want := range map[string]string{
		"Tmab": "Tamb", "TAMB": "Tamb", "alfa1": "alpha1", "thickness": "wall.thickness", "k": "", "pressure": "", "": "",
	} {
		if got := Closest(name, names); got != want {
			t.Errorf("Closest(%q) = %q; want %q", name, got, want)
		}
	}
}

func TestReadNumber(t *testing.T) {
	for s, want := range map[string]Number{
		"12":           {Value: 12},
		"-1.5e3":       {Value: -1500, Mark: Point},
		"20,83":        {Value: 20.83, Mark: Comma},
		"0.125":        {Value: 0.125, Mark: Point},
		"1234,567":     {Value: 1234.567, Mark: Comma},
		"1,234":        {Value: 1.234, Mark: Comma, Doubtful: true},
		"-12.500":      {Value: -12.5, Mark: Point, Doubtful: true},
		"1,234.5":      {Value: 1234.5, Mark: Point},
		"1.234.567":    {Value: 1234567, Mark: Comma},
		"1\u00a0234,5": {Value: 1234.5, Mark: Comma},
		"1'234":        {Value: 1234},
		"−２．５":         {Value: -2.5, Mark: Point},
		"21degC":       {Value: 21, Unit: "degC"},
		"1.500 kW":     {Value: 1.5, Mark: Point, Doubtful: true, Unit: "kW"},
		"2 1/s":        {Value: 2, Unit: "1/s"},
	} {
		if got, ok := ReadNumber(s); !ok || got != want {
			t.Errorf("ReadNumber(%q) = %+v, %v; want %+v", s, got, ok, want)
		}
	}
	for _, s := range []string{"", "-", ".", "NaN", "Inf", "1e999", "1.2.3", "12,34,5", "1 2", "1_000", "12:30", "2024-01-02", "2.5-", "(2)"} {
		if got, ok := ReadNumber(s); ok {
			t.Errorf("ReadNumber(%q) = %+v; want no number", s, got)
		}
	}
}

func TestNumbersReadBackTheSame(t *testing.T) {
	for seed := range 2000 {
		x := rapid.Float64().Example(seed)
		n, ok := ReadNumber(FormatNumber(x))
		if parsed, err := strconv.ParseFloat(FormatNumber(x), 64); !ok || n.With(Point) != x || err != nil || parsed != x {
			t.Errorf("%v is written as %s and read as %+v", x, FormatNumber(x), n)
		}
	}
}

func lines(r io.Reader) (all []string, err error) {
	in := NewLineReader(r, nil)
	for in.Next() {
		all = append(all, in.Text)
	}
	return all, in.Err()
}

func TestLinesInEveryEncodingAndEnding(t *testing.T) {
	want := []string{"t °C", "", "1"}
	for name, data := range map[string]string{
		"LF":             "t °C\n\n1\n",
		"CR LF":          "t °C\r\n\r\n1",
		"CR":             "t °C\r\r1\r",
		"CR CR LF":       "t °C\r\r\n\r\r\n1\r\r\n",
		"mark":           "\xef\xbb\xbft °C\n\n1\n",
		"Windows-1252":   "t \xb0C\n\n1\n",
		"DOS":            "t \xf8C\r\n\r\n1\x1a",
		"GBK":            "t \xa1\xe3C\n\n1\n",
		"UTF-16":         "\xff\xfet\x00 \x00\xb0\x00C\x00\n\x00\n\x001\x00",
		"UTF-16 no mark": "t\x00 \x00\xb0\x00C\x00\n\x00\n\x001\x00",
		"UTF-16BE":       "\xfe\xff\x00t\x00 \x00\xb0\x00C\x00\n\x00\n\x001",
	} {
		if got, err := lines(iotest.OneByteReader(strings.NewReader(data))); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if _, err := lines(strings.NewReader("a\n" + strings.Repeat("x", MaxLine+1))); err == nil || !strings.Contains(err.Error(), "line 2 is longer") {
		t.Errorf("got %v for a line beyond the limit", err)
	}
}

// The bytes are those that Python's codecs give.
func TestANamedCodePage(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{"cp1251", "\xc2\xf0\xe5\xec\xff", "Время"},
		{"Windows-1250", "\xe8as", "čas"},
		{"932", "\x95\x5c", "表"},
		{"gbk", "\xca\xb1", "时"}, // which is also valid UTF-8
		{"cp850", "\x81", "ü"},
		{"cp1251", "\ufeffВремя", "Время"},
		{"cp1251", "\xff\xfe\x12\x04", "В"},
	} {
		page, err := CodePage(c.name)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if in := NewLineReader(strings.NewReader(c.data), page); !in.Next() || in.Text != c.want || in.Legacy {
			t.Errorf("%s: got %q; want %q", c.name, in.Text, c.want)
		}
	}
	for _, name := range []string{"", "ansi", "cp9999", "replacement"} {
		if _, err := CodePage(name); err == nil {
			t.Errorf("%q was taken for a code page", name)
		}
	}
}
