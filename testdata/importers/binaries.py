"""Checks of what a library needs and offers, read with other tools than those that wrote it."""

import hashlib
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import fmpy
import pefile
from elftools.elf.elffile import ELFFile

HEADER = (Path(fmpy.__file__).parent / "c-code" / "fmi2Functions.h").read_text()
FMI_FUNCTIONS = set(re.findall(r"FMI2_Export\s+\w+\s+(fmi2\w+);", HEADER))


def pair(folder: Path) -> tuple[Path, Path]:
    """Return the front library and the Go library of a platform's folder."""
    front, go = sorted(folder.iterdir(), key=lambda path: "-go-" in path.name)
    assert go.name.encode() in front.read_bytes().replace(b"\0", b"")  # On Windows it is in UTF-16.
    return front, go


def _section(elf: ELFFile, name: str) -> Any:
    return elf.get_section_by_name(name)


def glibc_needed(path: Path) -> tuple[int, ...]:
    """Return the newest version of glibc that a library names."""
    with path.open("rb") as file:
        needs = _section(ELFFile(file), ".gnu.version_r").iter_versions()
        names = [version.name for _, versions in needs for version in versions]
    return max(tuple(map(int, name.removeprefix("GLIBC_").split("."))) for name in names)


def check_linux(folder: Path, machine: str) -> None:
    """Check that both libraries are for a machine, such as EM_X86_64, and need only glibc 2.28."""
    for path in pair(folder):
        with path.open("rb") as file:
            elf = ELFFile(file)
            assert elf["e_machine"] == machine
            needed = {tag.needed for tag in _section(elf, ".dynamic").iter_tags("DT_NEEDED")}
            symbols = _section(elf, ".dynsym").iter_symbols()
            exported = {symbol.name for symbol in symbols if symbol["st_shndx"] != "SHN_UNDEF" and symbol.name}
            [stack] = elf.iter_segments("PT_GNU_STACK")
            alignment = min(segment["p_align"] for segment in elf.iter_segments("PT_LOAD"))
        assert needed <= {"libc.so.6", "libpthread.so.0", "libdl.so.2"}
        assert glibc_needed(path) <= (2, 28)
        assert "gofmu_this_copy" in exported if "-go-" in path.name else exported == FMI_FUNCTIONS
        assert not stack["p_flags"] & 1, "an executable stack makes newer systems refuse a library"
        assert machine != "EM_AARCH64" or alignment >= 2**16, "ARM kernels have pages of up to 64 kB"


def check_windows(folder: Path) -> None:
    """Check that both libraries need only the system's, and cannot change the process's settings."""
    for path in pair(folder):
        image = pefile.PE(path, fast_load=True)
        image.parse_data_directories(
            [pefile.DIRECTORY_ENTRY[f"IMAGE_DIRECTORY_ENTRY_{d}"] for d in ("IMPORT", "EXPORT")]
        )
        imports = {entry.dll.decode().lower() for entry in image.DIRECTORY_ENTRY_IMPORT}
        assert {name for name in imports if not name.startswith("api-ms-win-")} <= {"kernel32.dll", "msvcrt.dll"}
        called = {function.name for entry in image.DIRECTORY_ENTRY_IMPORT for function in entry.imports}
        assert not called & {b"SetErrorMode", b"WerSetFlags", b"SetProcessPriorityBoost"}
        exported = {symbol.name.decode() for symbol in image.DIRECTORY_ENTRY_EXPORT.symbols}
        assert "gofmuCall" in exported if "-go-" in path.name else exported == FMI_FUNCTIONS


class MachO:
    """A 64-bit Mach-O file for ARM, read as Apple's mach-o/loader.h and kern/cs_blobs.h describe it."""

    ID_DYLIB, LOAD_DYLIB, UUID, CODE_SIGNATURE, BUILD_VERSION = 0xD, 0xC, 0x1B, 0x1D, 0x32
    SEGMENT, DYLD_INFO = 0x19, 0x80000022

    def __init__(self, data: bytes) -> None:
        self.data = data
        magic, processor, _, self.kind, count = struct.unpack_from("<5I", data)
        assert (magic, processor) == (0xFEEDFACF, 0x0100000C)
        self.commands: dict[int, list[bytes]] = {}
        at = 32
        for _ in range(count):
            command, size = struct.unpack_from("<2I", data, at)
            self.commands.setdefault(command, []).append(data[at : at + size])
            at += size

    def names(self, command: int) -> list[str]:
        """List the paths in the commands of one type."""
        return [c[struct.unpack_from("<I", c, 8)[0] :].split(b"\0")[0].decode() for c in self.commands[command]]

    def initialisers(self) -> int:
        """Count the functions that the loader runs."""
        sections = (c[at : at + 80] for c in self.commands[self.SEGMENT] for at in range(72, len(c), 80))
        return sum(struct.unpack_from("<Q", s, 40)[0] // 8 for s in sections if s.startswith(b"__mod_init_func"))

    def exports(self, node: int = 0, prefix: str = "") -> Iterator[str]:
        """Walk the tree in which dlsym looks."""
        at = struct.unpack_from("<I", self.commands[self.DYLD_INFO][0], 40)[0] + node
        size, at = self._number(at)
        if size:
            yield prefix
        children, at = self.data[at + size], at + size + 1
        for _ in range(children):
            end = self.data.index(0, at)
            label, (child, at) = self.data[at:end].decode(), self._number(end + 1)
            yield from self.exports(child, prefix + label)

    def _number(self, at: int) -> tuple[int, int]:
        rest, end = self._number(at + 1) if self.data[at] & 0x80 else (0, at + 1)
        return self.data[at] & 0x7F | rest << 7, end

    def signature_holds(self) -> bool:
        """Say whether an ad hoc signature covers everything before it, with the right hash for each page."""
        start, size = struct.unpack_from("<2I", self.commands[self.CODE_SIGNATURE][0], 8)
        magic, _, _, slot, offset = struct.unpack_from(">5I", self.data, start)
        assert (magic, slot, start + size) == (0xFADE0CC0, 0, len(self.data))
        directory = self.data[start + offset :]
        magic, _, _, flags, hashes, _, _, count, limit, length, kind, _, page = struct.unpack_from(">9I4B", directory)
        assert (magic, flags & 2, limit, length, kind) == (0xFADE0C02, 2, start, 32, 2)
        pages = (self.data[at : min(at + 2**page, limit)] for at in range(0, limit, 2**page))
        return directory[hashes : hashes + 32 * count] == b"".join(hashlib.sha256(p).digest() for p in pages)


def check_darwin(folder: Path, *others: str) -> None:
    """Check both libraries' install names, exports and signatures, and that they link only libSystem and `others`."""
    front, go = (MachO(path.read_bytes()) for path in pair(folder))
    for path, library in zip(pair(folder), (front, go), strict=True):
        assert library.kind == 6, "a dynamic library"
        assert library.names(MachO.ID_DYLIB) == [f"@rpath/{path.name}"]
        assert struct.unpack_from("<2I", library.commands[MachO.BUILD_VERSION][0], 8) == (1, 12 << 16), "macOS 12"
        assert any(library.commands[MachO.UUID][0][8:])
        assert library.signature_holds()
        assert not MachO(
            library.data[:20000] + bytes([library.data[20000] ^ 1]) + library.data[20001:]
        ).signature_holds()
    system = "/usr/lib/libSystem.B.dylib"
    assert front.names(MachO.LOAD_DYLIB) == [system]
    assert {path.rsplit("/")[-1] for path in go.names(MachO.LOAD_DYLIB)} == {"libSystem.B.dylib", *others}
    linkers_own = {"__mh_dylib_header", "___dso_handle"}
    assert set(front.exports()) - linkers_own == {"_" + name for name in FMI_FUNCTIONS}
    assert "_gofmu_this_copy" in set(go.exports())
    assert (front.initialisers(), go.initialisers()) == (1, 3), "the Go runtime's, and ours"
