package matfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host/hosttest"
)

// builder lays matrices out as MathWorks' "MAT-File Format" does for level 4, apart from Writer.
type builder struct {
	bytes.Buffer
	order      binary.ByteOrder
	transposed bool
}

func put[T float64 | float32 | int32 | byte](b *builder, name string, kind int32, rows ...[]T) {
	var elements []T
	for j := range rows[0] {
		for _, row := range rows {
			elements = append(elements, row[j])
		}
	}
	m, n := int32(len(rows)), int32(len(rows[0]))
	if b.transposed && name != "Aclass" {
		m, n, elements = n, m, slices.Concat(rows...)
	}
	if b.order == binary.BigEndian {
		kind += 1000
	}
	for _, part := range []any{[]int32{kind, m, n, 0, int32(len(name) + 1)}, []byte(name + "\x00"), elements} {
		_ = binary.Write(b, b.order, part)
	}
}

func (b *builder) texts(name string, texts ...string) {
	rows := make([][]byte, len(texts))
	for i, s := range texts {
		rows[i] = []byte(s + strings.Repeat(" ", 40-len(s)))
	}
	put(b, name, 51, rows...)
}

// sample returns a result in which b is an alias of a, c is its negative, and k and minusK are constants.
func sample(order binary.ByteOrder, storage string, single bool, column int32) []byte {
	b := &builder{order: order, transposed: storage == "binTrans"}
	b.texts("Aclass", "Atrajectory", "1.1", "", storage)
	b.texts("name", "Time", "k", "a", "b", "c", "minusK")
	b.texts("description", "Time in [s]", "Gain [:#(type=Integer)]", "Room [K|degC]", "As in [2]", "[W/(m2.K):#(type=h)]", "[1]")
	put(b, "dataInfo", 20, [][]int32{{0, 1, 0, -1}, {1, 2, 0, 0}, {2, 2, 0, -1}, {2, column, 0, -1}, {2, -2, 0, -1}, {1, -2, 0, 0}}...)
	if single {
		put(b, "data_1", 10, [][]float32{{0, 7}, {31532400, 7}}...)
		put(b, "data_2", 10, [][]float32{{0, 0.1}, {0.5, 0}, {31532400, 294.15}}...)
	} else {
		put(b, "data_1", 0, [][]float64{{0, 7}, {31532400, 7}}...)
		put(b, "data_2", 0, [][]float64{{0, 0.1}, {0.5, 0}, {31532400, 294.15}}...)
	}
	return b.Bytes()
}

func readAll(data []byte, name string) (t *Table, rows [][]float64, err error) {
	if t, err = Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), name); err != nil {
		return nil, nil, err
	}
	columns := make([]int, len(t.Columns))
	for i := range columns {
		columns[i] = i
	}
	next, err := t.Reader(columns)
	for err == nil && len(rows) < t.Rows {
		var row []float64
		row, err = next()
		rows = append(rows, slices.Clone(row))
	}
	return t, rows, err
}

func TestEveryStorageOfAResult(t *testing.T) {
	want := [][]float64{{0, 7, 0.1, 0.1, -0.1, -7}, {0.5, 7, 0, 0, 0, -7}, {31532400, 7, 294.15, 294.15, -294.15, -7}}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, storage := range []string{"binTrans", "binNormal"} {
			for _, single := range []bool{false, true} {
				table, rows, err := readAll(sample(order, storage, single, 2), "")
				if err != nil || !reflect.DeepEqual(rows, want) {
					t.Fatalf("%v, %s, single %v: got %v, %v", order, storage, single, rows, err)
				}
				var labels []string
				for _, c := range table.Columns {
					labels = append(labels, c.Name+":"+c.Unit)
				}
				if got := strings.Join(labels, " "); got != "Time:s k: a:K b: c:W/(m2.K) minusK:1" {
					t.Errorf("%v, %s: the columns are %s", order, storage, got)
				}
			}
		}
	}
}

func plotted() []byte {
	b := &builder{order: binary.LittleEndian}
	b.texts("Aclass", "Atrajectory", "1.0", "Stored by Dymola", "binNormal")
	b.texts("names", "Time", "a")
	put(b, "data", 0, [][]float64{{0, 1}, {2, 3}}...)
	return b.Bytes()
}

func matrices() []byte {
	b := &builder{order: binary.LittleEndian}
	put(b, "first", 0, [][]float64{{5, 6}}...)
	b.texts("remark", "no table")
	put(b, "second", 20, [][]int32{{0, 1}, {2, 3}}...)
	return b.Bytes()
}

func TestAPlotsCurvesAndPlainMatrices(t *testing.T) {
	for name, data := range map[string][]byte{"": plotted(), "second": matrices()} {
		if _, rows, err := readAll(data, name); err != nil || !reflect.DeepEqual(rows, [][]float64{{0, 1}, {2, 3}}) {
			t.Errorf("%q: got %v, %v", name, rows, err)
		}
	}
	_, _, err := readAll(matrices(), "")
	hosttest.WantError(t, err, `the tables "first", "second"; choose one, as in --table "first"`)
}

func TestDamageIsRefused(t *testing.T) {
	whole := sample(binary.LittleEndian, "binTrans", false, 2)
	for size := range len(whole) {
		if _, rows, err := readAll(whole[:size], ""); err == nil {
			t.Fatalf("the first %d of %d bytes were read as %v", size, len(whole), rows)
		}
	}
	_, _, err := readAll(sample(binary.LittleEndian, "binTrans", false, 3), "")
	hosttest.WantError(t, err, `"b" is said to be in column 3 of data_2`)
	copy(whole[4:], "\xff\xff\xff\x7f\xff\xff\xff\x7f")
	_, _, err = readAll(whole, "")
	hosttest.WantError(t, err, "cut short", "2147483647 by 2147483647")
}

// FuzzOpen checks that nothing panics, and that a table has no more rows than its file has bytes.
func FuzzOpen(f *testing.F) {
	f.Add(sample(binary.LittleEndian, "binTrans", true, 2), "")
	f.Add(sample(binary.BigEndian, "binNormal", false, 2), "")
	f.Add(plotted(), "")
	f.Add(matrices(), "second")
	f.Fuzz(func(t *testing.T, data []byte, name string) {
		if table, _, err := readAll(data, name); err == nil && (table.Rows > len(data) || table.Time >= len(table.Columns)) {
			t.Errorf("%d rows, with the time in column %d of %d", table.Rows, table.Time, len(table.Columns))
		}
	})
}
