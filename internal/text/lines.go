package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the longest line that a LineReader takes, in bytes.
const MaxLine = 1 << 20

// LineReader reads a text file as people save it: in UTF-8, UTF-16 or UTF-32,
// with or without a byte-order mark, or in a Windows code page, and with any
// line ending.
type LineReader struct {
	Text   string // the current line, in UTF-8 and without its ending
	Number int    // the current line's number, from 1
	Legacy bool   // the current line was not UTF-8, and was read as Windows-1252

	scanner *bufio.Scanner
	err     error
}

// NewLineReader returns a reader whose first Next gives the first line of r.
// page, unless nil, is the encoding of a file whose first bytes do not show one.
func NewLineReader(r io.Reader, page encoding.Encoding) *LineReader {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(512)
	l := &LineReader{}
	if err != nil && !errors.Is(err, io.EOF) {
		l.err = err
	}
	r = buffered
	if wide := wideEncoding(head); wide != nil {
		r = wide.NewDecoder().Reader(r)
	} else if page != nil && !bytes.HasPrefix(head, []byte("\ufeff")) {
		r = page.NewDecoder().Reader(r)
	}
	l.scanner = bufio.NewScanner(r)
	l.scanner.Buffer(make([]byte, 64<<10), MaxLine)
	l.scanner.Split(splitLines)
	return l
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and UTF-16 also by
// the zero bytes in its digits and Latin letters.
func wideEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] < zeros[1]/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(head)/4 && zeros[1] < zeros[0]/4:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// splitLines ends a line at LF, CR, CR LF, or the CR CR LF that Python's csv module writes on Windows.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, b := range data {
		if b > '\r' || b != '\n' && b != '\r' {
			continue
		}
		if b == '\r' && !atEOF && len(data) < i+3 {
			return 0, nil, nil
		}
		for _, ending := range [...]string{"\r\n", "\r\r\n"} {
			if bytes.HasPrefix(data[i:], []byte(ending)) {
				return i + len(ending), data[:i], nil
			}
		}
		return i + 1, data[:i], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// Next moves to the next line, and reports whether there is one.
func (l *LineReader) Next() bool {
	if l.err != nil {
		return false
	}
	if !l.scanner.Scan() {
		if l.err = l.scanner.Err(); errors.Is(l.err, bufio.ErrTooLong) {
			l.err = fmt.Errorf("line %d is longer than the limit of %d MiB", l.Number+1, MaxLine>>20)
		}
		return false
	}
	l.Number++
	l.Text = strings.TrimPrefix(l.scanner.Text(), "\ufeff") // on any line, for files that were joined
	l.Text = strings.TrimSuffix(l.Text, "\x1a")             // the end-of-file mark of DOS
	if strings.TrimLeft(l.Text, "\x00") == "" {             // the space that a logger reserved and never filled
		l.Text = ""
	}
	if l.Legacy = !utf8.ValidString(l.Text); l.Legacy {
		l.Text = FromCodePage(l.Text)
	}
	return true
}

// Err returns what stopped Next before the end of the file, if anything did.
func (l *LineReader) Err() error { return l.err }

// CutQuoted cuts a spreadsheet's quoted cell, in which a doubled quotation mark
// stands for one, from the start of s.
func CutQuoted(s string) (value, rest string, ok bool) {
	if !strings.HasPrefix(s, `"`) {
		return "", s, false
	}
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if i+1 == len(s) || s[i+1] != '"' {
			return strings.ReplaceAll(s[1:i], `""`, `"`), s[i+1:], true
		}
		i++
	}
	return "", s, false
}
