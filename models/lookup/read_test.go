package lookup_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gofmu/gofmu/models/lookup"
)

func file(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFormsOfOneTable(t *testing.T) {
	for name, text := range map[string]string{
		"plain":        "time,T\n0,273.15\n3600,274.65",
		"units":        "time [h],wind,T [degC]\n0,,0\n1,,1.5\n",
		"a European's": "\ufeffWeather; 2024\r\n\r\nTime (min);T (°C);\r\n0;0;\r\n60;1,5;\r\n;;\r\n",
		"Latin-1":      "time\tT [\xb0C]\r0\t0\r3600\t1.5\r",
		"UTF-16":       "\xff\xfet\x00i\x00m\x00e\x00,\x00T\x00\n\x000\x00,\x002\x007\x003\x00.\x001\x005\x00\n\x007\x002\x00e\x002\x00,\x002\x007\x006\x00.\x001\x005\x00",
		"NumPy's":      "# time [h]  T [degC]\n 0.0e0   0\n# noon\n 1.0e0   1.5\n",
		"quoted":       "\"place, near\",\"time\",\"T\"\n\"a, b\",0,\"273,15\"\nc,3600,\"274,65\"\n",
	} {
		table, err := lookup.Read(file(t, text), "time [s]", "T [K]", lookup.Linear, lookup.Clamp)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		near(t, name, table.At(1800), 273.9, 1e-12)
	}
}

func TestWhatCouldBeMisreadIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                             `data.csv: no line has headings "x" and "y [K]"`,
		"a,b\n0,1\n1,2\n":              `line 2 holds numbers, but no line above it has headings "x" and "y [K]": the file begins "a,b"`,
		"x,y\n0,1,5\n1,2,5\n":          "line 2 has 3 cells, but line 1 has 2",
		"x,a,y\n0,1,2\n1,2\n":          "line 3 has only 2 of the 3 cells",
		"x,y\n0,1\n1,\n":               `line 3, column 2: "" is not a number`,
		"x,y\ns,degC\n0,1\n1,2\n":      `line 2, column 1: "s" is not a number`,
		"x,y\n0,1\n#N/A,2\n2,3\n":      `"#N/A" is not a number`,
		"x,y\n0,NaN\n1,2\n":            `"NaN" is not a number`,
		"x,y\n0,0x1p2\n1,2\n":          `"0x1p2" is not a number`,
		"x;y\n0;1,500\n1;2\n":          "the mark in 1,500 may part thousands or decimals",
		"x;y\n0;1.500\n1;2\n":          "the mark in 1.500",
		"x\ty\n0\t1.500\n1\t2,5\n":     "the mark in 1.500",
		"x,y\n0,\"1,500\"\n1,2.5\n":    "the mark in 1,500",
		"x,y,y\n0,1,2\n1,2,3\n":        "columns 2 and 3 are both",
		"x [h],y\n0,1\n1,2\n":          `the column "x [h]" has a unit`,
		"x,y [W]\n0,1\n1,2\n":          "W cannot be converted to K",
		"x,y\n1,1\n0,2\n":              "x must rise",
		"x,y\n":                        "two different points",
		"x,y\n0,1\n1,2\nx,y\n2,1\n3,2": `line 4, column 1: "x" is not a number`,
	} {
		_, err := lookup.Read(file(t, text), "x", "y [K]", lookup.Linear, lookup.Clamp)
		refused(t, err, want)
	}
}

func TestReadGrid(t *testing.T) {
	for _, text := range []string{
		"Efficiency\nspeed\\load,0.5,1\n1000,0.25,0.5\n2000,0.5,0.75\n",
		";0,5;1\n1000;0,25;0,5\n2000;0,5;0,75\n",
		"rpm  0.5  1\n1000 0.25 0.5\n2000 0.5  0.75\n",
	} {
		g := must(lookup.ReadGrid(file(t, text), lookup.Linear, lookup.Refuse))
		near(t, text, g.At(1500, 0.625), 0.4375, 1e-15)
	}
	_, err := lookup.ReadGrid(file(t, "0,1,2\n1,3,4\n2,5,6\n"), lookup.Linear, lookup.Clamp)
	refused(t, err, "no line above it has a label and then the points of y")
}
