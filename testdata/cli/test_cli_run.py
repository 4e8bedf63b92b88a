"""`gofmu run` against FMPy, and as a process among other processes."""

import io
import itertools
import os
import pty
import select
import signal
import subprocess
import time
import zipfile

import fmpy
import numpy as np
import pytest
import scipy.io

FIELDS = [("time", float), ("Q1", float), ("Q2", float)]
ENDLESS = ["--stop", "1e9", "--step", "1"]


@pytest.fixture
def run(dist):
    """The start of a command line that simulates the TCLab."""
    return [dist / "gofmu", "run", dist / "TCLab.fmu"]


def results(command, **options):
    out = subprocess.run(command, check=True, capture_output=True, timeout=60, **options).stdout
    return np.genfromtxt(io.BytesIO(out), delimiter=",", names=True)


@pytest.mark.parametrize("hold", [True, False])
def test_recorded_schedule_agrees_with_fmpy(run, dist, shared, hold):
    path = shared / "measured/tclab/apmonitor/steps.txt"
    columns = ["--column", "Q1=Heater 1", "--column", "Q2=Heater 2"]
    ours = results([*run, "--input", path, *columns, "--step", "1", *["--hold"] * hold])

    # FMPy keeps its inputs constant over a step, and ends a step at a repeated
    # time. So it gets each change twice, and each ramp in 400 parts.
    recorded = np.loadtxt(path, delimiter=",", skiprows=1)[:, :3]
    rows = [recorded[0]]
    for before, after in itertools.pairwise(recorded):
        if (before[1:] == after[1:]).all():
            continue
        rows.extend([[after[0], *before[1:]], after] if hold else np.repeat(np.linspace(before, after, 401), 2, axis=0))
    theirs = fmpy.simulate_fmu(
        dist / "TCLab.fmu",
        input=np.array([tuple(row) for row in rows], dtype=FIELDS),
        stop_time=recorded[-1, 0],
        output_interval=1,
    )
    theirs = theirs[np.isin(theirs["time"].round(9), ours["time"].round(9))]
    assert len(theirs) == len(ours) == 600
    for name in ("T1", "T2"):
        assert np.ptp(ours[name]) > 50
        difference = np.abs(ours[name] - theirs[name]).max()
        print(f"{name} differs by {difference:.1e} K")
        assert difference < 0.01


def test_results_do_not_depend_on_the_step(run):
    schedule = b"time,Q1,Tamb (degC)\n0,0,20\n33.3,100,25\n33.3,10,25\n70.1,60,15\n120,0,15\n"
    fine, coarse = (results([*run, "--input", "-", "--step", step], input=schedule) for step in ("1/60", "120"))
    assert (len(fine), len(coarse)) == (7201, 2)
    assert abs(fine["T1"][-1] - coarse["T1"][-1]) < 1e-3


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The working and the temporary folder, which holds one good result and must end so."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "result.csv").write_text("good")
    yield tmp_path
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"result.csv": "good"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_nothing_half_written(run, scratch, number):
    with subprocess.Popen(
        [*run, *ENDLESS, "-o", "result.csv", "--plot", "result.png"], stderr=subprocess.PIPE
    ) as process:
        try:
            deadline = time.monotonic() + 60
            while not any(path.stat().st_size for path in scratch.glob(".gofmu-*")):
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.02)
            process.send_signal(number)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()


@pytest.fixture(scope="module")
def foreign(root, dist, tmp_path_factory):
    """The start of a command line that simulates the FMU written in C."""
    folder = tmp_path_factory.mktemp("foreign")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", folder / "Foreign.so", root / "testdata/cli/foreign.c"], check=True)
    with zipfile.ZipFile(folder / "Foreign.fmu", "w") as archive:
        archive.write(root / "testdata/cli/foreign.xml", "modelDescription.xml")
        archive.write(folder / "Foreign.so", "binaries/linux64/Foreign.so")
    return [dist / "gofmu", "run", folder / "Foreign.fmu", "--set", "chatty=true"]


def test_what_an_fmu_prints_stays_out_of_the_results(foreign):
    done = subprocess.run(
        [*foreign, "--set", "u=2", "--step", "5"], check=True, capture_output=True, text=True, timeout=60
    )
    assert done.stdout == "time,x\n0,0\n5,10\n10,20\n"
    assert "stepping from 5" in done.stderr


@pytest.mark.usefixtures("scratch")
def test_an_interruption_ends_an_fmu_that_hangs(foreign):
    with subprocess.Popen([*foreign, "--set", "hangAt=1", "-o", "result.csv"], stderr=subprocess.PIPE) as process:
        try:
            assert b"chatter" in process.stderr.readline()  # from inside the step that never returns
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("fault", "message"),
    [("crashAt", "crashed in fmi2DoStep (SIGSEGV: segmentation violation)"), ("exitAt", "crashed (exit status 0)")],
)
def test_a_crash_gives_a_message_and_keeps_the_rows(foreign, scratch, fault, message):
    command = [*foreign, "--set", "u=2", "--set", f"{fault}=6"]
    rows = "time,x\n0,0\n2.5,5\n5,10\n"
    done = subprocess.run([*command, "-o", "result.csv", "--plot", "a.png"], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert done.stderr.endswith(f"gofmu: the FMU {message}; the rows up to there are in result.csv.partial\n")
    assert "goroutine" not in done.stderr
    assert ("no licence" in done.stderr) == (fault == "exitAt")
    assert (scratch / "result.csv.partial").read_text() == rows
    (scratch / "result.csv.partial").unlink()

    assert subprocess.run(command, capture_output=True, text=True, timeout=60).stdout == rows


def test_a_crash_leaves_a_whole_mat_file(foreign, tmp_path):
    subprocess.run([*foreign, "--set", "u=2", "--set", "crashAt=6", "-o", tmp_path / "a.mat"], capture_output=True)
    kept = scipy.io.loadmat(tmp_path / "a.mat.partial", appendmat=False)
    assert kept["data_2"].tolist() == [[0, 2.5, 5], [0, 5, 10]]


@pytest.mark.usefixtures("scratch")
def test_a_crash_in_a_fit_gives_a_message(foreign):
    command = [foreign[0], "fit", foreign[2], "--data", "-", "--param", "gain", "--set", "crashAt=6"]
    done = subprocess.run(command, input="time,u,x\n0,1,0\n5,1,9\n9,1,20\n", capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith("gofmu: the FMU crashed in fmi2DoStep (SIGSEGV: segmentation violation)\n")


@pytest.mark.usefixtures("scratch")
def test_a_killed_command_leaves_no_worker(foreign):
    with subprocess.Popen([*foreign, "--set", "hangAt=1", "-o", "result.csv"], stderr=subprocess.PIPE) as process:
        assert b"chatter" in process.stderr.readline()
        process.kill()
        process.communicate(timeout=60)  # The worker holds the pipe open until it has cleaned up.


def test_the_users_own_descriptors_reach_the_worker(foreign):
    line = '"$@" --input /dev/fd/3 -o /dev/fd/4 3<&0 4>&1 >/dev/null'
    done = subprocess.run(
        ["sh", "-c", line, "sh", *foreign], input=b"time,u\n0,2\n2,2\n", capture_output=True, timeout=60
    )
    assert done.stdout == b"time,x\n0,0\n2,4\n"


@pytest.mark.usefixtures("scratch")
def test_results_stream_and_a_closed_pipe_ends_the_run(run):
    with subprocess.Popen([*run, *ENDLESS], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"time,T1,T2\n"
            process.stdout.close()
            assert process.wait(timeout=60) == 141
            assert process.stderr.read() == b""
        finally:
            process.kill()


@pytest.mark.usefixtures("scratch")
def test_a_terminal_gets_a_progress_bar(run):
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen([*run, *ENDLESS, "-o", "result.csv"], stderr=terminal, env=environment) as process:
        try:
            shown = b""
            while b"%" not in shown:
                assert select.select([screen], [], [], 60)[0]
                shown += os.read(screen, 1000)
            assert b"simulating" in shown
        finally:
            process.terminate()
    os.close(screen)
    os.close(terminal)
