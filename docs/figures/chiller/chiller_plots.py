"""Redraws the plots of docs/chiller.md from dist/MarineChiller.fmu."""

import contextlib
import io
import json
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[3]
CASES = ROOT / "testdata" / "chiller"
sys.path.append(str(CASES))

from chiller_cases import CELSIUS, LQR, PID, RATED, SET_POINT, Chiller, Table, settling_time  # noqa: E402

COLOURS = {"Actuators fixed": "tab:gray", "PID": "tab:orange", "LQR": "tab:blue"}

# For each output: its axis label, and the offset and the factor that give the label's unit.
AXES = {
    "Tsupply": ("Supply (°C)", CELSIUS, 1.0),
    "Qevap": ("Cooling (kW)", 0.0, 1e-3),
    "power": ("Compressor power (kW)", 0.0, 1e-3),
    "powerElectric": ("Electric power (kW)", 0.0, 1e-3),
    "Pevap": ("Evaporating pressure (kPa)", 0.0, 1e-3),
    "Pcond": ("Condensing pressure (kPa)", 0.0, 1e-3),
    "vanesOpen": ("Vanes (%)", 0.0, 1.0),
    "tevOpen": ("Expansion valve (%)", 0.0, 1.0),
}


def panels(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10, 0.4 + 2.7 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(rows * columns)]
    for panel in axes:
        panel.grid(alpha=0.3)
    return figure, axes


def save(figure: Figure, name: str) -> None:
    path = ROOT / "docs" / "img" / "chiller" / f"{name}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=80, metadata={"Software": None})


def trace(panel: Axes, runs: Mapping[str, Table], output: str) -> None:
    label, offset, factor = AXES[output]
    for name, run in runs.items():
        panel.plot(run["time"], (run[output] - offset) * factor, color=COLOURS[name], label=name)
    panel.set(xlabel="Time (s)", ylabel=label)


def comparison(name: str, runs: Mapping[str, Table], band: float, outputs: list[str]) -> None:
    """One case under each control, with a close view of the band round the set point."""
    figure, axes = panels(2, 3)
    for panel, output in zip(axes, ["Tsupply", "Tsupply", *outputs], strict=True):
        trace(panel, runs, output)
    target = SET_POINT - CELSIUS
    axes[1].axhspan(target - band, target + band, color="tab:green", alpha=0.12)
    axes[1].set(ylim=(target - 0.3, target + 0.3), ylabel=f"Supply (°C), with ±{band} K")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    save(figure, name)


def upsets(chiller: Chiller) -> None:
    figure, axes = panels(3, 3)
    cases = {"Blackout": chiller.blackout, "No sea water": chiller.blockage, "150 % load": chiller.overload}
    for i, (title, case) in enumerate(cases.items()):
        row = axes[3 * i : 3 * i + 3]
        runs = {"PID": case({"controller": PID}), "LQR": case({"controller": LQR})}
        for panel, output in zip(row, ["Tsupply", "powerElectric", "Pcond"], strict=True):
            trace(panel, runs, output)
        row[0].legend(title=title)
    save(figure, "upsets")


def off_design(chiller: Chiller) -> None:
    figure, (share, power, pressure) = panels(1, 3)
    points = json.loads((CASES / "real_machines.json").read_text(encoding="utf-8"))["points"]
    real = {key: [point[key] for point in points] + [1] for key in points[0]}
    percent = 100 * np.array(real["load"])
    share.fill_between(percent, real["least"], real["most"], color="tab:gray", alpha=0.25, label="22 real machines")
    share.plot(percent, real["median"], "--", color="tab:gray", label="Their median")
    loads = np.linspace(0.1, 1.1, 21)
    full = chiller.steady({})["power"]
    share.plot(100 * loads, [chiller.steady({"heatLoad": x * RATED})["power"] / full for x in loads], label="Model")
    share.set(xlabel="Load (%)", ylabel="Power over full-load power", ylim=(0, None))
    share.legend()

    seas = np.linspace(0, 35, 15)
    for load in (1.1, 1, 0.5, 0.1):
        states = [chiller.steady({"heatLoad": load * RATED, "Tsea": sea + CELSIUS}) for sea in seas]
        for panel, output in ((power, "power"), (pressure, "Pcond")):
            panel.plot(seas, [state[output] / 1000 for state in states], label=f"{load * 100:.0f} % load")
            panel.set(xlabel="Sea (°C)", ylabel=AXES[output][0])
    pressure.legend()
    save(figure, "off-design")


def main() -> None:
    # FMPy prints a line for each input that a case leaves at its start value.
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        chiller = Chiller(ROOT / "dist" / "MarineChiller.fmu", Path(folder))
        controls = {"Actuators fixed": chiller.fixed(), "PID": {"controller": PID}, "LQR": {"controller": LQR}}
        starts = {name: chiller.start_from_rest(control) for name, control in controls.items()}
        steps = {name: chiller.load_steps(control) for name, control in controls.items()}
        comparison("start", starts, 0.1, ["Pevap", "Qevap", "vanesOpen", "tevOpen"])
        comparison("steps", steps, 0.15, ["Pevap", "Qevap", "vanesOpen", "tevOpen"])
        upsets(chiller)
        off_design(chiller)
    for name in controls:
        left = abs(starts[name]["Tsupply"][-1] - SET_POINT)
        settles = f"settles in {settling_time(starts[name]):.0f} s" if left <= 0.1 else f"ends {left:.2f} K off"
        print(f"{name}: {settles}; the load steps move it {np.abs(steps[name]['Tsupply'] - SET_POINT).max():.3f} K")


if __name__ == "__main__":
    main()
