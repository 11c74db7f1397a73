"""Let the notebook refuse a sweep's values before any run begins.

A notebook checks its values in the cell after its parameters, and logs progress once long work
is under way. So one kernel runs it that far for each value, and no further.
"""

from collections.abc import Sequence

import nbformat

from analysis.compendium.running import execution, rerun
from analysis.compendium.running.rerun import Request
from analysis.compendium.sweeps import trial
from analysis.compendium.sweeps.grid import Grid, key
from analysis.errors import InputError

MANY = 12  # a longer series of numbers is tried at its ends only


def screen(grid: Grid, requests: Sequence[Request]) -> None:
    """Raise the first InputError that the notebook's opening cells raise for these runs."""
    calls = [
        f"attempt({grid.label(request)!r}, {_opening(request)!r})"
        for request in _sample(grid, requests)
    ]
    source = "\n".join([f"from {trial.__name__} import attempt", *calls])
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    failure = execution.execute(notebook, progress=execution.log.debug).failure
    if failure and failure.kind == InputError.__name__:
        raise InputError(failure.message)


def _sample(grid: Grid, requests: Sequence[Request]) -> list[Request]:
    """A few runs that between them have every value to be tried."""
    untried = set()
    for name in grid.swept:
        values = list({key(each.given[name]): each.given[name] for each in requests}.values())
        if len(values) > MANY and all(isinstance(value, int | float) for value in values):
            values = [min(values), max(values)]
        untried |= {(name, key(value)) for value in values}
    chosen = []
    for request in requests:
        own = {(name, key(value)) for name, value in grid.point(request).items()}
        if own & untried:
            chosen.append(request)
            untried -= own
    return chosen


def _opening(request: Request) -> str:
    """The notebook's code as far as the cell after its parameters."""
    code = [
        cell
        for cell in rerun.with_values(request).cells
        if cell.cell_type == "code" and "check-parameters" not in cell.metadata.tags
    ]
    at = next(n for n, cell in enumerate(code) if "injected-parameters" in cell.metadata.tags)
    return "\n".join(cell.source for cell in code[: at + 2])
