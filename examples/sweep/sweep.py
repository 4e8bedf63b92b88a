"""Run an FMI 2.0 FMU for many values of its parameters and inputs, with FMPy on Dask, and plot its last outputs.

Run the same command again to resume. The exit status is 1 if a case has no result, and 2 if the sweep cannot run.
"""

import argparse
import contextlib
import hashlib
import json
import random
import signal
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import cluster
from cases import Cases, read_axis, read_schedule, refuse_repeats
from model import Model
from results import Results, write_table

FAILURES = ("failed", "timed out", "crashed")
MOST_PLOTTED = 5000


class Once(argparse.Action):
    """An option that would otherwise drop all but its last value."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        if getattr(namespace, self.dest) is not self.default:
            parser.error(f"{option_string} is given twice")
        setattr(namespace, self.dest, values)


def arguments() -> argparse.ArgumentParser:
    """Describe the command."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.register("action", None, Once)
    add = parser.add_argument
    add("fmu", type=Path)
    add("--vary", action="append", default=[], metavar="NAME=VALUES", help="A,B or FROM:TO:COUNT or, random, FROM:TO")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="the same in every case")
    add("--cases", type=Path, metavar="CSV", help="a case in each row, under the variables' names")
    add("--random", type=int, metavar="N", help="draw N cases from what --vary gives, instead of all combinations")
    add("--seed", type=int, help="of those draws (default: 0)")
    add("--input", type=Path, metavar="CSV", help="inputs over time, joined by straight lines")
    add("--hold", action="store_true", help="hold each of its values until the next instead")
    add("--stop", type=float, metavar="T", help="end time in s (default: the FMU's)")
    add("--step", type=float, metavar="H", help="communication step in s (default: the FMU's)")
    add("--record", action="append", default=[], metavar="NAME", help="what to record (default: every output)")
    add("--timeout", type=float, default=300.0, metavar="S", help="seconds that a case may take (default: 300)")
    add("--retry", action="store_true", help="on resuming, run again the cases that have no result")
    add("-o", "--output", type=Path, default=Path("sweep"), metavar="DIR", help="folder (default: sweep)")
    cluster.add_options(parser)
    return parser


def digest(items: Iterable[Any]) -> str:
    """Return a fingerprint of some values."""
    total = hashlib.sha256()
    for item in items:
        total.update(json.dumps(item).encode())
    return total.hexdigest()


def counted(finished: Iterator[cluster.Finished], done: int, total: int) -> Iterator[cluster.Finished]:
    """Show progress: in place on a terminal, and otherwise as a line every ten seconds."""
    live, began, shown = sys.stderr.isatty(), time.monotonic(), 0.0
    for count, item in enumerate(finished, 1):
        yield item
        elapsed, last = time.monotonic() - began, done + count == total
        if last or count == 1 or elapsed > shown + (0.2 if live else 10):
            left, shown = (total - done - count) * elapsed / count, elapsed
            text = f"{done + count}/{total} cases, {count / elapsed:.3g} a second, {left:.0f} s left"
            print(text.ljust(60 if live else 0), end="\r" if live and not last else "\n", file=sys.stderr, flush=True)


def report(model: Model, names: list[str], outputs: list[str], results: Results, folder: Path) -> None:
    """Write the table and the plot."""
    from picture import draw  # noqa: PLC0415 - a local cluster's processes import this file, and need no Matplotlib

    ends = [name + " at end" if name in names else name for name in outputs]
    own = ["sweep " + name if name in names + outputs else name for name in ("time", "status", "message")]
    rows = (
        [
            *case.values(),
            *(r["end"][n][-1] if "end" in r else "" for n in outputs),
            r.get("time"),
            r["status"],
            r["message"],
        ]
        for case, r in results
    )
    write_table(folder / "sweep.csv", names + ends + own, rows)
    total, chance = sum(results.counts().values()), random.Random(0)
    some = [item for item in results if chance.random() * total < MOST_PLOTTED]
    (folder / "sweep.png").unlink(missing_ok=True)
    if any("end" in result for _, result in some):
        sample = f", of which {len(some)} are drawn" if len(some) < total else ""
        draw(model, some, f"{model.name}: the end of {total} cases{sample}", folder / "sweep.png")


def sweep(args: argparse.Namespace) -> int:
    """Check all that was asked for, run the cases that have no result yet, and return the exit status."""
    model = Model(args.fmu)
    axes = [read_axis(model, text, True) for text in args.vary] + [read_axis(model, text, False) for text in args.set]
    cases = Cases(model, axes, args.cases, args.random, args.seed or 0)
    job = model.job(model.outputs(args.record), args.stop, args.step, args.timeout)
    if args.input:
        job["schedule"] = read_schedule(model, args.input, args.hold)
        refuse_repeats(cases.names + [name for name, _ in job["schedule"][0][1:]])
    if (args.hold and not args.input) or (args.seed is not None and not args.random):
        raise ValueError("--hold goes with --input, and --seed with --random")
    settings = {"FMU": hashlib.sha256(model.archive).hexdigest(), "cases": digest(cases)}
    settings |= {name: digest([job[name]]) for name in ("stop", "step", "outputs", "schedule")}

    with contextlib.closing(Results(args.output, settings)) as results:
        results.forget(FAILURES if args.retry else ())
        for number, case in enumerate(cases):
            if (refusal := model.refusal(case)) and not results.has(number):
                results.add(number, case, {"status": "failed", "message": refusal})
        if done := sum(results.counts().values()):
            print(f"{done} of {cases.count} cases need no run", file=sys.stderr)
        waiting = ((number, case) for number, case in enumerate(cases) if not results.has(number))
        with contextlib.closing(cluster.run(waiting, model.archive, job, args)) as finished:
            for item in counted(finished, done, cases.count):
                results.add(*item)
        report(model, cases.names, job["outputs"], results, args.output)
        counts = results.counts()
        if first := next(((case, r) for case, r in results if r["status"] in FAILURES), None):
            values = ", ".join(f"{name}={value}" for name, value in first[0].items())
            print(f"The first case with no result is {values}: {first[1]['message']}", file=sys.stderr)
    print(", ".join(f"{n} {status}" for status, n in counts.items()) + f". Wrote {args.output / 'sweep.csv'}")
    return int(first is not None)


def main() -> int:
    """Run the command."""
    parser = arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a batch system ends a job
    try:
        return sweep(parser.parse_args())
    except KeyboardInterrupt:
        parser.exit(130, "\nsweep.py: interrupted. The same command resumes.\n")
    except (OSError, ValueError) as error:
        parser.exit(2, f"sweep.py: {error}\n")


if __name__ == "__main__":
    sys.exit(main())
