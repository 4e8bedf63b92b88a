package filekind

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/internal/host/hosttest"
)

func of(data string) (Kind, error) {
	return Of(io.NewSectionReader(strings.NewReader(data), 0, int64(len(data))))
}

func archive(t testing.TB, entry string) string {
	data, err := os.ReadFile(hosttest.Zip(t, entry, "content"))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

var kinds = map[string]Kind{
	"":                                                  Text,
	"#1 try\ntime,u\n0,1":                               Text,
	"location,time,u\nLund,0,1":                         Text,
	"[gofmu parameters version 1]\nu = 1":               Text,
	"t\x00,\x00u\x00\n\x000\x00,\x001\x00":              Text,
	"time,u\n0,1\n\x00\x00\x00\x00\x00\x00":             Text,
	"\ufeff#1\r\n\r\n# x\r\nfloat a (2, 2)":             Modelica,
	"LOCATION,Lund\nDESIGN CONDITIONS,0\n":              EPW,
	"LabVIEW Measurement\t\n":                           LVM,
	"[\n {\"time\": 0}]":                                JSON,
	"<?xml version='1.0'?>\n<!-- a -->\n<ParameterSet>": SSV,
	"\x00\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00a\x00": MAT,
}

func TestTheContentDecides(t *testing.T) {
	for data, want := range kinds {
		if got, err := of(data); got != want || err != nil {
			t.Errorf("%q is %q (%v); want %q", data, got, err, want)
		}
	}
	if got, err := of(archive(t, "xl/workbook.xml")); got != Workbook || err != nil {
		t.Errorf("a workbook is %q (%v)", got, err)
	}
}

func TestOtherFormatsAreNamedWithAWayOut(t *testing.T) {
	for data, want := range map[string][]string{
		"MATLAB 5.0 MAT-file, Platform":                         {"version 5 to 7", "save -v4"},
		"\x89HDF\r\n\x1a\n":                                     {"HDF5", "h5py"},
		"PAR1\x15\x04":                                          {"Parquet", "read_parquet"},
		"TDSm\x0e\x00":                                          {"TDMS", ".lvm"},
		"\xd0\xcf\x11\xe0\xa1\xb1":                              {".xls", "save it as .xlsx"},
		"BZh91AY&SY":                                            {"bzip2", "unpack"},
		"\n<!DOCTYPE html>\n<html>":                             {"a web page", "download the file itself"},
		"version https://git-lfs.github.com/spec/v1\n":          {"Git LFS", "git lfs pull"},
		"#1\nchar Aclass(3,24)\nAdymosim":                       {"dsin.txt", "dsres.mat"},
		"<?xml version='1.0'?><ssd:SystemStructureDescription>": {"system description", ".ssv"},
		"\x07\x01\x02\x03\x04 a":                                {"unknown format", "CSV"},
		archive(t, "content.xml"):                               {".ods", "save it as .xlsx"},
		archive(t, "xl/workbook.bin"):                           {".xlsb", "save it as .xlsx"},
		archive(t, "modelDescription.xml"):                      {"an FMU", "gofmu run"},
		archive(t, "log.csv"):                                   {"a zip archive", "unpack"},
		archive(t, "xl/workbook.xml")[:60]:                      {"damaged or cut short"},
	} {
		_, err := of(data)
		hosttest.WantError(t, err, want...)
	}
}

// FuzzOf checks that nothing panics, and that a file has a kind or is refused.
func FuzzOf(f *testing.F) {
	for data := range kinds {
		f.Add(data)
	}
	f.Add(archive(f, "xl/workbook.xml"))
	f.Fuzz(func(t *testing.T, data string) {
		if kind, err := of(data); kind == "" && err == nil {
			t.Error("neither a kind nor an error")
		}
	})
}
