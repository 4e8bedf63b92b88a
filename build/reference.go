package build

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"strconv"

	"github.com/gofmu/gofmu/build/internal/vet"
)

// referenceDir is the folder of the layered standard FMI-LS-REF.
const referenceDir = "extra/org.fmi-standard.fmi-ls-ref/"

// manifest is that standard's fmi-ls-manifest.xml, for one result file. Its text prescribes the root's attributes.
const manifest = `<?xml version="1.0" encoding="UTF-8"?>
<fmiReferences
  xmlns:fmi-ls="http://fmi-standard.org/fmi-ls-manifest"
  fmi-ls:fmi-ls-name="org.fmi-standard.fmi-ls-ref"
  fmi-ls:fmi-ls-version="1.0.0-alpha.1"
  fmi-ls:fmi-ls-description="Layered Standard providing information on related files included in an FMU.">
  <Related type="text/csv" source="%s" role="result" description="Co-simulation of the default experiment, with every start value unchanged"/>
</fmiReferences>
`

// reference runs the model's default experiment, once. If the model fails in it, the
// result is nil and the user is warned: a model may need inputs to make sense.
func (b *builder) reference(ctx context.Context, m *model) (*reply, error) {
	if b.NoReference || m.ran {
		return m.result, nil
	}
	m.ran = true
	r, err := m.ask(ctx, &request{
		Resources: m.resourceDir(), Autonomous: m.Autonomous, OutputsAlone: m.OutputsAlone, Restore: vet.NeedsRestore(m.Model, m.found.Trace),
	})
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, errTooSlow): // Going on would make the FMU's content depend on the machine's speed.
		return nil, m.source.Errorf("the default experiment of %s: %v: shorten it in the Info method, or build with --no-reference", m.Info.Name, err)
	case err == nil && r.Rows != nil:
		m.result = r
		return r, nil
	case err == nil:
		err = errors.New(r.Failure)
	}
	b.warnf("%s has no reference result and no plot, because its default experiment fails: %v", m.Info.Name, err)
	return nil, nil
}

// table writes a result as CSV, with every digit.
func (m *model) table(result *reply) []byte {
	records := [][]string{{"time"}}
	for _, ref := range result.Columns {
		records[0] = append(records[0], m.Variables[ref].Name)
	}
	for _, row := range result.Rows {
		record := make([]string, len(row))
		for i, value := range row {
			if record[i] = strconv.FormatFloat(value, 'g', -1, 64); value == float64(int32(value)) {
				record[i] = strconv.Itoa(int(value)) // never 1e+06, which is no Integer
			}
		}
		records = append(records, record)
	}
	var file bytes.Buffer
	_ = csv.NewWriter(&file).WriteAll(records) // A buffer does not fail.
	return file.Bytes()
}
