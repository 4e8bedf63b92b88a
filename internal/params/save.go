package params

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/xml"
)

// CheckPath refuses a name that promises a format in which Save does not write.
func CheckPath(path string) error {
	if kind := filepath.Ext(path); slices.Contains([]string{".xlsx", ".xls", ".ods", ".mat", ".ssp", ".ssd", ".fmu"}, strings.ToLower(kind)) {
		return fmt.Errorf("parameters are written as text, .json or .ssv, and not as %s; use %s.params", kind, strings.TrimSuffix(path, kind))
	}
	return nil
}

// Save writes a parameter file, with the comments at its top: as JSON if the path ends in
// .json, as an SSP parameter set if in .ssv, and otherwise as lines of NAME = VALUE UNIT.
func Save(path string, d *xml.Description, settings []Setting, comments ...string) error {
	format := formatText
	switch strings.ToLower(filepath.Ext(path)) {
	case ".json":
		format = formatJSON
	case ".ssv":
		format = formatSSV
	}
	for _, s := range settings {
		if math.IsNaN(s.Value.Real) || math.IsInf(s.Value.Real, 0) {
			return fmt.Errorf("cannot write %s: %s is %v", path, s.Variable.Name, s.Value.Real)
		}
	}
	data, err := format(d, settings, comments)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, data)
}
