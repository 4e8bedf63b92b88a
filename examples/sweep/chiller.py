"""Sweep the marine chiller over load and sea temperature, and plot its efficiency map.

The exit status is 1 if a case failed. The other cases are in the table and the map all the same.
"""

import argparse
import itertools
import sys
from pathlib import Path
from typing import Any

import cluster
import numpy as np
from model import Model
from results import write_table
from worker import Case, Result

RATED_LOAD = 709526.0  # W
OUTPUTS = ["Tsupply", "Pcond", "Qevap", "power", "pumpPower"]
COLUMNS = ["heatLoad", "Tsea", "status", "COP", *OUTPUTS, "message"]

Row = dict[str, Any]


def judge(case: Case, result: Result, set_point: float) -> Row:
    """Return a case's row. It has a COP if the supply has held its set point."""
    if "end" not in result:
        return case | {"status": "failed", "message": result["message"]}
    row = case | {name: values[-1] for name, values in result["end"].items()}
    if (off := max(abs(supply - set_point) for supply in result["end"]["Tsupply"])) > 0.05:
        return row | {"status": "off set point", "message": f"the supply is {off:.2f} K from its set point"}
    return row | {"status": "ok", "COP": row["Qevap"] / row["power"]}


def study(cases: list[Case], args: argparse.Namespace) -> list[Row]:
    """Run each case for ten minutes from its steady start."""
    model = Model(args.fmu)
    if missing := {"heatLoad", "Tsea", "Tset", *OUTPUTS} - set(model.variables):
        raise ValueError(f"{model.name} is not the chiller: it lacks {', '.join(sorted(missing))}")
    job = model.job(OUTPUTS, stop=600, step=60, timeout=300) | {"times": [480, 540, 600]}
    results: list[Result] = [{"message": model.refusal(case)} for case in cases]
    waiting = ((number, case) for number, case in enumerate(cases) if not results[number]["message"])
    for number, _, result in cluster.run(waiting, model.archive, job, args):
        results[number] = result
    set_point = float(model.variables["Tset"].start)
    return [judge(case, result, set_point) for case, result in zip(cases, results, strict=True)]


def plot(rows: list[Row], loads: list[float], seas: list[float], path: Path) -> None:
    """Draw the coefficient of performance, and mark the cases that have none."""
    from matplotlib.figure import Figure  # noqa: PLC0415 - the workers need not load it

    figure = Figure(figsize=(7, 4.5), dpi=90, layout="constrained")
    axes = figure.subplots()
    x, y = np.meshgrid(loads, seas, indexing="ij")
    cop, status = (np.reshape([row.get(name, np.nan) for row in rows], x.shape) for name in ("COP", "status"))
    shades: Any
    if np.isfinite(cop[1:, 1:] + cop[1:, :-1] + cop[:-1, 1:] + cop[:-1, :-1]).any():  # a cell has all its corners
        shades = axes.contourf(x, y, cop, levels=10)
        axes.clabel(axes.contour(shades, colors="white", linewidths=0.5), fontsize=8)
    else:
        shades = axes.scatter(x, y, c=cop.ravel(), s=200, marker="s")  # a row of 3 or 4 would be read as a colour
    figure.colorbar(shades, label="COP: cooling over compressor power")
    for name, style in (("ok", "k,"), ("off set point", "C1o"), ("failed", "rx")):
        if (status == name).any():
            axes.plot(x[status == name], y[status == name], style, label=name, clip_on=False)
    if (status != "ok").any():
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    axes.set(
        xlabel=f"Load (% of {RATED_LOAD / 1e3:.1f} kW)", ylabel="Sea (°C)", title=f"MarineChiller, {len(rows)} cases"
    )
    figure.savefig(path)


def main(folder: Path) -> int:
    """Run the command, by default on the FMU in a folder."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fmu", nargs="?", type=Path, default=folder / "MarineChiller.fmu", help="default: %(default)s")
    parser.add_argument("--loads", nargs="+", type=float, default=range(10, 111, 5), help="in %% of the rated load")
    parser.add_argument("--seas", nargs="+", type=float, default=np.linspace(0, 35, 11), help="in °C")
    parser.add_argument("-o", "--output", type=Path, default=folder / "sweep", help="folder (default: %(default)s)")
    parser.add_argument("--plot", type=Path, help="PNG or SVG file (default: efficiency.png in the folder)")
    cluster.add_options(parser)
    args = parser.parse_args()
    table, picture = args.output / "sweep.csv", args.plot or args.output / "efficiency.png"
    loads, seas = (sorted(set(map(float, values))) for values in (args.loads, args.seas))
    if not args.fmu.is_file():
        parser.error(f"{args.fmu} is missing: gofmu build marinechiller makes it")
    if not np.isfinite(loads + seas).all():
        parser.error("--loads and --seas must be finite")
    if picture.suffix not in (".png", ".svg"):
        parser.error("--plot must end in .png or .svg")

    grid = list(itertools.product(loads, seas))
    cases = [{"heatLoad": RATED_LOAD * share / 100, "Tsea": sea + 273.15} for share, sea in grid]
    try:
        for made in (args.output, picture.parent):
            made.mkdir(parents=True, exist_ok=True)
        rows = study(cases, args)
        write_table(table, COLUMNS, ([row.get(name) for name in COLUMNS] for row in rows))
        plot(rows, loads, seas, picture)
    except (OSError, ValueError) as error:
        parser.exit(2, f"{parser.prog}: {error}\n")

    for (share, sea), row in zip(grid, rows, strict=True):
        if row["status"] != "ok":
            print(f"{share:g} % load, {sea:g} °C: {row['status']}: {row['message']}", file=sys.stderr)
    statuses = [row["status"] for row in rows]
    print(f"{statuses.count('ok')} of {len(rows)} cases hold the set point. Wrote {table} and {picture}")
    return int("failed" in statuses)


if __name__ == "__main__":
    sys.exit(main(Path()))
