"""The chiller's map, by the released path and flags. Every cluster here is on the loopback interface."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

SCRIPT = Path(__file__).with_name("sweep.py")


def sweep(folder, *args):
    """Return the finished process and the rows that it wrote."""
    command = [sys.executable, SCRIPT, "-o", ".", *args]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300, check=False)
    table = folder / "sweep.csv"
    return run, list(csv.DictReader(table.read_text().splitlines())) if table.exists() else None


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    run, rows = sweep(tmp_path_factory.mktemp("serial"), "--serial")
    assert run.returncode == 0, run.stderr
    return rows


def test_a_local_cluster_equals_a_serial_run(tmp_path, serial):
    run, rows = sweep(tmp_path, "--workers", "2")
    assert run.returncode == 0, run.stderr
    assert len({(row["heatLoad"], row["Tsea"]) for row in rows}) >= 200
    assert rows == serial
    assert (tmp_path / "efficiency.png").read_bytes().startswith(b"\x89PNG")


def test_the_map_is_physical(serial):
    assert {row["status"] for row in serial} == {"ok"}
    load, sea, supply, cooling, cop = (
        np.array([float(row[name]) for row in serial]).reshape(21, 11)
        for name in ("heatLoad", "Tsea", "Tsupply", "Qevap", "COP")
    )
    assert cooling == pytest.approx(load, rel=1e-3)
    lifting = sea > supply
    assert (cop[lifting] < (supply / (sea - supply))[lifting]).all()  # Carnot
    assert (cop[:, 0] > cop[:, -1]).all()


def own_cluster(threads):
    """A scheduler with one worker process."""
    return LocalCluster(
        n_workers=1,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def test_a_scheduler_gets_the_fmu_and_failures_lose_nothing(tmp_path, dist, serial):
    # Workers would not find this relative path.
    shutil.copy(dist / "MarineChiller.fmu", tmp_path / "here only.fmu")
    with own_cluster(threads=2) as cluster:
        cases = "--loads 50 100 160 100000 --seas 35 60".split()
        run, rows = sweep(tmp_path, "here only.fmu", "--scheduler", cluster.scheduler_address, *cases)
        assert cluster.scheduler.n_tasks > 1
    assert run.returncode == 1, run.stderr
    assert [row["status"] for row in rows[::2]] == ["ok", "ok", "off set point", "failed"]
    assert rows[0] in serial
    assert rows[2] in serial
    assert rows[4]["COP"] == ""
    assert "100000 % load, 35 °C: failed:" in run.stderr
    assert "boil" in rows[6]["message"]
    assert {row["message"] for row in rows[1::2]} == {"Tsea = 333.15 K is outside 271.15 to 313.15"}
    assert (tmp_path / "efficiency.png").exists()


@pytest.mark.parametrize("grid", ["--loads 50 --seas 5 10 15", "--loads 50 60 --seas 70 80"])
def test_any_grid_has_a_map(tmp_path, grid):
    _, rows = sweep(tmp_path, "--serial", "--plot", "map.svg", *grid.split())
    assert f"{len(rows)} cases" in (tmp_path / "map.svg").read_text()


def test_another_fmu_is_refused(tmp_path, dist):
    run, _ = sweep(tmp_path, dist / "TCLab.fmu")
    assert run.returncode == 2
    assert "TCLab is not the chiller: it lacks" in run.stderr
    assert not list(tmp_path.iterdir())
