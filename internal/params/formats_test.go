package params

import (
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gofmu/gofmu/internal/host/hosttest"
	"github.com/gofmu/gofmu/xml"
)

// set returns an SSP parameter set whose parameters begin on line 3.
func set(parameters, rest string) string {
	return "<?xml version='1.0' encoding='ISO-8859-1'?>\n<v:ParameterSet xmlns:v='" + valuesNamespace + "' version='1.0' name='a'><v:Parameters>\n" +
		parameters + "</v:Parameters>" + rest + "</v:ParameterSet>"
}

func parameter(name, value string) string {
	return "<v:Parameter name='" + name + "'><v:" + value + "/><v:Annotations><Parameter/></v:Annotations></v:Parameter>\n"
}

// sets all set room to 21.5 °C and u to 1250 W.
var sets = map[string]string{
	"no units":    set(parameter("room", "Real value='294.65'")+parameter("u", "Integer value='1250'"), ""),
	"known units": set(parameter("room", "Real value='21.5' unit='\xb0C'")+parameter("u", "Real value='1.250' unit='[kW]'"), ""),
	"its own units": set(parameter("room", "Real value='0.5' unit='warmer'")+parameter("u", "Float64 value='2' unit='horses2'"),
		"<v:Units><Unit name='warmer'><BaseUnit K='1' offset='294.15'/></Unit><Unit name='horses2'><BaseUnit kg='1' m='2' s='-3' factor='625'/></Unit></v:Units>"),
	"UTF-16": utf16(set(parameter("room", "Real value='21.5' unit='°C'")+parameter("u", "Real value=' 1.25E3 '"), "")),
}

func TestParameterSetsAndWorkbooks(t *testing.T) {
	book := excelize.NewFile()
	for cell, row := range map[string][]any{"A1": {"Board 3"}, "A3": {"Name", "Value", "Unit"}, "A4": {"room", "21.5 degC"}, "A5": {"u", "1.250", "kW"}} {
		if err := book.SetSheetRow("Sheet1", cell, &row); err != nil {
			t.Fatal(err)
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	files := maps.Clone(sets)
	files["workbook"] = data.String()
	d, want := hosttest.Description(t), map[string]xml.Value{"room": {Real: 294.65}, "u": {Real: 1250}}
	for name, data := range files {
		if got, _, err := readText(t, data, nil, d); err != nil || !maps.Equal(byName(got), want) {
			t.Errorf("%s: got %v, %v", name, byName(got), err)
		}
	}
}

func TestAResultGivesItsParametersAlone(t *testing.T) {
	data, err := os.ReadFile("../table/testdata/result.mat") // with u, mode and gain
	if err != nil {
		t.Fatal(err)
	}
	got, _, err := readText(t, string(data), nil, hosttest.Description(t))
	if err != nil || !maps.Equal(byName(got), map[string]xml.Value{"gain": {Real: 3}}) {
		t.Errorf("got %v, %v", byName(got), err)
	}
}

var refusedSets = map[string]string{
	set(parameter("gian", "Real value='1'"), ""):                                   `line 3, column 1: Foreign has no variable "gian"; did you mean gain?`,
	set(parameter("u", "Real value='1' unit='kg'"), ""):                            "measures something else",
	set(parameter("room", "Real value='21'"), ""):                                  "21 K is -252.15 °C",
	set(parameter("u", "Real value='1'")+parameter("u", "Real value='2'"), ""):     "line 4, column 1: u is also set on line 3",
	set(parameter("u", "Real"), ""):                                                `"u" has no value`,
	set(parameter("text", "Binary value='00'"), ""):                                "must have one Real",
	set("", "<v:Units><Unit name='a'><BaseUnit factor='0'/></Unit></v:Units>"):     "not a valid number",
	strings.TrimSuffix(set(parameter("u", "Real value='1'"), ""), "ParameterSet>"): "line 4: the XML is damaged or cut short",
	"<!DOCTYPE a [<!ENTITY e '1'>]><ParameterSet name='&e;'/>":                     "damaged",
	"#1\ndouble a(1,2)\n0 1":                                                       "a Modelica text table, which has values over time",
	"u[1] = 5":                                                                     `no variable "u[1]"`,
}

func TestFaultsInOtherFormats(t *testing.T) {
	d := hosttest.Description(t)
	for data, want := range refusedSets {
		_, _, err := readText(t, data, nil, d)
		hosttest.WantError(t, err, want)
	}
}

func TestAnEnumerationsItems(t *testing.T) {
	x := NewIndex(&xml.Description{
		Types:     []xml.SimpleType{{Name: "Drive.Gear", Items: []xml.Item{{Name: "Fast", Value: 3}, {Name: "mA", Value: 1}, {Name: "MA", Value: 2}}}},
		Variables: []xml.Variable{{Name: "Gear", Type: xml.Enumeration, Causality: xml.Parameter, DeclaredType: "Drive.Gear"}},
	})
	for value, want := range map[string]int32{"Fast": 3, " fast ": 3, "3": 3, "Gear.Fast": 3, "Car.Drive.Gear.Fast": 3, "mA": 1, "MA": 2} {
		if s, err := x.Parse("Gear=" + value); err != nil || s.Value.Integer != want {
			t.Errorf("%s is %d (%v)", value, s.Value.Integer, err)
		}
	}
	for value, want := range map[string]string{"ma": "may be mA or MA", "Brake.Fast": "which has Fast (3), mA (1), MA (2)", "0": "is not a value"} {
		_, err := x.Parse("Gear=" + value)
		hosttest.WantError(t, err, want)
	}
}

// FuzzSSV checks that nothing panics, and that whatever is accepted survives being saved as a parameter set.
func FuzzSSV(f *testing.F) {
	for _, data := range sets {
		f.Add(data)
	}
	for data := range refusedSets {
		f.Add(data)
	}
	f.Add(set(parameter("mode", "Enumeration value='fast'")+parameter("text", "String value=' a&#10;'"), ""))
	d := hosttest.Description(f)
	f.Fuzz(func(t *testing.T, data string) {
		settings, _, err := readText(t, data, nil, d)
		saved, errSave := formatSSV(d, settings, nil)
		if err != nil || errSave != nil {
			return
		}
		if again, _, err := readText(t, string(saved), nil, d); err != nil || !maps.Equal(byName(again), byName(settings)) {
			t.Errorf("%v was saved as\n%s and read as %v (%v)", byName(settings), saved, byName(again), err)
		}
	})
}
