"""`adt fit`: from a file of readings to a life, with its interval and any warnings."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from analysis.cli import reports
from analysis.errors import InputError, choice, showing, within


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def _column(what: str) -> Any:
    return _option("HEADER", f"The column of {what}, if its header is not recognised.")


def _term(text: str) -> Any:
    return _option("yes|no|auto", text)


def _for_each_stress(values: list | None, several: bool) -> object:
    """A repeatable option as Python takes it. With one stress, the last value given counts."""
    if not values:
        return None
    return values if several else values[-1]


def _number_or_word(text: str | None) -> float | str | None:
    """An option's value as a number if it is one. Whoever takes it checks the word."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def fit(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Readings: CSV, TSV, xlsx, xls or ods.")
    ],
    threshold: Annotated[
        float | None, _option("Y", "The value at which a unit fails, on the readings' scale.")
    ] = None,
    use_stress: Annotated[
        list[float] | None, _option("S", "The stress to predict at, in the file's unit.")
    ] = None,
    process: Annotated[
        str,
        _option(
            "NAME", "wiener, gamma, ig, tweedie, path, or auto (the default): least AIC, terms too."
        ),
    ] = "auto",
    time_scale: Annotated[str, _option("NAME", "linear, power, or auto (the default).")] = "auto",
    stress_law: Annotated[
        list[str] | None,
        _option("NAME", "arrhenius (the default for a temperature), power, exponential."),
    ] = None,
    variance_power: Annotated[
        str | None,
        _option(
            "Q",
            "Variance grows as the rate to this power: a number, own or estimate. Default: a "
            "named process's own, while auto ranks several.",
        ),
    ] = None,
    tweedie_power: Annotated[
        float | None, _option("RHO", "Hold the Tweedie power at this. Default: estimate it.")
    ] = None,
    time_power: Annotated[float | None, _option("B", "Hold the power of time at this.")] = None,
    random_rate: Annotated[str | None, _term("Let each unit have its own rate.")] = None,
    measurement_error: Annotated[
        str | None, _term("Let readings have an error. Those at one time are then replicates.")
    ] = None,
    curvature: Annotated[str | None, _term("Let paths level off or run away.")] = None,
    random_start: Annotated[
        str | None, _term("Let each unit have its own start; with --start estimate.")
    ] = None,
    destructive: Annotated[
        bool, typer.Option("--destructive", help="Each row is another unit, read once.")
    ] = False,
    censored_column: Annotated[
        str | None, _option("HEADER", "With --destructive, marks readings that are only bounds.")
    ] = None,
    quantiles: Annotated[
        list[float] | None,
        _option(
            "P", "Give the life by which this share fails; repeatable. Default 0.1.", "--quantile"
        ),
    ] = None,
    confidence: Annotated[float, _option("C", "The intervals' confidence. Default 0.95.")] = 0.95,
    intervals: Annotated[
        str | None, _option("METHOD", "corrected (the default), delta or bootstrap.")
    ] = None,
    bootstrap: Annotated[
        int | None, _option("N", "Form the intervals from N simulated tests; 1999 is plenty.")
    ] = None,
    seed: Annotated[int, _option("N", "The seed of the bootstrap. Default 0.")] = 0,
    start: Annotated[
        str | None,
        _option("Y", "The value at time 0; first: each unit's own first reading; or estimate."),
    ] = None,
    transform: Annotated[str | None, _option("log", "Model the values' logarithm.")] = None,
    stress_unit: Annotated[
        str | None, _option("C|K|F", "The temperature's unit, if its header does not say.")
    ] = None,
    unit_column: Annotated[
        str | None,
        _option("HEADER", "The column of unit names; 'A + B' for two; each: a column is a unit."),
    ] = None,
    time_column: Annotated[str | None, _column("times")] = None,
    value_column: Annotated[str | None, _column("readings")] = None,
    stress_column: Annotated[
        list[str] | None,
        _option(
            "HEADER",
            "The column of stresses. For several, repeat it, --use-stress and --stress-law.",
        ),
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "A workbook's sheet, by name or from 1.")] = None,
    decimal: Annotated[
        str | None, _option("MARK", "point or comma, if the file does not settle 1,234.")
    ] = None,
    date_order: Annotated[
        str | None, _option("ORDER", "dmy, mdy or ymd, if the file does not settle 01/02/2024.")
    ] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1250. Default: detect it.")] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, which `adt plan` can start from.")
    ] = False,
    report: reports.ReportOption = None,
    title: reports.TitleOption = None,
    force: reports.ForceOption = False,
) -> None:
    """Fit your own readings and estimate life."""
    shares = list(dict.fromkeys(quantiles or [0.1]))
    within("--quantile (0.1 for the 10% life)", shares, 0, 1)
    within("--confidence (0.95 for 95%)", confidence, 0, 1)
    method = intervals or ("bootstrap" if bootstrap else "corrected")
    if bootstrap and method != "bootstrap":
        raise InputError(f"--bootstrap and --intervals {method} ask for two methods. Give one.")
    reports.check(report, force)

    from analysis.files.reading import checked_start, read
    from analysis.fitting import selection
    from analysis.fitting.summary import METHOD_NAMES

    several = len(stress_column or []) > 1
    if not several and len(set(use_stress or [])) > 1:
        typer.echo("One stress is fitted, so only the last --use-stress counts.", err=True)
    reading: dict[str, Any] = {
        "start": checked_start(start),
        "transform": transform,
        "stress_unit": stress_unit,
        "unit_column": unit_column,
        "time_column": time_column,
        "value_column": value_column,
        "stress_column": _for_each_stress(stress_column, several),
        "sheet": sheet,
        "decimal": decimal,
        "date_order": date_order,
        "encoding": encoding,
        "measurement_error": measurement_error,
        "destructive": destructive,
        "censored_column": censored_column,
    }
    modelling: dict[str, Any] = {
        "process": process,
        "time_scale": time_scale,
        "use_stress": _for_each_stress(use_stress, several),
        "stress_law": _for_each_stress(stress_law, several),
        "variance_power": _number_or_word(variance_power),
        "tweedie_power": tweedie_power,
        "time_power": time_power,
        "random_rate": random_rate,
        "measurement_error": measurement_error,
        "curvature": curvature,
        "random_start": random_start,
    }
    sampling = {"replicates": bootstrap or 1999, "seed": seed}
    readings = read(file, **reading)
    with showing(readings.notes):
        if threshold is not None and readings.start != "estimate":
            readings.wear_to(threshold)  # refuses a bad one before the work
        found = selection.fit(readings, **modelling)
        found = found.using(choice("interval method", method, METHOD_NAMES), **sampling)
        summary = found.summary(threshold, shares, confidence=confidence)

    if as_json:
        typer.echo("\n".join([*readings.notes, *summary.notes]), err=True)
        typer.echo(json.dumps(summary.to_dict(), indent=1, allow_nan=False))
    else:
        typer.echo(summary.text(warnings=False))
    for paragraph in summary.warning_paragraphs():
        typer.echo(f"\n{paragraph}", err=True)
    asked = {"threshold": threshold, "quantiles": shares, "confidence": confidence}
    values = (
        {"file": file, "title": title, "intervals": method} | reading | modelling | sampling | asked
    )
    reports.write(
        "workbench/fit", values, report, force, readings=readings, fit=found, summary=summary
    )
