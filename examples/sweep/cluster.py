"""Where cases run: here, on a local Dask cluster, or on someone's scheduler."""

import argparse
import contextlib
import itertools
import json
import logging
import sys
import time
import uuid
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import cloudpickle
import dask
import worker
from dask.utils import apply
from distributed import Client, KilledWorker, LocalCluster, wait
from worker import Case, Kit, Result

Numbered = tuple[int, Case]
Finished = tuple[int, Case, Result]

BATCH_SECONDS = 1.0  # Long against Dask's cost for a task, and short against losing one
LARGEST_BATCH = 1000
DASK_SETTINGS = {
    "distributed.deploy.lost-worker-timeout": "365d",  # Or a local cluster gives up on a worker that restarts slowly
    "distributed.admin.low-level-log-length": 10,  # Or it keeps its last thousand messages, with their cases
}


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that run takes."""

    def count(text: str) -> int:
        if int(text) < 1:
            raise argparse.ArgumentTypeError("must be at least 1")
        return int(text)

    where = parser.add_mutually_exclusive_group()
    where.add_argument("--scheduler", help="address of a Dask scheduler, such as tcp://HOST:8786")
    where.add_argument("--workers", type=count, help="processes of the local cluster (default: one for each core)")
    where.add_argument("--serial", action="store_true", help="run one case at a time, without Dask")


def run(
    cases: Iterator[Numbered], fmu: bytes, job: dict[str, Any], options: argparse.Namespace
) -> Generator[Finished, None, None]:
    """Yield every case with its result, in any order. Only a few are held at a time."""
    first = next(cases, None)
    if first is None:
        return
    cases = itertools.chain([first], cases)
    kit = Kit(uuid.uuid4().hex, fmu, Path(__file__).with_name("runner.py").read_text(encoding="utf-8"), job)
    with contextlib.ExitStack() as stack:
        if options.serial:
            child = stack.enter_context(contextlib.closing(worker.Child(kit, None)))
            yield from ((number, case, child.run(case)) for number, case in cases)
            return
        cloudpickle.register_pickle_by_value(worker)
        stack.enter_context(dask.config.set(DASK_SETTINGS))
        address = options.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=options.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False, "allowed_failures": 1},
                silence_logs=logging.CRITICAL,
            )
        )
        client = stack.enter_context(Client(address))
        yield from distribute(cases, kit, client)
        client.run(worker.dismiss, kit.name, on_error="ignore")


def distribute(cases: Iterator[Numbered], kit: Kit, client: Client) -> Iterator[Finished]:
    """Keep two batches in hand for each of the cluster's threads."""
    # As a task's result the FMU reaches each worker once, and unlike scattered data it outlives any of them.
    # Dask sends a module by value only from within a function that has no name to be imported by.
    sent = client.submit(lambda: lambda text: worker.run_batch(json.loads(text), kit), pure=False)
    running: dict[Any, tuple[list[Numbered], float]] = {}
    suspects: list[Numbered] = []
    size, idle = 1, False

    def submit(batch: list[Numbered]) -> Any:
        # As text, which the scheduler need not unpack into objects that then wait for its garbage collector.
        return client.submit(apply, sent, (json.dumps([case for _, case in batch]),), pure=False)

    while True:
        threads = sum(client.nthreads().values())
        if not threads and not idle:
            print("Waiting for a worker to join", file=sys.stderr)
        idle = not threads
        while len(running) < 2 * max(threads, 1) and (batch := list(itertools.islice(cases, size))):
            running[submit(batch)] = batch, time.monotonic()
        if not running:
            break
        with contextlib.suppress(TimeoutError):
            wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            batch, began = running.pop(future)
            try:
                results = future.result()
            except KilledWorker:
                suspects += batch
                continue
            waited = (time.monotonic() - began) / 2  # It has queued behind another.
            size = max(1, min(LARGEST_BATCH, 2 * len(batch), int(len(batch) * BATCH_SECONDS / waited)))
            yield from ((number, case, result) for (number, case), result in zip(batch, results, strict=True))

    # Dask blames every task of a worker that dies, so each of those cases gets another try on its own.
    for number, case in suspects:
        try:
            [result] = submit([(number, case)]).result()
        except KilledWorker:
            result = {"status": "crashed", "message": "the worker died each time that it ran this case"}
        yield number, case, result
