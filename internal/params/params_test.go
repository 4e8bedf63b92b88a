package params

import (
	"bytes"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/gofmu/gofmu/internal/host/hosttest"
	"github.com/gofmu/gofmu/xml"
)

func readText(t *testing.T, data string, page encoding.Encoding, d *xml.Description) ([]Setting, []string, error) {
	return read(t.Context(), io.NewSectionReader(strings.NewReader(data), 0, int64(len(data))), Options{Encoding: page}, d)
}

func byName(settings []Setting) map[string]xml.Value {
	values := map[string]xml.Value{}
	for _, s := range settings {
		values[s.Variable.Name] = s.Value
	}
	return values
}

// The samples are files of the released format. Never change them: add others for a new version.
func TestStoredSamples(t *testing.T) {
	d := hosttest.Description(t)
	want := []Setting{
		{d.Variable("gain"), xml.Value{Real: 1.234}, ""},
		{d.Variable("room"), xml.Value{Real: 294.15}, "± 0.02"},
		{d.Variable("u"), xml.Value{Real: -2.5e-7}, ""},
		{d.Variable("n"), xml.Value{Integer: -3}, ""},
		{d.Variable("mode"), xml.Value{Integer: 2}, ""},
		{d.Variable("on"), xml.Value{Boolean: true}, ""},
		{d.Variable("text"), xml.Value{String: "a \"b\" # c\n"}, ""},
	}
	for _, name := range []string{"version1.params", "version1.json", "version1.ssv"} {
		sample, saved := filepath.Join("testdata", name), filepath.Join(t.TempDir(), name)
		got, notes, err := Load(t.Context(), sample, Options{}, d)
		if err != nil || notes != nil || !maps.Equal(byName(got), byName(want)) {
			t.Errorf("%s: got %v, %v, %v", name, byName(got), notes, err)
		}
		err = Save(saved, d, want, "Fitted to a simulated run")
		old, _ := os.ReadFile(sample)
		if data, _ := os.ReadFile(saved); err != nil || !bytes.Equal(data, old) {
			t.Errorf("%s is now written as\n%s%v", name, data, err)
		}
	}
}

func utf16(s string) string {
	s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
	return s
}

// forms all set room to 21.5 °C and u to 1250.5 W.
var forms = map[string]string{
	"bare":          "room=294.65\nu=1250.5",
	"comments":      "# a\n; b\nroom = 21.5 degC # c\n\n  u : 1250.5 W ; d\n",
	"Notepad":       "\ufeffROOM = 21,5 °C\r\nU\u00a0= 1.250,5\r\n",
	"code page":     "room = 21.5 \xb0C\ru = 1 250.5\r",
	"title":         "Board 3\nSaved: last Monday\n\nroom (°C) = 21.5\nu [W] = \"1250.5\"\n",
	"CSV":           "name,value,unit\nroom,21.5,degC\nu,\"1,250.5\",W\n,,\n",
	"no header":     "room,21.5,degC\nu,1250.5\n",
	"semicolons":    "sep=;\nUnit;Parameter;Value;Remark\n°C;room;21,5;x\n-;u;1250,5;y\n",
	"Unicode text":  utf16("Name\tValue\tUnit\r\nroom\t21,5\t°C\r\nu\t1250,5\t\r\n"),
	"through Excel": "[gofmu parameters version 1 for Foreign],\n\"room = 21,5 degC\"\nu = 1250.5 W\n",
	"MATLAB":        "room = 294.65;\nu = 1.2505e3;\n",
	"plain JSON":    `{"room": "21.5 degC", "u": 1250.5}`,
	"pasted JSON":   "```json\n// values\n{\"Parameters\": {\"room\": {\"value\": 21.5, \"unit\": \"°C\"},\n\"u\": {\"value\": 1250.5}}}\n```\n",
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	d := hosttest.Description(t)
	want := map[string]xml.Value{"room": {Real: 294.65}, "u": {Real: 1250.5}}
	for name, data := range forms {
		if got, _, err := readText(t, data, nil, d); err != nil || !maps.Equal(byName(got), want) {
			t.Errorf("%s: got %v, %v", name, byName(got), err)
		}
	}
}

var refused = map[string]string{
	"":                                 "the file is empty",
	"Dear reader":                      "line 1: this is not a parameter file",
	"[gofmu parameters version 2]":     "line 1: the file has version 2",
	"u = 1\n  gian = 2":                `line 2, column 3: Foreign has no variable "gian"; did you mean gain?`,
	"gian 2\nu = 1":                    `line 1, column 1: "gian 2" is not like NAME = VALUE`,
	"mdoe: fast\nu = 1":                "did you mean mode?",
	"u = 1,234":                        `line 1, column 5: "1,234" may be 1.234 or 1234`,
	"gain = 0,5\nu = 1.234":            `line 2, column 5: "1.234" may be 1.234 or 1234`,
	"u;1.234":                          "may be 1.234 or 1234",
	"u,1,5":                            "decimal comma",
	"name,value,unit\nu,1,5":           "decimal comma",
	"room = 21":                        "21 K is -252.15 °C; write 21degC",
	"u = 1\nU = 2":                     "line 2, column 1: u is also set on line 1",
	"u =":                              "u has no value",
	"u = NaN":                          "not a finite number",
	"u = 6 kW":                         "6000 W is above the maximum of u, 5000 W",
	"u = 1 kg":                         "measures something else",
	"x = 1":                            "the model calculates x",
	"n = 1.5":                          "not a whole number",
	"n = 1,000":                        "may be 1 or 1000",
	"on = maybe":                       "none of true, false",
	"mode = 3":                         "none (1), fast (2)",
	"{\"u\": 1,\n \"u\": 2}":           "line 2, column 2: u is also set on line 1",
	"{\"u\": 1,\n}":                    "line 2, column 1: the JSON is broken",
	`{"u": [1, 2]}`:                    "must be one number",
	`{"u": {"value": 1, "units":1}}`:   `but has "units"`,
	`{"version": 2, "parameters": {}}`: "version 2",
	`{"format": "gofmu linear model"}`: "not a parameter file",
}

func TestWhatIsInDoubtIsRefused(t *testing.T) {
	d := hosttest.Description(t)
	for data, want := range refused {
		_, _, err := readText(t, data, nil, d)
		hosttest.WantError(t, err, want)
	}
	_, _, err := readText(t, strings.Repeat(strings.Repeat(" ", 999)+"\n", MaxSize/1000+1), nil, d)
	hosttest.WantError(t, err, "limit of 16 MiB")
}

func TestACodePageIsForFilesThatAreNotUnicode(t *testing.T) {
	d := hosttest.Description(t)
	for _, data := range []string{"text = 表", utf16("text = 表"), "text = \x95\x5c", "{\"text\": \"\x95\x5c\"}"} {
		if got, notes, err := readText(t, data, japanese.ShiftJIS, d); err != nil || notes != nil || got[0].Value.String != "表" {
			t.Errorf("%q: got %v, %q, %v", data, byName(got), notes, err)
		}
	}
	_, _, err := readText(t, "{\"text\": \"\x95\x5c\"}", nil, d)
	hosttest.WantError(t, err, "the JSON is broken", "--encoding")
}

func TestAnotherModelsFileIsMentioned(t *testing.T) {
	_, notes, err := readText(t, "[gofmu parameters version 1 for Tank]\nu = 1", nil, hosttest.Description(t))
	if err != nil || len(notes) != 1 || !strings.Contains(notes[0], `written for "Tank"`) {
		t.Errorf("got %q, %v", notes, err)
	}
}

func TestNamesThatDifferInCase(t *testing.T) {
	x := NewIndex(&xml.Description{Variables: []xml.Variable{
		{Name: "cp", Type: xml.Real, Causality: xml.Parameter}, {Name: "Cp", Type: xml.Real, Causality: xml.Parameter},
		{Name: "a[1,2]", Type: xml.Real, Causality: xml.Parameter},
	}})
	for assignment, want := range map[string]string{"cp=1": "cp", "Cp=1.234": "Cp", "A[1, 2] = 1": "a[1,2]"} {
		if s, err := x.Parse(assignment); err != nil || s.Variable.Name != want {
			t.Errorf("%s: got %v, %v", assignment, s.Variable, err)
		}
	}
	_, err := x.Parse("CP=1")
	hosttest.WantError(t, err, "may be cp or Cp")
}

// FuzzRead checks that nothing panics, and that whatever is accepted survives being saved in both syntaxes.
func FuzzRead(f *testing.F) {
	for _, data := range forms {
		f.Add(data)
	}
	for data := range refused {
		f.Add(data)
	}
	d := hosttest.Description(f)
	f.Fuzz(func(t *testing.T, data string) {
		settings, _, err := readText(t, data, nil, d)
		if err != nil {
			return
		}
		for _, format := range []func(*xml.Description, []Setting, []string) ([]byte, error){formatText, formatJSON} {
			saved, errSave := format(d, settings, []string{strings.ToValidUTF8(data[:min(len(data), 100)], "")})
			again, _, err := readText(t, string(saved), nil, d)
			if errSave != nil || err != nil || !maps.Equal(byName(again), byName(settings)) {
				t.Errorf("%v was saved as\n%s and read as %v (%v, %v)", byName(settings), saved, byName(again), errSave, err)
			}
		}
	})
}
