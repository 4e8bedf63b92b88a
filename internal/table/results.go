package table

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/matfile"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// Results takes a run's results, row by row.
type Results interface {
	// Write writes a row. The value of the i-th variable is texts[i] for a String, and otherwise numbers[i].
	Write(t float64, numbers []float64, texts []string) error
	// Flush makes what has been written a whole file. More rows may follow.
	Flush() error
}

// CheckResults refuses a name that promises a format in which results are not written.
func CheckResults(name string) error {
	kind := filepath.Ext(name)
	if slices.Contains([]string{".xlsx", ".xls", ".ods", ".json", ".parquet", ".h5", ".sdf", ".lvm", ".epw", ".ssv", ".fmu"}, strings.ToLower(kind)) {
		return fmt.Errorf("-o writes CSV or .mat, and not %s; use -o %s.csv", kind, strings.TrimSuffix(name, kind))
	}
	return nil
}

// NewResults returns a writer of a Modelica result if the name ends in .mat and out is a file
// (an io.WriterAt), and otherwise of CSV. The warning, if any, names what the format cannot hold.
func NewResults(name string, out io.Writer, variables []*xml.Variable) (r Results, warning string) {
	file, ok := out.(matfile.File)
	if !ok || !strings.EqualFold(filepath.Ext(name), ".mat") {
		return NewWriter(out, variables), ""
	}
	m := &matResults{}
	var held []matfile.Variable
	var omitted []string
	for i, v := range variables {
		if v.Type == xml.String {
			omitted = append(omitted, v.Name)
		} else if v.Causality != xml.Independent {
			held, m.kept = append(held, matfile.Variable{Name: v.Name, Description: v.Description, Unit: v.Unit}), append(m.kept, i)
		}
	}
	m.Writer, m.values = matfile.NewWriter(file, held), make([]float64, len(held))
	if omitted != nil {
		warning = "a .mat result holds no Strings, so it lacks " + text.List(omitted, 8)
	}
	return m, warning
}

type matResults struct {
	*matfile.Writer
	kept   []int // the variables that are numbers
	values []float64
}

func (m *matResults) Write(t float64, numbers []float64, _ []string) error {
	for k, i := range m.kept {
		m.values[k] = numbers[i]
	}
	return m.Writer.Write(t, m.values)
}
