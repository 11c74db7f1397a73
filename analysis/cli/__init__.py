"""The `adt` command.

Exit status: 0 on success, 1 when a check or a notebook fails, 2 on bad input, 130 on Ctrl-C.
A command's module imports what is slow inside its function, so that `--help` is instant.
"""

import io
import logging
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from analysis.cli import audit, book, demonstrate, fit, plan, reruns, studies
from analysis.errors import InputError

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("fit")(fit.fit)
app.command("plan")(plan.plan)
app.command("demonstrate")(demonstrate.demonstrate)
app.command("audit")(audit.audit)
app.command("list")(reruns.list_notebooks)
app.command("rerun", cls=reruns.TakesPairs)(reruns.rerun)
app.command("build")(book.build)
app.command("notebooks")(book.notebooks)
app.command("studies")(studies.studies)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"adt {version('adt-compendium')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An executable book on accelerated degradation testing."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. What is logged to `analysis` goes to standard error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every console has Greek letters
    log, handler = logging.getLogger("analysis"), logging.StreamHandler()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        app(arguments, prog_name="adt")
    except InputError as error:
        typer.echo("\n\n".join([f"Error: {error}", *getattr(error, "__notes__", [])]), err=True)
        sys.exit(2)
    except OSError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(1)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
