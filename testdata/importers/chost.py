"""Runs a model's scenario under host.c, on any platform."""

import dataclasses
import struct
import subprocess
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import fmpy
import pytest
from fmi2calls import RefusedError, plain_run
from modeltable import HERE, STEPS, Model, Value

STRICT = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", f"-I{Path(fmpy.__file__).parent / 'c-code'}"]

Command = Sequence[str | Path]


def compile_host(
    source: str, output: Path, compiler: Command = ("gcc",), flags: Command = ("-ldl", "-pthread")
) -> Path:
    """Compile a C file of this folder, and return the program."""
    subprocess.run([*compiler, *STRICT, HERE / source, "-o", output, *flags], check=True)
    return output


def library_of(model: Model, platform: str = "linux64") -> Path:
    """Return the library that an importer loads."""
    [path] = (model.folder / "binaries" / platform).glob(f"{model.name}.*")
    return path


def _lines(model: Model, case: Callable[[str], str], values: Mapping[str, Value]) -> list[str]:
    words = {name: value if isinstance(value, str) else float(value) for name, value in values.items()}
    return [f"{case(model.variables[n].type[0])} {model.variables[n].valueReference} {w}" for n, w in words.items()]


def scenario(model: Model, first: int = 0, last: int = STEPS) -> list[str]:
    """Write some of the scenario's steps as a script, with the initialisation if they are the first."""
    script = [f"T 0 {first * model.step}"] if first else [*_lines(model, str.upper, model.start), "N 0 0"]
    for i in range(first, last):
        script += _lines(model, str.upper, model.change) if i == STEPS // 2 else []
        script += [f"D 0 {model.step}", *_lines(model, str.lower, dict.fromkeys(model.outputs, 0))]
    return script


def play(
    host: Command,
    model: Model,
    library: str | Path,
    rounds: int = 1,
    *options: str,
    script: list[str] | None = None,
    **settings: Any,
) -> list[float]:
    """Play a script, by default the scenario, and return every number that it read."""
    command = [*host, library, model.description.guid, str(rounds), *options]
    text = "\n".join(script or scenario(model))
    done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=240, check=False, **settings)
    if done.returncode != 0:
        raise RefusedError(f"exit status {done.returncode}\n{done.stderr}")
    return [struct.unpack(">d", bytes.fromhex(bits))[0] for bits in done.stdout.split()]


def expected(model: Model, rounds: int = 1) -> list[float]:
    """Return what `play` gives on this machine."""
    return [value for row in plain_run(model) for value in row] * rounds


def check_faults(host: Command, model: Model, library: str | Path, *options: str, **settings: Any) -> None:
    """Check that a model's fault, which the processor raises, reaches the host's printf as an error."""
    for fault, cause in (("nil", "nil pointer"), ("divide", "divide by zero"), ("panic", "100%s %n broken")):
        with pytest.raises(RefusedError, match=rf"(?s)exit status 1\n.*logStatusError: .*{cause}.*fmi2DoStep failed"):
            play(host, dataclasses.replace(model, start={"fault": fault}), library, 1, *options, **settings)
