package matfile

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
)

// File is where a Writer writes.
type File interface {
	io.Writer
	io.WriterAt
}

// Variable names and describes a variable of a result.
type Variable struct{ Name, Description, Unit string }

// Writer writes a result as OpenModelica does: in double precision, one time after another.
type Writer struct {
	out  File
	head []byte // all that comes before the first row, until it is written
	row  []byte

	spanAt, countAt int64 // where Flush puts the first and last time, and the number of rows
	start, stop     float64
	rows            int
}

var little = binary.LittleEndian

// NewWriter returns a writer of the time and some variables. It writes nothing until the first row.
func NewWriter(out File, variables []Variable) *Writer {
	var names, descriptions []string
	var info []byte
	for i, v := range append([]Variable{{"time", "Simulation time", "s"}}, variables...) {
		description := v.Description
		if v.Unit != "" || strings.HasSuffix(description, "]") { // which would pass for a unit
			description = strings.TrimSpace(description + " [" + v.Unit + "]")
		}
		names, descriptions = append(names, v.Name), append(descriptions, description)
		// Its block, its column, linear interpolation, and no value outside the times.
		for _, field := range []int{min(i, 1) * varyingBlock, i + 1, 0, -1} {
			info = little.AppendUint32(info, uint32(field))
		}
	}
	w := &Writer{out: out}
	class := []string{"Atrajectory", "1.1", "", "binTrans"}
	w.begin("Aclass", textType, len(class), len(class[0]))
	for j := range len(class[0]) {
		for _, s := range class {
			w.head = append(w.head, (s + strings.Repeat(" ", len(class[0])))[j])
		}
	}
	w.texts("name", names)
	w.texts("description", descriptions)
	w.begin("dataInfo", 10*int32s, 4, len(names))
	w.head = append(w.head, info...)
	w.begin("data_1", 10*doubles, 1, 2)
	w.spanAt, w.head = int64(len(w.head)), append(w.head, make([]byte, 16)...)
	w.countAt = int64(len(w.head)) + 8
	w.begin("data_2", 10*doubles, len(names), 0)
	return w
}

const textType = 10*uint8s + 1

func (w *Writer) begin(name string, kind, rows, columns int) {
	for _, field := range []int{kind, rows, columns, 0, len(name) + 1} {
		w.head = little.AppendUint32(w.head, uint32(field))
	}
	w.head = append(append(w.head, name...), 0)
}

// texts adds a matrix with a string in each column.
func (w *Writer) texts(name string, texts []string) {
	width := 1 + len(slices.MaxFunc(texts, func(a, b string) int { return len(a) - len(b) }))
	w.begin(name, textType, width, len(texts))
	for _, s := range texts {
		w.head = append(append(w.head, s...), make([]byte, width-len(s))...)
	}
}

// Write adds the variables' values at one time.
func (w *Writer) Write(t float64, values []float64) error {
	if w.rows == math.MaxInt32 {
		return errors.New("a MAT-file holds no more rows; write CSV")
	}
	if w.rows++; w.rows == 1 {
		w.start = t
	}
	w.stop, w.row = t, little.AppendUint64(append(w.row[:0], w.head...), math.Float64bits(t))
	for _, x := range values {
		w.row = little.AppendUint64(w.row, math.Float64bits(x))
	}
	w.head = nil
	_, err := w.out.Write(w.row)
	return err
}

// Flush makes the file whole as it stands. More rows may follow.
func (w *Writer) Flush() error {
	if w.rows == 0 {
		return nil
	}
	span := little.AppendUint64(little.AppendUint64(nil, math.Float64bits(w.start)), math.Float64bits(w.stop))
	if _, err := w.out.WriteAt(span, w.spanAt); err != nil {
		return err
	}
	_, err := w.out.WriteAt(little.AppendUint32(nil, uint32(w.rows)), w.countAt)
	return err
}
