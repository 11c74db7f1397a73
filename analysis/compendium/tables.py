"""A DataFrame as HTML that is the same on every run, and as CSV at full precision."""

import itertools
import math
import numbers
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from html import escape
from typing import Any, TypeAlias

import pandas as pd
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from analysis.reports.numbers import COLUMN, MISSING, figure, settled, typeset

Format = str | Callable[[Any], str] | None
Formats = Format | Mapping[Any, Format]
Classes: TypeAlias = pd.DataFrame | Mapping[Any, Iterable[str | None]] | None

LONG_TEXT = 24
NUMERAL = re.compile(r"[-+−]?(\d[\d,]*\.?\d*|\.\d+)([eE][-+]?\d+)?%?")

_inline = MarkdownIt("commonmark", {"html": False}).disable(["image", "autolink"])
_inline.use(dollarmath_plugin, allow_space=False, allow_digits=False)
_inline.add_render_rule(
    "math_inline",
    lambda _, tokens, at, *__: (
        rf'<span class="math mathjax_process">\({escape(tokens[at].content)}\)</span>'
    ),
)


def to_html(
    frame: pd.DataFrame, *, formats: Formats = None, classes: Classes = None, markup: bool = True
) -> str:
    """The table in a box that scrolls sideways. `pages.table` describes the options."""
    text = _inline.renderInline if markup else escape
    labels = frame.index.to_frame(index=False) if _shows_index(frame) else pd.DataFrame()
    names = list(frame.index.names)[: labels.shape[1]]
    if isinstance(formats, Mapping):
        _check_columns("formats", formats, [*frame.columns, *names])
    styles = _cell_classes(frame, classes)

    columns = []
    for name, (_, values) in zip(names, labels.items(), strict=True):
        spec = formats.get(name) if isinstance(formats, Mapping) else None
        start = f'<th scope="row"{_class(_layout(values))}>'
        columns.append([f"{start}{cell}</th>" for cell in _cells(values, spec, text)])
    aligns = [_layout(values) for _, values in frame.items()]
    for (name, values), align in zip(frame.items(), aligns, strict=True):
        cells = _cells(values, _format_for(name, formats), text)
        marks = styles.get(name, [""] * len(frame))
        columns.append(
            [f"<td{_class(align, m)}>{cell}</td>" for cell, m in zip(cells, marks, strict=True)]
        )

    lines = [
        '<div class="adt-table mathjax_ignore tex2jax_ignore" tabindex="0"><table><thead>',
        *_header_rows(frame.columns, names, aligns, text),
        "</thead><tbody>",
        *(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True)),
        "</tbody></table></div>",
    ]
    return "\n".join(lines)


def to_csv(frame: pd.DataFrame) -> str:
    """Every digit of the table under one header row, with no text a spreadsheet would run."""
    flat = frame.reset_index(allow_duplicates=True) if _shows_index(frame) else frame
    parts = (name if isinstance(name, tuple) else (name,) for name in flat.columns)
    header = [_inert(" ".join(map(str, name)).strip()) for name in parts]
    rows = [[_inert(value) for value in row] for row in flat.itertuples(index=False, name=None)]
    return pd.DataFrame(rows, columns=header, dtype=object).to_csv(index=False, lineterminator="\n")


def _shows_index(frame: pd.DataFrame) -> bool:
    """Unnamed row numbers mean nothing to a reader, even after sorting or filtering."""
    return frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _is_missing(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and pd.isna(value)


def _layout(values: pd.Series) -> str:
    """The classes of a column: numbers go right, text left, and only long text wraps."""
    texts = [str(value) for value in values.dropna() if not _is_number(value)]
    if all(text in ("", MISSING) or NUMERAL.fullmatch(text) for text in texts):
        return ""
    return "text long" if max(map(len, texts)) > LONG_TEXT else "text"


def _format_for(column: Hashable, formats: Formats) -> Format:
    if isinstance(formats, Mapping):
        return formats.get(column)
    if formats is None:
        return None
    return lambda value: (
        _apply(formats, value)
        if _is_number(value) and not isinstance(value, numbers.Integral)
        else str(value)
    )


def _apply(spec: str | Callable[[Any], str], value: Any) -> str:
    if isinstance(value, float):
        value = settled(value)
    if callable(spec):
        return spec(value)
    if not _is_number(value):
        return str(value)
    if spec.endswith(("d", "d}")) and float(value).is_integer():
        value = int(value)
    return spec.format(value) if "{" in spec else format(value, spec)


def _cells(values: Iterable[Any], spec: Format, text: Callable[[str], str]) -> list[str]:
    values = list(values)
    finite = [v for v in values if _is_number(v) and math.isfinite(v)]
    all_whole = all(float(v).is_integer() and abs(v) < 1e9 for v in finite)

    def cell(value: Any) -> str:
        if _is_missing(value):
            return MISSING
        if not _is_number(value):
            return text(str(value) if spec is None else _apply(spec, value))
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        if spec is not None:
            return typeset(text(_apply(spec, value)), html=True)
        whole = all_whole or isinstance(value, numbers.Integral)
        return typeset(str(int(value)) if whole else figure(value, style=COLUMN), html=True)

    return [cell(value) for value in values]


def _header_rows(
    columns: pd.Index, index_names: list[Any], aligns: list[str], text: Callable[[str], str]
) -> list[str]:
    keys = [key if columns.nlevels > 1 else (key,) for key in columns]
    rows = []
    for depth in range(1, columns.nlevels):
        cells = ["<td></td>"] * len(index_names)
        for key, group in itertools.groupby(key[:depth] for key in keys):
            span = len(list(group))
            cells.append(f'<th scope="colgroup" colspan="{span}">{text(str(key[-1]))}</th>')
        rows.append(cells)
    last = [("" if name is None else name, "text") for name in index_names]
    last += [(key[-1], align) for key, align in zip(keys, aligns, strict=True)]
    rows.append([f'<th scope="col"{_class(align)}>{text(str(name))}</th>' for name, align in last])
    return [f"<tr>{''.join(cells)}</tr>" for cells in rows]


def _cell_classes(frame: pd.DataFrame, classes: Classes) -> dict[Hashable, list[str]]:
    if classes is None:
        return {}
    _check_columns("classes", classes.keys(), list(frame.columns))
    found = {}
    for column, marks in classes.items():
        if isinstance(marks, pd.Series) and not marks.index.equals(frame.index):
            marks = marks.loc[frame.index]
        found[column] = ["" if _is_missing(mark) else str(mark) for mark in marks]
        if len(found[column]) != len(frame):
            raise ValueError(f"classes[{column!r}] needs one class for each of {len(frame)} rows.")
    return found


def _check_columns(option: str, given: Iterable[Hashable], known: list[Hashable]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise ValueError(f"{option} names {unknown}, but the table's columns are {known}.")


def _class(*names: str) -> str:
    joined = " ".join(filter(None, names))
    return f' class="{escape(joined)}"' if joined else ""


def _inert(value: Any) -> Any:
    """Spreadsheets run text that starts with = + - or @, unless an apostrophe comes first."""
    if isinstance(value, str) and re.match(r"\s*[-=+@].", value, re.DOTALL):
        return value if NUMERAL.fullmatch(value) else f"'{value}"
    return value
