"""Find the heater schedule with which the TCLab best follows two temperature profiles, and check it on the FMU."""

import subprocess
import sys
from typing import Any

import casadi as ca
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

STEP, STEPS = 15.0, 60  # Each command is held for a step, in seconds.
DEGREE = 3  # Of the collocation polynomials
SMOOTHNESS = 0.002  # Cost of a change of 1 % in a command, beside that of an error of 1 K
ROOM = 297.15
TIMES = STEP * np.arange(STEPS + 1)
WANTED = 273.15 + np.array([np.where(TIMES < 150, 24, np.where(TIMES < 600, 60, 45)), np.where(TIMES < 375, 35, 50)])

Array = NDArray[np.float64]


def optimise(fmu: str) -> tuple[Array, Array]:
    """Give the two commands for each step, and the two temperatures that they should bring at its end."""
    dae = ca.DaeBuilder("lab", fmu)
    # dae.start gives 0 for a state whose start value the FMU calculates. dae.get initialises the FMU and asks it.
    start = ca.DM(dae.get(dae.x()))
    rates = dae.create("rates", ["x", "u"], ["ode"])
    readings = dae.create("readings", ["x", "u"], ["y"])

    # Radau collocation, since the heaters are stiff: they settle in a tenth of a second.
    slopes, _, _ = ca.collocation_coeff(ca.collocation_points(DEGREE, "radau"))
    commands = ca.MX.sym("commands", 2, STEPS)
    states = ca.MX.sym("states", start.numel(), STEPS * DEGREE)
    defects, temperatures, before = [], [], ca.MX(start)
    for k in range(STEPS):
        inside, inputs = states[:, k * DEGREE : (k + 1) * DEGREE], ca.vertcat(commands[:, k], ROOM)
        defects.append(ca.vec(ca.horzcat(before, inside) @ slopes / STEP - rates(inside, inputs)))
        before = inside[:, -1]
        temperatures.append(readings(before, inputs))

    unknowns, planned = ca.veccat(commands, states), ca.horzcat(*temperatures)
    errors = ca.veccat(planned - WANTED[:, 1:], SMOOTHNESS**0.5 * ca.diff(commands, 1, 1))
    constraints = ca.vertcat(*defects)

    # An FMU has no second derivatives, and a sum of squares does well without: this is the Gauss-Newton Hessian.
    jacobian, weight = ca.jacobian(errors, unknowns), ca.MX.sym("weight")
    arguments = [unknowns, ca.MX.sym("none", 0), weight, ca.MX.sym("multipliers", constraints.numel())]
    hessian = ca.Function("hessian", arguments, [ca.triu(2 * weight * jacobian.T @ jacobian)])
    options: dict[str, Any] = {"hess_lag": hessian, "print_time": False}
    options["ipopt"] = {"print_level": 0, "sb": "yes", "tol": 1e-5}
    problem: dict[str, Any] = {"x": unknowns, "f": ca.sumsqr(errors), "g": constraints}
    solver = ca.nlpsol("solver", "ipopt", problem, options)
    solution = solver(
        x0=ca.veccat(ca.DM.ones(commands.shape), ca.repmat(start, 1, STEPS * DEGREE)),
        lbx=ca.veccat(ca.DM.zeros(commands.shape), 250 * ca.DM.ones(states.shape)),
        ubx=ca.veccat(100 * ca.DM.ones(commands.shape), 500 * ca.DM.ones(states.shape)),
        lbg=0,
        ubg=0,
    )
    if not solver.stats()["success"]:
        sys.exit(f"IPOPT failed: {solver.stats()['return_status']}")
    best, plan = ca.Function("unpack", [unknowns], [commands, planned])(solution["x"])
    return best.full().clip(0, 100), plan.full()


def replay(fmu: str, commands: Array) -> Array:
    """Run the FMU on the schedule with its own solver, and give the time and the two temperatures each second."""
    np.savetxt("schedule.csv", np.vstack([TIMES[:-1], commands]).T, delimiter=",", header="time,Q1,Q2", comments="")
    flags = f"--input schedule.csv --hold --set Tamb={ROOM} --step 1 --stop {TIMES[-1]} -o replay.csv"
    subprocess.run(["gofmu", "run", fmu, *flags.split()], check=True)
    return np.loadtxt("replay.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2)).T


def draw(commands: Array, plan: Array, run: Array) -> None:
    """Plot the temperatures above the commands."""
    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 5), height_ratios=[2, 1], layout="constrained")
    for i, colour in enumerate(["C3", "C0"]):
        top.step(TIMES, WANTED[i] - 273.15, ":", color=colour, where="post", label=f"T{i + 1} wanted")
        top.plot(TIMES[1:], plan[i] - 273.15, ".", color=colour, label="planned")
        top.plot(run[0], run[i + 1] - 273.15, color=colour, label="run on the FMU")
        bottom.stairs(commands[i], TIMES, color=colour, baseline=None, label=f"Q{i + 1}")
    top.set(ylabel="Temperature (°C)")
    bottom.set(xlabel="Time (s)", ylabel="Heater (%)")
    top.legend(ncols=2, loc="lower right")
    bottom.legend(loc="upper right", ncols=2)
    figure.savefig("schedule.png", dpi=90)


def main() -> None:
    """Build the FMU, optimise, check and plot."""
    subprocess.run(["gofmu", "build", "tclab"], check=True)
    commands, plan = optimise("TCLab.fmu")
    run = replay("TCLab.fmu", commands)
    draw(commands, plan, run)
    gap = np.abs(plan - [np.interp(TIMES[1:], run[0], reading) for reading in run[1:]]).max()
    print(f"The FMU follows the plan within {gap:.4f} K. See schedule.csv and schedule.png.")
    if gap > 0.05:
        sys.exit("That is too far: shorten STEP or raise DEGREE.")


if __name__ == "__main__":
    main()
