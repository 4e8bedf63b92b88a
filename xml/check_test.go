package xml

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// every is a correct description, written from the standard.
//
//go:embed testdata/every.xml
var every string

func mustRead(t testing.TB, text string) *Description {
	t.Helper()
	d, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// edited returns every with one text replaced. In old, … stands for any text.
func edited(t testing.TB, old, with string) string {
	t.Helper()
	at := regexp.MustCompile("(?s)" + strings.ReplaceAll(regexp.QuoteMeta(old), "…", ".*?")).FindStringIndex(every)
	if at == nil {
		t.Fatalf("the sample lacks %s", old)
	}
	return every[:at[0]] + with + every[at[1]:]
}

func TestCorrectDescriptionHasNoFindings(t *testing.T) {
	aliasWithoutUnit := edited(t, `<Real unit="K" relativeQuantity="false"/>`, `<Real/>`)
	for _, text := range []string{every, aliasWithoutUnit} {
		if found := Check(mustRead(t, text)); found != nil {
			t.Errorf("findings: %v", found)
		}
	}
}

func TestEachRuleIsTripped(t *testing.T) {
	const warning = "warning "
	for _, c := range []struct{ rule, old, with, says string }{
		{"encoding", `encoding="UTF-8"`, `encoding="ISO-8859-1"`, "ISO-8859-1"},
		{"schema", `fmiVersion="2.0"`, `fmiVersion="2.0.4"`, "2.0.4"},
		{"schema", `modelName="Every"`, ``, "lacks the attribute modelName"},
		{"schema", `2024-12-31T23:59:00Z`, `yesterday`, "yesterday"},
		{"schema", `<Category name="logAll"/><Category name="logEvents"/>`, ``, "line 15: <LogCategories> is empty"},
		{"schema", `nominal="3"`, `nomial="3"`, "unknown attribute nomial"},
		{"schema", `reinit="true"`, `reinit="True"`, "write true"},
		{"schema", `<ModelStructure>`, `<Extra/><ModelStructure>`, "<Extra> is not allowed"},
		{"schema", `<BaseUnit K="1"/><DisplayUnit…/>`, `<DisplayUnit name="degC"/><BaseUnit K="1"/>`, "out of order"},
		{"schema", `<Tool name="b">`, `<Tool name="a">`, `repeats the name "a"`},
		{"guid", `guid="{1}"`, `guid=""`, "empty"},
		{"interface", `<ModelExchange…</CoSimulation>`, ``, "neither"},
		{"model-identifier", `"Every_cs"`, `"1 tank"`, `"1 tank"`},
		{"model-identifier", `"Every_cs"`, `"../x"`, "CoSimulation"},
		{"state-flags", `canGetAndSetFMUstate="true"`, ``, "without canGetAndSetFMUstate"},
		{"default-experiment", `stopTime="10"`, `stopTime="0.5"`, "stops at 0.5"},
		{"default-experiment", `stepSize="0.5"`, `stepSize="0"`, "stepSize is 0"},
		{"default-experiment", `tolerance="1e-6"`, `tolerance="NaN"`, "tolerance is NaN"},
		{"unit-definition", `</UnitDefinitions>`, `<Unit name="W"/></UnitDefinitions>`, `"W" is defined twice`},
		{"unit-definition", `offset="-273.15"/>`, `/><DisplayUnit name="degC"/>`, `"degC" of "K"`},
		{"unit-definition", `offset="-273.15"`, `factor="0"`, "factor 0"},
		{"unit", `<Real unit="W"`, `<Real unit="kW"`, `"kW"`},
		{"unit", `<Real unit="W"`, `<Real unit="W" displayUnit="degC"`, `add a <DisplayUnit> to the unit "W"`},
		{"unit", `nominal="3"`, `displayUnit="degC"`, "no unit"},
		{"type-definition", `</TypeDefinitions>`, `<SimpleType name="B"><Boolean/></SimpleType><SimpleType name="B"><Boolean/></SimpleType></TypeDefinitions>`, "twice"},
		{"type-definition", `name="off" value="1"`, `name="off" value="5"`, "repeats"},
		{"declared-type", `declaredType="Temperature"`, `declaredType="Heat"`, `"Heat"`},
		{"declared-type", `declaredType="Temperature"`, `declaredType="Mode"`, "is Enumeration"},
		{"log-category", `"logEvents"`, `"logAll"`, "twice"},
		{"limits", `min="0" max="2000000000"`, `min="3" max="2"`, "min 3 above max 2"},
		{"limits", `max="100"`, `max="NaN"`, "NaN"},
		{warning + "limits", `max="100"`, `max="INF"`, "infinite"},
		{"nominal", `nominal="3"`, `nominal="INF"`, "Inf"},
		{warning + "nominal", `nominal="3"`, `nominal="0"`, "is 0"},
		{"variable-name", `name="p"`, `name=""`, "variable 3"},
		{"variable-name", `name="p"`, `name="u"`, "two variables"},
		{"variable-name", `name="p"`, `name="a[1][2]"`, "not a structured name"},
		{"variable-name", `name="p"`, `name="a&#9;b"`, "tab"},
		{"variable-name", `name="p"`, `name="Mode"`, "a type"},
		{"variability", `causality="output" variability="discrete"`, `causality="output"`, "only a Real"},
		{"variability", `causality="parameter" variability="fixed"><Real`, `causality="parameter"><Real`, "fixed or tunable"},
		{"initial", `causality="input"`, `causality="input" initial="exact"`, "takes no initial"},
		{"initial", `name="label"`, `name="label" initial="approx"`, "make it exact"},
		{"start", ` start="7"`, ``, "causality is input"},
		{"start", ` start="2.5"`, ``, "initial is exact"},
		{"start", `<Real unit="K"/>`, `<Real unit="K" start="0"/>`, "initial is calculated"},
		{"start", `"independent"><Real/>`, `"independent"><Real start="0"/>`, "independent"},
		{"start-value", `start="7"`, `start="NaN"`, "NaN"},
		{"start-value", `start="2.5"`, `start="-INF"`, "-Inf"},
		{"start-value", `start="7"`, `start="101"`, "above its max 100"},
		{"start-value", `start="300"`, `start="-1"`, "below its min 0"},
		{"start-value", `start="5"`, `start="2"`, "not in the enumeration"},
		{"independent", `</ModelVariables>`, `<ScalarVariable name="s" valueReference="9" causality="independent"><Real/></ScalarVariable></ModelVariables>`, "both"},
		{warning + "multiple-set", `name="y"`, `name="y" canHandleMultipleSetPerTimeInstant="true"`, "only for inputs"},
		{"value-reference", `name="p" valueReference="2"`, `name="p" valueReference="1"`, "value of its own"},
		{"value-reference", `name="p" valueReference="2"`, `name="p" valueReference="0"`, `"time" and "p"`},
		{"value-reference", `<Real unit="K" relativeQuantity="false"/>`, `<Real unit="W"/>`, "units differ"},
		{"value-reference", `<Boolean start="1"/>`, `<Boolean start="0"/>`, "different constants"},
		{"value-reference", `variability="constant"><Boolean start="1"/>`, `variability="discrete"><Boolean/>`, "only one is constant"},
		{warning + "value-reference", `name="'alias of y'"`, `name="z" causality="output"`, "two outputs"},
		{"derivative", `derivative="4"`, `derivative="99"`, "variable 99"},
		{"derivative", `derivative="4"`, `derivative="5"`, "not another Real"},
		{"derivative", `derivative="4"`, `derivative="3"`, "causality parameter"},
		{"derivative", `initial="exact"`, `initial="exact" variability="discrete"`, "make it continuous"},
		{"reinit", `nominal="3"`, `reinit="true"`, "only for states"},
		{"outputs", `<Unknown index="7" dependencies=""/>`, ``, `add <Unknown index="7"/>`},
		{"outputs", `</Outputs>`, `<Unknown index="7" dependencies=""/></Outputs>`, "twice"},
		{"outputs", `</Outputs>`, `<Unknown index="10" dependencies=""/></Outputs>`, "list only the outputs"},
		{"outputs", `<Outputs>`, `<Outputs><Unknown index="0"/>`, "from 1 to 13"},
		{warning + "outputs", `<Outputs>…</Outputs>`, `<Outputs><Unknown index="7" dependencies=""/><Unknown index="6" dependencies=""/></Outputs>`, "not sorted"},
		{warning + "feed-through", `index="7" dependencies=""`, `index="7"`, "algebraic loop"},
		{"derivatives", `</Derivatives>`, `<Unknown index="6"/></Derivatives>`, "derivative attribute"},
		{"derivatives", `</Derivatives>`, `<Unknown index="5"/></Derivatives>`, "twice"},
		{warning + "derivatives", `<Derivatives>…</Derivatives>`, ``, "not in <Derivatives>"},
		{"initial-unknowns", `<Unknown index="6"/>`, ``, `lacks "y"`},
		{"initial-unknowns", `<Unknown index="5" dependencies="2 3 4"/>`, ``, `lacks "der(wall.T[1,2])"`},
		{"initial-unknowns", `<InitialUnknowns>`, `<InitialUnknowns><Unknown index="4"/>`, "list only"},
		{"initial-unknowns", `<Unknown index="6"/><Unknown index="7"/>`, `<Unknown index="7"/><Unknown index="6"/>`, "not sorted"},
		{"dependencies", `"1 2 4"`, `"1 2 14"`, "index 14"},
		{warning + "dependencies", `"1 2 4"`, `"1 3 4"`, `depends on "p"`},
		{"dependencies", `"1 2 4"`, `"4 2"`, "unsorted"},
		{"dependencies", `"1 2 4"`, `"2 2"`, "repeated"},
		{"dependencies", `"2 3 4"`, `"2 6"`, "initial is exact"},
		{warning + "dependencies", `"1 2 4"`, `"8"`, "tunable"},
		{warning + "dependencies-kind", `index="7" dependencies=""`, `index="7" dependencies="2" dependenciesKind="constant"`, "no Real"},
		{"dependencies-kind", `"fixed dependent"`, `"fixed"`, "2 dependencies and 1 kinds"},
		{"dependencies-kind", `dependenciesKind="constant"`, `dependenciesKind="fixed"`, "dependent or constant"},
	} {
		t.Run(c.rule+" "+c.says, func(t *testing.T) {
			rule, warns := strings.CutPrefix(c.rule, warning)
			found := Check(mustRead(t, edited(t, c.old, c.with)))
			if !slices.ContainsFunc(found, func(f Finding) bool {
				return f.Rule == rule && f.Warning == warns && f.Fix != "" && strings.Contains(f.String(), c.says)
			}) {
				t.Errorf("findings: %v", found)
			}
		})
	}
}

func TestStructuredNames(t *testing.T) {
	// The first five are the standard's own examples.
	for _, name := range []string{"vehicle.engine.speed", "resistor12.u", "v_min", "robot.axis.'motor #234'", "der(pipe[3,4].T[14],2)", `'it\'s'`} {
		if !structuredName.MatchString(name) {
			t.Errorf("%s is refused", name)
		}
	}
	for _, name := range []string{"1a", "a.", "a b", "a[]", "a[1, 2]", "der(der(x))", "a.der(x)", "''", "é"} {
		if structuredName.MatchString(name) {
			t.Errorf("%s is accepted", name)
		}
	}
}

func TestRepeatedFindingsAreCounted(t *testing.T) {
	var many strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&many, `<ScalarVariable name="x%d" valueReference="%d" colour="red"><Real unit="furlong"/></ScalarVariable>`, i, 100+i)
	}
	found := Check(mustRead(t, edited(t, "</ModelVariables>", many.String()+"</ModelVariables>")))
	if len(found) != 2*21 || !strings.HasPrefix(found[41].String(), "unit: 980 more") {
		t.Errorf("%d findings, the last being %v", len(found), found[len(found)-1])
	}
}
