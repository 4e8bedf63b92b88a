"""Run a system in libcosim, the Open Simulation Platform's master, and record its variables."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from libcosimpy._internal import get_last_error_message
from libcosimpy.CosimEnums import CosimVariableType
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
from libcosimpy.CosimObserver import CosimObserver
from numpy.typing import NDArray
from ship_system import End, System

Array = NDArray[np.float64]
Result = dict[str, Array]


def simulate(path: Path, system: System, names: Iterable[str]) -> Result:
    """Run the system's OspSystemStructure.xml or SSP archive at path.

    Return "time" and each named Real, "simulator.variable", at every communication point.
    """
    log_output_level(CosimLogLevel.WARNING)
    load = CosimExecution.from_ssp_file if path.suffix == ".ssp" else CosimExecution.from_osp_config_file
    try:
        execution = load(str(path))
    except AssertionError:
        raise RuntimeError(f"libcosim cannot load {path}: {get_last_error_message()}") from None
    points = round((system.stop - system.start) / system.step) + 1
    observer = CosimObserver.create_time_series(points + 1)
    execution.add_observer(observer)
    watched = {}
    for name in names:
        end = End(*name.split(".", 1))
        reference = system.variable(end).valueReference
        watched[name] = execution.slave_index_from_instance_name(end.simulator), reference
        observer.start_time_series(*watched[name], CosimVariableType.REAL)
    # libcosimpy drops the last sample of a series that begins at step 0, so take one step more.
    if not execution.step(points):
        raise RuntimeError(f"libcosim stopped: {get_last_error_message()}")
    result = {}
    for name, (slave, reference) in watched.items():
        nanoseconds, _, values = observer.time_series_real_samples(slave, reference, 0, points + 1)
        result["time"], result[name] = np.array(nanoseconds[:points]) / 1e9, np.array(values[:points])
    return result
