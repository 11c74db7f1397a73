"""What Sphinx must be told about notebook outputs and computed parts. `_config.yml` loads this."""

import zipfile
from pathlib import Path

import joblib
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from analysis.compendium.site import computed, downloads, notebook_pages, wheel


def _describe_figures(app: Sphinx, doctree: nodes.document) -> None:
    """myst-nb allows one alt text a cell, and a cell may show several figures."""
    for cell in doctree.findall(nodes.container):
        if alts := cell.get("cell_metadata", {}).get("alt_texts"):
            pngs = (c for c in cell.findall(nodes.container) if c.get("mime_type") == "image/png")
            images = (image for png in pngs for image in png.findall(nodes.image))
            for image, alt in zip(images, alts, strict=False):  # a tag may have removed them
                image["alt"] = alt


def _keep_punctuation_with_maths(app: Sphinx, doctree: nodes.document) -> None:
    """A browser may break a line after a formula, and leave a comma to start the next."""
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        at = parent.index(formula)
        after = parent[at + 1] if at + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and after.startswith(tuple(",.:;?)")):
            joined = nodes.inline("", "", formula, nodes.Text(after[0]), classes=["adt-unbroken"])
            parent[at : at + 2] = [joined, nodes.Text(after[1:])]


def _fill(app: Sphinx, docname: str, source: list[str]) -> None:
    if str(app.env.doc2path(docname)).endswith(".ipynb"):
        source[0] = notebook_pages.as_page(source[0], Path(app.srcdir), docname)
    else:
        source[0] = computed.fill(source[0], Path(app.srcdir))


def _offer_downloads(app: Sphinx, error: Exception | None) -> None:
    """Put readers' notebooks where the download buttons point, and the package beside them."""
    if error is not None:
        return
    root, site = Path(app.srcdir), Path(app.outdir)
    names = [page.removeprefix("book/") for page in sorted(app.env.found_docs)]
    files = downloads.files(root / "book", names)
    with zipfile.ZipFile(site / "notebooks.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"notebooks/{name}", content, zipfile.ZIP_DEFLATED)
            if name.endswith(".ipynb"):
                (site / "_sources" / "book" / name).write_bytes(content)
    if notebook_pages.INSTALLING in app.env.found_docs:
        wheel.write(root, site)


def _offer_ledger(app: Sphinx, error: Exception | None) -> None:
    """Put the ledger's CSV beside its page. Spreadsheets need the mark to see that it is UTF-8."""
    if error is None and (page := "book/audit/ledger") in app.env.found_docs:
        rows = computed.audits.rows(Path(app.srcdir))
        rows.to_csv(Path(app.outdir, f"{page}.csv"), index=False, encoding="utf-8-sig")


def _write_on_every_core(app: Sphinx, env: BuildEnvironment) -> None:
    """Sphinx's `-j`, which Jupyter Book lacks. Some of its extensions allow no parallel reading."""
    app.parallel = joblib.cpu_count()


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("source-read", _fill)
    app.connect("build-finished", _offer_ledger)
    app.connect("build-finished", _offer_downloads)
    app.connect("doctree-read", _describe_figures)
    app.connect("doctree-read", _keep_punctuation_with_maths)
    app.connect("env-updated", _write_on_every_core)
    # Sphinx leaves MathJax off a page whose only maths is in a table.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
