"""What Sphinx must be told about the outputs of `pages`. `_config.yml` loads this."""

import ast

from docutils import nodes
from sphinx.application import Sphinx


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


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("doctree-read", _describe_figures)
    app.connect("doctree-read", _tidy_solutions)
    # Sphinx leaves MathJax off a page whose only maths is in a table.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": True, "parallel_write_safe": True}
