"""How long each unit has left, from what its readings say of its own rate and its true level."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.core.inference.confidence import standard_error, tail
from analysis.core.model.catalogue import ScipyLaw
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.paths import bend, unbend
from analysis.core.model.process import Model
from analysis.methods.general.checks import by_unit
from analysis.methods.general.likelihood import UnitLikelihood
from analysis.methods.general.panel import Panel
from analysis.methods.inference.lives import log_quantiles
from analysis.numerics.arrays import Array

_SOURCES = ("rate", "level", "luck")
_NEARLY_THERE = 1e-6  # of the last reading's distance, if the true level may be past the threshold


@dataclass(frozen=True, eq=False)
class Outlook:
    """Units that still work, with the degradation `to_go` from each one's last reading."""

    panel: Panel
    to_go: Array
    stress: float | None

    def time_left(self, model: Model, rate: float = 0, level: float = 0, luck: float = 0) -> Array:
        """Each unit's time to failure, with three things so many standard deviations its way.

        They are its own `rate`, its true `level` behind the last reading, and its future `luck`.
        """
        likelihood = UnitLikelihood.of(self.panel, model)
        u = likelihood.effects.mode - rate * likelihood.effects.sd
        last = np.arange(len(self.to_go)), self.panel.last
        error, doubt = (
            by_unit(each)[last] for each in np.broadcast_arrays(*likelihood.steps(u))[2:]
        )
        needed = np.maximum(self.to_go + error + level * np.sqrt(doubt), _NEARLY_THERE * self.to_go)
        speed = np.exp(u.ravel())
        own, z = model.rate(self.stress) * speed, likelihood.exposure[0][last] * speed
        if model.process != "path":  # with the mean path as its clock, a unit has rate 1
            noise = own ** (model.rate_power - 1) / model.precision
            law = model.law if isinstance(model.law, ScipyLaw) else None
            passage = Lifetime(model.power, 1.0, noise, 1.0, needed, law=law)
            needed = np.exp(log_quantiles(passage, special.ndtr(luck))[0])
        end = unbend(bend(z, model.curvature) + needed, model.curvature)
        power = 1 / (model.time_power or 1)
        return np.maximum((end / own) ** power - (z / own) ** power, 0)

    @np.errstate(all="ignore")
    def prediction(
        self, model: Model, matrix: Array, names: tuple[str, ...], factor: float, confidence: float
    ) -> Array:
        """The median time left and its interval, where `factor` takes the place of 1.96.

        Each source of doubt moves the time by itself, and the moves add as squares. They do so on
        the square root of time, which suits both a long life and one that may be nearly over.
        """
        median, z = self.time_left(model), -special.ndtri(tail(confidence))
        se = standard_error(lambda each: np.log(self.time_left(each)), model, matrix, names)
        times = [self.time_left(model, **{k: side}) for k in _SOURCES for side in (-z, z)]
        times += [
            median * np.exp(side * np.nan_to_num(se, nan=np.inf)) for side in (-factor, factor)
        ]
        # A move counts on the side where it falls: a faster unit is also nearer to levelling off.
        moves = (np.sqrt(times) - np.sqrt(median)).reshape(-1, 2, median.size)
        down, up = np.minimum(moves.min(axis=1), 0), np.maximum(moves.max(axis=1), 0)
        lower = np.maximum(np.sqrt(median) - np.linalg.norm(down, axis=0), 0) ** 2
        upper = (np.sqrt(median) + np.linalg.norm(up, axis=0)) ** 2
        never = np.isinf(median)  # on the estimates; how soon it might fail is then unknown
        return np.array([median, np.where(never, np.nan, lower), np.where(never, np.inf, upper)])
