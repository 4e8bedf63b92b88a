package lookup

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// sheet is the cells of a text file. The tool's own readers know many more forms, but are too
// large for every FMU to carry, so this one refuses what it does not know.
type sheet struct {
	head      row
	rows      []row
	separator rune
}

type row struct {
	line  int
	cells []string
}

// readSheet reads the rows below the first line that isHead accepts, which head describes. It skips
// titles above that line, empty rows, and comments that start with #.
func readSheet(path, head string, isHead func(cells []string) bool) (*sheet, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var s sheet
	var first string
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(decode(data)), "\n") {
		if strings.Trim(line, " \t,;\"\x1a") == "" || s.separator != 0 && isComment(line) {
			continue
		}
		if s.separator != 0 {
			if err := s.add(i+1, line); err != nil {
				return nil, err
			}
			continue
		}
		if first == "" {
			first = line
		}
		if !s.findHead(i+1, line, isHead) && allNumbers(line) {
			return nil, fmt.Errorf("line %d holds numbers, but no line above it has %s: the file begins %.80q", i+1, head, first)
		}
	}
	if s.separator == 0 {
		return nil, fmt.Errorf("no line has %s: the file begins %.80q", head, first)
	}
	return &s, nil
}

// isComment reports whether a line starts with a # that is not a spreadsheet's error, such as #N/A or ###.
func isComment(line string) bool {
	line = strings.TrimSpace(line)
	end := strings.IndexAny(line, "\t;,")
	return strings.HasPrefix(line, "#") && (end < 2 || line[:end] != strings.ToUpper(line[:end]) || strings.Contains(line[:end], " ") || isNumber(line[1:end]))
}

func allNumbers(line string) bool {
	cells := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;\"", r) })
	return len(cells) > 1 && !slices.ContainsFunc(cells, func(cell string) bool { return !isNumber(cell) })
}

// findHead takes a line for the head, and its separator for the file's, if isHead accepts it with any.
func (s *sheet) findHead(number int, line string, isHead func([]string) bool) bool {
	for _, separator := range "\t;, " {
		if cells, err := split(strings.TrimPrefix(line, "#"), separator); err == nil && isHead(cells) {
			s.head, s.separator = row{number, cells}, separator
			return true
		}
	}
	return false
}

func (s *sheet) add(number int, line string) error {
	cells, err := split(line, s.separator)
	if err != nil {
		return fmt.Errorf("line %d: %w", number, err)
	}
	if len(cells) > len(s.head.cells) {
		return fmt.Errorf("line %d has %d cells, but line %d has %d", number, len(cells), s.head.line, len(s.head.cells))
	}
	if width := len(cells) + strings.Count(line[len(strings.TrimRight(line, "\t;, ")):], string(s.separator)); width < len(s.head.cells) ||
		s.separator == ' ' && len(cells) < len(s.head.cells) {
		return fmt.Errorf("line %d has only %d of the %d cells of line %d", number, len(cells), len(s.head.cells), s.head.line)
	}
	s.rows = append(s.rows, row{number, append(cells, make([]string, len(s.head.cells)-len(cells))...)})
	return nil
}

// split gives the cells of a line, without empty ones at its end.
func split(line string, separator rune) ([]string, error) {
	if separator == ' ' {
		line = strings.NewReplacer(" [", "[", " (", "(").Replace(strings.Join(strings.Fields(line), " "))
	}
	cells := strings.Split(line, string(separator))
	if strings.Contains(line, `"`) {
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.TrimLeadingSpace = separator, separator != '\t'
		var err error
		if cells, err = r.Read(); err != nil {
			return nil, errors.New("its quotes do not pair up")
		}
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, nil
}

// decode reads UTF-16 with a byte order mark, UTF-8, or else Latin-1.
func decode(data []byte) string {
	var units []uint16
	switch big := bytes.HasPrefix(data, []byte{0xfe, 0xff}); {
	case big || bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		var order binary.ByteOrder = binary.LittleEndian
		if big {
			order = binary.BigEndian
		}
		for i := 2; i+1 < len(data); i += 2 {
			units = append(units, order.Uint16(data[i:]))
		}
	case utf8.Valid(data):
		return strings.TrimPrefix(string(data), "\ufeff")
	default:
		for _, b := range data {
			units = append(units, uint16(b))
		}
	}
	return string(utf16.Decode(units))
}

// parse reads a decimal number with a point or a comma.
func parse(cell string) (value float64, ok bool) {
	cell = strings.ReplaceAll(strings.ReplaceAll(cell, "−", "-"), ",", ".")
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil && strings.Trim(cell, "0123456789+-.eE") == "" && !strings.Contains(cell, "_")
}

func isNumber(cell string) bool {
	_, ok := parse(cell)
	return ok
}

// numbers reads some columns of the rows, row by row.
func (s *sheet) numbers(rows []row, from, to int) (values []float64, err error) {
	point, comma := s.marks()
	for _, r := range rows {
		for j := from; j < to; j++ {
			cell := r.cells[j]
			value, ok := parse(cell)
			switch {
			case !ok:
				return nil, fmt.Errorf("line %d, column %d: %q is not a number", r.line, j+1, cell)
			case !mayGroup(cell):
			case strings.Contains(cell, ",") && (point || !comma),
				strings.Contains(cell, ".") && (comma || !point && s.separator == ';'):
				return nil, fmt.Errorf("line %d, column %d: the mark in %s may part thousands or decimals: "+
					"write numbers with a decimal point and no other mark, and commas between them", r.line, j+1, cell)
			}
			values = append(values, value)
		}
	}
	return values, nil
}

// marks reports which marks some cell uses for decimals beyond doubt.
func (s *sheet) marks() (point, comma bool) {
	for _, r := range append([]row{s.head}, s.rows...) {
		for _, cell := range r.cells {
			if isNumber(cell) && !mayGroup(cell) {
				point, comma = point || strings.Contains(cell, "."), comma || strings.Contains(cell, ",")
			}
		}
	}
	return point, comma
}

// mayGroup reports whether the mark in a number stands where one between thousands would, as in 1,500.
func mayGroup(number string) bool {
	digits := strings.TrimLeft(number, "+-−")
	mark := strings.IndexAny(digits, ".,")
	return mark >= 1 && mark <= 3 && digits[0] != '0' && len(digits) == mark+4 && !strings.ContainsAny(digits, "eE")
}
