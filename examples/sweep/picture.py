"""The plot of a sweep: each output over the variable with the most values, coloured by the next."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from model import Model
from worker import Case, Result

MOST_PANELS, MOST_LINES = 9, 10


def shown(model: Model, name: str, values: list[Any]) -> tuple[Any, str]:
    """Return values in their display unit, and the label for them."""
    if model.variables[name].type == "String":
        return np.array(values), name
    scales = model.scales(name)
    unit = model.attribute(name, "displayUnit")
    unit = unit if unit in scales else next(iter(scales))
    label = f"{name} ({unit.replace('deg', '°') if unit in ('degC', 'degF') else unit})" if unit else name
    return np.array(values, float) * scales[unit][0] + scales[unit][1], label


def draw(model: Model, results: list[tuple[Case, Result]], title: str, path: Path) -> None:
    """Draw some results, of which at least one has outputs. The others are crosses on the axis."""
    columns = {name: [case[name] for case, _ in results] for name in results[0][0]}
    varied = sorted(columns, key=lambda name: -len(set(columns[name])))
    varied[1:] = [name for name in varied[1:] if len(set(columns[name])) > 1]
    good = np.array(["end" in result for _, result in results])
    outputs = list(results[good.argmax()][1]["end"])[:MOST_PANELS]
    x, x_label = shown(model, varied[0], columns[varied[0]])
    z, z_label = shown(model, varied[1], columns[varied[1]]) if varied[1:] else (np.zeros(len(x)), "")
    across = math.ceil(math.sqrt(len(outputs)))
    down = math.ceil(len(outputs) / across)
    figure = Figure(figsize=(1.6 + 3.6 * across, 0.6 + 2.8 * down), dpi=80, layout="constrained")
    panels, shades = [figure.add_subplot(down, across, i + 1) for i in range(len(outputs))], None
    for axes, name in zip(panels, outputs, strict=True):
        y, y_label = shown(model, name, [r["end"][name][-1] if "end" in r else math.nan for _, r in results])
        if len(set(z)) > MOST_LINES and z.dtype.kind == "f":
            shades = axes.scatter(x, y, c=z, s=8)
        for level in [] if shades else sorted(set(z)):
            order = np.argsort(x[z == level])
            label = f"{level:.4g}" if z.dtype.kind == "f" else level
            axes.plot(x[z == level][order], y[z == level][order], "." if varied[2:] else ".-", label=label)
        if not good.all():
            axes.plot(x[~good], np.zeros((~good).sum()), "rx", transform=axes.get_xaxis_transform(), clip_on=False)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
    if shades:
        figure.colorbar(shades, ax=panels, label=z_label)
    elif z_label:
        figure.legend(*panels[0].get_legend_handles_labels(), title=z_label, loc="outside right center", frameon=False)
    figure.suptitle(title)
    figure.savefig(path.with_suffix(".partial"), format="png")
    path.with_suffix(".partial").replace(path)
