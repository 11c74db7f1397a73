"""A stored notebook as Sphinx is to see it."""

import ast
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from analysis.compendium import notebooks
from analysis.compendium.site import computed, downloads
from analysis.compendium.site.computed.markup import raw

INSTALLING = "book/reference/command-line"
SOLUTION = ('<details class="adt-solution"><summary>Solution</summary>', "</details>")


def as_page(text: str, root: Path, page: str) -> str:
    """A notebook's JSON with the cells of its page, each solution folded, and download links."""
    notebook = nbformat.reads(text, as_version=4)
    cells = []
    for is_solution, run in notebooks.page_runs(notebook):
        if is_solution:
            opening, closing = (new_markdown_cell(raw(html)) for html in SOLUTION)
            cells += [opening, *run, closing]
        else:
            cells += [cell for cell in run if not _is_folded_imports(cell)]
    for cell in cells:
        _fill(cell, root)
    # One who has come for the exercises wants the notebook first.
    has_solutions = downloads.has_solutions(notebook)
    cells.insert(1 if has_solutions else len(cells), _download_links(page, has_solutions))
    notebook.cells = cells
    return nbformat.writes(notebook)


def _is_folded_imports(cell: NotebookNode) -> bool:
    """Such a cell would put a "Show code" on the page with nothing under it."""
    if cell.cell_type != "code" or "hide-input" not in notebooks.tags(cell):
        return False
    return all(isinstance(s, ast.Import | ast.ImportFrom) for s in ast.parse(cell.source).body)


def _fill(cell: NotebookNode, root: Path) -> None:
    if cell.cell_type == "markdown":
        cell.source = computed.fill(cell.source, root)
    for output in cell.get("outputs", []):
        if prose := notebooks.myst(output):
            output.data["text/markdown"] = prose


def _download_links(page: str, has_solutions: bool) -> NotebookNode:
    top = "../" * page.count("/")
    links = f'<a href="{top}_sources/{page}.ipynb" download>this page as a notebook</a>'
    if has_solutions:
        solved = f"{top}_sources/{page}{downloads.SOLUTIONS}.ipynb"
        links += f' to work in, or <a href="{solved}" download>the same with its solutions</a>'
    package = f"{top}{INSTALLING}.html#getting-the-package-and-the-notebooks"
    html = f'Download {links}. To run it, <a href="{package}">get the package</a>.'
    return new_markdown_cell(raw(f'<p class="adt-downloads">{html}</p>'))
