"""The TCLab in a class: warm starts under `gofmu fit`, and examples/tclab outside the checkout."""

import json
import re
import subprocess
import sys

import fmpy
import numpy as np
import pytest

APMONITOR = ["--hold", "--unit=T1=degC", "--unit=T2=degC"] + [
    f"--column={pair}" for pair in ("Q1=Heater 1", "Q2=Heater 2", "T1=Temperature 1", "T2=Temperature 2")
]


def rows(report):
    """The cells of each row of a report's tables, by its first."""
    return {row[0]: row[1:] for row in (re.split(r"  +", line) for line in report.splitlines())}


def fit(dist, *arguments):
    return rows(subprocess.check_output([dist / "gofmu", "fit", dist / "TCLab.fmu", *arguments], text=True))


def errors(report, title):
    return [float(x) for x in re.search(rf"{title}: T1 / T2 within (\S+) / (\S+) K", report).groups()]


@pytest.fixture
def exercise(root, dist, tmp_path, monkeypatch):
    """Run the example's script on the built FMU."""
    monkeypatch.setenv("PATH", str(dist), prepend=":")
    command = [sys.executable, root / "examples/tclab/exercise.py", "--fmu", dist / "TCLab.fmu", "-o", tmp_path]
    return lambda *flags: subprocess.run([*command, *flags], capture_output=True, text=True, check=False)


def test_a_joint_fit_recovers_each_runs_warm_start(dist, tmp_path):
    board, rng = {"h": 20, "sensorConductance": 0.005}, np.random.default_rng(3)
    runs = [({"Q1": 70, "Q2": 0, "Tamb": 297.15}, (30, 8)), ({"Q1": 0, "Q2": 60, "Tamb": 293.15}, (-3, 17))]
    flags = []
    for n, (inputs, (first, second)) in enumerate(runs, 1):
        values = board | inputs | {"dTstart1": first, "dTstart2": second}
        run = fmpy.simulate_fmu(dist / "TCLab.fmu", start_values=values, stop_time=400, output_interval=2)
        table = np.column_stack([run["time"], *(rng.normal(run[name], 0.1) for name in ("T1", "T2"))])
        np.savetxt(tmp_path / f"{n}.csv", table, delimiter=",", header="time,T1,T2", comments="")
        flags += ["--data", tmp_path / f"{n}.csv", *(f"--set={name}@{n}={value}" for name, value in inputs.items())]
    report = fit(dist, *flags, "--param", *board, "dTstart1@each", "dTstart2@each")
    for n, (_, start) in enumerate(runs, 1):
        assert [float(report[f"dTstart{side}@{n}"][1]) for side in (1, 2)] == pytest.approx(start, abs=0.1)
    assert {name: float(report[name][1]) for name in board} == pytest.approx(board, rel=0.03)


def test_the_examples_board_follows_a_real_run_from_its_warm_middle(root, dist, shared):
    log = shared / "measured/tclab/apmonitor/random_a.txt"
    room = ["--set=Tamb=20.4degC", "--set=offset1=0.69", "--set=offset2=-0.69"]
    flags = ["--data", log, *APMONITOR, "--params", root / "examples/tclab/board.params", *room]
    report = fit(dist, *flags, "--start=300", "--param", "dTstart1", "dTstart2")
    for name in ("T1", "T2"):
        assert float(report[name][1]) > 10
        assert float(report[name][2]) < 1


def test_the_example_runs_outside_the_checkout(run_example):
    folder, output = run_example("tclab", "python exercise.py")
    assert "simulated" in output
    assert max(errors(output, "Prediction of a simulated warm run")) < 0.3
    fitted = json.loads((folder / "out/fitted.json").read_text())["parameters"]
    true = dict(re.findall(r"^(\w+) = (\S+).*# fitted", (folder / "board.params").read_text(), re.MULTILINE))
    assert len(true) == 5
    assert {name: fitted[name]["value"] for name in true} == pytest.approx({n: float(v) for n, v in true.items()}, 0.1)
    for tuning in ("Ziegler-Nichols", "AMIGO"):
        overshoot, mean_error = map(float, rows(output)[tuning][-2:])
        assert overshoot < 2
        assert mean_error < 1.5
    assert (folder / "out/tclab.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_takes_real_logs(exercise, shared):
    logs = shared / "measured/tclab/apmonitor"
    done = exercise("--fit", logs / "steps.txt", "--predict", logs / "random_a.txt", "--gains", "0.5", "1e9", "0")
    assert max(errors(done.stdout, "Prediction of random_a.txt")) < 1, done.stderr
    assert float(rows(done.stdout)["yours"][-1]) > 10  # So weak a P controller gets less than a third of the way.


def test_the_example_fits_a_real_warm_log_once_it_knows_the_room(exercise, shared, tmp_path):
    header, *lines = (shared / "measured/tclab/apmonitor/steps.txt").read_text().splitlines()
    log = tmp_path / "warm.csv"
    log.write_text("\n".join([header, *lines[250:]]).replace(",", ";").replace(".", ","))
    assert "warm.csv starts warm" in exercise("--fit", log).stderr
    report = exercise("--fit", log, "--room", "20.4").stdout
    assert float(rows(report)["dTstart1@1"][1]) == pytest.approx(float(lines[250].split(",")[3]) - 20.4, abs=2)
    fitted = [float(rows(report)[name][2]) for name in ("T1", "T2")]
    assert errors(report, "Fit of warm.csv") == pytest.approx(fitted, abs=0.01)
    assert max(fitted) < 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,50,0,21,21\n" * 20, "it needs a header"),
        ("Time (min),Q1,T1,T2\n" + "0,50,21,21\n" * 20, '"Time (min)" must be in s'),
        ("Time,Q1,T1,T2\n" + "0,50,294,294\n" * 20, "must be in degC"),
        ("Time,Q1,T1,T2\n" + "0,50,21,21\n" * 20 + "1,50\n", '"1,50" is too short'),
    ],
)
def test_the_example_names_what_is_wrong_with_a_log(exercise, tmp_path, text, message):
    (tmp_path / "log.csv").write_text(text)
    done = exercise("--fit", tmp_path / "log.csv")
    assert done.returncode == 1
    assert message in done.stderr
