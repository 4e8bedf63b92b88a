"""What a Dask worker does. This module travels to the workers by value, so it imports only the standard library."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import threading
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

Case = dict[str, Any]
Result = dict[str, Any]


class Kit(NamedTuple):
    """All that a machine needs to run cases."""

    name: str  # Unique to one sweep
    fmu: bytes
    runner: str  # The source of runner.py
    job: dict[str, Any]


class Child:
    """A runner's process, started again whenever a case has ended it."""

    def __init__(self, kit: Kit, scratch: str | None) -> None:
        self.name, self.job = kit.name, kit.job
        self.folder = tempfile.TemporaryDirectory(prefix="sweep-", dir=scratch, ignore_cleanup_errors=True)
        zipfile.ZipFile(io.BytesIO(kit.fmu)).extractall(Path(self.folder.name, "fmu"))
        Path(self.folder.name, "runner.py").write_text(kit.runner, encoding="utf-8")
        self.process: Any = None

    def run(self, case: Case) -> Result:
        """Return a case's result, whatever becomes of the process."""
        with contextlib.suppress(OSError):
            if not self.process:
                self.start()
            print(json.dumps(case), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        if line.endswith("\n"):
            return dict(json.loads(line))
        status = self.stop()
        if status == 124:
            return {"status": "timed out", "message": f"it took more than {self.job['timeout']:g} s"}
        last = Path(self.folder.name, "printed").read_text(errors="replace").strip().rpartition("\n")[2][-300:]
        cause = f"signal {-status}" if status < 0 else f"status {status}"
        return {"status": "crashed", "message": f"the FMU's process ended with {cause}. {last}".strip()}

    def start(self) -> None:
        """Start the process, in a session of its own so that Ctrl-C reaches only the sweep."""
        with Path(self.folder.name, "printed").open("w") as printed:
            self.process = subprocess.Popen(
                [sys.executable, "runner.py", str(Path(self.folder.name, "fmu").resolve())],
                cwd=self.folder.name,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=printed,
                text=True,
                start_new_session=True,
            )
        print(json.dumps(self.job), file=self.process.stdin)

    def stop(self) -> int:
        """End the process unless it has ended, and return its status."""
        process, self.process = self.process, None
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            process.communicate(timeout=1)
        process.kill()
        return int(process.wait())

    def close(self) -> None:
        """Leave nothing behind."""
        if self.process:
            self.stop()
        self.folder.cleanup()


def children(host: object) -> dict[tuple[str, int], Child]:
    """Return a Dask worker's children, by sweep and thread."""
    found: dict[tuple[str, int], Child] = vars(host).setdefault("sweep_children", {})
    return found


def run_batch(cases: list[Case], kit: Kit) -> list[Result]:
    """Run cases on this Dask worker, in its own scratch folder."""
    host = sys.modules["distributed"].get_worker()
    key = kit.name, threading.get_ident()
    if key not in children(host):
        children(host)[key] = Child(kit, host.local_directory)
    return [children(host)[key].run(case) for case in cases]


def dismiss(name: str, dask_worker: object) -> None:
    """End what one sweep has left on a Dask worker."""
    for key in [key for key in children(dask_worker) if key[0] == name]:
        children(dask_worker).pop(key).close()
