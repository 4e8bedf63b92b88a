package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host/hosttest"
	"github.com/gofmu/gofmu/xml"
)

// Whatever the numbers and the dialect, a table is read exactly or refused for its decimal mark.
func TestNoDialectIsMisread(t *testing.T) {
	random, d, refusals := rand.New(rand.NewPCG(1, 2)), hosttest.Description(t), 0
	const tries = 500
	for range tries {
		separator, mark := []string{",", ";", "\t", " "}[random.IntN(4)], []string{".", ","}[random.IntN(2)]
		ending, digits := []string{"\n", "\r\n", "\r"}[random.IntN(3)], random.IntN(5)
		spell := func(x float64) (float64, string) {
			s := strconv.FormatFloat(x, 'f', digits, 64)
			x, _ = strconv.ParseFloat(s, 64)
			if s = strings.Replace(s, ".", mark, 1); strings.Contains(s, separator) {
				s = `"` + s + `"`
			}
			return x, s
		}
		data := "time" + separator + "u" + ending
		var times, values []float64
		for now, rows := 0.0, 1+random.IntN(4); rows > 0; rows-- {
			now += 3 * random.Float64()
			time, timeCell := spell(now)
			value, cell := spell(random.NormFloat64() * math.Pow10(random.IntN(4)))
			times, values, data = append(times, time), append(values, value), data+timeCell+separator+cell+ending
		}
		table, err := readText(t, data, Options{Description: d})
		if err != nil {
			refusals++
			hosttest.WantError(t, err, "add --decimal")
			continue
		}
		has(t, table, "u", times, values)
	}
	if refusals == 0 || refusals > tries/10 {
		t.Errorf("%d of %d tables were refused", refusals, tries)
	}
}

func TestALongTableFromAPipeGoesThroughAFileThatIsRemoved(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	const rows = inMemory/pointSize + 5000
	var data strings.Builder
	data.WriteString("time,n\n")
	for i := range rows {
		fmt.Fprintf(&data, "%d,%d\n", i, i%1000)
	}
	table, err := readPipe(t.Context(), strings.NewReader(data.String()), Options{Description: hosttest.Description(t), Use: isInput})
	if err != nil {
		t.Fatal(err)
	}
	times, values, err := table.Series[0].All()
	if err != nil || len(times) != rows || table.store.file == nil {
		t.Fatalf("%d rows, with the file %v: %v", len(times), table.store.file, err)
	}
	for i := range rows {
		if times[i] != float64(i) || values[i] != float64(i%1000) {
			t.Fatalf("row %d is %v, %v", i, times[i], values[i])
		}
	}
	table.Close()
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func FuzzRead(f *testing.F) {
	for _, data := range forms {
		f.Add(data, "")
	}
	for _, c := range doubts {
		f.Add(c.data, "Heater")
	}
	d := hosttest.Description(f)
	f.Fuzz(func(t *testing.T, data, header string) { checkAnyText(t, d, data, header) })
}

// checkAnyText checks that nothing panics, and that whatever is accepted is finite and in order.
func checkAnyText(t *testing.T, d *xml.Description, data, header string) {
	o := Options{Description: d}
	if header != "" {
		o = columns("u", header).unit("u", "W")
		o.Description = d
	}
	table, err := readText(t, data, o)
	if err != nil {
		return
	}
	for _, s := range table.Series {
		times, values, err := s.All()
		if err != nil || len(times) == 0 {
			t.Fatalf("%s has %d points: %v", s.Header, len(times), err)
		}
		for i, time := range times {
			if !(time >= table.Start && time <= table.End) || i > 0 && time < times[i-1] || math.IsNaN(time*0+values[i]*0) {
				t.Fatalf("%s is %v at %v", s.Header, values, times)
			}
		}
	}
}
