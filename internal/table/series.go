package table

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"

	"github.com/gofmu/gofmu/xml"
)

// Series is one column: its values in the variable's unit, with their times
// in rising order. Gaps are left out. A Boolean is 0 or 1, and a String is an
// index into Strings.
type Series struct {
	Variable *xml.Variable
	Header   string
	Len      int
	Min, Max float64
	Strings  []string

	delay  float64 // added to each time, in a merged table
	store  *store
	chunks []chunk
	tail   []byte // the points after the last full chunk
}

// Point is a value at a time.
type Point struct{ Time, Value float64 }

const (
	pointSize    = 16
	chunkSize    = 1024 * pointSize
	inMemory     = 4 << 20 // bytes of a table's chunks that need no file
	folderPrefix = "gofmu-table-"
)

// chunk is a run of points, in memory or at an offset in the store's file.
type chunk struct {
	data   []byte
	offset int64
}

// store holds the chunks of all of a table's series.
type store struct {
	kept    int
	file    *os.File
	remove  func()
	written int64
}

// put takes a full chunk, and returns a buffer for the next.
func (s *store) put(data []byte) (chunk, []byte, error) {
	if s.kept < inMemory {
		s.kept += len(data)
		return chunk{data: data}, make([]byte, 0, chunkSize), nil
	}
	var err error
	if s.file == nil {
		s.file, s.remove, err = temporaryFile()
	}
	if err == nil {
		_, err = s.file.Write(data)
	}
	if err != nil {
		return chunk{}, nil, fmt.Errorf("cannot keep a long table in the temporary folder: %w", err)
	}
	s.written += chunkSize
	return chunk{offset: s.written - chunkSize}, data[:0], nil
}

func (s *store) close() {
	if s.file != nil {
		s.remove()
	}
}

func (s *Series) add(p Point) (err error) {
	if s.Len++; s.Len == 1 {
		s.Min, s.Max = p.Value, p.Value
	}
	s.Min, s.Max = min(s.Min, p.Value), max(s.Max, p.Value)
	s.tail = binary.LittleEndian.AppendUint64(s.tail, math.Float64bits(p.Time))
	s.tail = binary.LittleEndian.AppendUint64(s.tail, math.Float64bits(p.Value))
	if len(s.tail) == chunkSize {
		var c chunk
		c, s.tail, err = s.store.put(s.tail)
		s.chunks = append(s.chunks, c)
	}
	return err
}

// Cursor reads a series from its first point to its last.
type Cursor struct {
	series       *Series
	next         int // chunk
	left, buffer []byte
	err          error
}

// Cursor returns a new cursor before the first point.
func (s *Series) Cursor() *Cursor { return &Cursor{series: s} }

// Next returns the next point, if there is one and it can be read.
func (c *Cursor) Next() (Point, bool) {
	if len(c.left) == 0 && !c.load() {
		return Point{}, false
	}
	p := Point{
		math.Float64frombits(binary.LittleEndian.Uint64(c.left)) + c.series.delay,
		math.Float64frombits(binary.LittleEndian.Uint64(c.left[pointSize/2:])),
	}
	c.left = c.left[pointSize:]
	return p, true
}

func (c *Cursor) load() bool {
	s := c.series
	switch {
	case c.next > len(s.chunks) || c.err != nil:
		return false
	case c.next == len(s.chunks):
		c.left = s.tail
	case s.chunks[c.next].data != nil:
		c.left = s.chunks[c.next].data
	default:
		if c.buffer == nil {
			c.buffer = make([]byte, chunkSize)
		}
		if _, err := s.store.file.ReadAt(c.buffer, s.chunks[c.next].offset); err != nil {
			c.err = fmt.Errorf("cannot read back the column of %s: %w", s.Variable.Name, err)
			return false
		}
		c.left = c.buffer
	}
	c.next++
	return len(c.left) > 0
}

// Err returns what stopped Next before the last point, if anything did.
func (c *Cursor) Err() error { return c.err }

// All returns the whole series in memory.
func (s *Series) All() (times, values []float64, err error) {
	times, values = make([]float64, 0, s.Len), make([]float64, 0, s.Len)
	c := s.Cursor()
	for p, ok := c.Next(); ok; p, ok = c.Next() {
		times, values = append(times, p.Time), append(values, p.Value)
	}
	return times, values, c.Err()
}
