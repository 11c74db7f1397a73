"""The few readings that rule out the processes that only rise, and the readings without them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.core.data.readings import Readings
from analysis.core.inference.fitting import FittedModel
from analysis.fitting.ranking import described
from analysis.numerics.arrays import Array
from analysis.reports.terminal import cell
from analysis.reports.wording import listing, quoted

#: "A few" is at most three or 1% of the increments, and never more than a tenth of them.
FEW, FEW_SHARE, MOST_SHARE = 3, 0.01, 0.1


def _culprits(readings: Readings) -> Array:
    """For each increment that does not rise, the row of the one reading that is likelier at fault.

    That is the reading at its end, unless leaving out the one at its start mends the path better.
    """
    steps = readings._steps
    rate = steps.wear / (steps.time - steps.start)
    rows = []
    for at in np.flatnonzero(steps.wear <= 0):
        has_next = at + 1 < rate.size and not steps.first[at + 1]
        mends_forward = has_next and steps.wear[at] + steps.wear[at + 1] > 0
        mends_back = not steps.first[at] and steps.wear[at - 1] + steps.wear[at] > 0
        # A reading that is too high makes a jump before the fall, and one too low a jump after it.
        spike = mends_back and has_next and (not mends_forward or rate[at - 1] > rate[at + 1])
        rows.append(steps.row[at - 1 if spike else at])
    return np.unique(rows)


def without_falls(readings: Readings) -> tuple[Readings, pd.DataFrame] | None:
    """Readings whose every increment rises, and the `unit` and `time` of those left out.

    There is no result if none falls or stands still, or if more than a few do.
    """
    size = readings.n_increments
    most = min(max(FEW, FEW_SHARE * size), MOST_SHARE * size)
    kept, left_out = readings, np.zeros(0, dtype=int)
    while falls := np.count_nonzero(kept._steps.wear <= 0):
        if left_out.size + falls > 2 * most:  # one reading can mend at most two increments
            return None
        left_out = np.union1d(left_out, _culprits(kept))
        if left_out.size > most:
            return None
        frame = readings.frame.copy()
        frame.loc[left_out, "value"] = np.nan
        kept = replace(readings, frame=frame)
    return (kept, readings.frame.loc[left_out, ["unit", "time"]]) if left_out.size else None


def in_words(left_out: pd.DataFrame, fit: FittedModel, life: pd.Series) -> str:
    """Which readings were left out, and the `fit` and the `life` without them."""
    rows = left_out.itertuples(index=False)
    places = [f"unit {quoted(str(unit))} at time {time:g}" for unit, time in rows]
    several = len(places) > 1
    interval = f" ({cell(life['lower'])} to {cell(life['upper'])})" if life["lower"] > 0 else ""
    return (
        f"Only {f'{len(places)} readings' if several else 'one reading'} ({listing(places)}) "
        f"{'rule' if several else 'rules'} out the gamma and inverse Gaussian processes. Without "
        f"{'them' if several else 'it'}, the best model is {described(fit)}, and the "
        f"{100 * life.name:g}% life is {cell(life['estimate'])}{interval}."
    )
