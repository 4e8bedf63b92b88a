"""Gather a system's FMUs and its two descriptions in one folder."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from lxml import etree
from ship_system import System, write_ssp

STRUCTURE = "OspSystemStructure.xml"
MODELS = ("chiller", "github.com/gofmu/gofmu/models/ship")  # The tool carries their sources.


def build(folder: Path) -> None:
    """Build the chiller and the ship's models."""
    if not shutil.which("gofmu"):
        raise FileNotFoundError("gofmu is not on the PATH: install it, or give --fmus a folder of built FMUs")
    if subprocess.run(["gofmu", "build", *MODELS, "-o", folder], stdout=subprocess.DEVNULL, check=False).returncode:
        raise RuntimeError("gofmu could not build the FMUs")


def assemble(path: Path, fmus: Sequence[Path], folder: Path, step: float | None = None) -> System:
    """Put the system at path into a folder, as an OspSystemStructure.xml with its FMUs and as Ship.ssp.

    Each FMU is taken from the first of the folders fmus that has it, or else from beside the system's file.
    """
    structure = etree.parse(path)
    folder.mkdir(parents=True, exist_ok=True)
    if folder.samefile(path.parent) and path.name == STRUCTURE:
        raise ValueError(f"the output would replace {path}: choose another folder")
    places = [*fmus, path.parent]
    for simulator in structure.iter("{*}Simulator"):
        source = Path(simulator.get("source", ""))
        fmu = next((place / source for place in places if (place / source).is_file()), None)
        if fmu is None:
            raise FileNotFoundError(f"{source} is not in {' or '.join(map(str, places))}")
        simulator.set("source", fmu.name)
        for file in (fmu, fmu.with_name(f"{fmu.stem}_OspModelDescription.xml")):
            if file.exists() and not file.parent.samefile(folder):
                shutil.copy(file, folder)
    system = System(path, folder)
    if step is not None:
        system.step, structure.find("{*}BaseStepSize").text = step, str(step)
    structure.write(folder / STRUCTURE, xml_declaration=True, encoding="UTF-8")
    write_ssp(system, folder / "Ship.ssp")
    return system
