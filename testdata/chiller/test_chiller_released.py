"""Regression tests: the chiller and the ship's FMUs against runs and states of the first release.

Each case in released/cases.json is a list of phases, which set values and then run for some seconds. The release
saved <case>.state after the first phase, and its outputs after each phase are in the case. Never write them again.
"""

import json
from contextlib import contextmanager
from pathlib import Path

import fmpy
import pytest

FOLDER = Path(__file__).with_name("released")
CASES = json.loads((FOLDER / "cases.json").read_text())


class Run:
    def __init__(self, fmu, description):
        self.fmu, self.time = fmu, 0
        self.variables = {v.name: v for v in description.modelVariables}

    def get(self, name):
        v = self.variables[name]
        return getattr(self.fmu, f"get{v.type}")([v.valueReference])[0]

    def set(self, values):
        for name, value in values.items():
            v = self.variables[name]
            getattr(self.fmu, f"set{v.type}")([v.valueReference], [value])

    def start(self, values):
        self.set(values)
        self.fmu.setupExperiment(tolerance=1e-8)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def advance(self, seconds):
        self.fmu.doStep(self.time, seconds)
        self.time += seconds

    def check(self, phase):
        for name, value in phase["outputs"].items():
            unit = self.variables[name].unit
            least = {"W": 1, "K": 1e-4, "%": 1e-3}.get(unit, 1e-5)
            assert self.get(name) == pytest.approx(value, rel=0 if unit == "K" else 1e-4, abs=least), name

    def follow(self, phases):
        for phase in phases:
            self.set(phase["set"])
            self.advance(phase["seconds"])
            self.check(phase)


@contextmanager
def opened(path, folder):
    description = fmpy.read_model_description(fmpy.extract(str(path), str(folder)), validate=False)
    fmu = fmpy.instantiate_fmu(str(folder), description, "CoSimulation")
    try:
        yield Run(fmu, description)
    finally:
        fmu.freeInstance()


@pytest.mark.parametrize("name", CASES)
def test_a_released_run_gives_the_same_result(dist, tmp_path, name):
    case = CASES[name]
    with opened(dist / case["fmu"], tmp_path) as run:
        run.start(case["start"])
        run.follow(case["phases"])


@pytest.mark.parametrize("name", [path.stem for path in sorted(FOLDER.glob("*.state"))])
def test_a_released_state_opens_and_continues(dist, tmp_path, name):
    case = CASES[name]
    first, *later = case["phases"]
    with opened(dist / case["fmu"], tmp_path / "a") as run, opened(dist / case["fmu"], tmp_path / "b") as fresh:
        run.fmu.setFMUstate(run.fmu.deserializeFMUState((FOLDER / f"{name}.state").read_bytes()))
        run.time = first["seconds"]
        run.check(first)
        # The outputs that the release lacked are those of a run that today's build made from the start.
        fresh.start(case["start"])
        fresh.follow([first])
        added = [n for n, v in run.variables.items() if v.causality == "output" and n not in first["outputs"]]
        assert added
        run.check({"outputs": {n: fresh.get(n) for n in added}})
        run.follow(later)


@pytest.mark.parametrize("name", ["Header", "HotelLoad", "RadarLoad", "Voyage"])
def test_the_ships_fmus_keep_their_variables(dist, name):
    variables = fmpy.read_model_description(dist / "ship" / f"{name}.fmu", validate=False).modelVariables
    today = {f"{v.name} {v.type} {v.causality} {v.unit or ''}".strip() for v in variables}
    assert set((FOLDER / f"{name}.txt").read_text().splitlines()) <= today
