"""Every plant, in both blocks and in both of PyFMI's interfaces, agrees with `gofmu run`."""

import json
import subprocess

import numpy as np
import pytest
from omcruns import HERE, Simulator, read_csv, wrap
from plantcases import CASES, CHANGE, STOP, worst_error

# Not the instant of the change, where gofmu run's row is from before it. Odd seconds miss the CO2 valve's periods too.
TIMES = np.arange(1, STOP, 2)
every_case = pytest.mark.parametrize("name", CASES)


def literal(value):
    return str(value).lower()


def source(block):
    """Write a model that holds every case. A modifier a.b=1 is short for a(b=1)."""
    declarations, equations = [], []
    for name, case in CASES.items():
        modifiers = [f"{p}={literal(v)}".replace("outer", "'outer'") for p, v in case.parameters.items()]
        if block == "CoSimulation":
            modifiers.append("fmu_tolerance=1e-8")
        declarations.append(
            f"{case.plant}.{block} {name}({', '.join(modifiers + [f'use_{u}=true' for u in case.inputs])});"
        )
        for u, (before, after) in case.inputs.items():
            equations.append(f"{name}.{u} = if time < {CHANGE} then {literal(before)} else {literal(after)};")
    experiment = f"annotation(experiment(StopTime={STOP}, Interval=1, Tolerance=1e-8));"
    return "\n".join(["model Plants", *declarations, "equation", *equations, experiment, "end Plants;"])


@pytest.fixture(scope="module")
def expected(dist, tmp_path_factory):
    return {name: case.reference(dist, tmp_path_factory.mktemp(name)) for name, case in CASES.items()}


@pytest.fixture(scope="module", params=["ModelExchange", "CoSimulation"])
def run(request, omc, omc_environment, dist, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "Plants.mo").write_text(source(request.param))
    files = [wrap(dist, dist / f"{plant}.fmu", folder) for plant in {case.plant for case in CASES.values()}]
    return Simulator(omc, omc_environment, folder, [*files, folder / "Plants.mo"], "Plants").run()


def assert_agreement(expected, actual):
    errors = {name: worst_error(column[TIMES], actual(name)) for name, column in expected.items() if name != "time"}
    assert {name: error for name, error in errors.items() if not error < 1e-3} == {}


def test_the_cases_hold_a_stop_a_trip_and_cycling(expected):
    assert expected["stopped"]["power"][-1] < 1 < expected["stopped"]["power"][CHANGE]
    assert expected["tripped"]["cutout"][CHANGE] == 0 < expected["tripped"]["cutout"][-1]
    assert np.count_nonzero(np.diff(expected["truck"]["phase"])) >= 6


@every_case
def test_a_block_agrees_with_gofmu_run(run, expected, name):
    assert_agreement(expected[name], lambda output: run.at(f"{name}.{output}", TIMES))


@pytest.fixture(scope="module")
def pyfmi(root, dist, program, tmp_path_factory):
    """The folder of PyFMI's results, from the Python that has it."""
    python, folder = program(root / ".tools" / "conda" / "bin" / "python"), tmp_path_factory.mktemp("pyfmi")
    cases = {name: [str(dist / f"{c.plant}.fmu"), c.parameters, c.inputs] for name, c in CASES.items()}
    command = [python, HERE / "pyfmi_run.py", json.dumps(cases), str(CHANGE), str(STOP)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    return folder


@every_case
@pytest.mark.parametrize("kind", ["ME", "CS"])
def test_pyfmi_agrees_with_gofmu_run(pyfmi, expected, name, kind):
    columns = read_csv(pyfmi / f"{name}-{kind}.csv")
    rows = np.searchsorted(columns["time"], TIMES + 1e-6) - 1
    assert_agreement(expected[name], lambda output: columns[output][rows])
