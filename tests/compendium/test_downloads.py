"""The notebooks that readers are given."""

from pathlib import Path

import nbformat
import pytest

from analysis.compendium import notebooks, pages, plain_markdown
from analysis.compendium.site import downloads

PAGE = r"""# %% [markdown]
# # Sums
#
# Equation {eq}`sum` is from {cite:t}`paper`.
#
# $$ a + b $$ (sum)

# %% tags=["hide-input"]
from analysis.compendium.pages import check_answer, say

# %% tags=["remove-input"]
say(f":::{{note}}\nTwice three is {2 * 3}, by {{eq}}`sum`.\n:::")

# %% tags=["remove-input"]
needed = 5
say("Five.")

# %% tags=["exercise"]
total = None

# %% [markdown] tags=["solution"]
# Add them.

# %% tags=["solution"]
total = 3 + 2

# %% tags=["answer"]
check_answer(total, expected=needed)

# %% tags=["check"]
assert total == 5
"""


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{cite:p}`paper`", "(Ay and Be, 2015)"),
        ("{term}`rates <Mean rate>`", "[rates](../reference/glossary.ipynb#mean-rate)"),
        ("{download}`it <examples/a.csv>`", "[it](examples/a.csv)"),
        (
            "[a](../b.md#c) [d](https://example.org/e.md)",
            "[a](../b.ipynb#c) [d](https://example.org/e.md)",
        ),
        ("$$a$$\n\n$$\nb\n$$ (two)\n\n{eq}`two`", "$$a$$\n\n$$\nb\n\\tag{1}\n$$\n\n(1)"),
        (":::{warning}\nMind\n\nit.\n:::", "> **Warning**\n> \n> Mind\n> \n> it."),
        (":::{tip}\n$$\na\n$$\n:::", "**Tip**\n\n$$\na\n$$"),
        (
            "::::{admonition} Proof\n:class: dropdown\n:::{note}\nSo.\n:::\n::::",
            "<details><summary><b>Proof</b></summary>\n\n> **Note**\n> \n> So.\n\n</details>",
        ),
        ("```python\nf'{a}`b`'\n```", "```python\nf'{a}`b`'\n```"),
    ],
)
def test_myst_becomes_ordinary_markdown(project, myst, plain):
    book = project / "book"
    place = plain_markdown.Place(book, book / "demo", plain_markdown.number_equations(myst))
    assert plain_markdown.convert(myst, place) == plain


def test_a_users_text_is_never_taken_for_myst():
    text = pages.literal(":::{literalinclude} a.txt {term}`b` [c](d.md) $$e$$ (f)")
    assert plain_markdown.convert(text) == text


def test_the_student_gets_blanks_and_prose_once_and_keeps_their_work(project, adt):
    book = project / "book"
    (book / "sums.py").write_text(PAGE)
    assert notebooks.refresh(book, ["sums"]) == {}
    assert (
        ":::" not in nbformat.read(book / "sums.ipynb", 4).cells[2].outputs[0].data["text/markdown"]
    )
    assert adt("notebooks", "sums", "--out", "mine").status == 0
    blank, solved = (nbformat.read(f"mine/sums{end}.ipynb", 4) for end in ("", downloads.SOLUTIONS))

    _, opening, _, note, five, exercise, answer = blank.cells
    assert "Equation (1) is from Ay and Be (2015)." in opening.source
    assert (note.cell_type, note.source) == (
        "markdown",
        "> **Note**\n> \n> Twice three is 6, by (1).",
    )
    assert five.cell_type == "code"  # a later cell needs it
    assert (exercise.source, answer.outputs) == ("total = None", [])
    assert answer.metadata.jupyter.source_hidden
    assert [cell.source for cell in solved.cells[-3:-1]] == [
        "**Solution.**\n\nAdd them.",
        "total = 3 + 2",
    ]
    assert notebooks.myst(solved.cells[-1].outputs[0]) == "Correct."

    Path("mine/sums.ipynb").write_text("my work")
    assert adt("notebooks", "sums", "--out", "mine").status == 0
    assert Path("mine/sums.ipynb").read_text() == "my work"
