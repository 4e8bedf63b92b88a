// Package matfile reads MAT-files of version 4, and reads and writes the
// results that Dymola and OpenModelica keep in them.
package matfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/text"
)

// The limits on a file.
const (
	maxMatrices = 10_000
	maxName     = 256       // bytes in a matrix's name
	maxText     = 512 << 20 // bytes in a matrix of names or descriptions
	maxColumns  = 2_000_000 // variables in a result
)

// The types of a matrix's elements, as the tens of its header's type give them.
const (
	doubles = iota
	singles
	int32s
	int16s
	uint16s
	uint8s
)

var elementSizes = [...]int64{doubles: 8, singles: 4, int32s: 4, int16s: 2, uint16s: 2, uint8s: 1}

// headerSize is that of the five integers before a matrix: its type, rows and
// columns, whether it is complex, and the length of its name.
const headerSize = 20

// matrix is one of a file's matrices, whose elements stay in the file.
type matrix struct {
	name          string
	rows, columns int64
	element       int
	real          bool // neither text, sparse nor complex
	byRows        bool // the file holds its transpose
	order         binary.ByteOrder
	data          *io.SectionReader
}

// parseHeader reads the start of a matrix, and returns the lengths of its name and of its elements.
func parseHeader(head []byte) (m matrix, nameSize, size int64, ok bool) {
	if len(head) < headerSize {
		return m, 0, 0, false
	}
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		field := func(i int) int64 { return int64(order.Uint32(head[4*i:])) }
		kind, imaginary := field(0)-1000*int64(machine), field(3)
		m = matrix{rows: field(1), columns: field(2), element: int(kind / 10), real: kind%10 == 0 && imaginary == 0, order: order}
		if kind < 0 || kind/10 > uint8s || kind%10 > 2 || imaginary > 1 || max(m.rows, m.columns) > math.MaxInt32 || field(4) < 2 || field(4) > maxName {
			continue
		}
		return m, field(4), min(m.rows*m.columns, 1<<56) * elementSizes[m.element] * (1 + imaginary), true
	}
	return m, 0, 0, false
}

// Begins reports whether a file that starts with head is a MAT-file of version 4.
func Begins(head []byte) bool {
	_, nameSize, _, ok := parseHeader(head)
	return ok && int64(len(head)) >= headerSize+nameSize && head[headerSize] >= 'A' && head[headerSize+nameSize-1] == 0
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the MAT-file is damaged: "+format, args...)
}

// list finds a file's matrices. Each lies wholly within the file.
func list(file *io.SectionReader) (matrices []matrix, err error) {
	head := make([]byte, headerSize+maxName)
	for at := int64(0); at < file.Size(); {
		n, err := file.ReadAt(head, at)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		m, nameSize, size, ok := parseHeader(head[:n])
		if !ok || int64(n) < headerSize+nameSize {
			return nil, damaged("no matrix begins at byte %d; if a simulation wrote it, that may not have finished", at)
		}
		m.name, _, _ = strings.Cut(string(head[headerSize:headerSize+nameSize]), "\x00")
		if at += headerSize + nameSize; size > file.Size()-at {
			return nil, damaged("it is cut short, with %d bytes left for the %d by %d values of %s", file.Size()-at, m.rows, m.columns, text.Quote(m.name))
		}
		if len(matrices) == maxMatrices {
			return nil, fmt.Errorf("the MAT-file has more than the limit of %d matrices", maxMatrices)
		}
		m.data = io.NewSectionReader(file, at, size)
		matrices, at = append(matrices, m), at+size
	}
	return matrices, nil
}

func (m matrix) transposed() matrix {
	m.rows, m.columns, m.byRows = m.columns, m.rows, !m.byRows
	return m
}

// decode returns the element with which b begins. One of single precision
// becomes the shortest decimal that it stands for: 0.1, not 0.10000000149.
func (m *matrix) decode(b []byte) float64 {
	switch m.element {
	case doubles:
		return math.Float64frombits(m.order.Uint64(b))
	case singles:
		x := float64(math.Float32frombits(m.order.Uint32(b)))
		if x != math.Trunc(x) { // a whole number, such as a time late in a year, is exact
			x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', -1, 32), 64)
		}
		return x
	case int32s:
		return float64(int32(m.order.Uint32(b)))
	case int16s:
		return float64(int16(m.order.Uint16(b)))
	case uint16s:
		return float64(m.order.Uint16(b))
	}
	return float64(b[0])
}

// reader returns a function that puts the next row's values of some columns into a slice.
func (m *matrix) reader(columns []int64) func(values []float64) error {
	size := elementSizes[m.element]
	if m.byRows {
		in, row := bufio.NewReaderSize(io.NewSectionReader(m.data, 0, m.data.Size()), 64<<10), make([]byte, m.columns*size)
		return func(values []float64) error {
			_, err := io.ReadFull(in, row)
			for i, column := range columns {
				values[i] = m.decode(row[column*size:])
			}
			return err
		}
	}
	in, element := make([]*bufio.Reader, len(columns)), make([]byte, size)
	for i, column := range columns {
		in[i] = bufio.NewReaderSize(io.NewSectionReader(m.data, column*m.rows*size, m.rows*size), int(min(m.rows*size, 4096)))
	}
	return func(values []float64) error {
		for i := range in {
			if _, err := io.ReadFull(in[i], element); err != nil {
				return err
			}
			values[i] = m.decode(element)
		}
		return nil
	}
}

// texts returns each row as a string, without its padding.
func (m *matrix) texts() ([]string, error) {
	if m.rows > maxColumns || m.data.Size() > maxText {
		return nil, fmt.Errorf("the matrix %s is larger than the limit of %d million names or %d MiB", m.name, maxColumns/1_000_000, maxText>>20)
	}
	if m.rows == 0 {
		return nil, nil
	}
	data := make([]byte, m.data.Size())
	if _, err := io.ReadFull(io.NewSectionReader(m.data, 0, m.data.Size()), data); err != nil {
		return nil, err
	}
	texts, row := make([]string, m.rows), make([]byte, m.columns)
	for i := range m.rows {
		for j := range m.columns {
			at := j*m.rows + i
			if m.byRows {
				at = i*m.columns + j
			}
			row[j] = byte(m.decode(data[at*elementSizes[m.element]:]))
		}
		s, _, _ := bytes.Cut(row, []byte{0})
		texts[i] = text.FromCodePage(string(bytes.TrimSpace(s)))
	}
	return texts, nil
}
