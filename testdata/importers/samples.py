"""The stored samples in ../states, which later builds must stay compatible with.

Each release has a set: the first's is in that folder itself, and a later one's in a folder of its
number. For each model, <name>.state is a serialised state from the middle of its scenario,
<name>.json holds the outputs there and at the end with the range that they cover, and <name>.txt
lists its variables. To add a set, run this file after `make`, with the number.
"""

import json
import sys
from pathlib import Path

from fmi2calls import Instance
from modeltable import HERE, MODELS, Model

FOLDER = HERE.parent / "states"
SETS = [FOLDER, *sorted(path for path in FOLDER.iterdir() if path.is_dir())]
SAVED_AFTER = 7  # Steps


def declarations(model: Model) -> list[str]:
    """Describe each variable by what users of an FMU rely on."""
    return sorted(f"{v.name} {v.type} {v.causality} {v.unit or ''}".strip() for v in model.variables.values())


def add(folder: Path) -> None:
    """Write a set of samples. One that exists is never written again."""
    folder.mkdir()
    for name, model in MODELS.items():
        with Instance(model) as fmu:
            rows = fmu.initialize().run(0, SAVED_AFTER)
            state = fmu.save()
            rows += fmu.run(SAVED_AFTER)
        outputs = {
            output: {"saved": values[SAVED_AFTER - 1], "final": values[-1], "range": max(values) - min(values)}
            for output, *values in zip(model.outputs, *rows, strict=True)
        }
        (folder / f"{name}.state").write_bytes(state)
        (folder / f"{name}.json").write_text(json.dumps(outputs, indent=1) + "\n")
        (folder / f"{name}.txt").write_text("\n".join(declarations(model)) + "\n")


if __name__ == "__main__":
    add(FOLDER / sys.argv[1])
