"""The library as a guest of C programs on Linux, which see what Python would hide: signals and address space."""

import dataclasses
import re
import resource
import signal
import subprocess

import pytest
from chost import check_faults, compile_host, expected, library_of, play
from fmi2calls import RefusedError
from modeltable import MODELS, ROOT, build

TCLAB = MODELS["TCLab"]
MB = 2**20


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    return [compile_host("host.c", tmp_path_factory.mktemp("host") / "host")]


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """scene(name) plays a scene of guest.c."""
    guest = compile_host("guest.c", tmp_path_factory.mktemp("guest") / "guest")

    def run(name, model=TCLAB, **limits):
        command = [guest, name, library_of(model), model.description.guid]
        return subprocess.run(command, capture_output=True, text=True, timeout=120, preexec_fn=limited(**limits))

    return run


def limited(**megabytes):
    def apply():
        for name, size in ({"CORE": 0} | megabytes).items():
            resource.setrlimit(getattr(resource, "RLIMIT_" + name), (int(size * MB),) * 2)

    return apply


def test_an_awkward_host_gets_the_same_results(host):
    for model in MODELS.values():
        rounds = model.loads // 10
        assert play(host, model, library_of(model), rounds, "awkward") == expected(model, rounds), model.name
    check_faults(host, MODELS["Faulty"], library_of(MODELS["Faulty"]), "awkward")


def test_a_fault_is_an_error_on_a_thread_that_blocks_every_signal(host):
    def block():
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())

    check_faults(host, MODELS["Faulty"], library_of(MODELS["Faulty"]), preexec_fn=block)


@pytest.mark.parametrize("name", ["waits", "handlers", "recovers"])
def test_the_host_keeps_its_signals(scene, name):
    done = scene(name)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("name", ["crashes", "crashes_and_raises"])
def test_a_crash_handler_with_resethand_runs_once(scene, name):
    done = scene(name)
    assert (done.returncode, done.stdout, done.stderr) == (-signal.SIGSEGV, "crashed\n", "")


def attempt(host, model, limit, **limits):
    """Run under a limit on address space. Return None if that works, or else the limit that the message advises."""
    try:
        results = play(host, model, library_of(model), 3, preexec_fn=limited(AS=limit, **limits))
    except RefusedError as refusal:
        said = re.fullmatch(
            rf"exit status 1\n.*fmi2Instantiate: not enough address space: the process is limited to {int(limit)} MB"
            r".* needs \d+ MB more.*at least (\d+) MB \(ulimit -v (\d+)\)\nfmi2Instantiate failed\n",
            str(refusal),
        )
        assert said, (limit, refusal)
        assert int(said[2]) == 1024 * int(said[1])
        return int(said[1])
    assert results == expected(model, 3), limit
    return None


@pytest.mark.parametrize("name", ["TCLab", "MarineChiller"])
def test_any_limit_on_address_space_works_or_says_what_is_needed(host, name):
    model = MODELS[name]
    # Under the first few, the Go library cannot even be mapped.
    advice = {limit: attempt(host, model, limit) for limit in (8, 9, 10, 12, 16, 50, 300, 600, 1200)}
    for advised in set(advice.values()):
        assert attempt(host, model, advised) is None
    edge = advice[600]
    around = [attempt(host, model, limit) is None for limit in range(edge - 22, edge - 10)]
    assert around == sorted(around)
    assert set(around) == {False, True}
    # Here glibc takes 64 MB for a thread's malloc whenever there happens to be room.
    for limit in range(edge, edge + 600, 29):
        assert attempt(host, model, limit) is None
    assert attempt(host, model, edge, STACK=1000) is None


def test_a_host_that_uses_up_its_address_space_lives(scene):
    done = scene("crowds", AS=2000)
    assert (done.returncode, done.stderr) == (0, "")


def test_instances_are_refused_before_the_heap_outgrows_the_limit(host, scene):
    model = MODELS["Calorimeter"]
    done = scene("multiplies", model, AS=attempt(host, model, 600))
    assert done.returncode == 0, done.stderr[:1000]
    assert done.stderr.startswith("fmi2Instantiate: not enough address space")


def test_a_model_that_prints_to_a_closed_pipe_leaves_the_host_alive(host, tmp_path):
    source = (ROOT / "testdata/models/stepper.go").read_text()
    source = source.replace("import (", 'import (\n"fmt"').replace("math.Exp(-h)", "told(math.Exp(-h))")
    (tmp_path / "stepper.go").write_text(source + "\nfunc told(x float64) float64 { fmt.Println(x); return x }\n")
    build(tmp_path, ".", cwd=tmp_path)
    model = dataclasses.replace(MODELS["Stepper"], file=tmp_path / "Stepper.fmu")
    command = [*host, library_of(model), model.description.guid, "1"]
    # The child keeps Python's habit of ignoring SIGPIPE.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, restore_signals=False) as child:
        child.stdout.close()
        child.stdin.write(b"N 0 0 D 0 1")
    assert child.returncode == 0
