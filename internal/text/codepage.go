package text

import (
	"errors"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// CodePageHint ends a message about text that was taken for Windows-1252.
const CodePageHint = "if the file is in another code page, name it, as in --encoding cp1251"

var (
	pageNumber = regexp.MustCompile(`^(?:cp|windows)?-?(\d+)$`)
	namedPages = map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "65001": "utf-8"}
)

// CodePage returns the encoding of a name such as cp1251, windows-1250, 932 or gbk.
func CodePage(name string) (encoding.Encoding, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	labels := []string{name}
	if m := pageNumber.FindStringSubmatch(name); m != nil {
		labels = []string{namedPages[m[1]], "windows-" + m[1], "ibm" + m[1]}
	}
	for _, label := range labels {
		// The web's index has the more names, but none of DOS, and it blanks out the encodings that it distrusts.
		for _, find := range []func(string) (encoding.Encoding, error){htmlindex.Get, ianaindex.IANA.Encoding} {
			if page, err := find(label); err == nil && page != nil && page != encoding.Replacement {
				return page, nil
			}
		}
	}
	return nil, errors.New("name a code page, such as cp1250, cp1251, cp932, gbk or latin1")
}

// otherDegrees holds degrees Celsius as the code pages of East Asia, DOS and
// the Macintosh spell it. None of these is plausible text in Windows-1252.
var otherDegrees = strings.NewReplacer(
	"\xa1\xe3C", "°C", "\xa1\xe6", "°C", "\x81\x8bC", "°C", "\x81\x8e", "°C", "\xa1\xc6C", "°C", "\xa1\xc9", "°C",
	"\xa2XC", "°C", "\xf8C", "°C", "\xa1C", "°C")

// FromCodePage reads the bytes that are not UTF-8 as Windows-1252. The signs
// that units use (°, µ, ·) have the same codes in the other European pages.
func FromCodePage(s string) string {
	var b strings.Builder
	for s = otherDegrees.Replace(s); len(s) > 0; {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(s[0])
		}
		b.WriteRune(r)
		s = s[size:]
	}
	return b.String()
}
