"""Simulate a test under the general model many times, and fit each."""

from collections.abc import Iterator

import numpy as np

from analysis.core.inference.simulation import blocks
from analysis.core.model.process import Model
from analysis.methods.general.estimation import Estimates, estimate_each
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.methods.simulation.readings import draw_paths
from analysis.numerics.arrays import Array, Seed

_COST = 4  # of fitting a reading, beside that under the papers' model


def draw_tests(truth: Model, panel: Panel, count: int, rng: np.random.Generator) -> Array:
    """The changes of `count` tests like the panel's. A censored reading is drawn as an exact one."""
    log_rate = UnitLikelihood.of(panel, truth).log_rate[0]
    paths = draw_paths(truth, np.tile(panel.time, (count, 1)), np.tile(log_rate, (count, 1)), rng)
    changes = np.diff(panel.sign * (truth.start or 0) + paths, prepend=0)
    return changes.reshape(count, *panel.time.shape)


def refits(
    truth: Model, form: Model, names: tuple[str, ...], panel: Panel, replicates: int, seed: Seed
) -> Iterator[Estimates]:
    """The estimates of `names` in a `form` of model from simulated tests, a block at a time."""
    for count, rng in blocks(_COST * panel.time.size, replicates, seed):
        tests = draw_tests(truth, panel, count, rng)
        if form.start is None:  # then the fit takes the start as known
            tests[:, :, 0] -= panel.sign * (truth.start or 0)
        yield estimate_each(truth, form, names, panel.with_tests(tests))
