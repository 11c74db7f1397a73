"""`--report DIR`: run a workbench notebook on a command's own options.

A command calls `check` before its work, so that a bad folder is refused at once, and `write`
after it. Nothing slow is imported until then.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from analysis.cli.reruns import tell_trouble
from analysis.errors import InputError

ReportOption = Annotated[
    Path | None,
    typer.Option(
        "--report", metavar="DIR", help="Write an HTML report with plots, and CSV tables."
    ),
]
TitleOption = Annotated[
    str | None,
    typer.Option("--title", metavar="TEXT", help="The report's title. Default: the file's name."),
]
ForceOption = Annotated[
    bool, typer.Option("--force", help="Replace the files of an earlier report in DIR.")
]


@contextmanager
def _naming_the_option() -> Iterator[None]:
    """The checks on a folder are those of `adt rerun`, whose option has another name."""
    try:
        yield
    except InputError as error:
        message = str(error).replace("ive --out ", "ive --report ")
        raise InputError(re.sub(r"\b(a|earlier) rerun\b", r"\1 report", message)) from None


def check(folder: Path | None, force: bool) -> None:
    """Refuse a folder that cannot take a report. With no folder, do nothing."""
    if folder is not None:
        from analysis.compendium.running import run_folder

        with _naming_the_option():
            run_folder.check(folder, force=force)


def write(
    notebook: str,
    values: Mapping[str, Any],
    folder: Path | None,
    force: bool,
    inputs: Sequence[Path] = (),
    **results: object,
) -> None:
    """Run `notebook` with `values` and save its report. With no folder, do nothing.

    Values of None are left at the notebook's defaults. The checksums of files among the values,
    and of any further `inputs`, are recorded. `results` are variables of the notebook that the
    command has computed already. All messages go to standard error.
    """
    if folder is None:
        return
    from analysis.compendium.running import rerun, run_folder

    defaults = rerun.prepare(notebook, {}).values
    given = {
        name: str(value) if isinstance(value, Path) else value
        for name, value in values.items()
        if value is not None and (name not in defaults or value != defaults[name])
    }
    typer.echo("\nWriting the report", err=True)
    run = rerun.present(rerun.prepare(notebook, given, inputs), results)
    with _naming_the_option():
        run_folder.write(run, folder, force=force)
    tell_trouble(run, folder, warned="Writing the report", failed="The report")
    typer.echo(f"Report: {folder / run_folder.REPORT}", err=True)
