"""Regression tests: the calorimeter and the TCLab against runs and states of the first release.

Each case in released/cases.json is a list of phases, which set values and then run for some seconds. The release
saved <case>.state after the first phase, and its outputs after each phase are in the case. Never write them again.
"""

import json
from pathlib import Path

import fmpy
import pytest

FOLDER = Path(__file__).with_name("released")
CASES = json.loads((FOLDER / "cases.json").read_text())


@pytest.fixture
def opened(dist, tmp_path, case):
    """An instance of the case's FMU, and functions that set and get its variables by name."""
    folder = fmpy.extract(dist / CASES[case]["fmu"], tmp_path)
    description = fmpy.read_model_description(folder, validate=False)
    fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation")
    variables = {v.name: v for v in description.modelVariables}

    def put(values):
        for name, value in values.items():
            getattr(fmu, f"set{variables[name].type}")([variables[name].valueReference], [value])

    yield fmu, put, lambda name: fmu.getReal([variables[name].valueReference])[0]
    fmu.freeInstance()


def follow(opened, time, phases):
    fmu, put, get = opened
    for phase in phases:
        put(phase["set"])
        fmu.doStep(time, phase["seconds"])
        time += phase["seconds"]
        assert {name: get(name) for name in phase["outputs"]} == pytest.approx(phase["outputs"], rel=0, abs=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_a_released_run_gives_the_same_result(opened, case):
    fmu, put, _ = opened
    put(CASES[case]["start"])
    fmu.setupExperiment(tolerance=1e-8)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    follow(opened, 0, CASES[case]["phases"])


@pytest.mark.parametrize("case", CASES)
def test_a_released_state_opens_and_continues(opened, case):
    fmu, _, get = opened
    first, steady, *later = CASES[case]["phases"]
    fmu.setFMUstate(fmu.deserializeFMUState((FOLDER / f"{case}.state").read_bytes()))
    assert {name: get(name) for name in first["outputs"]} == pytest.approx(first["outputs"], rel=1e-9, abs=1e-9)
    metered = CASES[case]["fmu"] == "Calorimeter.fmu"
    if metered:
        reaction = first["set"]["Qreaction"]
        assert get("fluidMass") == CASES[case]["start"].get("mass", 0.1)
        assert get("heatMeasured") == 0
        assert get("Qmeasured") == pytest.approx(reaction)
    follow(opened, first["seconds"], [steady])
    if metered:
        assert get("heatMeasured") == pytest.approx(reaction * steady["seconds"], rel=0.005)
    follow(opened, first["seconds"] + steady["seconds"], later)
