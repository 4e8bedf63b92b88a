"""A short run of what `make soak` runs."""

import re
import subprocess

from modeltable import MODELS, ROOT

PLANTS = [model for model in MODELS.values() if not model.source.startswith("./")]


def test_twenty_thousand_cycles_leave_the_process_flat():
    command = ["go", "run", "./internal/soak", "-cycles", "20000", *(model.fmu for model in PLANTS)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    counts = re.search(r"20000 cycles, with (\d+) reloads, (\d+) forks, (\d+) restores and (\d+) refused", done.stdout)
    assert min(map(int, counts.groups())) >= 20
    for model in PLANTS:
        assert int(re.search(rf"(\d+) {model.name}.fmu", done.stdout)[1]) >= 50
