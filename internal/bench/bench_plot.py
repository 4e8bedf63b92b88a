"""Draws time against error, over a range of tolerances, for each kind of model."""

from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
from bench_races import Field
from matplotlib.figure import Figure


def draw(field: Field, rounds: int, path: Path) -> None:
    races = {
        "Small and stiff": next(field.tclab_races()),
        "Not stiff": field.chain_race(),
        "Large and stiff": field.plate_race(50),
    }
    matplotlib.rcParams["font.size"] = 9
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    for axes, (kind, race) in zip(figure.subplots(1, len(races)), races.items(), strict=True):
        lines = {"gofmu": (race.ours, range(4, 9))} | {name: (peer, range(5, 11)) for name, peer in race.peers.items()}
        sides = [(name, replace(side, tolerance=10.0**-k)) for name, (side, digits) in lines.items() for k in digits]
        times, outputs = field.driver.run(race.case, [side for _, side in sides], rounds)
        errors = np.array([race.error(output) for output in outputs])
        milliseconds = np.median(times, 1) * race.case.steps / 1e6
        for name in lines:
            own = [name == other for other, _ in sides]
            axes.loglog(errors[own], milliseconds[own], "o-", label=name, markersize=4)
        axes.set(title=f"{kind}\n{race.work}", xlabel="Largest error", ylabel="CPU time of the run, ms")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in "25" else "")
        axes.grid(alpha=0.3)
        axes.legend(loc="upper right", fontsize=8)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
