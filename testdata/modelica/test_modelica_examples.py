"""The examples, copied out of the checkout."""

import numpy as np
from omcruns import Run, read_csv
from pytest import approx


def test_the_closed_loop(run_example, omc_environment):
    folder, _ = run_example("modelica", "python loop.py", omc_environment)
    assert (folder / "loop.png").stat().st_size > 10_000
    run = Run("", read_csv(folder / "out" / "Loop_res.csv"))
    for block in ("lab", "sampledLab"):
        assert run.at(f"{block}.T1", [495, 845]) == approx([323.15, 313.15], abs=0.3)


def test_the_optimal_schedule(run_example):
    folder, printed = run_example("casadi", "python schedule.py")
    assert "follows the plan within 0.0" in printed and (folder / "schedule.png").stat().st_size > 10_000
    schedule, replay = read_csv(folder / "schedule.csv"), read_csv(folder / "replay.csv")
    assert np.interp([450, 870], replay["time"], replay["T1"]) == approx([333.15, 318.15], abs=0.5)
    assert schedule["Q1"][schedule["time"] == 135] == approx(100, abs=0.1), "it heats ahead of the step at 150 s"
