"""`adt build` and `adt notebooks`."""

from pathlib import Path
from typing import Annotated

import typer

from analysis import resources
from analysis.errors import InputError

SITE = Path("_build/html")
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Notebooks to run at once. Default: one a core."),
]


def build(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the site.")] = SITE,
    no_execute: Annotated[
        bool, typer.Option("--no-execute", help="Use the notebooks' stored outputs.")
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Run every notebook afresh, then build the site."""
    import analysis.compendium.site.build

    _exit_on(analysis.compendium.site.build.build(out, execute=not no_execute, jobs=jobs))
    typer.echo(f"Open {out / 'index.html'}")


def notebooks(
    only: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Notebooks or folders. Default: all."),
    ] = None,
    jobs: Jobs = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Run nothing, and put copies to work in here."),
    ] = None,
) -> None:
    """Refresh the stored notebooks from their sources, or copy them for a reader."""
    from analysis.compendium.notebooks import refresh
    from analysis.compendium.site import downloads

    if out is not None:
        written, kept = downloads.copy(resources.book_dir(), out, only or ())
        typer.echo(f"Wrote {written} files in {out}, and left the {kept} that were there already.")
        return
    if not resources.in_checkout():
        raise InputError(
            "`adt notebooks` rewrites the book's own files, so it needs a checkout. "
            "Add --out DIR for copies of your own."
        )
    _exit_on(refresh(resources.book_dir(), only or (), jobs))


def _exit_on(problems: dict[str, str]) -> None:
    for name, problem in problems.items():
        typer.echo(f"\n{name} failed:\n{problem.strip()}", err=True)
    if problems:
        raise typer.Exit(1)
