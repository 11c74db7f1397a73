"""What Sphinx must be told about notebook outputs and computed parts. `_config.yml` loads this."""

from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

from analysis.compendium import notebooks
from analysis.compendium.site import computed
from analysis.compendium.site.computed.markup import raw

SOLUTION = ('<details class="adt-solution"><summary>Solution</summary>', "</details>")


def _describe_figures(app: Sphinx, doctree: nodes.document) -> None:
    """myst-nb allows one alt text a cell, and a cell may show several figures."""
    for cell in doctree.findall(nodes.container):
        if alts := cell.get("cell_metadata", {}).get("alt_texts"):
            pngs = (c for c in cell.findall(nodes.container) if c.get("mime_type") == "image/png")
            images = (image for png in pngs for image in png.findall(nodes.image))
            for image, alt in zip(images, alts, strict=False):  # a tag may have removed them
                image["alt"] = alt


def _as_page(text: str, root: Path) -> str:
    """A notebook's JSON with only the cells of its page, and each solution in one fold-out."""
    notebook = nbformat.reads(text, as_version=4)
    cells = []
    for is_solution, run in notebooks.page_runs(notebook):
        if is_solution:
            opening, closing = (nbformat.v4.new_markdown_cell(raw(html)) for html in SOLUTION)
            cells += [opening, *run, closing]
        else:
            cells += run
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = computed.fill(cell.source, root)
    notebook.cells = cells
    return nbformat.writes(notebook)


def _fill(app: Sphinx, docname: str, source: list[str]) -> None:
    is_notebook = str(app.env.doc2path(docname)).endswith(".ipynb")
    fill = _as_page if is_notebook else computed.fill
    source[0] = fill(source[0], Path(app.srcdir))


def _offer_ledger(app: Sphinx, error: Exception | None) -> None:
    """Put the ledger's CSV beside its page. Spreadsheets need the mark to see that it is UTF-8."""
    if error is None and (page := "book/audit/ledger") in app.env.found_docs:
        rows = computed.audits.rows(Path(app.srcdir))
        rows.to_csv(Path(app.outdir, f"{page}.csv"), index=False, encoding="utf-8-sig")


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("source-read", _fill)
    app.connect("build-finished", _offer_ledger)
    app.connect("doctree-read", _describe_figures)
    # Sphinx leaves MathJax off a page whose only maths is in a table.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
