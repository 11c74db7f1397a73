"""Made-up tests in a tidy table, and a user who does what a message says."""

import ast
import re

import numpy as np
import pandas as pd
import pytest

from analysis import InputError

LENGTHS = pytest.mark.parametrize("count", [6, 450])  # the longer files take the fast path


def tidy(count=6, rates=(1, 1, 1), start=0, offsets=None, seed=0):
    """One row a reading. Each unit degrades by about ten times its rate in 600 hours."""
    rng, parts = np.random.default_rng(seed), []
    for number, rate in enumerate(rates):
        time = np.linspace(0, 600, count).round(2) + (offsets[number] if offsets else 0)
        change = rng.normal(rate * 10 / count, 0.5 / np.sqrt(count), count) * (time > 0)
        value = (np.broadcast_to(start, len(rates))[number] + change.cumsum()).round(4)
        parts.append(pd.DataFrame({"unit": f"U{number}", "time": time, "value": value}))
    return pd.concat(parts, ignore_index=True)


def csv(table, header=None):
    text = table.to_csv(index=False, header=header is None)
    return text if not header else f"{header}\n{text}"


def assert_same(readings, table):
    """The readings are those of a tidy table, whatever the units are called and in any order."""

    def paths(frame):
        frame = frame.dropna(subset="value").sort_values("time")
        columns = [name for name in ("time", "value", "stress") if name in table]
        return sorted(path[columns].to_numpy().tolist() for _, path in frame.groupby("unit"))

    assert paths(readings.frame) == paths(table)


def offered(message):
    """The options that a message spells out, in order, where both spellings agree."""
    found = re.findall(r"--([a-z-]+) (.+?) / (\w+)=('[^']*'|[-\d.]*\d)", str(message))
    options = []
    for flag, typed, name, value in found:
        flag, typed = f"--{flag} {typed}".rpartition("--")[2].split(" ", 1)
        assert (flag.replace("-", "_"), typed.strip("'")) == (name, value.strip("'"))
        options.append({name: ast.literal_eval(value)})
    return options


def refusal(saved, text, **options):
    with pytest.raises(InputError) as caught:
        saved(text, **options)
    return str(caught.value)


def follow(saved, text, **options):
    """Read a file that must be asked about, taking the first offer of each message."""
    options |= offered(refusal(saved, text, **options))[0]
    try:
        return saved(text, **options)
    except InputError as error:
        assert not offered(error)[0].items() <= options.items(), f"A dead end: {error}"
        return follow(saved, text, **options)
