"""Build a ship's cooling plant and power supply as separate FMUs, run them in libcosim, and plot the voyage."""

import argparse
import sys
from pathlib import Path

import numpy as np
import ship_energy
from lxml import etree
from ship_assembly import STRUCTURE, assemble, build
from ship_cosim import Result, simulate
from ship_plot import plot, plotted

TOLERANCE = 0.005  # of the energy balance, as a share of the loads' heat


def communication_step(text: str) -> float:
    """Read the value of --step."""
    if not 0.01 <= float(text) <= 60:
        raise argparse.ArgumentTypeError(f"{text} s is not between 0.01 and 60 s")
    return float(text)


def arguments() -> argparse.Namespace:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("-o", "--output", type=Path, default=Path("out"), help="folder for the plant and its results")
    add("--step", type=communication_step, help="communication step in s (default: the system's)")
    add("--plot", type=Path, help="PNG or SVG file (default: ship.png in the folder)")
    add("--system", type=Path, default=Path(__file__).with_name(STRUCTURE), help=f"another {STRUCTURE}")
    add("--fmus", type=Path, action="append", help="take built FMUs from this folder, and build none; may be repeated")
    args = parser.parse_args()
    args.plot = args.plot or args.output / "ship.png"
    if args.plot.suffix not in (".png", ".svg"):
        parser.error("--plot must end in .png or .svg")
    return args


def save(result: Result, columns: list[str], path: Path) -> None:
    """Write a CSV file, whole or not at all."""
    table, partial = np.column_stack([result[name] for name in columns]), path.with_suffix(".partial")
    np.savetxt(partial, table, "%.10g", ",", header=",".join(columns), comments="")
    partial.replace(path)


def summarise(result: Result) -> None:
    """Print the extremes and the energy balance."""
    supply = result["header.Tsupply"] - 273.15
    print(f"Supply: {supply.min():.2f} to {supply.max():.2f} °C")
    if "generator.frequency" in result:
        live = result["generator.frequency"] > 0
        print(f"Blackout: {np.diff(result['time'])[~live[1:]].sum():g} s")
        if live.any():
            frequency, peak = result["generator.frequency"][live], result["bus.powerElectric"].max()
            print(f"On line: {frequency.min():.2f} to {frequency.max():.2f} Hz, at most {peak / 1e3:.0f} kW")
    energy = ship_energy.balance(result)
    residual = np.abs(energy["residual"]).max() / energy["loads"][-1]
    print("Energy (MJ):", ", ".join(f"{name} {values[-1] / 1e6:.2f}" for name, values in energy.items()))
    print(f"The largest residual is {100 * residual:.3f} % of the loads.")
    if residual > TOLERANCE:
        print("ship.py: warning: energy does not close; shorten the step, or check the connections", file=sys.stderr)


def main() -> None:
    """Run the command."""
    args = arguments()
    folder = args.output
    try:
        if not args.fmus:
            build(folder)
        system = assemble(args.system, args.fmus or [folder], folder, args.step)
        result = simulate(folder / STRUCTURE, system, plotted(system) + ship_energy.NAMES)
        save(result, ["time", *plotted(system)], folder / "ship.csv")
        plot(system, result, args.plot)
    except (OSError, ValueError, RuntimeError, etree.XMLSyntaxError) as error:
        sys.exit(f"ship.py: {error}")
    print(f"Ran {result['time'][-1] - system.start:g} s in libcosim, in steps of {system.step:g} s.")
    summarise(result)
    print("Wrote", *(folder / name for name in (STRUCTURE, "Ship.ssp", "ship.csv")), args.plot, sep="\n  ")


if __name__ == "__main__":
    main()
