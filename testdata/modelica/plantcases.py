"""A scenario for each plant, which every importer in this folder runs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from omcruns import Signal, gofmu, read_csv

STOP = 900
CHANGE = 300

Value = float | bool


@dataclass(frozen=True)
class Case:
    """Parameters, and inputs with their values before and from the time CHANGE."""

    plant: str
    parameters: dict[str, Value]
    inputs: dict[str, tuple[Value, Value]]

    def reference(self, dist: Path, folder: Path) -> dict[str, Signal]:
        """Give the outputs of `gofmu run`, each second."""
        table, result = folder / "inputs.csv", folder / "reference.csv"
        rows = np.column_stack([(0, CHANGE), *self.inputs.values()])
        np.savetxt(table, rows, fmt="%.17g", delimiter=",", header=",".join(["time", *self.inputs]), comments="")
        settings = [f"--set={name}={str(value).lower()}" for name, value in self.parameters.items()]
        grid = [f"--stop={STOP}", "--step=1", "--tolerance=1e-8"]
        gofmu(dist, "run", dist / f"{self.plant}.fmu", *settings, *grid, "--input", table, "--hold", "-o", result)
        return {name.split(" [")[0]: column for name, column in read_csv(result).items()}


CASES = {
    "board": Case("TCLab", {"alpha2": 0.01, "h": 9}, {"Q1": (60, 10), "Q2": (0, 80)}),
    "reactor": Case("Calorimeter", {"water.alphaWall": 400, "cascade.outer.K": 7}, {"Qreaction": (0.5, 2)}),
    "coil": Case("CO2Evaporator", {}, {"EAIT": (278, 270), "mdot": (0.015, 0.018)}),
    "truck": Case(
        "CO2Unit",
        {"mode": 1, "Tstart": 249, "box.liningCapacity": 2000, "box.airCapacity": 10000},
        {"Qload": (1500, 1000)},
    ),
    "stopped": Case("MarineChiller", {"mRefrigerant": 400}, {"Tsea": (303, 300), "on": (True, False)}),
    "tripped": Case("MarineChiller", {"externalLoop": True, "protection.mdotMin": 10}, {"mdotWater": (45, 5)}),
}


def worst_error(expected: Signal, actual: Signal) -> float:
    """Give the largest difference as a share of the expected signal's range, or of a thousandth of its size."""
    return float(np.max(np.abs(actual - expected)) / max(np.ptp(expected), 1e-3 * np.max(np.abs(expected)), 1e-9))
