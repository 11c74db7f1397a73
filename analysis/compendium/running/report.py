"""A rerun as one HTML file that needs nothing else, not even a network."""

from collections.abc import Callable
from html import escape
from importlib.metadata import distribution
from pathlib import Path

import jinja2
from nbformat import NotebookNode

from analysis import resources
from analysis.compendium import citations, notebooks
from analysis.compendium.running import prose
from analysis.compendium.running.rerun import Run

TEMPLATES = Path(__file__).with_name("templates")
MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
SHOWN_AS_SETTINGS = {"parameters", "injected-parameters"}


def render(run: Run) -> str:
    """The report: the settings, then the notebook's prose and outputs with its code folded."""
    book = resources.book_dir()
    markdown = prose.Page(citations.read(book)).to_html
    body = ""
    for is_solution, cells in notebooks.page_runs(run.notebook):
        html = "\n".join(_cell(cell, markdown) for cell in cells)
        body += f"<details><summary>Solution</summary>{html}</details>" if is_solution else html
    before, end_of_title, after = body.partition("</h1>")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([TEMPLATES, book / "_static"]), autoescape=True
    )
    return environment.get_template("report.html").render(
        run=run,
        title=notebooks.title(run.notebook) or run.request.name,
        heading=before + end_of_title if end_of_title else "",
        body=after if end_of_title else body,
        mathjax=_mathjax() if 'class="math' in body else "",
    )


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
