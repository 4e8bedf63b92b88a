"""The work on which gofmu meets its peers, and how a peer is held to the same error."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import bench_fmus
import numpy as np
from bench_driver import Array, Case, Driver, Side
from bench_fmus import DIST

ALLOWED_ERROR = 0.005  # In the outputs' unit: above it, a comparison of speed is void.
TOLERANCES = 10 ** -np.arange(5, 12.1, 0.125)


def uniform(rows: int, *ranges: tuple[float, float]) -> Array:
    """A seeded schedule with one column for each range."""
    low, high = np.array(ranges, dtype=float).T
    return np.random.default_rng(1).uniform(low, high, (rows, len(ranges)))


def heaters(h: float, hold: int, rows: int) -> Case:
    return Case(h, hold, uniform(rows, (0, 100), (0, 100), (297.15, 297.15)))


def currents(rows: int) -> Case:
    return Case(1, 1, uniform(rows, (-1, 1), (0, 2.5)))


def checked(error: float) -> float:
    if not error <= ALLOWED_ERROR:
        raise SystemExit(f"a result is {error:.2g} from the reference")
    return error


@dataclass(frozen=True)
class Race:
    """A case, our side and the peers' by name. The first peer gives the reference, unless a judge does."""

    driver: Driver
    work: str
    case: Case
    ours: Side
    peers: dict[str, Side]
    judge: Side | None = None

    @cached_property
    def reference(self) -> Array:
        return self.driver.reference(self.case, self.judge or next(iter(self.peers.values())))

    def error(self, outputs: Array) -> float:
        """The largest in the first two outputs, which have one unit."""
        return float(np.abs(outputs - self.reference)[:, :2].max())

    def error_of(self, side: Side) -> float:
        return self.error(self.driver.run(self.case, [side], 1)[1][0])

    def matched(self, peer: Side, error: float) -> Side:
        """The peer at the loosest tolerance that leaves no larger an error, or else at the tightest."""
        sides = [replace(peer, tolerance=float(tolerance)) for tolerance in TOLERANCES]
        return next((side for side in sides if self.error_of(side) <= error), sides[-1])

    def run(self, rounds: int) -> tuple[str, Array, Array, list[float]]:
        """Returns the fastest peer's name, our nanoseconds a step in each round and its, and both errors."""
        error = checked(self.error_of(self.ours))
        # With a judge, the peer is a whole FMU as its users get it.
        peers = [peer if self.judge else self.matched(peer, error) for peer in self.peers.values()]
        times, outputs = self.driver.run(self.case, [self.ours, *peers], rounds)
        best = 1 + int(np.median(times[1:], 1).argmin())
        return list(self.peers)[best - 1], times[0], times[best], [error, self.error(outputs[best])]


class Field:
    """The sides, each built when it is first wanted, and their races. Length scales the runs."""

    def __init__(self, driver: Driver, length: float) -> None:
        self.driver, self.length = driver, length

    def rows(self, full: int) -> int:
        return max(2, round(full * self.length))

    @cached_property
    def tclab(self) -> tuple[Side, Side]:
        ours = self.driver.unpack(DIST / "TCLab.fmu", ["Q1", "Q2", "Tamb"], ["T1", "T2"])
        return ours, self.driver.peer("tclab.h", 3, 2)

    def calorimeter(self, nodes: int = 15) -> tuple[Side, Side]:
        fmu = DIST / "Calorimeter.fmu" if nodes == 15 else bench_fmus.ours("Fine")
        outputs = ["Treactor", "Tsensor", "Qsensor", "Qwall", "I"]
        ours = self.driver.unpack(fmu, ["current", "Qreaction"], outputs, controller=0)
        return ours, self.driver.peer("calorimeter_peer.h", 2, 5, f"-DCAL_NODES={nodes}")

    def tclab_races(self) -> Iterator[Race]:
        ours, peer = self.tclab
        for work, case in [
            ("1 s steps, new inputs", heaters(1, 1, self.rows(1000))),
            ("10 ms steps, new inputs", heaters(0.01, 1, self.rows(6000))),
            ("1 s steps, held", heaters(1, 60, self.rows(200))),
            ("10 ms steps, held", heaters(0.01, 6000, self.rows(20))),
        ]:
            yield Race(self.driver, f"TCLab, {work}", case, ours, {"CVODE": peer})

    def native_races(self) -> Iterator[Race]:
        native = self.driver.unpack(bench_fmus.native(), ["Q1", "Q2", "Tamb"], ["T1", "T2"])
        for race in self.tclab_races():
            yield replace(race, peers={"OpenModelica": native}, judge=race.peers["CVODE"])

    def calorimeter_race(self, nodes: int) -> Race:
        ours, peer = self.calorimeter(nodes)
        case = currents(self.rows(600 if nodes == 15 else 60))
        return Race(self.driver, f"Calorimeter, {6 * nodes + 5} states", case, ours, {"CVODE, banded": peer})

    def chain_race(self) -> Race:
        methods = {
            "ARKODE, order 8": "-DTABLE=ARKODE_FEHLBERG_13_7_8",
            "ARKODE, order 5": "-DTABLE=ARKODE_DORMAND_PRINCE_7_4_5",
            "CVODE, Adams": "-DADAMS",
        }
        peers = {name: self.driver.peer("chain.h", 0, 1, flag) for name, flag in methods.items()}
        ours = self.driver.unpack(bench_fmus.ours("Chain"), [], ["Y"])
        return Race(self.driver, "Chain of 50 masses", self._unforced(20), ours, peers)

    def plate_race(self, side: int) -> Race:
        ours = self.driver.unpack(bench_fmus.ours("Plate" if side == 50 else "LargePlate"), [], ["Y"])
        peers = {"CVODE, KLU": self.driver.peer("plate.h", 0, 1, f"-DSIDE={side}")}
        return Race(self.driver, f"Plate of {side} × {side} nodes", self._unforced(6), ours, peers)

    def _unforced(self, h: float) -> Case:
        return Case(h, self.rows(100), np.empty((1, 0)), "whole")
