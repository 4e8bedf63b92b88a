"""Finds SUNDIALS, and refuses a build that is not optimised: Debian's is three times slower."""

import re
from dataclasses import dataclass
from pathlib import Path

LIBRARIES = ["cvode", "arkode", "sunlinsolklu", "core"]

# What CMake's types of build imply, where the flags name no level.
BUILD_TYPES = {"release": "-O3", "relwithdebinfo": "-O2"}


@dataclass(frozen=True)
class Sundials:
    """An installation, as its own configuration header describes it."""

    prefix: Path
    version: str
    compiler: str
    optimisation: str

    def __str__(self) -> str:
        return f"SUNDIALS {self.version}, built by {self.compiler} with {self.optimisation}, in {self.prefix}"

    def options(self) -> list[str]:
        """What the C compiler needs to use it."""
        include, lib = self.prefix / "include", self.prefix / "lib"
        paths = [f"-isystem{include}", f"-isystem{include / 'suitesparse'}", f"-L{lib}", f"-Wl,-rpath,{lib}"]
        return [*paths, "-Wl,--as-needed", *(f"-lsundials_{name}" for name in LIBRARIES), "-lm"]


def find(prefix: Path) -> Sundials:
    """Returns the installation under a prefix, or exits with the reason why it will not do."""
    header = prefix / "include/sundials/sundials_config.h"
    advice = "`make conda` installs one that will do"
    if not header.is_file():
        raise SystemExit(f"there is no SUNDIALS in {prefix}: {advice}")
    defined = dict(re.findall(r'^#define (\w+) "(.*)"', header.read_text(), re.MULTILINE))
    version = defined.get("SUNDIALS_VERSION", "0")
    implied = BUILD_TYPES.get(defined.get("SUN_BUILD_TYPE", "").lower(), "-O0")
    level = [implied, *re.findall(r"(?<!\S)-O\S*", defined.get("SUN_C_COMPILER_FLAGS", ""))][-1]
    if level not in ("-O2", "-O3", "-Ofast"):
        raise SystemExit(f"SUNDIALS {version} in {prefix} does not say that it was optimised: {advice}")
    if [int(part) for part in re.findall(r"\d+", version)] < [7, 1]:
        raise SystemExit(f"SUNDIALS {version} in {prefix} is older than 7.1: {advice}")
    compiler = f"{defined.get('SUN_C_COMPILER', '')} {defined.get('SUN_C_COMPILER_VERSION', '')}"
    return Sundials(prefix.resolve(), version, compiler, level)
