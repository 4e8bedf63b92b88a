"""examples/sweep, run as a user runs it. Every cluster is on the loopback interface or in namespaces of its own."""

import csv
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
SWEEP = [sys.executable, str(HERE.parent.parent / "examples" / "sweep" / "sweep.py")]


def succeed(command):
    subprocess.run(command, check=True)


@pytest.fixture(scope="module")
def unruly(dist, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unruly")
    succeed([dist / "gofmu", "build", HERE / "unruly", "-o", folder])
    return str(folder / "Unruly.fmu")


def table(folder):
    return list(csv.DictReader((folder / "sweep.csv").read_text().splitlines()))


def sweep(folder, fmu, options, status=0):
    """Return what the command printed, and its table if there is one."""
    command = [*SWEEP, fmu, "-o", "out", *options.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr or "KillsWorker" in options
    assert "Warning" not in done.stderr
    return done.stderr, table(folder / "out") if (folder / "out" / "sweep.csv").exists() else None


def test_the_example_works_outside_the_checkout(run_example, root):
    readme = (root / "examples" / "sweep" / "README.md").read_text()
    [command] = [line.strip() for line in readme.splitlines() if line.startswith("    ")]
    folder, printed = run_example("sweep", command)
    rows = table(folder / "results")
    assert ({row["status"] for row in rows}, len(rows)) == ({"ok"}, 44)
    assert float(rows[3]["power"]) > float(rows[0]["power"])  # A warm sea costs more.
    assert "44/44 cases" in printed
    assert (folder / "results" / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_table_a_grid_and_a_constant_combine(tmp_path, unruly):
    (tmp_path / "cases.csv").write_bytes(b"\xef\xbb\xbfU [kW];X\r\n\r\n0,002; 5\r\n3 W;0\r\n")
    _, rows = sweep(tmp_path, unruly, "--cases cases.csv --vary K=0.1:0.3:3 --set Double=true --stop 10 --serial")
    assert list(rows[0]) == ["U", "X", "K", "Double", "X at end", "time", "status", "message"]
    assert [row["K"] for row in rows] == ["0.1", "0.2", "0.3"] * 2
    assert [float(row["X at end"]) for row in rows] == pytest.approx([9, 13, 17, 6, 12, 18])


@pytest.mark.parametrize(("option", "area"), [("", 8), ("--hold", 4)])
def test_a_random_sample_follows_its_seed_and_a_schedule(tmp_path, unruly, option, area):
    (tmp_path / "u.csv").write_text("time,U\n0,0\n2,4\n4,0\n" if area == 8 else "time,U\n0,0\n2,4\n3,0\n4,0\n")
    _, rows = sweep(tmp_path, unruly, f"--vary K=2:3 --random 20 --seed 1 --input u.csv --stop 4 --serial {option}")
    assert float(rows[0]["K"]) == 2.134364244112401  # Python's first number for this seed is 0.134364244112401.
    assert [float(row["X"]) / float(row["K"]) for row in rows] == pytest.approx([area] * 20)


def test_it_runs_another_tools_fmu(tmp_path, shared, modelica_fmu):
    native = str(modelica_fmu(shared / "peers" / "Native.mo"))
    _, rows = sweep(tmp_path, native, "--vary alpha1=0.01,0.02 --step 0.02 --serial")
    assert float(rows[1]["T1"]) == pytest.approx(385.426, abs=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--vary k=1,2", "no variable k: did you mean K?"),
        ("--vary K=1 --record Y", "no variable Y"),
        ("--vary der(X)=1,2", "der(X) cannot be set"),
        ("--vary K=1,2 --set K=3", "K is given twice"),
        ("--vary K=1 --stop 1 --stop 2", "--stop is given twice"),
        ("--vary Manner=Wel", "Manner takes Well or Fails"),
        ("--vary U=1degC", "U takes a number in W or kW"),
        ("--vary K=1:2", "a range with no COUNT"),
        ("--cases bad.csv", "bad.csv:3: K takes a number, not 'one'"),
        ("--vary U=1 --input bad.csv", "the first column must be time"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(tmp_path, unruly, options, words):
    (tmp_path / "bad.csv").write_text("K\n1\none\n")
    printed, _ = sweep(tmp_path, unruly, options, status=2)
    assert words in printed
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("where", ["--serial", "--workers 2"])
def test_a_case_that_fails_hangs_or_crashes_costs_no_other_its_result(tmp_path, unruly, where):
    manners = "Well,Fails,Hangs,Exits,Stops,Well" + ",KillsWorker" * (where != "--serial")
    _, rows = sweep(tmp_path, unruly, f"--vary K=1,200 --vary Manner={manners} --timeout 5 {where}", status=1)
    good, beyond = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    assert [(row["status"], row["X"][:3]) for row in good[:6]] == [
        ("ok", "2.0"),
        ("failed", ""),
        ("timed out", ""),
        ("crashed", ""),
        ("stopped", "1.0"),
        ("ok", "2.0"),
    ]
    for row, words in zip(
        good[1:], ["on demand", "5 s", "status 3. last words", "enough", "", "worker died"], strict=False
    ):
        assert words in row["message"]
    assert {row["message"] for row in beyond} == {"K = 200 is outside -inf to 100"}


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes_and_mixes_nothing_in(tmp_path, dist, unruly, interruption):
    options = "--vary K=1:30:30 --set Pause=0.1 --serial"
    with subprocess.Popen(
        [*SWEEP, unruly, "-o", "out", *options.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509 - a shell may have ignored it
    ) as first:
        assert first.stderr.readline().startswith(b"1/30 cases")
        first.send_signal(interruption)
    assert not (tmp_path / "out" / "sweep.csv").exists()
    assert "differs in its stop" in sweep(tmp_path, unruly, options + " --stop 3", status=2)[0]
    assert "differs in its FMU" in sweep(tmp_path, str(dist / "TCLab.fmu"), "--vary h=1,2", status=2)[0]
    printed, rows = sweep(tmp_path, unruly, options)
    assert "of 30 cases need no run" in printed
    assert [float(row["X"]) for row in rows] == pytest.approx(range(2, 62, 2))


def test_a_scheduler_and_two_workers_on_hosts_of_their_own_lose_one_worker(tmp_path, unruly, program):
    ip, unshare = program("ip"), program("unshare")
    hub, *nodes = names = [f"gofmu{os.getpid()}-{i}" for i in range(3)]
    options = "--vary K=1:40:40 --vary U=1,2,3 --set Pause=0.1"
    _, serial = sweep(tmp_path, unruly, options + " --serial")
    address, dask = "tcp://10.77.0.1:8786", [sys.executable, "-m", "dask"]

    with ExitStack() as stack:

        def start(host, *command, **streams):
            process = subprocess.Popen([ip, "netns", "exec", host, *command], start_new_session=True, **streams)
            stack.callback(lambda: process.poll() is None and os.killpg(process.pid, signal.SIGKILL) or process.wait())
            return process

        for name in names:
            if subprocess.run([ip, "netns", "add", name], check=False).returncode != 0:
                (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("network namespaces are not allowed")
            stack.callback(succeed, [ip, "netns", "delete", name])
            succeed([ip, "-n", name, "link", "set", "lo", "up"])
        steps = [(hub, "link add hub up type bridge"), (hub, "address add 10.77.0.1/24 dev hub")]
        for i, node in enumerate(nodes, 2):
            steps += [
                (hub, f"link add port{i} up master hub type veth peer name wire netns {node}"),
                (node, f"address add 10.77.0.{i}/24 dev wire"),
                (node, "link set wire up"),
            ]
        for host, step in steps:
            succeed([ip, "-n", host, *step.split()])

        start(hub, *dask, "scheduler", "--host", "10.77.0.1", "--no-dashboard", cwd="/")
        # Empty folders of each worker's own hide the script, the FMU and the results.
        hidden = [tmp_path, Path(unruly).parent, Path(SWEEP[1]).parent]
        hide = "".join(f"mount -t tmpfs none '{folder}' && " for folder in hidden) + 'exec "$@"'
        workers = [
            start(
                *(node, unshare, "--mount", "sh", "-c", hide, "sh", *dask, "worker", address, "--host", f"10.77.0.{i}"),
                *("--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", tmp_path),
                cwd="/",
                stderr=subprocess.PIPE,
            )
            for i, node in enumerate(nodes, 2)
        ]
        for worker in workers:
            assert any(b"Registered to" in line for line in worker.stderr)
        command = [*SWEEP, unruly, "-o", "cluster", "--scheduler", address, *options.split()]
        client = start(hub, *command, cwd=tmp_path, stderr=subprocess.PIPE)
        assert any(b"/120 cases" in line for line in client.stderr)
        time.sleep(1)
        assert client.poll() is None
        workers[0].kill()
        printed = client.communicate()[1]
        assert client.returncode == 0, printed
    assert table(tmp_path / "cluster") == serial
