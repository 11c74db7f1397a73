"""Small pieces of MyST and HTML for the computed parts."""

from collections.abc import Iterable, Mapping
from html import escape


def raw(html: str) -> str:
    """HTML that MyST passes through untouched."""
    return f"```{{raw}} html\n{html}\n```"


def pipe_table(header: Iterable[object], rows: Iterable[Iterable[object]], right: int = 0) -> str:
    """A Markdown table, so that Sphinx checks its links. The last `right` columns align right."""
    header = list(header)
    rule = ["---"] * (len(header) - right) + ["--:"] * right
    lines: list[Iterable[object]] = [header, rule, *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def select(name: str, title: str, options: Mapping[str, str], chosen: str = "") -> str:
    """A labelled drop-down list of `options`, which map a value to its text."""
    items = "".join(
        f'<option value="{escape(value)}"{" selected" * (value == chosen)}>{escape(text)}</option>'
        for value, text in options.items()
    )
    return f'<label>{title} <select name="{name}">{items}</select></label>'
