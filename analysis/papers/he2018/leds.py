"""The 75 real LEDs behind Table 1, as summary statistics that are enough to fit both models."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings
from analysis.errors import InputError
from analysis.files.bundled import measurements
from analysis.files.reading import read
from analysis.fitting.result import Fit
from analysis.papers.he2018 import models
from analysis.papers.he2018.study import LEDS

SOURCE = (
    "LedLuminosity.csv in the GitHub repository Center-for-Risk-and-Reliability/RMT, "
    "at commit 69b4f335"
)
SHA256 = "77ca15ca505c34f01640ca5877919ba26d85a27c307a418a591d1dd2128d8791"


def summary() -> pd.DataFrame:
    """The stored statistics, one row for each temperature and interval."""
    return measurements("led-summary")


def remake(file: str | Path) -> pd.DataFrame:
    """The stored statistics, computed afresh from a reader's own copy of the source file."""
    if not Path(file).is_file():
        raise InputError(f"There is no file {file}. Give the path of your copy of {SOURCE}.")
    checksum = hashlib.sha256(Path(file).read_bytes()).hexdigest()
    if checksum != SHA256:
        raise InputError(
            f"{file} has the SHA-256 checksum {checksum}, not {SHA256}. Use an unchanged copy of "
            f"{SOURCE}; saving it from a spreadsheet or changing its line endings alters it."
        )
    steps = models.as_wear(read(file, start=1, transform="log")).steps
    increments = steps.pivot(index=["stress", "unit"], columns="time", values="wear")
    groups = increments.groupby("stress")
    return pd.concat([_statistics(celsius, rows) for celsius, rows in groups], ignore_index=True)


def _statistics(celsius: float, increments: pd.DataFrame) -> pd.DataFrame:
    """The rows of one temperature, from increments with a row a unit and a column a time."""
    end, true = increments.columns.to_numpy(), increments.to_numpy()
    paths = true.cumsum(axis=1)
    in_place = paths.copy()
    for j in range(1, end.size):
        in_place[:, j] -= in_place[:, j - 1]  # the departure: column j - 1 is already overwritten
    count, centred = len(paths), true - true.mean(axis=0)
    failed = np.maximum.accumulate(paths, axis=1) >= LEDS.threshold
    return pd.DataFrame(
        {
            "celsius": celsius,
            "start": np.append(0, end[:-1]),
            "end": end,
            "count": count,
            "mean": true.mean(axis=0),
            "squares": count * true.var(axis=0),
            "in_place_mean": in_place.mean(axis=0),
            "in_place_squares": count * in_place.var(axis=0),
            "products": np.append(0, np.sum(centred[:, 1:] * centred[:, :-1], axis=0)),
            "failed": failed.sum(axis=0),
        }
    )


def equivalent_readings(in_place: bool = False) -> Readings:
    """Made-up paths whose increments have the stored counts, means and sums of squares.

    A Wiener model's likelihood sees nothing else, so they give the same fit as the real paths.
    They serve for nothing but that fit. `in_place` takes the statistics of the departure.
    """
    columns = ["in_place_mean", "in_place_squares"] if in_place else ["mean", "squares"]
    frames = []
    for celsius, rows in summary().groupby("celsius"):
        mean, squares = rows[columns].to_numpy().T
        offsets = np.linspace(-1, 1, rows["count"].iloc[0])
        increments = mean + np.outer(offsets / np.linalg.norm(offsets), np.sqrt(squares))
        for number, path in enumerate(increments.cumsum(axis=1)):
            unit = {"unit": f"{celsius}-{number}", "stress": celsius}
            frames.append(pd.DataFrame({"time": rows["end"], "value": path, **unit}))
    return Readings(pd.concat(frames, ignore_index=True), start=0.0, stress_unit="C")


def fits(arrhenius: str, in_place: bool = False, use: float = LEDS.use) -> dict[str, Fit]:
    """M0 and M1 for the real LEDs. "celsius" with `in_place` gives the printed Table 1."""
    return models.fit_both(equivalent_readings(in_place), arrhenius, use)
