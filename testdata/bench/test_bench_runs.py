"""The benchmark runs, and every side of it agrees with the reference. No time is judged."""

import os
import subprocess
import sys

import pytest


def bench(root, *arguments):
    command = [sys.executable, root / "internal/bench/bench.py", "--rounds", "1", "--length", "0.05", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture
def sundials(root):
    if not (root / ".tools/conda/include/sundials").is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("SUNDIALS (make conda) is missing")


def test_a_short_benchmark_passes_its_checks_of_accuracy(root, sundials):
    done = bench(root)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("SUNDIALS 7.")
    assert done.stdout.count("|\n|---") == 5
    assert "nan" not in done.stdout
    for peer in "CVODE, banded", "CVODE, KLU", "OpenModelica", "PythonFMU":
        assert peer in done.stdout


@pytest.mark.parametrize(
    "settings",
    [{}, {"SUN_BUILD_TYPE": "None", "SUN_C_COMPILER_FLAGS": "-g -fPIC"}, {"SUN_C_COMPILER_FLAGS": "-O2 -g -O0"}],
)
def test_a_sundials_that_is_not_optimised_is_refused(root, tmp_path, settings):
    header = tmp_path / "include/sundials/sundials_config.h"
    header.parent.mkdir(parents=True)
    header.write_text("".join(f'#define {k} "{v}"\n' for k, v in {"SUNDIALS_VERSION": "7.2.0", **settings}.items()))
    done = bench(root, "--sundials", tmp_path)
    assert done.returncode == 1
    assert "does not say that it was optimised" in done.stderr
