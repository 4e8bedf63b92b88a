"""What `make release` holds for each platform: read, and run under qemu and Wine."""

import dataclasses
import fcntl
import os
import shutil
import subprocess
import tarfile
import uuid
import zipfile
from pathlib import Path

import pytest
import ziglang
from binaries import MachO, check_darwin, check_linux, check_windows
from chost import STRICT, check_faults, compile_host, expected, library_of, play, scenario
from fmi2calls import Instance, plain_run
from modeltable import DIST, MODELS, ROOT, STEPS, build, every_model

# With cold caches, Go and zig first compile their libraries for each platform.
pytestmark = pytest.mark.timeout(1500)

PLATFORMS = ["linux64", "aarch64-linux", "win64", "aarch64-darwin"]
PLANTS = [name for name, model in MODELS.items() if not model.source.startswith("./")]
MINGW = "x86_64-w64-mingw32-gcc"
ZIG = Path(ziglang.__file__).resolve().parent / "zig"
WITH_ZIG = {"PATH": os.environ["PATH"] + os.pathsep + str(ZIG.parent)}
ARM_CC = [ZIG, "cc", "-target", "aarch64-linux-gnu.2.28"]
ARM_LIBC = "/usr/aarch64-linux-gnu"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A folder with the release, and with the test models for the platforms that run here. It is made once per run."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "platforms"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "Faulty.fmu").exists():
            shutil.rmtree(DIST / "release", ignore_errors=True)
            subprocess.run(["make", "release"], cwd=ROOT, env=os.environ | WITH_ZIG, check=True)
            shutil.copytree(DIST / "release", folder, dirs_exist_ok=True)
            others = [model.source for model in MODELS.values() if model.name not in PLANTS]
            build(folder, *others, "--platform", "aarch64-linux,win64", **WITH_ZIG)
    return folder


@pytest.fixture(scope="module")
def built(made):
    """Every model, with its FMU from that folder."""
    return {name: dataclasses.replace(model, file=made / f"{name}.fmu") for name, model in MODELS.items()}


def contents(model, platform):
    return {path.name: path.read_bytes() for path in (model.folder / "binaries" / platform).iterdir()}


@every_model
def test_linux_needs_only_glibc_2_28(model):
    check_linux(model.folder / "binaries/linux64", "EM_X86_64")


@pytest.mark.parametrize("name", PLANTS)
def test_a_released_fmu_holds_every_platform(built, name):
    binaries = built[name].folder / "binaries"
    assert sorted(os.listdir(binaries)) == sorted([*PLATFORMS, "darwin64"])
    check_linux(binaries / "linux64", "EM_X86_64")
    check_linux(binaries / "aarch64-linux", "EM_AARCH64")
    check_windows(binaries / "win64")
    check_darwin(binaries / "aarch64-darwin")
    assert contents(built[name], "darwin64") == contents(built[name], "aarch64-darwin")
    assert built[name].description.guid == MODELS[name].description.guid


def test_check_passes_an_fmu_of_every_platform(built):
    done = subprocess.run([DIST / "gofmu", "check", "--strict", built["TCLab"].fmu], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def tool_of(made, platform, folder):
    [archive] = made.glob(f"gofmu-*[0-9]-{platform}.*")
    if platform == "win64":
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(folder)
    else:
        with tarfile.open(archive) as opened:
            opened.extractall(folder)
    [tool] = folder.glob(f"*[0-9]-{platform}/gofmu*")
    return tool


def test_the_release_lists_its_files_and_signs_the_tool_for_macos(made, tmp_path):
    listed = subprocess.check_output(["sha256sum", "--check", "SHA256SUMS"], cwd=made, text=True).splitlines()
    assert {f"{name}.fmu: OK" for name in PLANTS} <= set(listed)
    assert sum(line.startswith("gofmu-") for line in listed) == len(PLATFORMS)
    assert MachO(tool_of(made, "aarch64-darwin", tmp_path).read_bytes()).signature_holds()


def test_a_second_release_is_byte_identical(made, tmp_path):
    (tmp_path / "another place").mkdir()
    # An unused macro keeps Go's cache from handing this build the first one's C objects.
    uncached = {"CGO_CFLAGS": f"-O2 -g -DUNUSED_{uuid.uuid4().hex}", "TMPDIR": str(tmp_path / "another place")}
    command = ["go", "run", "./internal/release", "-o", tmp_path / "again", "tclab"]
    subprocess.run(command, cwd=ROOT, env=os.environ | WITH_ZIG | uncached, check=True)
    again = (tmp_path / "again/SHA256SUMS").read_text().splitlines()
    assert len(again) == 1 + len(PLATFORMS)
    assert set(again) <= set((made / "SHA256SUMS").read_text().splitlines())


@pytest.fixture(scope="module")
def qemu(program):
    program(f"{ARM_LIBC}/lib/ld-linux-aarch64.so.1")
    return [program("qemu-aarch64"), "-L", ARM_LIBC]


@pytest.fixture(scope="module")
def arm(qemu, tmp_path_factory):
    """The command that runs host.c on an emulated ARM processor."""
    return [
        *qemu,
        compile_host("host.c", tmp_path_factory.mktemp("arm") / "host", ARM_CC, ["-s", "-DALARM_PERIOD=5000"]),
    ]


def assert_within_tolerance(model, results, first_step=0):
    """ARM fuses multiplies and adds, so it may differ by the model's tolerance of an output's size or nominal."""
    rows = plain_run(model)
    tolerance = float(model.description.defaultExperiment.tolerance or 1e-12)
    nominals = [float(model.variables[name].nominal or 1) for name in model.outputs]
    sizes = [max(map(abs, column)) for column in zip(nominals, *rows, strict=True)]
    wanted = [pytest.approx(v, abs=tolerance * s) for row in rows[first_step:] for v, s in zip(row, sizes, strict=True)]
    assert results == wanted


@pytest.mark.parametrize("name", MODELS)
def test_arm_agrees_with_x86_and_each_opens_the_others_state(built, arm, name, tmp_path):
    model, library, half = MODELS[name], library_of(built[name], "aarch64-linux"), STEPS // 2
    with Instance(model) as fmu:
        fmu.initialize().run(0, half)
        (tmp_path / "x86").write_bytes(fmu.save())
    script = [*scenario(model, 0, half), "W 0 arm", *scenario(model, half), "O 0 x86", *scenario(model, half)]
    results, whole = play(arm, model, library, script=script, cwd=tmp_path), STEPS * len(model.outputs)
    assert_within_tolerance(model, results[:whole])
    assert_within_tolerance(model, results[whole:], half)

    assert_within_tolerance(
        model, play(arm, model, library, script=["O 0 x86", *scenario(model, half)], cwd=tmp_path), half
    )
    with Instance(model) as fmu:
        rows = fmu.restore((tmp_path / "arm").read_bytes()).run(half)
    assert_within_tolerance(model, [value for row in rows for value in row], half)


def test_arm_repeats_its_results_through_200_loads_in_an_awkward_host(built, arm):
    model, library = MODELS["TCLab"], library_of(built["TCLab"], "aarch64-linux")
    assert play(arm, model, library, 200, "awkward") == play(arm, model, library) * 200
    check_faults(arm, MODELS["Faulty"], library_of(built["Faulty"], "aarch64-linux"), "awkward")


def test_a_host_on_arm_keeps_its_signals(built, qemu, tmp_path):
    guest, model = compile_host("guest.c", tmp_path / "guest", ARM_CC, ["-s", "-DSTEPS=300"]), built["TCLab"]
    for scene in ("waits", "handlers", "recovers"):
        subprocess.run([*qemu, guest, scene, library_of(model, "aarch64-linux"), model.description.guid], check=True)


def test_arm_fills_linux64_when_x86_does_not(built, arm):
    model = built["Ball"]
    assert contents(model, "linux64") == contents(model, "aarch64-linux")
    assert_within_tolerance(MODELS["Ball"], play(arm, model, library_of(model, "linux64")))
    done = subprocess.run([DIST / "gofmu", "run", model.fmu], capture_output=True, text=True)
    assert done.returncode == 1
    assert "aarch64" in done.stderr


def last_row(*command, **settings):
    csv = subprocess.check_output([*command, "--set", "Q1=50", "--stop", "60"], text=True, timeout=240, **settings)
    return [float(value) for value in csv.splitlines()[-1].split(",")]


def test_the_tool_on_arm_takes_the_arm_library(made, qemu, tmp_path):
    tool, fmu = tool_of(made, "aarch64-linux", tmp_path), made / "TCLab.fmu"
    assert last_row(*qemu, tool, "run", fmu) == pytest.approx(last_row(DIST / "gofmu", "run", fmu), rel=1e-6)
    # Its runs need a process of their own, which the emulator alone cannot start.
    judged = subprocess.run([*qemu, tool, "check", "--strict", fmu], capture_output=True, text=True).stdout
    assert ["ok", "binaries"] in [line.split()[:2] for line in judged.splitlines()]


@pytest.fixture(scope="module")
def wine(wine):
    """The tests' Wine, with host.c in it."""
    compile_host("host.c", Path(wine["WINEPREFIX"], "drive_c/host.exe"), [MINGW], [])
    return wine


WINDOWS_HOST = ["wine", "C:\\host.exe"]


def dll_of(model):
    return f"Z:{library_of(model, 'win64')}".replace("/", "\\")


def test_windows_gets_the_same_results_through_200_loads_and_keeps_its_error_mode(built, wine):
    for name, model in MODELS.items():
        rounds = model.loads // 10
        assert play(WINDOWS_HOST, model, dll_of(built[name]), rounds, env=wine) == expected(model, rounds), name
    faulty, library = MODELS["Faulty"], dll_of(built["Faulty"])
    assert play(WINDOWS_HOST, faulty, library, 2, "awkward", env=wine) == expected(faulty, 2)
    check_faults(WINDOWS_HOST, faulty, library, env=wine)


@pytest.mark.parametrize(
    ("system", "target"),
    [("linux", "aarch64-linux-gnu.2.28"), ("windows", "x86_64-windows-gnu"), ("darwin", "aarch64-macos")],
)
def test_the_c_of_other_platforms_compiles_without_warnings(system, target, tmp_path):
    front = [p for p in (ROOT / "cexport/front").glob("*.c") if not p.name.startswith("load_") or system in p.name]
    endings = (f"_{system}.c",) if system == "windows" else (f"_{system}.c", "_unix.c")
    guest = [p for p in (ROOT / "cexport").glob("guest_*.c") if p.name.endswith(endings)]
    exports = "gofmu_function gofmuCall; void gofmuReserveStack(void); size_t gofmuHeapGoal(void);\n"
    (tmp_path / "_cgo_export.h").write_text(exports)
    for source in front + guest:
        flags = ["-target", target, *STRICT, f"-I{tmp_path}", "-D_DEFAULT_SOURCE", '-DGOFMU_GO_LIBRARY="go"']
        subprocess.run([ZIG, "cc", *flags, "-c", source, "-o", tmp_path / "object.o"], check=True)


def test_the_command_in_the_message_for_a_missing_compiler_is_all_that_is_needed(made, wine, tmp_path):
    """On a machine with Go and nothing else."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/go").symlink_to(shutil.which("go"))
    go_cache = subprocess.check_output(["go", "env", "GOCACHE"], text=True).strip()
    zig_cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "zig")
    bare = {"PATH": str(tmp_path / "bin"), "XDG_CACHE_HOME": str(tmp_path / "my cache"), "CC": ""}
    bare |= {"GOCACHE": go_cache, "ZIG_GLOBAL_CACHE_DIR": str(zig_cache)}
    arguments = tmp_path / "out", MODELS["Faulty"].source, "--platform", "linux64,win64"
    with pytest.raises(RuntimeError) as refusal:
        build(*arguments, **bare)
    target = tmp_path / "my cache/gofmu"
    [pinned] = (line for line in (ROOT / "testdata/requirements.txt").read_text().split() if "ziglang" in line)
    assert f'\n    python3 -m pip install {pinned} --target "{target}"\n' in str(refusal.value)
    assert not list(tmp_path.rglob("*.fmu"))

    target.mkdir(parents=True)
    (target / "ziglang").symlink_to(ZIG.parent)  # What that command leaves, without the download
    build(*arguments, **bare)
    model = dataclasses.replace(MODELS["Faulty"], file=tmp_path / "out/Faulty.fmu")
    check_linux(model.folder / "binaries/linux64", "EM_X86_64")
    check_windows(model.folder / "binaries/win64")
    linux_host = [compile_host("host.c", tmp_path / "host")]
    for host, library in ((linux_host, library_of(model)), (WINDOWS_HOST, dll_of(model))):
        assert play(host, model, library, 20, "awkward", env=wine) == expected(MODELS["Faulty"], 20)
        check_faults(host, model, library, env=wine)
