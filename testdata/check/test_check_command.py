"""`gofmu check` on the built-in FMUs and on another exporter's. internal/check trips each rule."""

import os
import re
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import fmpy
import pytest

EULER_LAG = """
from pythonfmu import Fmi2Causality, Fmi2Slave, Real

class Lag(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.u, self.y = 1.0, 0.0
        self.register_variable(Real("u", causality=Fmi2Causality.input))
        self.register_variable(Real("y", causality=Fmi2Causality.output))

    def do_step(self, time, step):
        self.y += step * (self.u - self.y) / 0.01
        return True
"""


def check(dist, *arguments, **options):
    command = [dist / "gofmu", "check", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def rules(done):
    return set(re.findall(r"(?:error|warning) \[([a-z-]+)\]", done.stdout))


@pytest.mark.parametrize("name", ["TCLab", "Calorimeter", "CO2Evaporator", "CO2Unit", "MarineChiller"])
def test_built_in_fmu_passes_every_part(dist, name):
    done = check(dist, "--strict", dist / f"{name}.fmu")
    parts, summary = done.stdout.split("\n\n")
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert summary.endswith("0 errors, 0 warnings\n")
    assert all(line.startswith("ok ") for line in parts.splitlines()), parts
    assert "incomplete" not in parts
    for interface in ("co-simulation", "Model Exchange"):
        assert f"{interface}: serialised state" in parts
        assert re.search(rf"{interface}: dependencies \([1-9]\d* observed", parts)


@pytest.mark.parametrize(
    ("name", "outputs"),
    [
        ("TCLab", ["T1", "T2"]),
        ("Calorimeter", ["Treactor", "Tsensor", "Qsensor", "Qwall"]),
        ("CO2Evaporator", ["zeta"]),
        ("CO2Unit", ["EAIT", "zeta"]),
        ("MarineChiller", ["Tsupply", "TseaOut", "Pevap", "Pcond"]),
    ],
)
def test_outputs_of_stored_heat_and_mass_declare_no_feed_through(dist, name, outputs):
    declared = {u.variable.name: u.dependencies for u in fmpy.read_model_description(dist / f"{name}.fmu").outputs}
    for output in outputs:
        assert declared[output]
        assert [v.name for v in declared[output] if v.causality == "input"] == []


def test_tclab_declares_just_what_is_observed(dist):
    # In each channel the heater follows 5 knowns, the fin bank 4, the sensor 3 and its reading 1.
    assert "Model Exchange: dependencies (26 observed; 0 more declared)" in check(dist, dist / "TCLab.fmu").stdout


def test_pythonfmu_is_judged(dist, tmp_path):
    (tmp_path / "lag.py").write_text(EULER_LAG)
    build = [sys.executable, "-m", "pythonfmu", "build", "-f", "lag.py", "--handle-state", "--serialize-state"]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)

    # Its description lacks InitialUnknowns and dependencies, and its library counts on the host for Python.
    alone = check(dist, tmp_path / "Lag.fmu")
    assert alone.returncode == 1
    assert rules(alone) == {"initial-unknowns", "feed-through", "load"}

    python = Path(sysconfig.get_config_var("LIBDIR"), sysconfig.get_config_var("INSTSONAME"))
    if python.suffix == ".a" or not python.exists():
        pytest.skip("this Python has no shared library for the FMU to use")
    hosted = check(dist, tmp_path / "Lag.fmu", env=os.environ | {"LD_PRELOAD": str(python)})
    assert rules(hosted) == {"initial-unknowns", "feed-through", "wrong-guid", "step-size"}, hosted.stdout
    assert re.search(r"ok +co-simulation: serialised state", hosted.stdout)


def test_the_exports_of_a_windows_library_are_read(dist, root, program, tmp_path):
    library, fmu = tmp_path / "Foreign.dll", tmp_path / "Foreign.fmu"
    compiler = program("x86_64-w64-mingw32-gcc")
    subprocess.run([compiler, "-shared", "-o", library, root / "testdata/cli/foreign.c", "-lpthread"], check=True)
    with zipfile.ZipFile(fmu, "w") as archive:
        archive.write(root / "testdata/cli/foreign.xml", "modelDescription.xml")
        archive.write(library, "binaries/win64/Foreign.dll")
    done = check(dist, fmu)
    assert rules(done) & {"exports", "architecture"} == {"exports"}
    assert "Foreign.dll does not export fmi2CancelStep, fmi2GetDirectionalDerivative, fmi2GetIntegerS" in done.stdout


def test_exit_codes(dist, tmp_path):
    renamed = tmp_path / "TCLab.zip"
    renamed.write_bytes((dist / "TCLab.fmu").read_bytes())
    assert check(dist, renamed).returncode == 0
    assert check(dist, renamed, "--strict").returncode == 1
    assert check(dist, renamed, "--timeout", "0s").returncode == 2
    absent = check(dist, tmp_path / "absent.fmu")
    assert (absent.returncode, absent.stdout) == (1, "")
    assert "absent.fmu" in absent.stderr
