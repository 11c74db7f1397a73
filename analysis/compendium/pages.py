"""What a notebook calls to put prose, tables and figures on its page.

Importing this module sets the plot style and stops matplotlib from showing figures by itself.
"""

import base64
import io
import re
import textwrap

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import publish_display_data
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

from analysis.compendium import plain_markdown, tables
from analysis.plots import use_style

__all__ = ["check_answer", "figure", "literal", "say", "table"]

SCREEN_DPI = 96
IMAGE_DPI = 144
# A hyphen that stands for a minus sign; the first group passes over code and maths.
_NEGATIVE = re.compile(r"(```.*?```|`[^`]*`|\$+[^$]*\$+)|(?<=[\s(])-(?=\d)", re.DOTALL)

plt.switch_backend("agg")
plt.ioff()
use_style()


def say(markdown: str) -> None:
    """Show computed prose, written in MyST Markdown without headings. Indentation is removed."""
    text = _NEGATIVE.sub(lambda found: found[1] or "−", textwrap.dedent(markdown).strip())
    plain = plain_markdown.convert(
        text
    )  # for a notebook editor; the site and reports take the MyST
    publish_display_data({"text/markdown": plain}, {} if plain == text else {"myst": text})


def literal(text: object) -> str:
    """Escape a user's text, so that prose, a caption or a table shows it as it was typed."""
    legible = str(text).encode(errors="replace").decode()  # a file's name need not be UTF-8
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(legible.split()))


def table(
    frame: pd.DataFrame,
    caption: str = "",
    *,
    formats: tables.Formats = None,
    name: str | None = None,
    saved: pd.DataFrame | None = None,
    classes: tables.Classes = None,
    markup: bool = True,
) -> None:
    """Show all of `frame` under a caption in MyST Markdown.

    formats: a spec (".2f", "{:.0f} h") or a function for every float, or a mapping from column to
        either. The default is four significant digits, with whole numbers in full.
    name: a rerun saves the table at full precision as `name`.csv.
    saved: a fuller table to save in its place.
    classes: a CSS class for each row of some columns, as a DataFrame or a mapping from column.
    markup: whether headers and text cells are inline Markdown with $maths$, or shown as they are.
    """
    html = tables.to_html(frame, formats=formats, classes=classes, markup=markup)
    metadata = {}
    if name is not None:
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
            raise ValueError(f"A table's name is a file name: use a-z, 0-9, - and _, not {name!r}.")
        metadata["table"] = {"name": name, "csv": tables.to_csv(frame if saved is None else saved)}
    _caption(caption, "table-caption")
    publish_display_data({"text/html": html}, metadata)


def figure(fig: Figure, caption: str, alt: str) -> None:
    """Show and close `fig`. The caption says what to see; `alt` describes it to one who cannot."""
    if not (caption.strip() and alt.strip()):
        raise ValueError("A figure needs both a caption and alt text.")
    shown = {"width": round(fig.get_figwidth() * SCREEN_DPI), "alt": " ".join(alt.split())}
    png = base64.b64encode(_small_png(fig)).decode("ascii")
    plt.close(fig)
    publish_display_data({"image/png": png}, {"image/png": shown})
    _caption(caption, "figure-caption")


def check_answer(answer: ArrayLike | None, expected: ArrayLike, rtol: float = 0.01) -> None:
    """Tell a reader whether an exercise's `answer` is within a share `rtol` of the right one."""
    if answer is None:
        say("No answer yet. Put yours in place of `None` above, and run both cells again.")
        return
    right = np.asarray(expected, dtype=float)
    try:
        given = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        say(f"Not yet: the answer should be made of numbers, not a {type(answer).__name__}.")
        return
    if given.shape != right.shape:
        wanted = f"an array of shape {right.shape}" if right.ndim else "one number"
        say(f"Not yet: the answer should be {wanted}, and yours has shape {given.shape}.")
        return
    wrong = ~np.isclose(given, right, rtol=rtol, atol=1e-12 * np.abs(right).max())
    if not wrong.any():
        say("Correct.")
    elif right.ndim:
        say(f"Not yet: {wrong.sum()} of the {wrong.size} entries are not right.")
    elif np.isnan(given):
        say("Not yet: your answer is NaN.")
    else:
        say(f"Not yet: {given:.4g} is too {'high' if given > right else 'low'}.")


def _caption(text: str, kind: str) -> None:
    if text.strip():
        say(f'<div class="adt-{kind}">\n\n{textwrap.dedent(text).strip()}\n\n</div>')


def _small_png(fig: Figure) -> bytes:
    """A PNG with a palette, which is a third of the size of a full-colour one."""
    full, small = io.BytesIO(), io.BytesIO()
    fig.savefig(full, format="png", dpi=IMAGE_DPI)
    with Image.open(full) as image:
        paletted = image.convert("RGB").quantize(256, dither=Image.Dither.NONE)
    paletted.save(small, format="png", optimize=True)
    return small.getvalue()
