"""The results so far, kept on disk so that a sweep can resume, and the table that is written from them."""

import csv
import json
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from worker import Case, Result


class Results:
    """The file sweep.db in a folder. It belongs to one FMU and one set of settings, and to one process at a time."""

    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        path, wanted = folder / "sweep.db", {name: json.dumps(value) for name, value in settings.items()}
        try:
            self.db = sqlite3.connect(path, timeout=1)
            self.db.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE;"
                "CREATE TABLE IF NOT EXISTS settings (name TEXT PRIMARY KEY, value TEXT);"
                "CREATE TABLE IF NOT EXISTS results (number INTEGER PRIMARY KEY, status TEXT, record TEXT); COMMIT;"
            )
        except sqlite3.Error as error:
            raise ValueError(f"{path} is damaged, or in use by another sweep: {error}") from None
        stored = dict(self.db.execute("SELECT name, value FROM settings"))
        if self.counts() and (other := [name for name in wanted if stored.get(name) != wanted[name]]):
            raise ValueError(
                f"{folder} holds the results of another sweep, which differs in its {' and '.join(other)}: "
                "choose another folder, or delete that one"
            )
        self.db.executemany("REPLACE INTO settings VALUES (?, ?)", wanted.items())
        self.saved = 0.0

    def counts(self) -> dict[str, int]:
        """Count the cases of each status."""
        return dict(self.db.execute("SELECT status, count(*) FROM results GROUP BY status ORDER BY 2 DESC"))

    def forget(self, statuses: Iterable[str]) -> None:
        """Drop the results with these statuses, so that their cases run again."""
        self.db.executemany("DELETE FROM results WHERE status = ?", [(status,) for status in statuses])

    def has(self, number: int) -> bool:
        """Say whether a case has its result."""
        return self.db.execute("SELECT 1 FROM results WHERE number = ?", (number,)).fetchone() is not None

    def add(self, number: int, case: Case, result: Result) -> None:
        """Keep a result. Those that come quickly are saved together."""
        self.db.execute("INSERT INTO results VALUES (?, ?, ?)", (number, result["status"], json.dumps([case, result])))
        if time.monotonic() > self.saved + 0.2:
            self.db.commit()
            self.saved = time.monotonic()

    def __iter__(self) -> Iterator[tuple[Case, Result]]:
        for (record,) in self.db.execute("SELECT record FROM results ORDER BY number"):
            case, result = json.loads(record)
            yield case, result

    def close(self) -> None:
        """Save what is left."""
        self.db.commit()
        self.db.close()


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a CSV file, which replaces an earlier one only once it is whole."""
    partial = path.with_suffix(".partial")
    with partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows([int(cell) if isinstance(cell, bool) else cell for cell in row] for row in rows)
    partial.replace(path)
