"""Adaptive importance sampling from a smooth density in a few dimensions.

Draws come from a multivariate t, bent if need be to follow a curved ridge, and each is weighted by
the target's density over the t's. They are independent, so there is no burn-in, and whole blocks
are evaluated at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.numerics.arrays import Array

#: From points (draws × dimensions) to the log of a density, up to a constant.
LogDensity = Callable[[Array], Array]

_FREEDOM = 5  # tails heavier than the posterior's keep the weights bounded
_PILOT = 256
_GOOD = 0.5  # the effective share of a pilot at which its proposal is kept
_ROUNDS = 12
_MOST_DRAWS = 100  # for each effective draw asked for


def normalised(log_weights: Array) -> Array:
    """Weights that add up to 1."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_size(log_weights: Array) -> float:
    """(Σw)² / Σw²: about how many equally weighted draws these are worth."""
    if not np.isfinite(log_weights).any():
        return 0.0
    return float(1 / (normalised(log_weights) ** 2).sum())


class _Proposal(NamedTuple):
    """The points centre + root z + bend z², for z from a standard multivariate t.

    `root` is triangular and `bend` strictly so, which makes the map's Jacobian constant.
    """

    centre: Array
    root: Array
    bend: Array

    def draw(self, target: LogDensity, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        z = rng.standard_normal((size, self.centre.size))
        z /= np.sqrt(rng.chisquare(_FREEDOM, (size, 1)) / _FREEDOM)
        points = self.centre + z @ self.root.T + z**2 @ self.bend.T
        log_density = -(_FREEDOM + z.shape[1]) / 2 * np.log1p((z**2).sum(axis=1) / _FREEDOM)
        return points, target(points) - log_density

    @classmethod
    def fitted(cls, points: Array, weights: Array, bent: bool) -> "_Proposal":
        """Regress each coordinate on the residuals of the later ones and, if `bent`, their squares."""
        size, z = points.shape[1], np.zeros_like(points)
        centre, root, bend = np.zeros(size), np.zeros((size, size)), np.zeros((size, size))
        scale = np.sqrt(weights)
        for k in reversed(range(size)):
            terms = np.column_stack([np.ones(len(z)), z, bent * z**2])
            fit = np.linalg.lstsq(terms * scale[:, None], points[:, k] * scale)[0]
            centre[k], (root[k], bend[k]) = fit[0], fit[1:].reshape(2, size)
            residuals = points[:, k] - terms @ fit
            root[k, k] = max(np.sqrt(weights @ residuals**2), 1e-150)
            z[:, k] = residuals / root[k, k]
        return cls(centre, np.triu(root), np.triu(bend, 1))


def _adapt(
    target: LogDensity, proposal: _Proposal, rng: np.random.Generator
) -> tuple[_Proposal, float]:
    """Fit the proposal to weighted pilot draws, again and again. Also gives its effective share."""
    size, settled, enough = _PILOT, 0, 10 * proposal.centre.size
    for _ in range(_ROUNDS):
        points, log_weights = proposal.draw(target, size, rng)
        effective = effective_size(log_weights)
        share = effective / size
        if share > _GOOD or settled == 3:
            break
        settled += effective > 2 * enough
        size = 2 * _PILOT
        if np.isfinite(log_weights).sum() < 2 * enough:  # nearly all outside the support
            proposal = proposal._replace(root=proposal.root / 2)
            continue
        while effective_size(log_weights) < enough:  # too few to trust: go only part of the way
            log_weights = 0.7 * log_weights
        proposal = _Proposal.fitted(points, normalised(log_weights), effective > enough / 4)
    return proposal, share


def sample(
    target: LogDensity, centre: Array, scale: Array, effective: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Points and log weights worth `effective` draws, or as near as a bounded effort comes.

    `centre` and the covariance `scale` are a first guess. Pilot draws are thrown away, so that all
    the points come from one proposal, chosen without sight of them.
    """
    proposal, share = _adapt(target, _Proposal(centre, np.linalg.cholesky(scale), 0 * scale), rng)
    points, log_weights, reached = np.empty((0, centre.size)), np.empty(0), 0.0
    while reached < effective and (room := _MOST_DRAWS * effective - len(points)) > 0:
        size = int(min(room, 1.05 * (effective - reached) / max(share, 0.05) + 32))
        more, more_weights = proposal.draw(target, size, rng)
        points, log_weights = np.vstack([points, more]), np.append(log_weights, more_weights)
        reached = effective_size(log_weights)
        share = reached / len(points)
    return points, log_weights
