"""Run examples/ship/ship.py on the cooling plant in this folder, with the FMUs that `make ship` leaves in dist."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
DIST = ROOT / "dist"

if __name__ == "__main__":
    plant = ["--system", HERE / "OspSystemStructure.xml", "--fmus", DIST, "--fmus", DIST / "ship", "-o", DIST / "ship"]
    command = [sys.executable, ROOT / "examples" / "ship" / "ship.py", *plant, *sys.argv[1:]]
    sys.exit(subprocess.call([str(word) for word in command]))
