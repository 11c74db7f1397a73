"""The tables of all a sweep's runs as one CSV. Numbers are copied as text, so no digit moves."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.compendium import tables
from analysis.compendium.sweeps.grid import as_text

TABLE = "table"


def gather(swept: Sequence[str], runs: Sequence[tuple[Mapping[str, Any], Sequence[Path]]]) -> str:
    """A row for each row of each table: the swept values, the table's name, then its columns.

    `runs` pairs a run's swept values with its CSV files. Tables share a column by its header.
    """
    leading = _distinct([*swept, TABLE], ())
    columns = dict.fromkeys(leading)
    for _, paths in runs:
        for path in paths:
            columns |= dict.fromkeys(_distinct(next(_rows(path), []), leading))
    values = [[as_text(point[name]) for name in swept] for point, _ in runs]
    texts = pd.DataFrame(values, columns=swept, dtype=object)
    _, *points = csv.reader(io.StringIO(tables.to_csv(texts)))  # now safe in a spreadsheet

    out = io.StringIO()
    writer = csv.DictWriter(out, list(columns), lineterminator="\n")
    writer.writeheader()
    for point, (_, paths) in zip(points, runs, strict=True):
        for path in paths:
            rows = _rows(path)
            header = [*leading, *_distinct(next(rows, []), leading)]
            writer.writerows(
                dict(zip(header, [*point, path.stem, *row], strict=True)) for row in rows
            )
    return out.getvalue()


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from csv.reader(file)


def _distinct(names: Sequence[str], taken: Sequence[str]) -> list[str]:
    """`names`, with a number after any that is already in use: `units (2)`."""
    found = list(taken)
    for name in names:
        numbered = (f"{name} ({count})" for count in range(2, len(found) + 3))
        found.append(next(each for each in (name, *numbered) if each not in found))
    return found[len(taken) :]
