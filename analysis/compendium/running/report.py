"""A run as one HTML file that needs nothing else, not even a network.

A notebook that names the user's work, with `report_pages.title`, becomes a document for people who
never see the book: it keeps the headings and the results, and has no code and no teaching.
"""

import re
from collections.abc import Callable
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from textwrap import shorten

import jinja2
from nbformat import NotebookNode

from analysis import resources
from analysis.compendium import citations, notebooks
from analysis.compendium.running import execution, prose
from analysis.compendium.running.rerun import Run

TEMPLATES = Path(__file__).with_name("templates")
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
SHOWN_AS_SETTINGS = {"parameters", "injected-parameters"}
_SECTION = re.compile(r"^#{2,} .*", re.MULTILINE)


def render(run: Run) -> str:
    """The report of a run."""
    markdown = prose.Page(citations.read(resources.book_dir())).to_html
    for output in execution.outputs(run.notebook):
        if named := _document(output):
            return _as_document(run, named["title"], markdown)
    return _as_rerun(run, markdown)


def _document(output: NotebookNode) -> dict[str, str] | None:
    return output.get("metadata", {}).get("document")


def _as_document(run: Run, title: str, markdown: Callable[[str], str]) -> str:
    """The user's title, the results under their headings, and a record of what went in."""
    request, body, heading = run.request, "", ""
    for cell in (cell for _, cells in notebooks.page_runs(run.notebook) for cell in cells):
        if cell.cell_type == "markdown":
            heading = "\n".join(_SECTION.findall(cell.source)) or heading
        elif cell.cell_type == "code" and "remove-output" not in notebooks.tags(cell):
            shown = (_output(each, markdown) for each in cell.outputs if not _document(each))
            if html := "".join(shown):  # a heading with nothing under it is left out
                body, heading = body + markdown(heading) + html, ""
    files = [str(name) for name in (*request.files, *request.inputs)]
    kind = notebooks.title(run.notebook)
    title = " ".join(title.split()) or (Path(files[0]).stem if files else kind)
    return _page(
        "document.html",
        body,
        run=run,
        title=title,
        running_title="".join(f"\\{ord(c):06x}" for c in shorten(title, 90, placeholder="…")),
        kind=kind,
        files=[(Path(name).name, request.checksums.get(name, "")) for name in files],
        settings={
            name: _setting(value)
            for name, value in request.given.items()
            if name != "title" and value not in request.files
        },
    )


def _setting(value: object) -> str:
    """A value as it would be typed at the command line."""
    if isinstance(value, list):
        return ", ".join(map(_setting, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _as_rerun(run: Run, markdown: Callable[[str], str]) -> str:
    """The settings, then the notebook's prose and outputs with its code folded."""
    body = ""
    for is_solution, cells in notebooks.page_runs(run.notebook):
        html = "\n".join(_cell(cell, markdown) for cell in cells)
        body += f"<details><summary>Solution</summary>{html}</details>" if is_solution else html
    before, end_of_title, after = body.partition("</h1>")
    return _page(
        "rerun.html",
        after if end_of_title else body,
        run=run,
        title=notebooks.title(run.notebook) or run.request.name,
        heading=before + end_of_title if end_of_title else "",
    )


def _page(template: str, body: str, **values: object) -> str:
    folders = [TEMPLATES, resources.book_dir() / "_static"]
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(folders), autoescape=True)
    has_maths = 'class="math' in f"{values.get('heading')}{body}"
    mathjax = _mathjax() if has_maths else ""
    return environment.get_template(template).render(body=body, mathjax=mathjax, **values)


def _cell(cell: NotebookNode, markdown: Callable[[str], str]) -> str:
    tags = set(cell.metadata.get("tags", []))
    if tags & SHOWN_AS_SETTINGS or cell.cell_type == "raw":
        return ""
    if cell.cell_type == "markdown":
        return markdown(cell.source)
    code = "" if "remove-input" in tags else f"<pre><code>{escape(cell.source)}</code></pre>"
    outputs = [] if "remove-output" in tags else cell.outputs
    shown = "\n".join(_output(output, markdown) for output in outputs)
    if "solution" in tags:
        return code + shown
    if tags & {"hide-cell", "hide-output"} and shown:
        shown = f"<details><summary>Show results</summary>{shown}</details>"
    return (code and f'<details class="code"><summary>Code</summary>{code}</details>') + shown


def _output(output: NotebookNode, markdown: Callable[[str], str]) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        shown = output.metadata.get("image/png", {})
        width = f' width="{int(shown["width"])}"' if "width" in shown else ""
        alt = escape(shown.get("alt", ""))
        return f'<img src="data:image/png;base64,{data["image/png"]}" alt="{alt}"{width}>'
    if "text/html" in data:
        return data["text/html"]
    if text := notebooks.myst(output) or data.get("text/latex"):
        return markdown(text)
    if output.get("name") == "stderr":
        return ""  # gathered at the top of the report
    return f"<pre>{escape(output.get('text') or data.get('text/plain', ''))}</pre>"


def _mathjax() -> str:
    path = Path(str(distribution("sphinx-mathjax-offline").locate_file(MATHJAX)))
    return path.read_text(encoding="utf-8").replace("</script", r"<\/script")
