"""What is recorded of a run, and its picture."""

from pathlib import Path

from matplotlib.figure import Figure
from ship_cosim import Result
from ship_system import System

CELSIUS, KILO, PLAIN = (1.0, -273.15), (1e-3, 0.0), (1.0, 0.0)
# A panel's label, its scale and offset from SI, and its lines.
Panel = tuple[str, tuple[float, float], dict[str, str]]
COOLING: list[Panel] = [
    ("Sea (°C)", CELSIUS, {"voyage.Tsea": "sea"}),
    ("Heat (kW)", KILO, {"hotel.Q": "hotel", "radar.Q": "radar"}),
    ("Cooling (kW)", KILO, {"chiller1.Qevap": "chiller 1", "chiller2.Qevap": "chiller 2"}),
    ("Compressor (kW)", KILO, {"chiller1.power": "chiller 1", "chiller2.power": "chiller 2"}),
    ("Return (°C)", CELSIUS, {"header.Treturn": "return"}),
    ("Supply (°C)", CELSIUS, {"header.Tsupply": "supply"}),
]
POWER: list[Panel] = [
    ("Electric (kW)", KILO, {"bus.powerElectric": "whole ship", "chiller2.powerElectric": "chiller 2"}),
    ("Frequency (Hz)", PLAIN, {"generator.frequency": "generator"}),
]


def panels(system: System) -> list[Panel]:
    """Return the panels for a system, which need not have a power supply."""
    return COOLING + POWER if {"generator", "bus"} <= system.simulators.keys() else COOLING


def plotted(system: System) -> list[str]:
    """Return the variables that the picture shows."""
    return [name for _, _, lines in panels(system) for name in lines]


def plot(system: System, result: Result, path: Path) -> None:
    """Draw the panels, in two columns."""
    shown = panels(system)
    figure = Figure(figsize=(11, 0.9 * len(shown)), dpi=80, layout="constrained")
    grid = figure.subplots(len(shown) // 2, 2, sharex=True)
    for axes, (label, (scale, offset), lines) in zip(grid.flat, shown, strict=True):
        for name, legend in lines.items():
            style = "--" if name.startswith("chiller2") else "-"  # it covers chiller 1 until the trip
            axes.plot(result["time"], scale * result[name] + offset, style, label=legend, linewidth=1.2)
        axes.set_ylabel(label)
        axes.margins(x=0)
        axes.grid(alpha=0.3)
        if len(lines) > 1:
            axes.legend(loc="lower left", bbox_to_anchor=(0, 0.96), ncols=2, frameon=False, borderaxespad=0)
    for axes in grid[-1]:
        axes.set_xlabel("Time (s)")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
