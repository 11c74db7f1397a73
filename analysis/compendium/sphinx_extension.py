"""What Sphinx must be told about notebook outputs and computed parts. `_config.yml` loads this."""

import ast
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

from analysis.compendium.site import computed


def _describe_figures(app: Sphinx, doctree: nodes.document) -> None:
    """myst-nb allows one alt text a cell, and a cell may show several figures."""
    for cell in doctree.findall(nodes.container):
        if alts := cell.get("cell_metadata", {}).get("alt_texts"):
            pngs = (c for c in cell.findall(nodes.container) if c.get("mime_type") == "image/png")
            images = (image for png in pngs for image in png.findall(nodes.image))
            for image, alt in zip(images, alts, strict=False):  # a tag may have removed them
                image["alt"] = alt


def _without_prose(source: str) -> str:
    """A cell's code less its top-level calls of `say`."""
    lines = source.splitlines()
    for statement in reversed(ast.parse(source).body):
        if ast.unparse(statement).startswith("say("):
            del lines[statement.lineno - 1 : statement.end_lineno]
    return "\n".join(lines).strip()


def _tidy_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """A solution's prose stands under its code, so the code need not spell it out too."""
    for cell in doctree.findall(nodes.container):
        if "tag_solution" in cell["classes"]:
            block = next(cell.findall(nodes.literal_block))
            block.rawsource = _without_prose(block.astext()) or "# This one needs no code."
            block[:] = [nodes.Text(block.rawsource)]


def _fill(app: Sphinx, docname: str, source: list[str]) -> None:
    is_notebook = str(app.env.doc2path(docname)).endswith(".ipynb")
    fill = computed.fill_notebook if is_notebook else computed.fill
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
    app.connect("doctree-read", _tidy_solutions)
    # Sphinx leaves MathJax off a page whose only maths is in a table.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
