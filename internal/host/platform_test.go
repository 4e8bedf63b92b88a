package host

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/xml"
)

// header returns the least that counts as a shared library of Linux.
func header(t *testing.T, machine elf.Machine) []byte {
	h := elf.Header64{Type: uint16(elf.ET_DYN), Machine: uint16(machine), Version: 1, Ehsize: 64}
	copy(h.Ident[:], elf.ELFMAG+"\x02\x01\x01")
	var data bytes.Buffer
	if err := binary.Write(&data, binary.LittleEndian, h); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestEachMachineFindsALibraryOfItsOwnArchitecture(t *testing.T) {
	x86, arm := header(t, elf.EM_X86_64), header(t, elf.EM_AARCH64)
	// A Mach-O header for a dylib of arm64, with no load commands.
	apple := append([]byte{0xcf, 0xfa, 0xed, 0xfe, 12, 0, 0, 1, 0, 0, 0, 0, 6}, make([]byte, 19)...)
	for _, c := range []struct {
		system, processor string
		files             map[string][]byte
		want              string
	}{
		{"linux", "arm64", map[string][]byte{"linux64/M.so": x86, "aarch64-linux/M.so": arm}, "binaries/aarch64-linux/M.so"},
		{"linux", "arm64", map[string][]byte{"linux64/M.so": arm}, "binaries/linux64/M.so"},
		{"linux", "arm64", map[string][]byte{"linux64/M.so": x86}, "is for x86_64 linux, not aarch64 linux"},
		{"linux", "arm64", nil, "binaries/aarch64-linux/M.so is missing"},
		{"linux", "amd64", map[string][]byte{"linux64/M.so": x86, "aarch64-linux/M.so": arm}, "binaries/linux64/M.so"},
		{"linux", "amd64", map[string][]byte{"linux64/M.so": arm, "aarch64-linux/M.so": arm}, "is for aarch64 linux, not x86_64 linux"},
		{"darwin", "arm64", map[string][]byte{"darwin64/M.dylib": apple, "aarch64-darwin/M.dylib": apple}, "binaries/aarch64-darwin/M.dylib"},
		{"darwin", "arm64", map[string][]byte{"darwin64/M.dylib": apple}, "binaries/darwin64/M.dylib"},
		{"darwin", "amd64", map[string][]byte{"darwin64/M.dylib": apple}, "is for aarch64 darwin, not x86_64 darwin"},
	} {
		f := Unpacked(t.TempDir(), &xml.Description{CoSimulation: &xml.Interface{ModelIdentifier: "M"}})
		for name, data := range c.files {
			path := filepath.Join(f.Dir, "binaries", name)
			if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, data, 0o600) != nil {
				t.Fatal("cannot write", path)
			}
		}
		got, err := f.libraryIn(foldersFor(c.system, c.processor), CoSimulation)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasSuffix(got, c.want) {
			t.Errorf("%s/%s: got %q; want %q", c.system, c.processor, got, c.want)
		}
	}
}

// Each case lays out ("%d %g %Lg %d", 7, 0.5, -1.5L, 8) as its convention's document does.
func TestVariadicArgumentsOfEachCallingConvention(t *testing.T) {
	half, long := uintptr(math.Float64bits(0.5)), uintptr(math.Float64bits(-1.5))
	for _, c := range []struct {
		system, processor string
		words             []uintptr
		floats            []float64
		want              string
	}{
		{"linux", "amd64", []uintptr{7, 3 << 62, 0xbfff, 8}, []float64{0.5}, "7 0.5 -1.5 8"},
		{"windows", "amd64", []uintptr{7, half, long, 8}, nil, "7 0.5 -1.5 8"},
		{"darwin", "arm64", []uintptr{1, 2, 3, 7, half, long, 8}, []float64{9}, "7 0.5 -1.5 8"},
		{"linux", "arm64", []uintptr{7, 8, 9}, []float64{0.5, 0}, "7 0.5 %Lg 8"},
		{"linux", "arm64", []uintptr{7, 8, 9, 0, 0xbfff8 << 44}, []float64{0.5}, "7 0.5 -1.5 8"}, // With the registers used up
	} {
		if got := sprintf("%d %g %Lg %d", place(c.system, c.processor, c.words, c.floats)); got != c.want {
			t.Errorf("%s/%s: got %q; want %q", c.system, c.processor, got, c.want)
		}
	}
}
