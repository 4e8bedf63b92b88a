package platform

import (
	"strings"
	"testing"
)

func TestExpand(t *testing.T) {
	for given, want := range map[string]string{
		"all":                 "aarch64-darwin aarch64-linux linux64 win64",
		"win64, ALL":          "aarch64-darwin aarch64-linux linux64 win64",
		"Win64,linux64,win64": "linux64 win64",
	} {
		if names, err := Expand(strings.Split(given, ",")); err != nil || strings.Join(names, " ") != want {
			t.Errorf("%s gives %v, with the error %v", given, names, err)
		}
	}
	for given, says := range map[string]string{"linux64,arm": `"arm"`, "linux64,": `""`, "darwin64": "Intel"} {
		if _, err := Expand(strings.Split(given, ",")); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gives the error %v", given, err)
		}
	}
}
