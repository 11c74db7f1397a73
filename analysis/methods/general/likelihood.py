"""The likelihood of each unit, averaged over the rates that it might have.

Arrays have the axes of `steps.py`, without the first.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.core.model.process import PARAMETERS, Model
from analysis.methods.general.panel import Panel
from analysis.methods.general.steps import GivenRate
from analysis.numerics import normal_grids
from analysis.numerics.arrays import Array

_NUDGE = 1e-3  # in u, for its two derivatives
_AROUND = _NUDGE * np.array([-1, 0, 1]).reshape(-1, 1, 1, 1)
_LONGEST_MOVE, _MOST_MOVES, _NEAR = 0.7, 40, 0.05  # the last is in standard deviations
_LEAST_SD = 1e-8
#: The quadrature's nodes, by the largest standard deviation of a unit's u that they serve.
_NODES = {0.06: 5, 0.12: 7, np.inf: 11}
_BLOCK = 30_000  # steps × units × parameter values at a time, which suits a processor's cache


class Effects(NamedTuple):
    """Each unit's likeliest u, its standard deviation, and its readings' information about it."""

    mode: Array
    sd: Array
    information: Array


@dataclass(frozen=True, eq=False)
class UnitLikelihood(GivenRate):
    """`GivenRate`, with u normal about zero."""

    @classmethod
    def of(cls, panel: Panel, model: Model) -> "UnitLikelihood":
        """That of one model, or of a batch with one axis."""
        values = {name: getattr(model, name) for name in PARAMETERS}
        values["variance_power"] = model.rate_power
        return cls(panel, model.law, {n: v for n, v in values.items() if v is not None})

    @cached_property
    def _rate_sd(self) -> Array:
        return np.maximum(np.abs(self._value("rate_sd")), _LEAST_SD)

    @np.errstate(all="ignore")
    def _improved(self, u: Array) -> Effects:
        """One step of Newton's method towards each unit's mode."""
        below, at, above = self.given(u + _AROUND)
        slope, prior = (above - below) / (2 * _NUDGE), self._rate_sd**-2
        information = np.fmax((2 * at - above - below) / _NUDGE**2, 0)
        variance = 1 / (information + prior)
        # Where the path has overflowed, the move is NaN, and becomes the longest one down.
        move = np.minimum(np.fmax(variance * (slope - u * prior), -_LONGEST_MOVE), _LONGEST_MOVE)
        return Effects(u + move, np.sqrt(variance), information)

    def effects_from(self, u: Array) -> Effects:
        """`effects`, by a search that starts at `u`."""
        found = Effects(u, u, u)
        for _ in range(_MOST_MOVES if "rate_sd" in self.values else 0):
            before, found = found.mode, self._improved(found.mode)
            if (np.abs(found.mode - before) < _NEAR * found.sd).all():
                break
        return found

    @cached_property
    def effects(self) -> Effects:
        """What the readings say of each unit's effect. It is zero with no random rate."""
        near = self.effects_from(np.zeros((1, 1, len(self.panel.time))))
        return self._improved(near.mode) if "rate_sd" in self.values else near

    @np.errstate(all="ignore")
    def total(self, near: Effects, centred: bool = False) -> Array:
        """The log-likelihood of each member of the batch, whose units' modes are `near` these.

        They are `centred` if they are each member's own.

        The average over u is by adaptive Gauss–Hermite quadrature. A unit's readings can pin its
        u down far more closely than σᵤ does, so each unit has its own nodes, around its mode.
        """
        if "rate_sd" not in self.values:
            return self.given(np.zeros((1, 1, 1, 1)))[0].sum(axis=-1)
        widest = np.fmax.reduce(near.sd, axis=None, initial=0)
        count = next(count for sd, count in _NODES.items() if widest <= sd)
        nodes, weights = (each.reshape(-1, 1, 1, 1) for each in normal_grids.of(count))
        mode, sd, _ = near if centred else self._improved(near.mode)
        u = mode + sd * nodes
        logs = self.given(u) - u**2 * (0.5 / self._rate_sd**2) + (nodes**2 / 2 + np.log(weights))
        top = logs.max(axis=0)
        total = np.log(np.exp(logs - top).sum(axis=0) * sd / self._rate_sd) + top
        return np.fmax(total.sum(axis=-1), -np.inf)


def log_likelihood(panel: Panel, model: Model) -> Array:
    """That of a model, or of each member of a batch with one axis."""
    size, found = 1 + _BLOCK // panel.time.size, []
    for start in range(0, model.shape[0] if model.shape else 1, size):
        part = model.select(slice(start, start + size)) if model.shape else model
        units = UnitLikelihood.of(panel, part)
        found.append(np.broadcast_to(units.total(units.effects, centred=True)[0], part.shape or 1))
    return np.concatenate(found).reshape(model.shape)
