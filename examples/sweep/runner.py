"""Runs cases of one FMU with FMPy, in a process of its own, so that a crash or a hang ends only that.

It reads the job as one line of JSON, and then answers each line that holds a case with one that holds its result.
"""

import json
import math
import os
import sys
import threading
import time
from typing import Any

import fmpy
import numpy as np

TIMED_OUT = 124  # The exit status after a case that took too long


class Runner:
    """An FMU's library, loaded once. Each case gets a new instance."""

    def __init__(self, folder: str, job: dict[str, Any]) -> None:
        self.folder, self.job = folder, job
        self.description = fmpy.read_model_description(folder, validate=False)
        self.interface = "CoSimulation" if self.description.coSimulation else "ModelExchange"
        self.said: list[tuple[int, str]] = []
        self.fmu: Any = None
        self.schedule = None
        if job["schedule"]:
            columns, rows = job["schedule"]
            self.schedule = np.array([tuple(row) for row in rows], dtype=[tuple(column) for column in columns])

    def log(self, *call: Any) -> None:
        """Keep the FMU's first messages and its last."""
        self.said[20:] = [(call[2], (call[4] or b"").decode(errors="replace"))]

    def run(self, case: dict[str, Any]) -> dict[str, Any]:
        """Return a case's status, message, last time, and outputs at each of the job's times."""
        self.said = []
        try:
            rows = self.simulate(case)
        except Exception as error:
            return {"status": "failed", "message": self.said[-1][1] if self.said else str(error)}
        finally:
            if self.fmu and self.fmu.component:
                self.fmu.fmi2FreeInstance(self.fmu.component)
                self.fmu.component = None
        end, stop = float(rows["time"][-1]), self.job["stop"]
        places = [np.searchsorted(rows["time"], t + 1e-9 * self.job["step"], "right") - 1 for t in self.job["times"]]
        outputs = {name: [rows[name][i].item() for i in places] for name in self.job["outputs"]}
        if bad := [name for name, values in outputs.items() if not all(map(math.isfinite, values))]:
            return {"status": "failed", "message": f"{bad[0]} is not a finite number"}
        stopped = end < stop and not math.isclose(end, stop)
        messages = [text for status, text in self.said if status == fmpy.fmi2.fmi2Warning]
        if stopped:
            messages = [self.said[-1][1] if self.said else "the run ended early"]
        return {"status": "stopped" if stopped else "ok", "message": "; ".join(messages), "time": end, "end": outputs}

    def simulate(self, case: dict[str, Any]) -> Any:
        """Return FMPy's result."""
        if self.fmu:
            self.fmu.instantiate(callbacks=self.fmu.callbacks)
        else:
            self.fmu = fmpy.instantiate_fmu(self.folder, self.description, self.interface, logger=self.log)
        return fmpy.simulate_fmu(
            self.folder,
            model_description=self.description,
            fmu_instance=self.fmu,
            fmi_type=self.interface,
            start_values=case,
            input=self.schedule,
            start_time=self.job["start"],
            stop_time=self.job["stop"],
            output_interval=self.job["step"],
            output=self.job["outputs"],
        )


def main() -> None:
    """Serve the process that started this one, for as long as it lives."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # An FMU may print.
    job, parent, deadline = json.loads(sys.stdin.readline()), os.getppid(), math.inf

    def watch() -> None:
        while os.getppid() == parent and time.monotonic() < deadline:
            time.sleep(0.1)
        os._exit(TIMED_OUT)

    threading.Thread(target=watch, daemon=True).start()
    runner = Runner(sys.argv[1], job)
    for line in sys.stdin:
        deadline = time.monotonic() + job["timeout"]
        result = runner.run(json.loads(line))
        deadline = math.inf
        print(json.dumps(result), file=answers, flush=True)


if __name__ == "__main__":
    main()
