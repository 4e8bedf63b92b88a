"""Run cases in both of PyFMI's interfaces, and write each result as CSV.

Usage: python pyfmi_run.py CASES CHANGE STOP, where CASES is JSON: {name: [fmu, parameters, {input: [before, after]}]}.
"""

import json
import sys

import numpy as np
from pyfmi import load_fmu


def simulate(
    fmu: str, kind: str, parameters: dict[str, float], inputs: dict[str, list[float]], times: list[int], path: str
) -> None:
    """Simulate each span between the times with its own inputs."""
    model = load_fmu(fmu, kind=kind)
    names = ["time", *model.get_output_list()]
    model.set(list(parameters), list(parameters.values()))
    spans = []
    for i, (start, stop) in enumerate(zip(times, times[1:], strict=False)):
        options = model.simulate_options()
        options.update(ncp=stop - start, initialize=kind == "ME" and i == 0, result_handling="memory")
        if kind == "ME":
            options["CVode_options"].update(rtol=1e-8, verbosity=50)
        if kind == "ME" and i > 0:
            model.enter_event_mode()
        model.set(list(inputs), [values[i] for values in inputs.values()])
        if kind == "ME" and i > 0:
            model.event_update()
            model.enter_continuous_time_mode()
        if kind == "CS" and i == 0:  # Its own initialisation would give no tolerance.
            model.initialize(tolerance=1e-8, start_time=start)
        result = model.simulate(start, stop, options=options)
        spans.append(np.column_stack([result[name] for name in names]))
    np.savetxt(path, np.vstack(spans), delimiter=",", header=",".join(names), comments="")


if __name__ == "__main__":
    for case, (file, values, changes) in json.loads(sys.argv[1]).items():
        for interface in ("ME", "CS"):
            simulate(file, interface, values, changes, [0, *map(int, sys.argv[2:])], f"{case}-{interface}.csv")
