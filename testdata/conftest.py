"""Fixtures for every Python test."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from ctypes import byref
from pathlib import Path

import pytest
from fmpy import fmi2
from fmpy.logging import addLoggerProxy


def missing(what):
    """Skip a test for want of something, or fail it if CI is true."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is missing")


def succeed(command, **options):
    """Run a command, which must exit with 0, and return it with its output as text."""
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False, **options)
    assert done.returncode == 0, f"{command}: status {done.returncode}\n{done.stdout[-6000:]}\n{done.stderr[-6000:]}"
    return done


PRINTER = fmi2.fmi2CallbackLoggerTYPE(fmi2.printLogMessage)


@pytest.fixture(autouse=True)
def _fmpy_logger():
    """FMPy sends every FMU's messages to the last logger that it was given, even once that is freed, which crashes."""
    yield
    addLoggerProxy(byref(fmi2.fmi2CallbackFunctions(logger=PRINTER)))


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def dist(root):
    """The folder in which `make` leaves the tool and the FMUs."""
    return root / "dist"


@pytest.fixture(scope="session")
def shared(root):
    """The schemas and measurements beside the checkout."""
    path = root.parent / "shared"
    if not path.is_dir():
        missing("../shared")
    return path


@pytest.fixture(scope="session")
def program():
    """program(name) gives the path of a program on the PATH, or of an executable file, that the test needs."""
    return lambda name: shutil.which(name) or missing(name)


@pytest.fixture(scope="session")
def omc_environment(root, program):
    """The environment variables with which `omc` runs: those of .tools/conda if it is there, or else our own."""
    prefix = root / ".tools" / "conda"
    if not (prefix / "bin" / "omc").exists():
        program("omc")
        return dict(os.environ)
    listing = succeed([program("micromamba"), "run", "-p", str(prefix.resolve()), "env", "-0"]).stdout
    return dict(entry.split("=", 1) for entry in listing.split("\0") if "=" in entry)


@pytest.fixture(scope="session")
def omc(omc_environment):
    """omc(script, folder) runs the text of an OpenModelica script in a folder, and gives what it printed.

    A statement that fails does not fail the script: check its result, and print getErrorString().
    """

    def run(script, folder):
        (folder / "script.mos").write_text(script, encoding="utf-8")
        return succeed(["omc", "script.mos"], cwd=folder, env=omc_environment).stdout

    return run


@pytest.fixture(scope="session")
def modelica_fmu(omc, tmp_path_factory):
    """modelica_fmu(file, model, kind) gives the FMU that OpenModelica exports from a .mo file. Do not change it.

    The model is by default the file's name. The kind is "me", "cs" or "me_cs". Each is exported once per test run.
    """
    exports = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        exports = exports.parent

    def export(file, model=None, kind="me_cs"):
        model = model or file.stem
        name = model.replace(".", "_")
        folder = exports / f"export-{name}-{kind}-{hashlib.sha256(file.read_bytes()).hexdigest()[:12]}"
        folder.mkdir(exist_ok=True)
        fmu = folder / f"{name}.fmu"
        with (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not fmu.exists():
                shutil.copy(file, folder)
                printed = omc(
                    f'loadFile("{file.name}"); getErrorString();\n'
                    f'buildModelFMU({model}, version="2.0", fmuType="{kind}", fileNamePrefix="{name}");\n'
                    "getErrorString();\n",
                    folder,
                )
                assert fmu.exists(), printed
        return fmu

    return export


@pytest.fixture(scope="session")
def wine(root, program, tmp_path_factory):
    """The environment of a Wine of the tests' own, whose server ends with them."""
    mingw = program("x86_64-w64-mingw32-gcc")
    prefix = tmp_path_factory.mktemp("wine")
    env = os.environ | {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
    }
    env.pop("DISPLAY", None)
    quiet = {"env": env, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "timeout": 240}
    subprocess.run([program("wineserver"), "--persistent=600"], check=True, **quiet)
    try:
        subprocess.run([program("wine"), "wineboot", "--init"], check=True, **quiet)
        random = prefix / "drive_c/windows/system32/bcryptprimitives.dll"  # Go needs it, and Wine 8 lacks it.
        if not random.exists():
            source = root / "testdata" / "importers" / "prng.c"
            succeed([mingw, "-Wall", "-Wextra", "-Werror", "-shared", source, "-o", random, "-ladvapi32"])
        yield env
    finally:
        subprocess.run(["wineserver", "--kill"], check=False, **quiet)
        shutil.rmtree(prefix, ignore_errors=True)


@pytest.fixture
def run_example(root, dist, tmp_path):
    """run_example(name, command) copies examples/<name> out of the checkout, and runs a shell command in the copy.

    The command must be in the example's README, and must succeed. `gofmu` and the tests' `python` lead the PATH of
    `environment`, by default our own. The copy has none of the example's pictures, so that a test sees those that
    the command makes. It gives the copy's folder and what the command printed.
    """

    def run(name, command, environment=os.environ):
        folder, tools = tmp_path / name, tmp_path / "bin"
        if not folder.exists():
            shutil.copytree(root / "examples" / name, folder, ignore=shutil.ignore_patterns("*.png", "__pycache__"))
        assert command in (folder / "README.md").read_text(encoding="utf-8")
        tools.mkdir(exist_ok=True)
        shutil.copy(dist / "gofmu", tools)
        path = os.pathsep.join([str(tools), str(Path(sys.executable).parent), environment["PATH"]])
        done = succeed(command, shell=True, cwd=folder, env={**environment, "PATH": path})
        return folder, done.stdout + done.stderr

    return run
