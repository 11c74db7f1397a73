"""`adt list` and `adt rerun`."""

import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from analysis.errors import InputError

if TYPE_CHECKING:
    from analysis.compendium.running.rerun import Run
    from analysis.compendium.sweeps.folder import Folder

MOST_NAMED = 10  # of a sweep's runs that failed or warned


class TakesPairs(TyperCommand):
    """Makes `-p` and `--sweep` take two words each time, which Typer has no annotation for."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for option in self.params:
            if {"-p", "--sweep"} & set(option.opts):
                option.nargs = 2


def list_notebooks(
    notebook: Annotated[
        str | None, typer.Argument(metavar="[NOTEBOOK]", help="Show this one's parameters.")
    ] = None,
) -> None:
    """List the rerunnable notebooks, or one's parameters."""
    from analysis.compendium import notebooks
    from analysis.compendium.running import rerun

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
    sweeps: Annotated[
        list[Any] | None,
        typer.Option(
            "--sweep",
            metavar="NAME V1,V2,...",
            parser=lambda pair: pair,
            help="Run once for each value; repeat it for a grid. Takes 3,5,7 or 1..30 or "
            "0..1:0.25 or '[10,20],[30,40]'. The same command resumes an unfinished sweep.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="A sweep's runs at once. Default: one a core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Hand a sweep's runs to a Dask cluster.")
    ] = None,
    reports: Annotated[
        bool, typer.Option("--reports", help="Give each run of a sweep its HTML report.")
    ] = False,
    force: Annotated[
        bool,
        typer.Option("--force", help="Replace an earlier rerun, or a different sweep, in DIR."),
    ] = False,
) -> None:
    """Run a notebook with your own parameters, or over a grid of them."""
    from analysis.compendium.running import run_folder
    from analysis.compendium.running.rerun import execute, prepare
    from analysis.files.yaml_files import read_mapping

    given: dict[str, Any] = {}
    for file in files or ():
        given |= _by_name(list(read_mapping(file).items()))
    typed, swept = _by_name(pairs or []), _by_name(sweeps or [])
    if both := [name for name in typed if name in swept]:
        raise InputError(f"{both[0]} is given by both -p and --sweep. Keep one of them.")
    if scheduler is not None and not swept:
        raise InputError("--scheduler shares out the runs of a sweep. Add --sweep NAME V1,V2,...")
    settings = {name: value for name, value in (given | typed).items() if name not in swept}
    request = prepare(notebook, settings, inputs=files or ())
    if swept:
        from analysis.compendium.sweeps import grid, running

        runs = grid.build(request, swept)
        _conclude(
            running.sweep(runs, out, jobs=jobs, scheduler=scheduler, reports=reports, force=force)
        )
        return
    run_folder.check(out, force=force)
    run = execute(request)
    written = run_folder.write(run, out, force=force)
    tell_trouble(run, out, warned="The computation", failed=request.name, gap="\n")
    for path in written:
        typer.echo(path)


def tell_trouble(run: "Run", folder: Path, *, warned: str, failed: str, gap: str = "") -> None:
    """Show a saved run's warnings, and exit if it failed. `warned` and `failed` name the run."""
    from analysis.compendium.running.run_folder import NOTEBOOK

    if run.warnings:
        typer.echo(f"{gap}{warned} gave warnings:\n{run.warnings.rstrip()}", err=True)
    if run.failure:
        typer.echo(f"{gap}{run.failure}\n\n{failed} failed. See {folder / NOTEBOOK}", err=True)
        raise typer.Exit(1)


def _conclude(folder: "Folder") -> None:
    """Name a sweep's runs that warned or failed, and the files that it left."""
    from analysis.compendium.sweeps.folder import MANIFEST, RESULTS

    grid, failed = folder.grid, folder.pending()
    warned = [request for request in grid.requests if folder.record(request)["warnings"]]
    for what, requests in (("gave warnings", warned), ("failed", failed)):
        if requests:
            typer.echo(f"\n{len(requests)} of {len(grid.requests)} runs {what}:", err=True)
        for request in requests[:MOST_NAMED]:
            record = folder.record(request)
            cause = record["error"] if what == "failed" else record["warnings"][0]
            typer.echo(f"  {grid.label(request)}: {cause}\n    {folder.place(request)}", err=True)
        if len(requests) > MOST_NAMED:
            typer.echo(f"  {MANIFEST} names the rest.", err=True)
    typer.echo(f"{folder.path / RESULTS}\n{folder.path / MANIFEST}")
    if failed:
        typer.echo("The same command tries the failed runs again, and no others.", err=True)
        raise typer.Exit(1)


def _by_name(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = {}
    for typed, value in pairs:
        if (name := typed.replace("-", "_")) in values:
            raise InputError(f"{name} is given twice. Give it once; write a list as 10,20.")
        values[name] = value
    return values
