"""`adt list` and `adt rerun`."""

import shutil
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from analysis.errors import InputError


class TakesPairs(TyperCommand):
    """Makes `-p` take two words each time, which Typer has no annotation for."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for option in self.params:
            if "-p" in option.opts:
                option.nargs = 2


def list_notebooks(
    notebook: Annotated[
        str | None, typer.Argument(metavar="[NOTEBOOK]", help="Show this one's parameters.")
    ] = None,
) -> None:
    """List the rerunnable notebooks, or one's parameters."""
    from analysis.compendium import notebooks, rerun

    if notebook is None:
        found = rerun.rerunnable()
        width = max(map(len, found), default=0)
        for name, content in found.items():
            typer.echo(f"{name:{width}}  {notebooks.title(content)}")
        return
    request = rerun.prepare(notebook, {})
    typer.echo(f"{request.name}: {notebooks.title(request.notebook)}\n")
    width = max(40, min(shutil.get_terminal_size().columns, 100))
    for each in request.parameters.values():
        typer.echo(f"  {each.name}: {each.annotation} = {each.default!r}")
        for line in textwrap.wrap(each.meaning, width - 6):
            typer.echo(f"      {line}")
    typer.echo(f"\nRun it with: adt rerun {request.name} -p NAME VALUE --out DIR")


def rerun(
    notebook: Annotated[str, typer.Argument(metavar="NOTEBOOK", help="A name from `adt list`.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the results.")],
    pairs: Annotated[
        list[Any] | None,
        typer.Option(
            "-p",
            "--parameter",
            metavar="NAME VALUE",
            parser=lambda pair: pair,
            help="Set a parameter; may be repeated. Write a list as 10,20.",
        ),
    ] = None,
    files: Annotated[
        list[Path] | None,
        typer.Option(
            "-f", "--file", metavar="FILE.yml", help="Read parameters from YAML; -p overrides it."
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the files of an earlier rerun in DIR.")
    ] = False,
) -> None:
    """Run a notebook with your own parameters."""
    from analysis.compendium import rerun as reruns
    from analysis.compendium import run_folder
    from analysis.files.yaml_files import read_mapping

    given: dict[str, Any] = {}
    for file in files or ():
        given |= _by_name(list(read_mapping(file).items()))
    request = reruns.prepare(notebook, given | _by_name(pairs or []), inputs=files or ())
    run_folder.check(out, force=force)
    run = reruns.execute(request)
    written = run_folder.write(run, out, force=force)
    if run.warnings:
        typer.echo(f"\nThe computation gave warnings:\n{run.warnings.rstrip()}", err=True)
    if run.failure:
        kept = out / run_folder.NOTEBOOK
        typer.echo(f"\n{run.failure}\n\n{request.name} failed. See {kept}", err=True)
        raise typer.Exit(1)
    for path in written:
        typer.echo(path)


def _by_name(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = {}
    for typed, value in pairs:
        if (name := typed.replace("-", "_")) in values:
            raise InputError(f"{name} is given twice. Give it once; write a list as 10,20.")
        values[name] = value
    return values
