"""Several runs in one fit: simulated ones against the values that made them and against SciPy, and measured ones."""

import subprocess

import numpy as np
import pytest
from lxml import etree
from scipy.optimize import least_squares
from test_fit_command import APMONITOR, BOARD, CELSIUS, Report, save, simulate

TRUE = {"alpha1": 0.008, "alpha2": 0.0045}  # The defaults are 0.01 and 0.0075.
ROOMS = [293.15, 299.15]
HEATERS = [{"Q1": 60, "Q2": 0}, {"Q1": 0, "Q2": 80}]
NOISE = 0.1


def sensors(dist, values, run):
    result = simulate(dist, "TCLab", ["T1", "T2"], values | HEATERS[run], stop=400, step=4)
    return np.concatenate([result["T1"], result["T2"]])


@pytest.fixture(scope="module")
def runs(dist, tmp_path_factory):
    """The flags for a simulated run of each heater, in rooms that the tables do not give, and the readings."""
    folder, random, flags, readings = tmp_path_factory.mktemp("joint"), np.random.default_rng(3), [], []
    for run, room in enumerate(ROOMS):
        readings.append(sensors(dist, TRUE | {"Tamb": room}, run) + random.normal(0, NOISE, 202))
        columns = {"time": np.arange(101) * 4} | {name: np.full(101, value) for name, value in HEATERS[run].items()}
        columns |= dict(zip(["T1", "T2"], np.split(readings[-1], 2), strict=True))
        flags += ["--data", save(folder / f"heater{run + 1}.csv", columns)]
    return flags, readings


def test_a_run_of_each_heater_gives_both_heaters(dist, runs):
    rooms = [f"--set=Tamb@{run + 1}={room}" for run, room in enumerate(ROOMS)]
    fit = Report(dist, "TCLab", *runs[0], *rooms, "--param", *TRUE)
    for name, value in TRUE.items():
        assert abs(fit.value(name) - value) < 3 * fit.error(name) < 0.002 * value
    for name in ("T1@1", "T2@1", "T1@2", "T2@2"):
        count, _, after, _, data = fit.rows[name]
        assert (count, float(after), data) == ("101", pytest.approx(NOISE, rel=0.2), f"heater{name[-1]}.csv")
    assert Report(dist, "TCLab", *runs[0][:2], rooms[0], "--param", *TRUE).rows["alpha2"][2] == "no effect"


def test_a_room_for_each_run_is_fitted_as_scipy_fits_it(dist, runs, tmp_path):
    flags, readings = runs
    scale = np.array([*TRUE.values(), *ROOMS])

    def residuals(x):
        shared, rooms = dict(zip(TRUE, (x * scale)[:2], strict=True)), (x * scale)[2:]
        return np.concatenate([sensors(dist, shared | {"Tamb": rooms[run]}, run) - readings[run] for run in (0, 1)])

    theirs = least_squares(residuals, np.ones(4), diff_step=1e-4, ftol=1e-6)
    errors = np.sqrt(np.diag(np.linalg.inv(theirs.jac.T @ theirs.jac)) * 2 * theirs.cost / (404 - 4)) * scale
    saved, plot = tmp_path / "board.params", tmp_path / "fit.svg"
    fit = Report(dist, "TCLab", *flags, "--param", *TRUE, "Tamb@each", "-o", saved, "--plot", plot)
    for name, value, error in zip([*TRUE, "Tamb@1", "Tamb@2"], theirs.x * scale, errors, strict=True):
        assert fit.value(name) == pytest.approx(value, abs=0.1 * error)
        assert fit.error(name) == pytest.approx(error, rel=0.05)
    assert all(label in plot.read_text() for label in ("T1@1 measured", "T2@2 fitted", "Q2@2 (input)"))
    lines = saved.read_text().splitlines()
    assert [line.split()[0] for line in lines[1:] if not line.startswith("#")] == list(TRUE)
    assert any(line.startswith("# Tamb@2 = 299.1") for line in lines)


def test_two_measured_runs_share_a_board(dist, shared):
    data = [f"--data={shared}/measured/tclab/apmonitor/{name}" for name in ("steps.txt", "random_a.txt")]
    own = ["Tamb@each", "offset2@each"]
    fit = Report(dist, "TCLab", *data, *APMONITOR, *CELSIUS, "--param", *BOARD[1:], *own)
    assert all(float(fit.rows[name][2]) < 1 for name in ("T1@1", "T2@1", "T1@2", "T2@2"))
    assert "cannot tell apart" not in fit.text


def test_a_parameter_set_meets_the_schema_and_is_read_back(root, dist, shared, runs, tmp_path):
    schema = etree.XMLSchema(etree.parse(shared / "schemas/ssp1/SystemStructureParameterValues.xsd"))
    saved = tmp_path / "board.ssv"
    fit = Report(dist, "TCLab", *runs[0][:2], "--param", "alpha1", "Tamb", "-o", saved)
    for path in (saved, root / "internal/params/testdata/version1.ssv"):  # The sample has every type.
        schema.assertValid(etree.parse(path))
    tree = etree.parse(saved)
    assert dict(tree.find(".//{*}Unit[@name='W/%']/{*}BaseUnit").attrib) == {
        "kg": "1",
        "m": "2",
        "s": "-3",
        "factor": "100",
    }
    command = [dist / "gofmu", "run", dist / "TCLab.fmu", "--params", saved, "--stop", "0", "--record", "alpha1"]
    assert float(subprocess.check_output(command).split(b",")[-1]) == pytest.approx(fit.value("alpha1"), rel=1e-5)
