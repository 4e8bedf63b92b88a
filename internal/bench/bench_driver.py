"""Builds the C driver and the peers, and runs libraries through the driver."""

import subprocess
import zipfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import fmpy
import numpy as np
from bench_sundials import Sundials
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
COMPILER = ["cc", "-O2", "-Wall", "-Wextra", "-Werror"]

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Side:
    """A library, and how the driver runs it. Variables are given by value reference."""

    library: Path
    inputs: list[int]
    outputs: list[int]
    guid: str = ""
    reals: dict[int, float] = field(default_factory=dict)
    integers: dict[int, float] = field(default_factory=dict)
    tolerance: float = 1e-6
    threads: int = 1
    resources: str = ""

    def arguments(self, results: Path) -> list[str]:
        lists = [",".join(f"{ref},{value}" for ref, value in start.items()) for start in (self.reals, self.integers)]
        lists += [",".join(map(str, refs)) for refs in (self.inputs, self.outputs)]
        settings = [self.library, self.guid, self.resources, self.tolerance, self.threads]
        return [*map(str, settings), *lists, str(results)]


@dataclass(frozen=True)
class Case:
    """A run: each row of the schedule holds for `hold` steps of length h. driver.c explains the timing."""

    h: float
    hold: int
    schedule: Array
    timing: Literal["steps", "whole", "wall"] = "steps"

    @property
    def steps(self) -> int:
        return self.hold * len(self.schedule)


class Driver:
    """The driver, with a folder to work in."""

    def __init__(self, folder: Path, sundials: Sundials) -> None:
        self.folder, self.program, self.sundials = folder, folder / "driver", sundials
        subprocess.run([*COMPILER, HERE / "driver.c", "-o", self.program, "-ldl", "-pthread"], check=True)

    def peer(self, header: str, inputs: int, outputs: int, *flags: str) -> Side:
        """Compiles the equations in a header with SUNDIALS."""
        library = self.folder / f"{header}{''.join(flags)}.so"
        source = [f'-DMODEL="{header}"', *flags, str(HERE / "peers/sundials_fmu.c"), *self.sundials.options()]
        subprocess.run([*COMPILER, "-shared", "-fPIC", *source, "-o", library], check=True)
        return Side(library, list(range(inputs)), list(range(outputs)))

    def unpack(self, fmu: Path, inputs: list[str], outputs: list[str], **start: float) -> Side:
        with zipfile.ZipFile(fmu) as archive:
            archive.extractall(self.folder / fmu.stem)
        description = fmpy.read_model_description(fmu, validate=False)
        by_name = {v.name: v for v in description.modelVariables}
        reals, integers = (
            {by_name[name].valueReference: value for name, value in start.items() if by_name[name].type in kind}
            for kind in (("Real",), ("Integer", "Enumeration"))
        )
        refs = [[by_name[name].valueReference for name in names] for names in (inputs, outputs)]
        library = self.folder / fmu.stem / "binaries/linux64" / f"{fmu.stem}.so"
        resources = (self.folder / fmu.stem / "resources").as_uri()
        return Side(library, refs[0], refs[1], description.guid, reals, integers, resources=resources)

    def run(self, case: Case, sides: list[Side], rounds: int) -> tuple[Array, list[Array]]:
        """Returns the nanoseconds of a step, by side and round, and each side's outputs by step."""
        schedule = self.folder / "schedule"
        case.schedule.tofile(schedule)
        files = [self.folder / f"results{i}" for i in range(len(sides))]
        arguments = [a for side, file in zip(sides, files, strict=True) for a in side.arguments(file)]
        times = self._call("steps", rounds, case.steps, case.h, case.hold, schedule, case.timing, *arguments)
        return times.reshape(rounds, -1).T, [np.fromfile(file).reshape(case.steps, -1) for file in files]

    def reference(self, case: Case, peer: Side) -> Array:
        """The peer's outputs at a tolerance that leaves no error to speak of."""
        return self.run(case, [replace(peer, tolerance=1e-13)], 1)[1][0]

    def costs(self, side: Side, instances: int) -> Array:
        """Returns the seconds to load, the seconds to start an instance and its bytes, in a new process."""
        return self._call("costs", instances, *side.arguments(self.folder / "unused"))

    def _call(self, *arguments: object) -> Array:
        done = subprocess.run([self.program, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True)
        return np.array(done.stdout.split(), dtype=float)
