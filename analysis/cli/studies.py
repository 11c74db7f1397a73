"""`adt studies`: recompute the simulation studies that are too long for a page."""

from typing import Annotated

import typer

from analysis import resources
from analysis.errors import InputError, choice


def studies(
    only: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Studies. Default: all.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes. Default: one a core.")
    ] = None,
) -> None:
    """Recompute the stored simulation studies, which takes minutes."""
    from analysis.compendium.studies import MODULES, store

    if not resources.in_checkout():
        raise InputError("`adt studies` rewrites the project's data. Run it in a checkout.")
    for name in [choice("study", name, MODULES) for name in dict.fromkeys(only or MODULES)]:
        typer.echo(f"Stored {store(name, jobs)}")
