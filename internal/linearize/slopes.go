package linearize

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/simulate"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

const (
	coarse, fine = 1e-5, 1e-7 // the steps of the differences, as fractions of a known's size
	agreement    = 0.01       // the fraction by which two slopes may differ
	negligible   = 1e-6       // the same, of the largest effect on that unknown
)

// A point is an instance at its operating point, with the variables of [A B; C D].
type point struct {
	*simulate.Simulation
	knowns, unknowns []*xml.Variable // States and inputs; derivatives and outputs
	states           int
	at, values       []float64
	refs             []uint32 // Of the unknowns
}

// read takes the operating point.
func (m *Model) read(s *simulate.Simulation, derivatives []*xml.Variable) (*point, error) {
	p := &point{Simulation: s, knowns: slices.Concat(m.States, m.Inputs), unknowns: slices.Concat(derivatives, m.Outputs), states: len(m.States)}
	all := slices.Concat(p.knowns, p.unknowns)
	row, err := simulate.Get(s.Instance, all)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(row.Numbers, notFinite); i >= 0 {
		return nil, fmt.Errorf("%s is %v", all[i].Name, row.Numbers[i])
	}
	n, k := p.states, len(p.knowns)
	p.at, p.values, p.refs = row.Numbers[:k], row.Numbers[k:], references(p.unknowns)
	m.X, m.U, m.DX, m.Y = p.at[:n], p.at[n:], p.values[:n], p.values[n:]
	return p, nil
}

// differentiate fills A, B, C and D. It takes the FMU's directional derivatives if it provides them,
// and differences if not, or where those of another tool's FMU are wrong.
func (m *Model) differentiate(ctx context.Context, f *host.FMU, p *point) error {
	slopes, provided := make([][]float64, len(p.unknowns)), f.Interface(p.Kind).ProvidesDirectionalDerivative
	for i := range slopes {
		slopes[i] = make([]float64, len(p.knowns))
	}
	var err error
	if provided {
		err = p.directional(ctx, slopes)
	}
	if err != nil && p.Kind == host.ModelExchange && !f.Native() && ctx.Err() == nil {
		m.Warnings = append(m.Warnings, fmt.Sprintf("the FMU's derivatives failed, so the model is from differences: %v", err))
		provided, err = false, nil
	}
	if err == nil && (!provided || !f.Native()) {
		err = m.compare(ctx, p, slopes, provided)
	}
	if err != nil {
		return err
	}
	n := p.states
	for _, row := range slopes[:n] {
		m.A, m.B = append(m.A, row[:n]), append(m.B, row[n:])
	}
	for _, row := range slopes[n:] {
		m.C, m.D = append(m.C, row[:n]), append(m.D, row[n:])
	}
	return nil
}

func (p *point) directional(ctx context.Context, slopes [][]float64) error {
	column := make([]float64, len(p.unknowns))
	for j := 0; j < len(p.knowns) && len(column) > 0 && ctx.Err() == nil; j++ {
		known := p.knowns[j]
		if err := p.Instance.GetDirectionalDerivative(p.refs, []uint32{known.ValueReference}, []float64{1}, column); err != nil {
			return fmt.Errorf("by %s: %w", known.Name, err)
		}
		for i, slope := range column {
			if slopes[i][j] = slope; notFinite(slope) {
				return fmt.Errorf("the slope of %s by %s is %v", p.unknowns[i].Name, known.Name, slope)
			}
		}
	}
	return ctx.Err()
}

// set moves one known while time stands still. The standard has no way to set a
// state in co-simulation, but most FMUs that show their states take them as Reals.
func (p *point) set(j int, value float64) error {
	if j >= p.states || p.Kind == host.CoSimulation {
		return p.Instance.SetReal(references(p.knowns[j:j+1]), []float64{value})
	}
	x := slices.Clone(p.at[:p.states])
	x[j] = value
	return p.Instance.SetContinuousStates(x)
}

// A difference holds, for each unknown, its slopes on the sides of the point that the FMU accepts.
type difference [][]float64

func (d difference) mean(i int) float64 { return (d[0][i] + d[len(d)-1][i]) / 2 }

// difference moves one known each way by a fraction of its size, and back.
func (p *point) difference(j int, fraction float64) (d difference, err error) {
	v, step := p.knowns[j], fraction*size(p.knowns[j], p.at[j])
	for _, x := range []float64{p.at[j] + step, p.at[j] - step} {
		if v.Max != nil && x > *v.Max && p.at[j] <= *v.Max || v.Min != nil && x < *v.Min && p.at[j] >= *v.Min {
			continue
		}
		side := make([]float64, len(p.unknowns))
		if err = p.set(j, x); err == nil {
			err = p.Instance.GetReal(p.refs, side)
		}
		for i := range side {
			side[i] = (side[i] - p.values[i]) / (x - p.at[j])
		}
		if err == nil && !slices.ContainsFunc(side, notFinite) {
			d = append(d, side)
		}
	}
	if restored := p.set(j, p.at[j]); d == nil && err == nil {
		err = fmt.Errorf("the FMU gives no finite values on either side of %v", p.at[j])
	} else if d != nil {
		err = restored
	}
	if err != nil {
		return nil, fmt.Errorf("by %s: %w", v.Name, err)
	}
	return d, nil
}

// compare holds the slopes against differences, which take the place of those that are wrong, or of all if none are provided.
// A provided slope stands if it lies between those of the two sides, as at a limit, or if the differences are in doubt themselves.
func (m *Model) compare(ctx context.Context, p *point, slopes [][]float64, provided bool) error {
	largest := make([]float64, len(p.unknowns))
	for i, row := range slopes {
		largest[i] = math.Abs(p.values[i])
		for j := 0; j < len(row) && provided; j++ {
			largest[i] = max(largest[i], math.Abs(row[j])*size(p.knowns[j], p.at[j]))
		}
	}
	var wrong, unsure finding
	for j := 0; j < len(p.knowns) && len(p.unknowns) > 0 && ctx.Err() == nil; j++ {
		wide, err := p.difference(j, coarse)
		var narrow difference
		if err == nil {
			narrow, err = p.difference(j, fine)
		}
		if err != nil && provided {
			m.Notes = append(m.Notes, fmt.Sprintf("the FMU's derivatives could not all be compared with differences: %v", err))
			break
		} else if err != nil {
			return err
		}
		scale := size(p.knowns[j], p.at[j])
		for i, row := range slopes {
			slope := wide.mean(i)
			largest[i] = max(largest[i], math.Abs(slope)*scale)
			margin := agreement*math.Abs(slope) + negligible*largest[i]/scale
			sure, a, b := math.Abs(slope-narrow.mean(i)) <= margin, wide[0][i], wide[len(wide)-1][i]
			switch {
			case !provided:
				if row[j] = slope; !sure {
					unsure.add(p, i, j, slope, narrow.mean(i))
				}
			case slope == 0 && p.Kind == host.CoSimulation: // The FMU may compute only in its steps.
			case sure && (row[j] < min(a, b)-margin || row[j] > max(a, b)+margin):
				wrong.add(p, i, j, row[j], slope)
				row[j] = slope
			}
		}
	}
	if wrong.count > 0 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("the FMU's derivatives disagree with differences, which take their place, in %s", wrong))
	}
	if unsure.count > 0 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("the differences change with their step, so the model is in doubt in %s", unsure))
	}
	return ctx.Err()
}

// A finding sums up the entries for which two slopes disagree.
type finding struct {
	count    int
	matrices []string
	first    string
}

func (f *finding) add(p *point, i, j int, one, other float64) {
	matrix := map[[2]bool]string{{true, true}: "A", {true, false}: "B", {false, true}: "C", {false, false}: "D"}[[2]bool{i < p.states, j < p.states}]
	if !slices.Contains(f.matrices, matrix) {
		f.matrices = append(f.matrices, matrix)
		slices.Sort(f.matrices)
	}
	if f.count++; f.count == 1 {
		f.first = fmt.Sprintf("the slope of %s by %s is %.4g against %.4g", p.unknowns[i].Name, p.knowns[j].Name, one, other)
	}
}

func (f finding) String() string {
	return fmt.Sprintf("%d of the entries of %s: %s", f.count, text.List(f.matrices, 4), f.first)
}
