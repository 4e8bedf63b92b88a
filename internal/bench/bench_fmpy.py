"""Drives the TCLab from FMPy: ours, the one in PythonFMU, and a library that does nothing."""

import re
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import fmpy
import numpy as np
from bench_driver import COMPILER, HERE, Array, Case
from pythonfmu import FmuBuilder

INPUTS, OUTPUTS = ["Q1", "Q2", "Tamb"], ["T1", "T2"]


def empty_copy(fmu: Path, folder: Path) -> str:
    """Unpacks an FMU, and replaces its library with one whose functions return at once."""
    fmpy.extract(fmu, folder)
    header = (Path(fmpy.__file__).parent / "c-code/fmi2Functions.h").read_text()
    names = set(re.findall(r"fmi2FullName\((fmi2\w+)\)", header)) - {"fmi2Instantiate"}
    aliases = [f"-Wl,--defsym={name}=nothing" for name in sorted(names)]
    library = folder / "binaries/linux64" / f"{fmu.stem}.so"
    subprocess.run([*COMPILER, "-shared", "-fPIC", HERE / "peers/empty_fmu.c", *aliases, "-o", library], check=True)
    return str(folder)


def by_hand(folder: str, case: Case) -> tuple[float, Array]:
    """Times a loop of setReal, doStep and getReal."""
    description = fmpy.read_model_description(folder, validate=False)
    refs = {v.name: v.valueReference for v in description.modelVariables}
    inputs, outputs = ([refs[name] for name in names] for names in (INPUTS, OUTPUTS))
    fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation")
    fmu.setupExperiment(tolerance=1e-6, startTime=0)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    rows, results = case.schedule.tolist(), []
    began = time.process_time()
    for k, row in enumerate(rows):
        fmu.setReal(inputs, row)
        fmu.doStep(k * case.h, case.h)
        results.append(fmu.getReal(outputs))
    seconds = time.process_time() - began
    fmu.terminate()
    fmu.freeInstance()
    return seconds, np.array(results)


def simulate(folder: str, case: Case) -> tuple[float, Array]:
    """Times simulate_fmu, which holds the inputs through each step."""
    description = fmpy.read_model_description(folder, validate=False)
    rows = [(k * case.h, *row) for k, row in enumerate(case.schedule)]
    signals = np.array(rows, dtype=[(name, float) for name in ("time", *INPUTS)])
    options = {"stop_time": case.h * case.steps, "output_interval": case.h, "relative_tolerance": 1e-6}
    began = time.process_time()
    result = fmpy.simulate_fmu(folder, model_description=description, input=signals, output=OUTPUTS, **options)
    return time.process_time() - began, np.column_stack([result[name][1:] for name in OUTPUTS])


def compare(fmu: Path, folder: Path, case: Case, rounds: int) -> Iterator[tuple[str, Array, list[Array]]]:
    """Yields for each way of driving its name, the seconds of a step by side and round, and each side's outputs."""
    peer = FmuBuilder.build_FMU(HERE / "peers/tclab_pythonfmu.py", dest=folder)
    sides = [fmpy.extract(fmu, folder / "ours"), fmpy.extract(peer, folder / "peer"), empty_copy(fmu, folder / "empty")]
    for name, drive in ("`doStep`", by_hand), ("`simulate_fmu`", simulate):
        runs = [[drive(str(side), case) for side in sides] for _ in range(rounds)]
        times = np.array([[seconds for seconds, _ in run] for run in runs]).T / case.steps
        yield name, times, [results for _, results in runs[0]]
