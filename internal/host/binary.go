package host

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// Binary is what a shared library's file says of itself.
type Binary struct {
	System        string          // "linux", "windows" or "darwin"
	Architectures []string        // such as "x86_64" or "aarch64"; a universal library of macOS has several
	exports       map[string]bool // nil if they cannot be read
}

func (b *Binary) String() string { return strings.Join(b.Architectures, " and ") + " " + b.System }

// Missing returns the functions of an interface that the library does not export.
func (b *Binary) Missing(kind Kind) []string {
	return missingFunctions(kind, func(f function) bool { return b.exports == nil || b.exports[f.String()] })
}

// Inspect reads a shared library of any system, without loading it.
func Inspect(path string) (b *Binary, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	defer func() { // The debug packages may panic on a damaged file.
		if cause := recover(); cause != nil {
			b, err = nil, fmt.Errorf("it is damaged (%v)", cause)
		}
	}()
	var magic [4]byte
	_, _ = file.ReadAt(magic[:], 0) // A shorter file matches nothing.
	b = &Binary{exports: map[string]bool{}}
	switch {
	case string(magic[:]) == elf.ELFMAG:
		err = b.readELF(file)
	case string(magic[:2]) == "MZ":
		err = b.readPE(file)
	case binary.BigEndian.Uint32(magic[:]) == macho.MagicFat:
		err = b.readUniversal(file)
	case binary.LittleEndian.Uint32(magic[:])&^1 == macho.Magic32:
		var f *macho.File
		if f, err = macho.NewFile(file); err == nil {
			b.exports, err = b.readMachO(f)
		}
	default:
		err = errors.New("it is not an ELF, PE or Mach-O file")
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it is cut short")
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

var errNotShared = errors.New("it is a program or an object file, not a shared library")

// architecture gives a processor the standard's name, or else the file format's.
func architecture[T comparable](machine, x86, amd64, arm, arm64 T) string {
	if i := slices.Index([]T{x86, amd64, arm, arm64}, machine); i >= 0 {
		return [...]string{"x86", "x86_64", "aarch32", "aarch64"}[i]
	}
	return fmt.Sprint("processor ", machine)
}

func (b *Binary) readELF(r io.ReaderAt) error {
	f, err := elf.NewFile(r)
	if err != nil {
		return err
	}
	if f.Type != elf.ET_DYN {
		return errNotShared
	}
	b.System, b.Architectures = "linux", []string{architecture(f.Machine, elf.EM_386, elf.EM_X86_64, elf.EM_ARM, elf.EM_AARCH64)}
	symbols, err := f.DynamicSymbols()
	if errors.Is(err, elf.ErrNoSymbols) {
		b.exports = nil // Its section headers are stripped, which the loader does not mind.
		return nil
	}
	for _, s := range symbols {
		if s.Section != elf.SHN_UNDEF && elf.ST_BIND(s.Info) != elf.STB_LOCAL {
			b.exports[s.Name] = true
		}
	}
	return err
}

func (b *Binary) readUniversal(r io.ReaderAt) error {
	fat, err := macho.NewFatFile(r)
	if err != nil {
		return err
	}
	for i, part := range fat.Arches {
		exports, err := b.readMachO(part.File)
		if err != nil {
			return err
		}
		for name := range exports { // Keep those that every part has.
			exports[name] = i == 0 || b.exports[name] && exports[name]
		}
		b.exports = exports
	}
	return nil
}

func (b *Binary) readMachO(f *macho.File) (exports map[string]bool, err error) {
	if f.Type != macho.TypeDylib && f.Type != macho.TypeBundle {
		return nil, errNotShared
	}
	b.System = "darwin"
	b.Architectures = append(b.Architectures, architecture(f.Cpu, macho.Cpu386, macho.CpuAmd64, macho.CpuArm, macho.CpuArm64))
	const debugging, private, kind, external = 0xe0, 0x10, 0x0e, 0x01 // The bits of n_type
	exports = map[string]bool{}
	if f.Symtab != nil {
		for _, s := range f.Symtab.Syms {
			if s.Type&(debugging|private|external) == external && s.Type&kind != 0 {
				exports[strings.TrimPrefix(s.Name, "_")] = true
			}
		}
	}
	return exports, nil
}

func (b *Binary) readPE(r io.ReaderAt) error {
	f, err := pe.NewFile(r)
	if err != nil {
		return err
	}
	if f.Characteristics&pe.IMAGE_FILE_DLL == 0 {
		return errNotShared
	}
	b.System = "windows"
	b.Architectures = []string{architecture(f.Machine,
		pe.IMAGE_FILE_MACHINE_I386, pe.IMAGE_FILE_MACHINE_AMD64, pe.IMAGE_FILE_MACHINE_ARMNT, pe.IMAGE_FILE_MACHINE_ARM64)}
	var directory uint32
	switch h := f.OptionalHeader.(type) {
	case *pe.OptionalHeader32:
		directory = h.DataDirectory[pe.IMAGE_DIRECTORY_ENTRY_EXPORT].VirtualAddress
	case *pe.OptionalHeader64:
		directory = h.DataDirectory[pe.IMAGE_DIRECTORY_ENTRY_EXPORT].VirtualAddress
	}
	if directory == 0 {
		return nil
	}
	// at returns up to n bytes at an address in the loaded image.
	at := func(address uint32, n int) []byte {
		data := make([]byte, n)
		for _, s := range f.Sections {
			if offset := address - s.VirtualAddress; offset < s.Size {
				n, _ = s.ReadAt(data, int64(offset)) // The callers check the length.
				return data[:n]
			}
		}
		return nil
	}
	const tableSize, countAt, namesAt, mostNames, longestName = 40, 24, 32, 1 << 16, 64
	table := at(directory, tableSize)
	if len(table) < tableSize {
		return io.ErrUnexpectedEOF
	}
	count := int(min(binary.LittleEndian.Uint32(table[countAt:]), mostNames))
	names := at(binary.LittleEndian.Uint32(table[namesAt:]), 4*count)
	if len(names) < 4*count {
		return io.ErrUnexpectedEOF
	}
	for address := range slices.Chunk(names, 4) {
		name, _, _ := bytes.Cut(at(binary.LittleEndian.Uint32(address), longestName), []byte{0})
		b.exports[string(name)] = true
	}
	return nil
}
