"""What `adt plan` and `adt demonstrate` share: their options, and how a review is given out."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.cli import reports

if TYPE_CHECKING:
    from analysis.workbench.results import Review

SpecArgument = Annotated[Path, typer.Argument(metavar="SPEC.yml", help="The spec, in YAML.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def give(
    review: "Review", notebook: str, spec: Path, as_json: bool, report: Path | None, force: bool
) -> None:
    """Print a review, with its warnings on standard error, and write its report if asked."""
    if as_json:
        typer.echo(json.dumps(review.to_dict(), indent=1, allow_nan=False))
    else:
        typer.echo(review.text(warnings=False))
    for paragraph in review.warning_paragraphs():
        typer.echo(f"\n{paragraph}", err=True)
    inputs = [Path(name) for name in review.spec.files]
    reports.write(notebook, {"spec": spec}, report, force, inputs, review=review)
