"""Builds the FMUs that only the benchmark needs, and keeps them in dist/bench until their sources change."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from bench_driver import HERE

ROOT = HERE.parent.parent
DIST, CONDA = ROOT / "dist", ROOT / ".tools/conda"

EXPORT = """
setCommandLineOptions("--fmiFlags=s:cvode");
loadFile("Native.mo");
buildModelFMU(Native, version="2.0", fmuType="cs");
getErrorString();
"""


def current(fmu: Path, *sources: Path) -> bool:
    return fmu.exists() and all(fmu.stat().st_mtime >= source.stat().st_mtime for source in sources)


def ours(name: str) -> Path:
    """The FMU of a type in ./models."""
    fmu, tool = DIST / f"bench/{name}.fmu", DIST / "gofmu"
    if not current(fmu, tool, *(HERE / "models").glob("*.go")):
        command = [str(tool), "build", f"./internal/bench/models:{name}", "--no-reference", "-o", str(fmu.parent)]
        subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    return fmu


def native() -> Path:
    """The TCLab in Modelica, exported by OpenModelica with CVODE."""
    fmu, source = DIST / "bench/Native.fmu", HERE / "peers/Native.mo"
    if current(fmu, source):
        return fmu
    if not (CONDA / "bin/omc").exists() or not shutil.which("micromamba"):
        raise SystemExit("OpenModelica or micromamba is missing: see `make conda`")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(source, folder)
        Path(folder, "export.mos").write_text(EXPORT)
        command = ["micromamba", "run", "-p", str(CONDA.resolve()), "omc", "export.mos"]
        printed = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
        if not Path(folder, fmu.name).exists():
            raise SystemExit(f"OpenModelica did not export {source.name}:\n{printed}")
        fmu.parent.mkdir(exist_ok=True)
        shutil.move(Path(folder, fmu.name), fmu)
    return fmu
