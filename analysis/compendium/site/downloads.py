"""The notebooks that readers work in: ordinary Markdown, blank exercises, and no book's checks."""

import ast
from collections.abc import Iterable, Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from analysis.compendium import notebooks, plain_markdown
from analysis.compendium.plain_markdown import Place
from analysis.files import folders

SOLUTIONS = "-solutions"
KEPT_TAGS = {"parameters", "check-parameters", *notebooks.EXERCISE_TAGS}
FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell", "check-parameters", "answer"}
#: JupyterLab shows the first line of a folded cell, so that line says what the cell is for.
ANSWER_LABEL = "# Run this cell to check your answer."
FOLDED_LABEL = "# Folded code: run it like any other cell."
ABOUT = (
    "*A notebook of the book “Accelerated Degradation Testing”. It needs the book's package, "
    "`adt-compendium`, which the site offers under “Getting the package and the notebooks”. "
    "Links to other pages work within the folder of all the notebooks, which is there too.{}*"
)
FIXED_TEXT = " Numbers in the text are those of the book's run, and do not follow your changes."


def files(book: Path, names: Iterable[str]) -> dict[str, bytes]:
    """The notebooks of some pages and the example files beside them, by their paths in a folder."""
    found = {}
    for name in names:
        stored = _stored(book, name)
        versions = {name: False} | ({name + SOLUTIONS: True} if has_solutions(stored) else {})
        for stem, solved in versions.items():
            notebook = for_a_reader(stored, book, name, solved=solved)
            found[f"{stem}.ipynb"] = f"{nbformat.writes(notebook)}\n".encode()
        for example in (book / name).parent.glob("examples/*.*"):
            found[example.relative_to(book).as_posix()] = example.read_bytes()
    return found


def copy(book: Path, out: Path, only: Sequence[str] = ()) -> tuple[int, int]:
    """Put readers' notebooks in `out`, and replace none. Returns how many were written and kept."""
    folders.check_writable(out)
    names = list(notebooks.select(book, only))
    if not only:
        pages = (path.relative_to(book).with_suffix("").as_posix() for path in book.rglob("*.md"))
        names += [page for page in pages if "/." not in f"/{page}"]
    wanted = files(book, names)
    missing = [name for name in wanted if not (out / name).exists()]
    for name in missing:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(wanted[name])
    return len(missing), len(wanted) - len(missing)


def has_solutions(notebook: NotebookNode) -> bool:
    """Whether the page has a second download."""
    return any("solution" in notebooks.tags(cell) for cell in notebook.cells)


def _stored(book: Path, name: str) -> NotebookNode:
    """A page's executed notebook. A page of Markdown becomes one, so that links can lead to it."""
    if (page := book / f"{name}.md").exists():
        return notebooks.new([new_markdown_cell(page.read_text(encoding="utf-8"))])
    return nbformat.reads((book / f"{name}.ipynb").read_text(encoding="utf-8"), as_version=4)


def for_a_reader(stored: NotebookNode, book: Path, name: str, *, solved: bool) -> NotebookNode:
    """The download of the page `name`, with its solutions or without."""
    left_out = {"check"} if solved else {"check", "solution"}
    cells = [c for c in nbformat.from_dict(stored).cells if left_out.isdisjoint(notebooks.tags(c))]
    # Where there are parameters the prose must follow them, so it stays code, and is folded.
    is_rerunnable = any("parameters" in notebooks.tags(cell) for cell in cells)
    if not is_rerunnable:
        cells = [_as_prose(cell, cells[at + 1 :]) for at, cell in enumerate(cells)]
    cells = [cell for cell in cells if cell.source.strip()]

    prose = "\n".join(map(_prose_of, cells))
    place = Place(book, (book / name).parent, plain_markdown.number_equations(prose))
    was_solution = False
    for cell in cells:
        tags = notebooks.tags(cell)
        if cell.cell_type == "code":
            _tidy_code(cell, place, solved)
        else:
            cell.source = plain_markdown.convert(cell.source, place)
            if "solution" in tags and not was_solution:
                cell.source = f"**Solution.**\n\n{cell.source}"
        was_solution = "solution" in tags
        cell.metadata = {"tags": [tag for tag in tags if tag in KEPT_TAGS]}
        if cell.cell_type == "code" and _is_folded(tags):
            cell.metadata["jupyter"] = {"source_hidden": True}
    if any(cell.cell_type == "code" for cell in cells):
        cells.insert(0, new_markdown_cell(ABOUT.format("" if is_rerunnable else FIXED_TEXT)))
    return notebooks.new(cells)


def _prose_of(cell: NotebookNode) -> str:
    if cell.cell_type == "code":
        return "\n\n".join(map(notebooks.myst, cell.outputs))
    return cell.source


def _as_prose(cell: NotebookNode, later: list[NotebookNode]) -> NotebookNode:
    """The prose that a cell gave, if giving prose is all it is for; otherwise the cell."""
    tags = notebooks.tags(cell)
    if cell.cell_type != "code" or "remove-input" not in tags or "answer" in tags:
        return cell
    defined, used = names(cell)
    gives_prose = all(map(notebooks.myst, cell.outputs)) if cell.outputs else "say" in used
    if not gives_prose or needed_later(defined, later):
        return cell
    return new_markdown_cell(_prose_of(cell), metadata={"tags": tags})


def names(cell: NotebookNode) -> tuple[set[str], set[str]]:
    """The names that a cell's code defines, and those that it uses."""
    defined, used = set(), set()
    for node in ast.walk(ast.parse(cell.source if cell.cell_type == "code" else "")):
        match node:
            case ast.Name(name, ast.Load()):
                used.add(name)
            case ast.Name(name) | ast.FunctionDef(name) | ast.ClassDef(name) | ast.arg(name):
                defined.add(name)
            case ast.alias(name, alias):
                defined.add(alias or name.partition(".")[0])
    return defined, used


def needed_later(defined: set[str], later: Iterable[NotebookNode]) -> set[str]:
    """Those of some names that later cells use without defining them anew."""
    needed: set[str] = set()
    for cell in later:
        if not defined:
            break
        redefined, used = names(cell)
        defined = defined - redefined
        needed |= defined & used
    return needed


def _is_folded(tags: list[str]) -> bool:
    return "parameters" not in tags and not FOLDED.isdisjoint(tags)


def _tidy_code(cell: NotebookNode, place: Place, solved: bool) -> None:
    tags = notebooks.tags(cell)
    if _is_folded(tags) and not cell.source.startswith("#"):
        cell.source = f"{ANSWER_LABEL if 'answer' in tags else FOLDED_LABEL}\n{cell.source}"
    cell.execution_count = None
    if "answer" in tags and not solved:
        cell.outputs = []
    for output in cell.outputs:
        if prose := notebooks.myst(output):
            output.data["text/markdown"] = plain_markdown.convert(prose, place)
        if "execution_count" in output:
            output.execution_count = None
        for for_the_site in ("myst", "ledger"):
            output.get("metadata", {}).pop(for_the_site, None)
