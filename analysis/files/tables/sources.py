"""From a path or a DataFrame to a table of cells, whatever the file's name says it is."""

import re
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.files.tables.delimited import from_text
from analysis.files.tables.table import DATAFRAME, Column, Table, as_name, check_size
from analysis.files.text import decode_any

MAX_BYTES = 500_000_000

_SAVE = "Save the readings as CSV or xlsx."
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how xlsx and ods begin, and how xls does
_OTHER_FORMATS = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf": "a compressed archive",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format": "a database",
}
_OTHER_TEXT = {
    r"(?i)<(\?xml|!doctype|html|table)": "HTML or XML",
    r'\{\s*"|\[\s*[\[{]': "JSON",
    r"\{\\rtf": "rich text",
}


def from_frame(frame: pd.DataFrame) -> Table:
    """A DataFrame's cells. Its rows are counted from 0, and a named index counts as columns."""
    check_size(DATAFRAME, *frame.shape)
    if frame.columns.nlevels > 1:
        raise InputError("The DataFrame has several levels of headers. Give each column one name.")
    if frame.index.dtype.kind in "Mm" and frame.index.name is None:
        frame = frame.rename_axis("time")
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    try:
        columns = [Column.of(cells) for _, cells in frame.items()]
    except TypeError:
        raise InputError("The DataFrame has lists for cells. Give one row a reading.") from None
    headers = [as_name(name) for name in frame.columns]
    return Table(DATAFRAME, np.arange(len(frame)), columns, headers)


def from_file(path: Path, sheet: str | int | None, encoding: str | None) -> Table:
    """Every row of a file, title and header included."""
    raw = _read_bytes(path)
    if raw.startswith(_WORKBOOKS):
        from analysis.files.tables.workbooks import from_workbook

        return from_workbook(raw, path, sheet)
    _refuse_formats(path, [kind for mark, kind in _OTHER_FORMATS.items() if re.match(mark, raw)])
    if sheet is not None:
        raise InputError(f"{path} is not a workbook and has no sheets. Leave out --sheet / sheet=.")
    text, guessed = decode_any(raw, path, encoding)
    del raw
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        if text.count("\0") >= len(text) / 100:
            _refuse_formats(path, ["binary data"])
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line} holds a NUL character. Remove it. {_SAVE}")
    opening = text[:1000].lstrip()
    _refuse_formats(path, [kind for mark, kind in _OTHER_TEXT.items() if re.match(mark, opening)])
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    table = from_text(text, str(path))
    if guessed:
        table.notes.append(
            f"The file's encoding is not marked, and was guessed to be {guessed}. If names look "
            f"wrong, give --encoding / encoding=."
        )
    return table


def _read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as file:  # a pipe has no size, so the reading is bounded too
                raw = b"".join(islice(iter(lambda: file.read(2**20), b""), MAX_BYTES // 2**20 + 1))
            if len(raw) <= MAX_BYTES:
                return raw
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {path}: {reason}. Check the path.") from None
    raise InputError(f"{path} is over the limit of {MAX_BYTES:,} bytes. Keep fewer readings.")


def _refuse_formats(path: Path, kinds: list[str]) -> None:
    if kinds:
        raise InputError(f"{path} is not a table that can be read: it is {kinds[0]}. {_SAVE}")
