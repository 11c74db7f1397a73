"""What a fitted life rests on, in an engineer's terms."""

import numpy as np

from analysis.core.model.catalogue import named
from analysis.fitting.summary import Summary
from analysis.reports.numbers import counted, figure
from analysis.reports.wording import listing
from analysis.workbench.dimensions import time_in_header

_MOST_LISTED = 6


def rows(summary: Summary) -> dict[str, str]:
    """A line each on the test, the failure, the model and the extrapolation, where there is one."""
    found = {
        "Test": _test(summary),
        "Stress": _stresses(summary),
        "Failure": _failure(summary),
        "Model": _model(summary),
        "Extrapolation": _extrapolation(summary),
    }
    return {name: text for name, text in found.items() if text}


def _test(summary: Summary) -> str:
    readings = summary.fit.readings
    times = readings.frame.dropna(subset="value")["time"]
    units = counted(readings.n_units, "unit")
    size = f"{counted(len(times), 'reading')} of {units}"
    if readings._destructive:
        size = f"{units}, each read once"
    return f"{size}, over {figure(times.max(), 6)} {time_in_header(str(readings.labels['time']))}"


def _stresses(summary: Summary) -> str:
    readings, parts = summary.fit.readings, []
    aged = readings.frame.query("time > 0")
    for column in ["stress", *readings._further] if "stress" in aged else []:
        levels = [f"{level:g}" for level in np.unique(aged[column])]
        tested = listing(levels) if len(levels) <= _MOST_LISTED else f"{levels[0]} to {levels[-1]}"
        parts.append(f"“{readings.labels[column]}” at {tested}")
    return "; ".join(parts)


def _failure(summary: Summary) -> str:
    readings = summary.fit.readings
    if summary.threshold is None:
        return ""
    moves = "falls" if readings.falling else "rises"
    return f"“{readings.labels['value']}” {moves} from {figure(readings.origin)} to {summary.threshold:g}"


def _model(summary: Summary) -> str:
    model = summary.fit.model
    name = (
        "General path model" if model.process == "path" else f"{named(model.process).label} process"
    )
    clock = "" if model.time_power is None else f" in time to the power {model.time_power:.3g}"
    text = f"{name[0].upper()}{name[1:]}{clock}"
    if summary.fit.readings.transform:
        text += ", for the logarithm of the readings"
    terms = [term for term in model.terms if term != "no process noise"]
    return f"{text}, with {listing(terms)}" if terms else text


def _extrapolation(summary: Summary) -> str:
    if summary.threshold is None or not np.isfinite(life := summary.life["estimate"].iloc[0]):
        return ""
    frame = summary.fit.readings.frame.dropna(subset="value").query("time > 0")
    times = figure(life / frame["time"].max(), 2)
    text = f"The {summary.lives.index[0]} is {times} times the length of the test"
    beyond = (
        scale and not frame[column].min() <= scale.use <= frame[column].max()
        for column, scale in summary.fit.model._stresses.values()
    )
    return f"{text}, at a stress outside the tested range" if any(beyond) else text
