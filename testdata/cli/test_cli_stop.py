"""The commands on a model that warns, stops, reads a resource and has an enumeration."""

import json
import re
import subprocess

import pytest


@pytest.fixture(scope="module")
def gofmu(root, dist, tmp_path_factory):
    """Runs a command on the tank, which drains from 2 at 0.8 a second."""
    folder = tmp_path_factory.mktemp("tank")
    subprocess.run([dist / "gofmu", "build", "./testdata/cli/models", "-o", folder], cwd=root, check=True)

    def call(command, *arguments, table=None, code=0):
        line = [dist / "gofmu", command, folder / "Tank.fmu", *arguments]
        done = subprocess.run(line, input=table, capture_output=True, text=True, timeout=300)
        assert done.returncode == code, done.stderr + done.stdout
        return done

    return call


def numbers(done):
    return [float(cell) for row in done.stdout.split()[1:] for cell in row.split(",")]


@pytest.mark.parametrize("interface", ["cs", "me"])
def test_run_warns_and_ends_with_a_last_row(gofmu, interface):
    done = gofmu("run", "--interface", interface)
    assert numbers(done) == pytest.approx([0, 2, 1, 1.2, 2, 0.4, 2.5, 0], abs=1e-9)
    assert re.search(r"^warning: .*1\.875 s: the tank is low$", done.stderr, re.M)
    assert done.stderr.endswith("note: the model ended the run at 2.5 s: the tank is empty\n")

    done = gofmu(
        "run", "--interface", interface, "--input", "-", "--step", "9", table="time,Valve\n0,Full\n1,Half\n9,Half\n"
    )
    assert numbers(done) == pytest.approx([0, 2, 4, 0], abs=1e-9)


def test_check_passes(gofmu):
    assert gofmu("check", "--strict").stdout.count("to 2.5 s in steps of 1 s, where the FMU ended it") == 2


def test_linearize_before_and_after_the_end(gofmu):
    assert json.loads(gofmu("linearize", "--at", "2").stdout)["B"] == [[pytest.approx(1)]]
    assert "the tank is empty; choose an earlier --at" in gofmu("linearize", "--at", "3", code=1).stderr


def test_a_fit_steps_back_from_values_at_which_the_model_stops(gofmu):
    table = "time,Level\n0,2\n1,1.01\n2,0.02\n"
    report = gofmu("fit", "--data", "-", "--param", "Rate", table=table).stdout
    assert float(re.search(r"^Rate +0\.8 +(\S+)", report, re.M)[1]) == pytest.approx(0.99, rel=1e-5)
    assert "the tank is empty" in gofmu("fit", "--data", "-", "--param", "Rate", table=table + "3,0\n", code=1).stderr
