package modelica

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gofmu/gofmu/xml"
)

// reals describes an FMU with the given Real variables, which start at 1, 2, 3 and so on.
func reals(causality xml.Causality, names ...string) *xml.Description {
	d := &xml.Description{ModelExchange: &xml.Interface{}, CoSimulation: &xml.Interface{}}
	for i, name := range names {
		d.Variables = append(d.Variables, xml.Variable{
			Name: name, ValueReference: uint32(i), Type: xml.Real, Causality: causality, Variability: xml.Continuous, Start: &xml.Value{Real: float64(i + 1)},
		})
	}
	return d
}

func TestDeclarations(t *testing.T) {
	for _, c := range []struct {
		causality   xml.Causality
		names, want string
	}{
		{xml.Parameter, "a[2,1] a[1,1] a[1,2] a[2,2]", "Real a[2,2] = {{2, 3}, {1, 4}}"},
		{xml.Parameter, "z[1].w.k[1] z[1].w.k[2] z[2].w.k[1] z[2].w.k[2]", "Types.ZData z[2](w(k = {{1, 2}, {3, 4}}))"},
		{xml.Parameter, "a[0] a[1]", "Real 'a[0]' = 1"},
		{xml.Parameter, "a[1] a[3]", "Real 'a[3]' = 2"},
		{xml.Parameter, "a[999999999,999999999,999999999]", "Real 'a[999999999,999999999,999999999]' = 1"},
		{xml.Parameter, "z[1].a z[2].b", "Types.Z_2_Data 'z[2]'"},
		{xml.Parameter, "a a.b", "Types.AData a_2"},
		{xml.Input, "z[1].T z[2].T", "Real z_T_fixed[2] = {1, 2}"},
		{xml.Output, "a.b a_b", "RealOutput a_b_2"},
	} {
		got := strings.Join(newWrapper(reals(c.causality, strings.Fields(c.names)...), "M").Declarations, "\n")
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: no %q in\n%s", c.names, c.want, got)
		}
	}
}

func TestAttributes(t *testing.T) {
	d := reals(xml.Parameter, "z[1].T", "z[2].T", "rise", "top")
	for i := range 2 {
		d.Variables[i].Attributes = xml.Attributes{Unit: "K", DisplayUnit: "degC", Min: new(float64(i)), Max: new(math.Inf(1))}
	}
	d.Variables[2].Attributes, d.Variables[2].Description = xml.Attributes{Unit: "°F", Relative: true}, "Rise"
	d.Variables[3].Start.Real = math.Inf(1)
	p := newWrapper(d, "M")
	got := strings.Join(append(p.Declarations, p.Records[0].Fields...), "\n")
	for _, want := range []string{
		`z[2](T(min={0, 1}) = {1, 2})`, `Real T(unit="K", displayUnit="degC");`, `rise = 3 "Rise [°F]" annotation(absoluteValue=false`, "top = 1e+308",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}

func TestAnOutputDependsOnWhatTheFMUDeclares(t *testing.T) {
	d := reals(xml.Input, "a", "b", "aliasOfB", "none", "one", "unknown")
	d.Variables[2].Causality, d.Variables[2].ValueReference = xml.Local, 1
	for i := 3; i < 6; i++ {
		d.Variables[i].Causality = xml.Output
	}
	d.Outputs = []xml.Unknown{{Index: 4, Dependencies: []int{}}, {Index: 5, Dependencies: []int{3}}, {Index: 6}}
	for i, want := range []string{"{0}, {0.0}", "{2}, {fmu_input2}", "{1, 2}, {fmu_input1, fmu_input2}"} {
		if got := newWrapper(d, "M").Equations()[i].Exchange; !strings.Contains(got, want) {
			t.Errorf("no %q in %s", want, got)
		}
	}
}

// Whatever the names, each variable gets one of its own, which is a component reference by Modelica's grammar.
func TestEveryVariableGetsItsOwnName(t *testing.T) {
	const part = `([A-Za-z_]\w*|'[ !#-&(-\[\]-_a-~]+')(\[\d+(,\d+)*\])?`
	reference := regexp.MustCompile(`^` + part + `(\.` + part + `)*$`)
	piece := rapid.SampledFrom([]string{"a", "b", "_", ".", "[1]", "[2]", "[1,2]", "'", "flow", "use_", "_fixed", "_2", "fmu_", "é", `"`, `\`, " "})
	name := rapid.Map(rapid.SliceOfN(piece, 0, 4), func(s []string) string { return strings.Join(s, "") })
	for seed := range 200 {
		d := reals(xml.Parameter, rapid.SliceOfNDistinct(name, 1, 30, rapid.ID).Example(seed)...)
		for i := range d.Variables {
			d.Variables[i].Causality = rapid.SampledFrom([]xml.Causality{xml.Parameter, xml.Input, xml.Output}).Example(100*seed + i)
		}
		p := newWrapper(d, "M")
		shown := map[string]bool{}
		for _, b := range slices.Concat(p.Parameters, p.Inputs, p.Outputs) {
			if !reference.MatchString(b.Shown) || strings.HasPrefix(b.Shown, p.P) {
				t.Fatalf("%q is %s", b.Name, b.Shown)
			}
			shown[b.Shown] = true
		}
		if _, err := p.sources(); err != nil || len(shown) != len(d.Variables) {
			t.Fatalf("%d names for %d variables; %v", len(shown), len(d.Variables), err)
		}
	}
}
