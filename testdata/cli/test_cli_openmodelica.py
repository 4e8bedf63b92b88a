"""The commands on OpenModelica's exports."""

import io
import json
import math
import re
import subprocess

import numpy as np
import pytest

RAMP = "time,Q1\n0,0\n300,100\n"


@pytest.fixture(scope="module")
def gofmu(dist):
    def call(*arguments, table=None, code=0):
        done = subprocess.run([dist / "gofmu", *arguments], input=table, capture_output=True, text=True, timeout=300)
        assert done.returncode == code, done.stderr + done.stdout
        return done

    return call


def rows(done):
    return np.genfromtxt(io.StringIO(done.stdout), delimiter=",", names=True)


@pytest.fixture(scope="module")
def native(modelica_fmu, shared):
    """The TCLab with both interfaces. Its co-simulation takes Euler steps."""
    return modelica_fmu(shared / "peers/Native.mo")


@pytest.fixture(scope="module")
def native_on_cvode(omc, shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cvode")
    said = omc(
        f'loadFile("{shared}/peers/Native.mo"); setCommandLineOptions("--fmiFlags=s:cvode");\n'
        'buildModelFMU(Native, fmuType="cs"); getErrorString();\n',
        folder,
    )
    assert (folder / "Native.fmu").exists(), said
    return folder / "Native.fmu"


@pytest.fixture(scope="module")
def events(modelica_fmu, root):
    return modelica_fmu(root / "testdata/cli/Events.mo", kind="me")


def test_a_ramp_at_long_steps(gofmu, dist, native, native_on_cvode):
    for fmu, allowed in ((dist / "TCLab.fmu", 0.005), (native, 0.005), (native_on_cvode, 0.1)):
        last = rows(gofmu("run", fmu, "--input", "-", "--step", "60", table=RAMP))["T1"][-1]
        print(f"{fmu}: {last:.3f} K")
        assert last == pytest.approx(349.47, abs=allowed)


def test_euler_steps_get_a_warning(gofmu, native):
    assert "explicit Euler" in gofmu("run", native, "--interface", "cs", "--stop", "0.1", "--step", "0.01").stderr


@pytest.mark.parametrize(("stop", "step"), [("3000", "500"), ("0.3", "0.1"), ("1300.1", "100.7")])
def test_a_run_to_any_stop_time(gofmu, native, native_on_cvode, stop, step):
    ours, theirs = (rows(gofmu("run", fmu, "--stop", stop, "--step", step)) for fmu in (native, native_on_cvode))
    assert ours["time"][-1] == theirs["time"][-1] == float(stop)
    assert theirs["T1"] == pytest.approx(ours["T1"], abs=0.01)


def test_events_and_a_delay_at_one_long_step(gofmu, events):
    table = "time,on\n0,1\n1.1,0\n1.2,1\n8,1\n"
    last = rows(gofmu("run", events, "--input", "-", "--step", "8", "--record", "*", table=table))[-1]
    assert (last["time"], last["ticks"], last["edges"]) == (8, 32, 2)
    assert last["x"] == pytest.approx(1 - math.exp(-4), abs=1e-6)
    assert last["crossed"] == pytest.approx(-2 * math.log(1 - 3**-0.5), abs=1e-5)
    assert last["area"] == pytest.approx(7.5 - 2 * (1 - math.exp(-3.75)), abs=1e-3)
    assert last["level"] == pytest.approx(1e-4, rel=1e-2)


def test_terminate_is_a_normal_end(gofmu, events):
    done = gofmu("run", events, "--set", "last=1.3")
    assert rows(done)["time"] == pytest.approx([0, 0.5, 1, 1.3])
    assert re.search(r"the model ended the run at 1\.3\d* s: time is up", done.stderr)


def test_a_failed_assertion_keeps_the_rows(gofmu, events, tmp_path):
    done = gofmu("run", events, "--set", "limit=0.7", "-o", tmp_path / "r.csv", code=1)
    assert "x is too high" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["r.csv.partial"]
    assert (tmp_path / "r.csv.partial").read_text().splitlines()[-1].startswith("2,")


def test_the_linear_model_is_that_of_our_own_tclab(gofmu, dist, native):
    def response(fmu):
        done = gofmu("linearize", fmu, "--set", "Q1=40", "--set", "Q2=20", "--at", "1h")
        assert "has moved" not in done.stderr
        m = json.loads(done.stdout)
        a, b, c, d = (np.array(m[name]) for name in "ABCD")
        order = [m["inputs"].index(name) for name in ("Q1", "Q2", "Tamb")]
        return np.array([c @ np.linalg.solve(1j * w * np.eye(6) - a, b) + d for w in (0, 0.01, 1)])[:, :, order]

    assert response(native) == pytest.approx(response(dist / "TCLab.fmu"), rel=1e-4, abs=1e-9)


def test_a_fit_through_model_exchange(gofmu, events):
    table = "time,x\n" + "".join(f"{t / 4},{1 - math.exp(-t / 4 / 3)}\n" for t in range(13))
    report = gofmu("fit", events, "--data", "-", "--param", "tau", table=table).stdout
    assert float(re.search(r"^tau +2 +(\S+)", report, re.M)[1]) == pytest.approx(3, rel=1e-5)


def test_check_finds_no_error(gofmu, native_on_cvode, events):
    for fmu in (native_on_cvode, events):
        assert ": 0 errors" in gofmu("check", fmu).stdout
