"""The chiller's standard cases, run on its FMU with FMPy. The tests and the plots share them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]
Settings = Mapping[str, float]

RATED = 709526.0  # W
SET_POINT = 279.82  # K
CELSIUS = 273.15
MANUAL, PID, LQR = 0, 1, 2


def schedule(name: str, rows: Sequence[tuple[float, float]], stop: float) -> Table:
    """An input that steps to each row's value at that row's time."""
    ends = [time for time, _ in rows[1:]] + [stop]
    points = [(time, value) for (begin, value), end in zip(rows, ends, strict=True) for time in (begin, end)]
    return np.array(points, dtype=[("time", float), (name, bool if name == "on" else float)])


class Chiller:
    """MarineChiller.fmu, unpacked in a folder and run through one of its two interfaces."""

    def __init__(self, fmu: Path, folder: Path, interface: str = "CoSimulation") -> None:
        self.folder = fmpy.extract(str(fmu), str(folder))
        self.description = fmpy.read_model_description(self.folder)
        self.interface = interface

    def run(self, settings: Settings, stop: float, inputs: Table | None = None) -> Table:
        """The outputs at each second."""
        result: Table = fmpy.simulate_fmu(
            self.folder,
            model_description=self.description,
            validate=False,
            fmi_type=self.interface,
            start_values=dict(settings),
            input=inputs,
            stop_time=stop,
            output_interval=1.0,
            relative_tolerance=1e-6 if self.interface == "CoSimulation" else 1e-8,
            record_events=False,
        )
        return result

    def steady(self, settings: Settings) -> dict[str, float]:
        """The outputs in the steady state."""
        result = self.run(settings, 1.0)
        if not result["startedSteady"][0]:
            raise ValueError(f"there is no steady state for {settings}")
        return {name: float(result[name][0]) for name in result.dtype.names or ()}

    def fixed(self) -> Settings:
        """Manual mode, with the actuators where the controllers settle under 550 kW."""
        at = self.steady({"heatLoad": 550e3})
        return {"controller": MANUAL, "vanes": at["vanesOpen"], "nTEV": at["tevOpen"], "nHGBP": at["hgbpOpen"]}

    def start_from_rest(self, control: Settings) -> Table:
        """Under 550 kW."""
        return self.run({**control, "steadyStart": False, "heatLoad": 550e3}, 400)

    def load_steps(self, control: Settings) -> Table:
        """550, 700 and 530 kW."""
        steps = schedule("heatLoad", [(0, 550e3), (50, 700e3), (350, 530e3)], 650)
        return self.run({**control, "heatLoad": 550e3}, 650, steps)

    def trip(self, control: Settings) -> Table:
        """Off for two minutes under 550 kW."""
        return self.run({**control, "heatLoad": 550e3}, 700, schedule("on", [(0, 1), (50, 0), (170, 1)], 700))

    def blackout(self, control: Settings) -> Table:
        """No power for two minutes under 550 kW."""
        return self.run({**control, "heatLoad": 550e3}, 700, schedule("frequency", [(0, 60), (50, 0), (170, 60)], 700))

    def blockage(self, control: Settings) -> Table:
        """No sea water for ten minutes under 550 kW."""
        steps = schedule("seaFlowShare", [(0, 1), (50, 0), (650, 1)], 1600)
        return self.run({**control, "heatLoad": 550e3}, 1600, steps)

    def overload(self, control: Settings) -> Table:
        """150 % load for 25 minutes."""
        steps = schedule("heatLoad", [(0, 550e3), (100, 1.5 * RATED), (1600, 550e3)], 2200)
        return self.run({**control, "heatLoad": 550e3}, 2200, steps)


def settling_time(result: Table) -> float:
    """The time from which the supply stays within 0.1 K of its set point."""
    return float(result["time"][np.abs(result["Tsupply"] - SET_POINT) > 0.1][-1]) + 1
