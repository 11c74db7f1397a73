"""`adt audit`: recompute the papers and compare with what they print."""

import json
import logging
from typing import TYPE_CHECKING, Annotated

import typer

from analysis import resources
from analysis.errors import InputError, choice

if TYPE_CHECKING:
    from analysis.compendium.ledger import Ledger


def _summary(ledger: "Ledger") -> str:
    from analysis.compendium.ledger import counted_apart, headline, in_words
    from analysis.reports.terminal import wrap

    lines = [wrap(f"{ledger.paper}: {ledger.citation}"), "", "Computed results:"]
    lines += [headline(ledger.rows, "table").to_string(), wrap(counted_apart(ledger.rows)), ""]
    for key, finding in ledger.findings.items():
        reach = in_words(ledger.rows[ledger.rows["finding"] == key])
        label = f"{key}: {reach}" if reach else key
        lines.append(wrap(f"{finding.title} [{label}]"))
        for part in ("cause", "evidence", "effect"):
            lines.append(wrap(f"{part.capitalize()}: {getattr(finding, part)}", "    ", "    "))
        if finding.advice:
            lines.append(wrap(f"What to do: {finding.advice}", "    ", "    "))
        lines.append("")
    return "\n".join(lines)


def audit(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER]...", help=f"Any of {', '.join(resources.papers())}."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one row a number.")] = False,
    record: Annotated[
        bool, typer.Option("--record", help="Store these verdicts as the expected ones.")
    ] = False,
) -> None:
    """Recompute the published numbers. Fails if a verdict is not the recorded one."""
    chosen = [
        choice("paper", name, resources.papers())
        for name in dict.fromkeys(names or resources.papers())
    ]
    if record and not resources.in_checkout():
        raise InputError("--record changes the project's data. Run it in a checkout.")
    from analysis.compendium import ledger

    logging.getLogger("analysis").setLevel(logging.WARNING)  # a line for each paper is enough
    rows, problems = [], []
    for name in chosen:
        typer.echo(f"Recomputing {name} ...", err=True)
        found = ledger.audit(name, record)
        problems += [f"{name}, {problem}" for problem in found.problems]
        rows += found.rows.astype(object).where(found.rows.notna(), None).to_dict("records")
        if not as_json:
            typer.echo(_summary(found))
    if as_json:
        typer.echo(json.dumps(rows, indent=1, allow_nan=False))
    else:
        typer.echo("\n".join(f"{name}: {text}." for name, text in ledger.MEANINGS.items()) + "\n")
    if problems:
        typer.echo("\n".join([*problems, f"The audit failed in {len(problems)} places."]), err=True)
        raise typer.Exit(1)
    typer.echo(f"All {len(rows)} numbers have their recorded verdicts.", err=as_json)
