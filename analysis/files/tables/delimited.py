"""The cells of CSV and similar text, whatever separates them."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.tables.numerals import looks_numeric
from analysis.files.tables.table import HEAD_ROWS, PADDING, Column, Table, check_size

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_LONG = 400  # past this many lines, cells are compared as bytes, which is faster
_WORD = 8  # bytes
_MOST_WORDS = 4  # of room for each cell there
_HASH = np.array([1, 0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def _head(text: str, separator: str) -> list[list[str]]:
    lines = (line[0] for line in re.compile(".*\n|.+").finditer(text, endpos=2_000_000))
    return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), HEAD_ROWS))


def _separator(text: str) -> str:
    """The separator that cuts the first rows into the most numbers."""
    if declared := re.match(r'"?sep=([\t;|,])', text):
        return declared[1]

    def score(separator: str) -> tuple[bool, int, bool]:
        try:
            rows = [row for row in _head(text, separator) if len(row) > 1]
        except csv.Error:  # a whole row of a very wide table, taken as one cell
            rows = []
        numbers = [sum(map(looks_numeric, row[:50])) for row in rows]
        return max(numbers, default=0) > 1, sum(numbers), bool(rows)

    scores = {separator: score(separator) for separator in _SEPARATORS if separator != " "}
    best = max(scores, key=scores.__getitem__)
    return " " if not scores[best][1] and score(" ")[0] else best


def from_text(text: str, where: str) -> Table:
    """Every row of the text. Every cell stays text, so that 007 is not 7 until it has a role."""
    if not text or text.isspace():
        raise InputError(f"{where} is empty. Give a table with a header and one row a reading.")
    lines = text.count("\n")
    if not text.endswith("\n"):
        lines += 1
    check_size(where, lines, 1)
    try:
        separator = _separator(text)
        head = _head(text, separator)
    except csv.Error:
        raise InputError(
            f"{where} has a cell too long to be a reading. Look for a quotation mark that is never "
            f"closed, or save the readings again as CSV."
        ) from None
    width = max(1, *map(len, head))
    room = _room(head[-1]) if lines > _LONG else None
    columns = _parse(text, where, separator, (lines, width), room)
    table = Table(where, np.arange(columns[0].codes.size) + 1, columns, separator=separator)
    if table.rows.size < lines:
        _refuse_swallowed_rows(replace(table, headers=[""] * len(columns)), separator, width)
    table.notes.append(f"Read {where} as text separated by {_SEPARATORS[separator]}.")
    return table


def _room(row: list[str]) -> int:
    """The bytes to allow for each cell: whole words, with some to spare for cells like these."""
    longest = max((len(cell.encode()) for cell in row), default=0)
    return _WORD * min(_MOST_WORDS, max(2, (longest + _WORD // 2) // _WORD + 1))


def _columns(text: str, separator: str, width: int, room: int | None) -> list[Column]:
    """With `room`, the fast path. It gives the same cells, but makes each distinct text only once."""
    # An added first row fixes the width, whatever the text's own first row holds.
    raw = separator.join("0" * width).encode() + b"\n" + text.encode()

    def cells(**options: Any) -> list[np.ndarray]:
        common = {"skip_blank_lines": False, "skipinitialspace": True, "low_memory": False}
        frame = pd.read_csv(
            io.BytesIO(raw), sep=separator, header=None, na_filter=False, **common, **options
        )
        return [column.to_numpy()[1:] for _, column in frame.items()]

    if room:
        stored = [np.asarray(column, f"S{room}") for column in cells(dtype=f"S{room}")]
        cut = [np.flatnonzero(_last_bytes(column)) for column in stored]
        # Cells that fill their room are read again in full. They are seldom below the header.
        whole = cells(dtype=object, nrows=max(rows.max(initial=0) for rows in cut) + 2)
        columns = [_of_bytes(*parts) for parts in zip(stored, cut, whole, strict=True)]
        if all(columns):
            return list(filter(None, columns))
    return [Column.of(column) for column in cells(dtype=object)]


def _last_bytes(stored: np.ndarray) -> np.ndarray:
    return stored.view(np.uint8)[stored.itemsize - 1 :: stored.itemsize]


def _of_bytes(stored: np.ndarray, cut: np.ndarray, whole: np.ndarray) -> Column | None:
    """`Column.of` for cells stored as bytes, of which those `cut` short are in `whole`.

    Gives None if two different cells have the same hash.
    """
    long = Column.of(whole[cut])
    if cut.size:
        stored = stored.copy()
        stored[cut] = [b"\0%d" % code for code in long.codes]  # stand-ins: no real cell has a NUL
    words = stored.view(np.uint64).reshape(stored.size, -1)
    codes, hashes = pd.factorize(words @ _HASH[: words.shape[1]])
    examples = np.empty(hashes.size, int)
    examples[codes] = np.arange(codes.size)
    kept = words.take(examples, axis=0)
    if not np.array_equal(kept.take(codes, axis=0), words):
        return None
    distinct = _decoded(kept.view(stored.dtype).ravel())
    distinct[codes[cut]] = long.distinct[long.codes]
    return Column(codes, distinct)


def _decoded(stored: np.ndarray) -> np.ndarray:
    """Cells of bytes as trimmed text, decoded all at once."""
    _last_bytes(stored)[:] = ord("\r")  # that byte is spare, and no cell has a \r
    joined = stored.tobytes().translate(None, b"\0").decode()
    texts = joined.split("\r")
    if any(space in joined for space in PADDING.replace("\r", "")):
        texts = [text.strip(PADDING) for text in texts]
    return np.fromiter(texts, object, stored.size)


def _parse(
    text: str, where: str, separator: str, shape: tuple[int, int], room: int | None
) -> list[Column]:
    lines, width = shape
    for _ in range(5):  # a row further down may be wider than the first ones
        check_size(where, lines, width)
        try:
            return _columns(text, separator, width, room)
        except pd.errors.ParserError as error:
            if wider := re.search(r"line (\d+), saw (\d+)", str(error)):
                width = int(wider[2])
                problem = f"row {int(wider[1]) - 1} has more cells than the rows above. Correct it"
            elif unclosed := re.search(r"string starting at row (\d+)", str(error)):
                problem = (
                    f"row {unclosed[1]} opens a quotation mark that is never closed. Remove it"
                )
                break
            else:
                problem = "the rows cannot be told apart. Save the file again as CSV"
                break
    raise InputError(f"{where}, {problem}.")


def _refuse_swallowed_rows(table: Table, separator: str, width: int) -> None:
    """Two stray quotation marks turn the rows between them into one cell."""

    def holds_a_row(cell: str) -> bool:
        rows = [line.split(separator) for line in cell.split("\n")[1:]]
        return any(2 * len(row) > width and sum(map(looks_numeric, row)) > 1 for row in rows)

    for index, column in enumerate(table.columns):
        table.refuse_cells(
            index,
            ["\n" in str(cell) and holds_a_row(cell) for cell in column.distinct],
            "runs on over the rows below. Close or remove its quotation mark",
        )
