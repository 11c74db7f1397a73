"""The data that ship with the book: measurements, and the numbers that the papers print."""

import io
import re
import unicodedata
from pathlib import Path

import pandas as pd

from analysis import resources
from analysis.errors import InputError, choice
from analysis.files.text import decode

NUMERAL = re.compile(r"-?[0-9]+(?:\.(?P<decimals>[0-9]+))?(?:e(?P<exponent>[-+]?[0-9]+))?")
KEY = ["table", "row", "column"]
VERDICTS = ("reproduced", "explained", "misprint", "differs", "unverifiable")
#: A mismatch that no second route confirms. It is never a result, and always fails the audit.
UNCONFIRMED = "unconfirmed"
_RECORD = "verdicts.csv"


def _text_table(path: Path, first: list[str]) -> pd.DataFrame:
    """A table kept as text, so that no printed digit is lost. Its header starts with `first`."""
    text = unicodedata.normalize("NFC", decode(path.read_bytes(), path))
    if "\0" in text:
        raise InputError(f"{path} holds a NUL character. Remove it.")
    try:
        cells = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False, header=None)
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise InputError(f"{path} is not a comma-separated table: {error}") from None
    cells = cells.map(str.strip)
    cells = cells.loc[:, (cells != "").any()]
    header = cells.iloc[0].tolist()
    if header[: len(first)] != first or len(set(header) - {""}) < max(2, len(header)):
        starts = f"starts {','.join(first)} and " if first else ""
        raise InputError(
            f"{path} must be comma-separated, with a first line that {starts}names each column "
            f"once. It has {','.join(header)!r}."
        )
    rows = cells.iloc[1:].set_axis(header, axis=1)
    return rows[(rows != "").any(axis=1)]


def _check_numeral(path: Path, row: object, column: str, text: str) -> None:
    if text and not NUMERAL.fullmatch(text):
        raise InputError(
            f"{path}, row {row!r}, column {column!r}: {text!r} is not a plain numeral. "
            f"Write it like 19720, -0.47 or 1.0337e19, with the digits that are printed."
        )


def measurements(name: str) -> pd.DataFrame:
    """A table of numbers from `data/measurements/`, as its paper prints it."""
    folder = resources.data_dir() / "measurements"
    choice("data set", name, sorted(path.stem for path in folder.glob("*.csv")))
    path = folder / f"{name}.csv"
    cells = _text_table(path, [])
    for (position, column), text in cells.stack().items():
        _check_numeral(path, position + 1, column, text)
    return cells.apply(pd.to_numeric).reset_index(drop=True)


def study(name: str) -> pd.DataFrame:
    """The rows of a stored study, for a paper's findings. Pages load and check it in full."""
    return pd.read_csv(resources.data_dir() / "studies" / f"{name}.csv")


def published_dir(paper: str) -> Path:
    """The folder of a paper's printed numbers."""
    return resources.data_dir() / "published" / paper


def published(paper: str) -> pd.DataFrame:
    """Every number that a paper prints, as text: `table`, `row`, `column` and `printed`.

    `table-3.csv` holds "Table 3", and `text.csv` the results quoted in the prose.
    """
    paths = [path for path in published_dir(paper).glob("*.csv") if path.name != _RECORD]
    records = []
    for path in sorted(paths, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(3), p.stem)):
        table = path.stem.replace("-", " ").capitalize()
        for (row, column), text in _text_table(path, ["row"]).set_index("row").stack().items():
            _check_numeral(path, row, column, text)
            records += [(table, row, column, text)] if text else []
    return pd.DataFrame(records, columns=[*KEY, "printed"])


def recorded(paper: str) -> pd.DataFrame:
    """A paper's printed numbers with their recorded `verdict`, `finding` and `kind`.

    The record lists the exceptions: any other number is expected to be a reproduced result.
    """
    path, columns = published_dir(paper) / _RECORD, [*KEY, "verdict", "finding"]
    exceptions = _text_table(path, columns) if path.exists() else pd.DataFrame(columns=columns)
    for verdict in exceptions["verdict"].unique():
        try:
            choice("verdict", verdict, (*VERDICTS, UNCONFIRMED))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    exceptions = exceptions.reindex(columns=[*columns, "kind"]).astype(object)
    numbers = published(paper).merge(exceptions, on=KEY, how="outer", sort=False)
    return numbers.fillna({"verdict": "reproduced", "finding": "", "kind": "result"})


def record(paper: str, rows: pd.DataFrame) -> None:
    """Store the verdicts of a paper's ledger as the expected ones."""
    usual = (rows["verdict"] == "reproduced") & (rows["kind"] == "result")
    exceptions = rows.loc[~usual, [*KEY, "verdict", "finding", "kind"]]
    exceptions.to_csv(published_dir(paper) / _RECORD, index=False, lineterminator="\n")
