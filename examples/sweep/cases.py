"""The cases of a sweep, made one at a time, and the input schedule that they share."""

import codecs
import csv
import itertools
import math
import random
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from model import Model
from worker import Case


class Axis(NamedTuple):
    """One --vary or --set: a list of values, or else a range to draw from."""

    name: str
    values: list[Any]
    span: tuple[float, float] | None = None


def read_axis(model: Model, text: str, several: bool) -> Axis:
    """Read NAME=A, and if several is true NAME=A,B or NAME=FROM:TO:COUNT or NAME=FROM:TO."""
    name, equals, values = (part.strip() for part in text.partition("="))
    if not equals:
        raise ValueError(f"{text!r} has no value: write NAME=VALUE")
    kind, parts = model.settable(name).type, values.split(":")
    if not several or len(parts) == 1 or kind in ("String", "Boolean"):
        return Axis(name, [model.value(name, value) for value in (values.split(",") if several else [values])])
    low, high = (model.value(name, part) for part in parts[:2])
    if len(parts) == 2:
        return Axis(name, [], (low, high))
    if len(parts) > 3 or not parts[2].strip().isdecimal() or int(parts[2]) < 2:
        raise ValueError(f"{text!r} is not NAME=FROM:TO:COUNT with a COUNT of 2 or more")
    last = int(parts[2]) - 1
    inner = [model.fitted(name, float(f"{low + (high - low) * i / last:.15g}")) for i in range(1, last)]
    return Axis(name, [low, *inner, high])


def read_rows(path: Path) -> Iterator[tuple[str, list[str]]]:
    """Yield the place and the cells of each row of a CSV file that is not empty, the header first."""
    with path.open("rb") as raw:
        wide = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    with path.open(encoding="utf-16" if wide else "utf-8-sig", newline="") as file:
        try:
            header = re.sub(r"\[.*?\]", "", next((line for line in file if line.strip()), ""))
            separator, width = max(",;\t", key=header.count), 0
            file.seek(0)
            reader = csv.reader(file, delimiter=separator, skipinitialspace=True)
            for row in filter(lambda row: any(map(str.strip, row)), reader):
                place, cells = f"{path}:{reader.line_num}", [cell.strip() for cell in row]
                if separator == ";":  # as spreadsheets save where the comma is the decimal mark
                    cells = [re.sub(r"^([-+]?\d+),(\d+([eE][-+]?\d+)?)$", r"\1.\2", cell) for cell in cells]
                while len(cells) > width and not cells[-1]:
                    cells.pop()
                if len(cells) != (width := width or len(cells)):
                    raise ValueError(f"{place}: the row has {len(cells)} cells, and the header {width}")
                yield place, cells
        except (UnicodeError, csv.Error) as error:
            raise ValueError(f"{path} is not a CSV file in UTF-8: {error}") from None


def read_table(model: Model, path: Path, timed: bool = False) -> Iterator[Case]:
    """Yield each row under a header of variables' names, each with its unit in brackets if that is another."""
    rows = read_rows(path)
    place, header = next(rows, (str(path), []))
    try:
        matches = [None if h in model.variables else re.fullmatch(r"(.+?)\s*\[([^]]*)\]", h) for h in header]
        columns = [(m[1], m[2]) if m else (h, "") for h, m in zip(header, matches, strict=True)]
        if timed and [(name.lower(), unit or "s") for name, unit in columns[:1]] != [("time", "s")]:
            raise ValueError("the first column must be time, in seconds")
        refuse_repeats([model.settable(name).name for name, _ in columns[timed:]])
        cells = None
        for place, cells in rows:  # noqa: B007 - an error names it
            pairs = zip(columns[timed:], cells[timed:], strict=True)
            values = {name: model.value(name, cell, unit) for (name, unit), cell in pairs}
            yield ({"time": float(cells[0])} if timed else {}) | values
        if cells is None:
            raise ValueError("the table has no rows")
    except ValueError as error:
        raise ValueError(str(error) if str(error).startswith(str(path)) else f"{place}: {error}") from None


def refuse_repeats(names: list[str]) -> None:
    """Refuse a variable that is given twice."""
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{name} is given twice")


def read_schedule(model: Model, path: Path, hold: bool) -> tuple[list[tuple[str, str]], list[list[Any]]]:
    """Return an input table's columns, with NumPy's types, and its rows. FMPy jumps where a time comes twice."""
    table = list(read_table(model, path, timed=True))
    names, rows = list(table[0])[1:], [list(row.values()) for row in table]
    for name in names:
        if model.variables[name].causality != "input" or model.variables[name].type == "String":
            raise ValueError(f"{path}: {name} is not an input that a schedule can give")
    for row, before in zip(table, [table[0], *table], strict=False):
        if not before["time"] <= row["time"] < math.inf:
            raise ValueError(f"{path}: the time {row['time']:g} does not follow {before['time']:g}")
        if refusal := model.refusal({name: row[name] for name in names}):
            raise ValueError(f"{path}: at {row['time']:g} s, {refusal}")
    if len(rows) == 1:  # FMPy needs two.
        rows.append([rows[0][0] + 1, *rows[0][1:]])
    if hold:
        rows = [rows[0], *(row for a, b in itertools.pairwise(rows) for row in ([b[0], *a[1:]], b))]
    types = {"Real": "f8", "Boolean": "?"}
    return [("time", "f8"), *((name, types.get(model.variables[name].type, "i4")) for name in names)], rows


class Cases:
    """Each row of a table, if there is one, with every combination of the axes or a random sample of them."""

    def __init__(self, model: Model, axes: list[Axis], table: Path | None, sample: int | None, seed: int) -> None:
        self.model, self.axes, self.table, self.sample, self.seed = model, axes, table, sample, seed
        self.names = [*next(self.rows()), *(axis.name for axis in axes)]
        refuse_repeats(self.names)
        if not self.names:
            raise ValueError("there is nothing to sweep: give --vary or --cases")
        if sample is not None and sample < 1:
            raise ValueError("--random must be at least 1")
        for axis in axes:
            if axis.span and not sample:
                raise ValueError(f"{axis.name} has a range with no COUNT: write FROM:TO:COUNT, or add --random N")
        self.count = sum(1 for _ in self.rows()) * (sample or math.prod(len(axis.values) for axis in axes))

    def rows(self) -> Iterator[Case]:
        """Yield the table's rows, or one that is empty."""
        return read_table(self.model, self.table) if self.table else iter([{}])

    def __iter__(self) -> Iterator[Case]:
        names, chance = [axis.name for axis in self.axes], random.Random(self.seed)
        for row in self.rows():
            drawn = (tuple(self.draw(axis, chance) for axis in self.axes) for _ in range(self.sample or 0))
            for values in drawn if self.sample else itertools.product(*(axis.values for axis in self.axes)):
                yield row | dict(zip(names, values, strict=True))

    def draw(self, axis: Axis, chance: random.Random) -> Any:
        """Draw evenly. Only random() is promised to give the same numbers in every version of Python."""
        if not axis.span:
            return axis.values[int(chance.random() * len(axis.values))]
        low, high = sorted(axis.span)
        if self.model.variables[axis.name].type == "Real":
            return low + (high - low) * chance.random()
        return low + int((high - low + 1) * chance.random())
