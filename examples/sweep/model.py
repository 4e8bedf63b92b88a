"""An FMU's variables, and the reading of values for them."""

import difflib
import io
import math
import re
from pathlib import Path
from typing import Any

import fmpy

TRUTHS = {"true": True, "1": True, "false": False, "0": False}
QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)")


class Model:
    """An FMU as the sweep needs to know it. Bad input raises ValueError."""

    def __init__(self, path: Path) -> None:
        self.archive = path.read_bytes()
        try:
            self.description = fmpy.read_model_description(io.BytesIO(self.archive), validate=False)
        except Exception as error:
            raise ValueError(f"{path} is not an FMU: {error}") from None
        if self.description.fmiVersion != "2.0":
            raise ValueError(f"{path} is for FMI {self.description.fmiVersion}, and the sweep runs FMI 2.0")
        self.name = self.description.modelName
        self.variables = {v.name: v for v in self.description.modelVariables}

    def variable(self, name: str) -> Any:
        """Return a variable, or suggest what was meant."""
        if name not in self.variables:
            folded = {known.lower(): known for known in self.variables}
            near = " or ".join(folded[known] for known in difflib.get_close_matches(name.lower(), folded))
            raise ValueError(f"{self.name} has no variable {name}" + (f": did you mean {near}?" if near else ""))
        return self.variables[name]

    def settable(self, name: str) -> Any:
        """Return a variable to which a case can give a value."""
        v = self.variable(name)
        if v.variability == "constant" or (v.causality != "input" and v.initial not in ("exact", "approx")):
            raise ValueError(f"{name} cannot be set: {self.name} computes it")
        return v

    def outputs(self, names: list[str]) -> list[str]:
        """Check the names of what to record. None means every output."""
        for name in names:
            if self.variable(name).type == "String":
                raise ValueError(f"{name} is a text, which the sweep does not record")
        found = names or [n for n, v in self.variables.items() if v.causality == "output" and v.type != "String"]
        if not found:
            raise ValueError(f"{self.name} has no outputs: name what to record with --record")
        return list(dict.fromkeys(found))

    def attribute(self, name: str, attribute: str) -> Any:
        """Return a variable's attribute, or else its type's."""
        v = self.variables[name]
        return getattr(v, attribute) or getattr(v.declaredType, attribute, None)

    def scales(self, name: str) -> dict[str, tuple[float, float]]:
        """Return the factor and the offset from a variable's unit to each that the FMU defines for it."""
        own, relative = self.attribute(name, "unit"), self.attribute(name, "relativeQuantity") in (True, "true")
        shown = [d for unit in self.description.unitDefinitions if unit.name == own for d in unit.displayUnits]
        return {own or "": (1.0, 0.0)} | {d.name: (d.factor, 0.0 if relative else d.offset) for d in shown}

    def value(self, name: str, text: str, unit: str = "") -> Any:
        """Read a value. A number may be followed by a unit, which otherwise is the given one or the variable's."""
        v, text = self.variables[name], text.strip()
        items = {item.name: int(item.value) for item in getattr(v.declaredType, "items", None) or []}
        quantity = QUANTITY.fullmatch(text)
        if v.type == "String":
            return text
        if v.type == "Boolean" and text.lower() in TRUTHS:
            return TRUTHS[text.lower()]
        if text in items:
            return items[text]
        if v.type == "Boolean" or not quantity or not math.isfinite(float(quantity[1])):
            wanted = "true or false" if v.type == "Boolean" else " or ".join(items) or "a number"
            raise ValueError(f"{name} takes {wanted}, not {text!r}")
        number, unit = float(quantity[1]), (quantity[2] or unit).replace("°", "deg")
        if unit:
            if unit not in (scales := self.scales(name)):
                raise ValueError(f"{name} takes a number in {' or '.join(scales) or 'no unit'}, not in {unit!r}")
            number = (number - scales[unit][1]) / scales[unit][0]
        return self.fitted(name, number)

    def fitted(self, name: str, number: float) -> float:
        """Return a number in the variable's type."""
        if self.variables[name].type == "Real":
            return number
        if number != round(number) or abs(number) >= 2**31:
            raise ValueError(f"{name} takes whole numbers of 32 bits, not {number:g}")
        return round(number)

    def refusal(self, case: dict[str, Any]) -> str:
        """Say which value is out of its range, if any. An FMU may hold it at the limit, and answer for another case."""
        for name, value in case.items():
            low, high = float(self.attribute(name, "min") or "-inf"), float(self.attribute(name, "max") or "inf")
            if not isinstance(value, str) and not low <= value <= high:
                shown = f"{value:g} {self.attribute(name, 'unit') or ''}".strip()
                return f"{name} = {shown} is outside {low:g} to {high:g}"
        return ""

    def job(self, outputs: list[str], stop: float | None, step: float | None, timeout: float) -> dict[str, Any]:
        """Return what runner.py needs for each case. The default experiment fills in what is None."""
        experiment = self.description.defaultExperiment
        start = float(getattr(experiment, "startTime", None) or 0)
        stop = float(getattr(experiment, "stopTime", None) or start + 1) if stop is None else stop
        if not start < stop < math.inf:
            raise ValueError(f"--stop must be after the start time, {start:g} s")
        step = float(getattr(experiment, "stepSize", None) or (stop - start) / 500) if step is None else step
        if not (0 < step < math.inf and timeout > 0):
            raise ValueError("--step and --timeout must be above 0")
        times = {"start": start, "stop": stop, "step": min(step, stop - start), "times": [stop]}
        return times | {"outputs": outputs, "timeout": timeout, "schedule": None}
