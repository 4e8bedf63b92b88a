package compile

import (
	"bytes"
	"crypto/sha256"
	"debug/macho"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// macOSFloor is the oldest macOS that Go 1.26 runs on.
const macOSFloor = "12.0"

// appleLibraries gives the install name of each library that Go's packages link and zig lacks, by the name of its stub.
var appleLibraries = map[string]string{
	"CoreFoundation.framework/CoreFoundation.tbd": "/System/Library/Frameworks/CoreFoundation.framework/Versions/A/CoreFoundation",
	"Security.framework/Security.tbd":             "/System/Library/Frameworks/Security.framework/Versions/A/Security",
	"libresolv.tbd":                               "/usr/lib/libresolv.9.dylib",
}

var dynamicImport = regexp.MustCompile(`(?m)^//go:cgo_import_dynamic \S+ (\S+) "(.+)"`)

// writeAppleStubs writes the text files that stand in for those libraries when linking.
// Each lists the functions that Go's sources say they take from it.
func writeAppleStubs(dir, goroot string) error {
	symbols := map[string][]string{}
	for _, folder := range []string{"crypto/x509/internal/macos", "internal/syscall/unix"} {
		folder = filepath.Join(goroot, "src", filepath.FromSlash(folder))
		entries, _ := os.ReadDir(folder) // If Go has moved it, the linker names what is missing.
		for _, entry := range entries {
			source, _ := os.ReadFile(filepath.Join(folder, entry.Name()))
			for _, match := range dynamicImport.FindAllStringSubmatch(string(source), -1) {
				symbols[match[2]] = append(symbols[match[2]], "_"+match[1])
			}
		}
	}
	for name, installName := range appleLibraries {
		stub := fmt.Sprintf("--- !tapi-tbd\ntbd-version: 4\ntargets: [ arm64-macos ]\ninstall-name: '%s'\n", installName)
		if exported := symbols[installName]; exported != nil {
			stub += fmt.Sprintf("exports:\n  - targets: [ arm64-macos ]\n    symbols: [ %s ]\n", strings.Join(exported, ", "))
		}
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(stub+"...\n"), 0o666)); err != nil {
			return err
		}
	}
	return nil
}

// From mach-o/loader.h and kern/cs_blobs.h.
const (
	loadUUID           = 0x1b
	loadCodeSignature  = 0x1d
	codeDirectoryMagic = 0xfade0c02
	hashTypeSHA256     = 2
	indirectLocal      = 0x80000000
)

// codeDirectory is the start of the part of a signature that holds a hash of each page.
type codeDirectory struct {
	Magic, Length, Version, Flags                  uint32
	HashOffset, NameOffset                         uint32
	SpecialSlots, CodeSlots, CodeLimit             uint32
	HashSize, HashType, Platform, PageSizeExponent uint8
}

// loadCommand returns the bytes, within a Mach-O library, that follow the type and size of a load command.
func loadCommand(library []byte, command uint32) ([]byte, error) {
	file, err := macho.NewFile(bytes.NewReader(library))
	if err != nil {
		return nil, err
	}
	at := 32 // The header's size
	for _, load := range file.Loads {
		size := len(load.Raw())
		if file.ByteOrder.Uint32(load.Raw()) == command {
			return library[at+8 : at+size], nil
		}
		at += size
	}
	return nil, fmt.Errorf("the linker wrote no load command %#x, which macOS asks for", command)
}

// fillIndirectSymbols completes the table that names the symbol of each stub, of each entry in the
// global offset table, and of each stub's pointer. Zig's linker skips the entries of stripped symbols,
// and leaves the table's end to whatever its memory held. The loader does not read the table.
func fillIndirectSymbols(library []byte) error {
	file, err := macho.NewFile(bytes.NewReader(library))
	if err != nil {
		return err
	}
	pointers := file.Section("__la_symbol_ptr")
	if file.Dysymtab == nil || pointers == nil {
		return nil
	}
	table, stubs := library[file.Dysymtab.Indirectsymoff:][:4*file.Dysymtab.Nindirectsyms], int(pointers.Size/8*4)
	for at := stubs; at+stubs < len(table); at += 4 {
		if bytes.Equal(table[at:at+stubs], table[:stubs]) {
			for ; at+stubs < len(table); at += 4 {
				binary.LittleEndian.PutUint32(table[at:], indirectLocal)
			}
			copy(table[at:], table[:stubs])
		}
	}
	return nil
}

// seal gives a changed library a UUID that follows from its content, and renews the linker's
// ad hoc signature. Apple silicon kills a process that runs a page whose hash is wrong.
func seal(library []byte) error {
	uuid, errUUID := loadCommand(library, loadUUID)
	place, errSignature := loadCommand(library, loadCodeSignature)
	if err := errors.Join(errUUID, errSignature, fillIndirectSymbols(library)); err != nil {
		return err
	}
	start := binary.LittleEndian.Uint32(place)
	clear(uuid)
	sum := sha256.Sum256(library[:start])
	sum[6], sum[8] = sum[6]&0x0f|0x30, sum[8]&0x3f|0x80 // Version 3, as Apple's linker marks its own
	copy(uuid, sum[:])

	// The signature is a count and a list of types and offsets, each of a blob.
	signature, renewed := library[start:], false
	for i := range binary.BigEndian.Uint32(signature[8:]) {
		blob := signature[binary.BigEndian.Uint32(signature[16+8*i:]):]
		var d codeDirectory
		if _, err := binary.Decode(blob, binary.BigEndian, &d); err != nil || d.Magic != codeDirectoryMagic {
			continue
		}
		if renewed = d.HashType == hashTypeSHA256; !renewed {
			break
		}
		for page := range d.CodeSlots {
			sum := sha256.Sum256(library[page<<d.PageSizeExponent : min((page+1)<<d.PageSizeExponent, d.CodeLimit)])
			copy(blob[d.HashOffset+page*sha256.Size:], sum[:])
		}
	}
	if !renewed {
		return errors.New("the linker's signature is not one of SHA-256 hashes")
	}
	return nil
}
