"""The command of examples/ship, and the released one that forwards to it."""

import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from ship_assembly import STRUCTURE

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "examples" / "ship"
BUILT = ["--fmus", ROOT / "dist", "--fmus", ROOT / "dist" / "ship"]
RADAR = 'source="RadarLoad.fmu"/>'


def radar_with(name, value):
    initial = f'<InitialValue variable="{name}"><Real value="{value}"/></InitialValue>'
    return f"{RADAR[:-2]}><InitialValues>{initial}</InitialValues></Simulator>"


@pytest.fixture
def ship(monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ship.py", *map(str, arguments)])
        runpy.run_path(str(EXAMPLE / "ship.py"), run_name="__main__")

    return run


def test_the_example_runs_outside_the_checkout(run_example):
    folder, output = run_example("ship", "python ship.py")
    assert "Ran 1800 s in libcosim" in output
    assert "cut out: there is a blackout" in output
    assert "energy does not close" not in output
    assert (folder / "out" / "ship.png").read_bytes().startswith(b"\x89PNG")
    table = np.genfromtxt(folder / "out" / "ship.csv", delimiter=",", names=True, deletechars="")
    assert table["generator.frequency"][[0, 2620, -1]] == pytest.approx([60, 0, 60], abs=1)


def test_the_released_command_gives_the_released_result(tmp_path):
    """A regression test: the figures are those that the first release printed."""
    folder, picture = tmp_path / "a ship", tmp_path / "plant.svg"
    command = [sys.executable, ROOT / "testdata" / "ship" / "ship.py", "--step", "0.5", "-o", folder, "--plot", picture]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True).stdout
    assert "Supply: 6.66 to 6.73 °C" in output
    assert "loads 981.28, compressors 186.47, sea 1093.40, stored 74.23, residual 0.12" in output
    assert (folder / "ship.csv").read_text().partition("\n")[0] == (
        "time,voyage.Tsea,hotel.Q,radar.Q,chiller1.Qevap,chiller2.Qevap,chiller1.power,chiller2.power,"
        "header.Treturn,header.Tsupply"
    )
    assert "<svg" in picture.read_text()
    assert (folder / "Ship.ssp").exists()


@pytest.mark.parametrize(("step", "warns"), [(2, False), (60, True)])
def test_too_long_a_step_is_told(ship, tmp_path, capsys, step, warns):
    ship(*BUILT, "-o", tmp_path, "--step", step)
    out, err = capsys.readouterr()
    assert f"in steps of {step} s" in out
    assert ("energy does not close" in err) == warns
    table = np.loadtxt(tmp_path / "ship.csv", delimiter=",", skiprows=1)
    assert len(table) == 1 + 1800 // step
    assert table[-1, :2] == pytest.approx([1800, 305.15])


def test_an_fmu_of_the_users_is_found_beside_the_system(ship, tmp_path):
    (tmp_path / "mine").mkdir()
    shutil.copy(ROOT / "dist" / "ship" / "Voyage.fmu", tmp_path / "mine" / "Arctic.fmu")
    text = (EXAMPLE / STRUCTURE).read_text().replace("Voyage.fmu", "mine/Arctic.fmu").replace(">1800<", ">10<")
    (tmp_path / STRUCTURE).write_text(text)
    ship(*BUILT, "--system", tmp_path / STRUCTURE, "-o", tmp_path / "out")
    assert 'source="Arctic.fmu"' in (tmp_path / "out" / STRUCTURE).read_text()
    with pytest.raises(SystemExit, match="the output would replace"):
        ship(*BUILT, "--system", tmp_path / STRUCTURE, "-o", tmp_path)
    assert (tmp_path / STRUCTURE).read_text() == text


def test_a_missing_tool_is_named(ship, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit, match="gofmu is not on the PATH"):
        ship("-o", tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"radar" name="chilledWaterIn"',
            '"radar" name="water"',
            "RadarLoad_OspModelDescription.xml has no group water",
        ),
        (
            '"hotel" name="Tsea"',
            '"hotel" name="Qinternal"',
            "voyage.Tsea and hotel.Qinternal are not .* one type and unit",
        ),
        ('"hotel" name="Tsea"', '"hotel" name="Tocean"', "hotel has no variable Tocean"),
        ('"hotel" name="Tsea"', '"galley" name="Tsea"', "there is no simulator galley"),
        ('"externalLoop"', '"external"', "chiller1 has no variable external"),
        (RADAR, radar_with("width", -3), "radar.width is -3, but must be a number from 0 to inf"),
        (RADAR, radar_with("width", "1,5"), "radar.width is 1,5, but must be a number"),
        ("<EndTime>1800</EndTime>", "", "needs .* an EndTime"),
        ("<BaseStepSize>0.5", "<BaseStepSize>0", "needs a positive BaseStepSize"),
        ("RadarLoad.fmu", "Sonar.fmu", "Sonar.fmu is not in "),
        ("</Simulators>", "", "tag mismatch: Simulators line 8"),
    ],
)
def test_mistakes_in_the_structure_are_named_and_replace_nothing(ship, tmp_path, old, new, message):
    system, earlier = tmp_path / "system.xml", tmp_path / "out" / STRUCTURE
    system.write_text((EXAMPLE / STRUCTURE).read_text().replace(old, new, 1))
    earlier.parent.mkdir()
    earlier.write_text("good")
    with pytest.raises(SystemExit) as stop:
        ship(*BUILT, "--system", system, "-o", earlier.parent)
    assert re.search(message, stop.value.code)
    assert earlier.read_text() == "good"
