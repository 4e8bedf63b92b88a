"""Compiling a model once in OpenModelica, and running it as often as the tests like."""

import csv
import json
import os
import subprocess
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

HERE = Path(__file__).resolve().parent

Signal = NDArray[np.float64]


def standard_library() -> list[Path]:
    """List the files of the stand-in, or of the real library if GOFMU_MSL names the folder that holds it."""
    if real := os.environ.get("GOFMU_MSL"):
        return [Path(real, name) for name in ("Complex.mo", "ModelicaServices/package.mo", "Modelica/package.mo")]
    return [HERE / "standin" / "Modelica" / "package.mo"]


def loading(files: Iterable[Path]) -> str:
    """Write the statements that load some files."""
    return "".join(f"loadFile({json.dumps(str(f), ensure_ascii=False)}, uses=false);\n" for f in files)


def gofmu(dist: Path, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """Run the tool, which must succeed."""
    done = subprocess.run([dist / "gofmu", *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(done.stderr)
    return done


def wrap(dist: Path, fmu: Path, folder: Path) -> Path:
    """Write an FMU's package, and return its package.mo."""
    return Path(gofmu(dist, "modelica", fmu, "-o", folder).stdout.strip())


def read_csv(path: Path) -> dict[str, Signal]:
    """Read a result's columns of numbers by their names."""
    with path.open(newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    columns = {}
    for name, cells in zip(names, zip(*rows, strict=False), strict=False):
        try:
            columns[name] = np.array([{"true": 1, "false": 0}.get(c, c) for c in cells], dtype=float)
        except ValueError:
            continue
    return columns


@dataclass
class Run:
    """One simulation."""

    log: str
    columns: dict[str, Signal]

    def at(self, name: str, times: ArrayLike) -> Signal:
        """Give a variable in the last row at each time, which is after that instant's events."""
        return self.columns[name][np.searchsorted(self.columns["time"], np.add(times, 1e-6), side="right") - 1]


class Simulator:
    """A compiled model."""

    def __init__(
        self,
        omc: Callable[[str, Path], str],
        environment: dict[str, str],
        folder: Path,
        files: Iterable[Path],
        model: str,
        before: str = "",
    ) -> None:
        """Load the files, run the statements in `before`, and compile the model."""
        self.environment, self.folder = environment, folder
        self.printed = omc(
            f'{loading(files)}{before}\nsetCFlags(getCFlags() + " -O0");\n'
            f'buildModel({model}, fileNamePrefix="model", outputFormat="csv"); getErrorString();\n',
            folder,
        )
        if not (folder / "model").exists() or "Error:" in self.printed:
            raise AssertionError(self.printed)

    def run(self, *flags: str, fails: bool = False, **overrides: object) -> Run:
        """Simulate. In an override's name, two underscores stand for a dot."""
        command = ["./model", "-r=result.csv", *flags]
        if overrides:
            command.append("-override=" + ",".join(f"{k.replace('__', '.')}={v}" for k, v in overrides.items()))
        result = self.folder / "result.csv"
        result.unlink(missing_ok=True)
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, capture_output=True, text=True, timeout=60, check=False
        )
        log = done.stdout + done.stderr
        if (done.returncode != 0) != fails:
            raise AssertionError(f"status {done.returncode}\n{log[-5000:]}")
        return Run(log, {} if fails else read_csv(result))
