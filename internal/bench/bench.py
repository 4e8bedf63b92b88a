"""Times the FMUs in dist beside their peers, and prints the tables of docs/performance.md."""

import argparse
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import bench_fmpy
import bench_plot
import bench_sundials
import numpy as np
from bench_driver import Array, Case, Driver, Side
from bench_fmus import CONDA, DIST
from bench_races import Field, Race, checked, currents, heaters, uniform

Row = list[str]


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def spread(samples: Array) -> str:
    """The median, and the first and third quartile."""
    low, median, high = np.percentile(samples, [25, 50, 75])
    return f"{figure(median)} ({figure(low)}–{figure(high)})"


def ratio_row(work: str, peer: str, ours: Array, theirs: Array, errors: Iterable[float]) -> Row:
    """A row of the table of ratios, from the nanoseconds of a step in each round."""
    both = "/".join(f"{error:.1e}".replace("e-0", "e-") for error in errors)
    return [work, peer, figure(float(np.median(ours)) / 1000), spread(theirs / ours), both]


class Bench:
    """Each public method yields a table, header first."""

    def __init__(self, field: Field, rounds: int, work: list[str]) -> None:
        self.field, self.driver, self.rounds, self.work = field, field.driver, rounds, work

    @cached_property
    def _plants(self) -> tuple[Side, Side]:
        return (
            self.driver.unpack(DIST / "CO2Unit.fmu", ["setPoint", "Qload"], ["EAIT", "co2Used"], Tstart=248.15),
            self.driver.unpack(DIST / "MarineChiller.fmu", ["heatLoad", "Tsea"], ["Tsupply", "power"]),
        )

    def ratios(self) -> Iterator[Row]:
        yield ["Work", "Peer", "Our step, µs", "Times faster", "Errors"]
        field = self.field
        groups: dict[str, tuple[Callable[[], Iterable[Race]], int]] = {  # The slow ones get fewer rounds.
            "tclab": (field.tclab_races, 1),
            "calorimeter": (lambda: map(field.calorimeter_race, (15, 150)), 2),
            "chain": (lambda: [field.chain_race()], 2),
            "plate": (lambda: [field.plate_race(50)], 2),
            "large": (lambda: [field.plate_race(100)], 10),
            "openmodelica": (field.native_races, 10),
        }
        for name, (races, fewer) in groups.items():
            for race in races() if name in self.work else []:
                yield ratio_row(race.work, *race.run(self.rounds // fewer + 1))
        if "python" in self.work:
            yield from self._python()

    def _python(self) -> Iterator[Row]:
        case = heaters(1, 1, self.field.rows(1800))
        reference = self.driver.reference(case, self.field.tclab[1])
        for name, times, results in bench_fmpy.compare(
            DIST / "TCLab.fmu", self.driver.folder, case, self.rounds // 10 + 1
        ):
            errors = [checked(np.abs(result - reference).max()) for result in results[:2]]
            work = f"TCLab under FMPy's {name}"
            yield ratio_row(work, "PythonFMU", 1e9 * times[0], 1e9 * times[1], errors)
            yield ratio_row(work, "An empty FMU", 1e9 * times[0], 1e9 * times[2], [])

    def growth(self) -> Iterator[Row]:
        yield ["Model", "States", "Times the time, gofmu", "CVODE"]
        field = self.field
        for name, states, small, large in [
            ("Calorimeter", "95 to 905", field.calorimeter_race(15), field.calorimeter_race(150)),
            ("Plate", "2,500 to 10,000", field.plate_race(50), field.plate_race(100)),
        ]:
            sides = [small.ours, large.ours, *small.peers.values(), *large.peers.values()]
            times, _ = self.driver.run(large.case, sides, self.rounds // 10 + 1)
            yield [name, states, spread(times[1] / times[0]), spread(times[3] / times[2])]

    def threads(self) -> Iterator[Row]:
        yield ["Work", "gofmu", "CVODE"]
        field = self.field
        for work, sides, case in [
            ("TCLab, 1 s steps, new inputs", field.tclab, heaters(1, 1, field.rows(3600))),
            ("TCLab, 10 ms steps, held", field.tclab, heaters(0.01, 6000, field.rows(20))),
            ("Calorimeter", field.calorimeter(), currents(field.rows(600))),
        ]:
            both = [replace(side, threads=n) for side in sides for n in (1, 2)]
            times, _ = self.driver.run(replace(case, timing="wall"), both, self.rounds // 2 + 1)
            yield [work, spread(2 * times[0] / times[1]), spread(2 * times[2] / times[3])]

    def plants(self) -> Iterator[Row]:
        yield ["Model", "Case", "Times real time"]
        (co2, chiller), rows = self._plants, self.field.rows
        loads, seas = (400e3, 700e3), (298, 298)
        for what, side, case in [
            ("Pulsing at −25 °C under 2 kW", co2, Case(1, rows(1800), uniform(1, (248.15,) * 2, (2000,) * 2))),
            ("A new load every 300 s", chiller, Case(1, 300, uniform(rows(12), loads, seas))),
            ("A new load every second", chiller, Case(1, 1, uniform(rows(3600), loads, seas))),
        ]:
            times, _ = self.driver.run(case, [side], self.rounds // 3 + 1)
            yield [side.library.stem, what, spread(1e9 * case.h / times[0])]

    def costs(self) -> Iterator[Row]:
        yield ["Library", "Load, ms", "Start an instance, µs", "Memory of one, kB", "FMU, MB"]
        evaporator = self.driver.unpack(DIST / "CO2Evaporator.fmu", [], [])
        for side in (*self.field.tclab, *self.field.calorimeter(), evaporator, *self._plants):
            samples = [self.driver.costs(side, self.field.rows(400)) for _ in range(self.rounds // 15 + 1)]
            name, size = "Its peer on CVODE", ""
            if side.guid:
                name, size = side.library.stem, f"{(DIST / f'{side.library.stem}.fmu').stat().st_size / 1e6:.1f}"
            yield [name, *map(figure, np.median(samples, 0) * [1e3, 1e6, 1e-3]), size]


TABLES: dict[str, tuple[str, Callable[[Bench], Iterator[Row]]]] = {
    "ratios": ("Against the peers", Bench.ratios),
    "growth": ("Growth with the states", Bench.growth),
    "threads": ("Throughput of two threads over that of one", Bench.threads),
    "plants": ("The large plants, at a step of 1 s", Bench.plants),
    "costs": ("Loading, starting and size", Bench.costs),
}
WORK = ["tclab", "calorimeter", "chain", "plate", "large", "openmodelica", "python"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES), help="the tables to print")
    parser.add_argument("--work", nargs="+", choices=WORK, default=WORK, help="the rows of the table of ratios")
    parser.add_argument("--rounds", type=int, default=40, help="how often the sides of a short run take turns")
    parser.add_argument("--length", type=float, default=1, help="scales the length of each run")
    parser.add_argument("--sundials", type=Path, default=CONDA, help="the prefix under which SUNDIALS is installed")
    parser.add_argument("--plot", type=Path, help="draw the work-precision plots into this file, and print no table")
    arguments = parser.parse_args()
    sundials = bench_sundials.find(arguments.sundials)
    print(sundials)
    with tempfile.TemporaryDirectory() as folder:
        field = Field(Driver(Path(folder), sundials), arguments.length)
        if arguments.plot:
            bench_plot.draw(field, arguments.rounds // 5 + 1, arguments.plot)
            return
        bench = Bench(field, arguments.rounds, arguments.work)
        for title, table in (TABLES[name] for name in arguments.only):
            print(f"\n{title}\n")
            for i, row in enumerate(table(bench)):
                print("|", " | ".join(row), "|", flush=True)
                if i == 0:
                    print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
