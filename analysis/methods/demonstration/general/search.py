"""The cheapest general test: a rough size for every candidate, then a true one for the best few."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.methods.demonstration.general.judging import EARLY_SHARE
from analysis.methods.demonstration.general.products import Products
from analysis.methods.demonstration.general.rule import Rule
from analysis.methods.demonstration.requirement import Costs, clock
from analysis.methods.demonstration.stresses import Setting, harshness, speed
from analysis.numerics.arrays import Array

_CANDIDATES, _FEWEST_DURATIONS = 600, 12  # that are sized roughly: in all, and at each stress
_FINALISTS = 8
_SIZES = 70  # points of the grid over the units
_ONE_LIFE, _FAR = 1 + 1e-9, 1.25  # exposures


class Size(NamedTuple):
    """The units of a test, and where its stress and its duration stand among those on offer."""

    units: int
    level: int
    length: int


def _lengths(exposures: Array, most: int) -> Array:
    """Up to so many of a stress's durations, which include the longest that is within one life."""
    within = int(np.searchsorted(exposures, _ONE_LIFE, side="right"))
    if exposures.size <= most:
        return np.arange(exposures.size)
    spans = [(1, within, most - most // 4), (within + 1, exposures.size, most // 4)]
    picked = [np.geomspace(last, first, n) for first, last, n in spans if first <= last]
    return np.unique(np.concatenate(picked).round().astype(int) - 1)


def _fewest(rule: Rule, risk: float, least: int, most: int) -> int | None:
    """The fewest units that hold the producer's risk, by bisection."""
    if most < least or rule.producer_risk(most) > risk:
        return None
    too_few = least - 1
    while most - too_few > 1:
        trial = int(np.clip(np.sqrt(max(too_few, 1) * most), too_few + 1, most - 1))
        too_few, most = (too_few, trial) if rule.producer_risk(trial) <= risk else (trial, most)
    return most


def cheapest(
    products: Products,
    margin: float,
    levels: list[Setting],
    durations: Array,
    looks: Array,
    costs: Costs,
    most: int,
    far: bool,
) -> Size | None:
    """The best test with at most so many units, if there is one.

    It ages its units by no more than the required life, or else by a little more; or if `far`, by
    much more.
    """
    model, required = products.model, products.requirement
    speeds = np.array([speed(model, stress) for stress in levels])
    harsh = np.array([harshness(model, stress) for stress in levels])
    ages = clock(model, durations) / clock(model, required.life)
    each = max(_CANDIDATES // len(levels), _FEWEST_DURATIONS)
    pairs = [(at, n) for at, pace in enumerate(speeds) for n in _lengths(pace * ages, each)]
    level, length = np.array(pairs).T
    every = Rule(products, speeds[level], durations[length], margin)
    possible = ~every.runs_away & ((every.exposure > _FAR) == far)
    level, length = level[possible], length[possible]
    least = 3 if products.scatter_from == "units" else 1
    if not level.size or most < least:
        return None

    batch = Rule(products, speeds[level], durations[length], margin)
    allowed = required.producer_risk * np.where(looks[length] > 1, 1 - EARLY_SHARE, 1)
    sizes = np.unique(np.geomspace(least, 2 * most, _SIZES).round())
    risks = batch.rough_risks(sizes)
    rough = np.array(
        [
            np.interp(-a, -np.minimum.accumulate(r), sizes, right=np.inf)
            for a, r in zip(allowed, risks.T, strict=True)
        ]
    )

    def price(units: Array, at: Array) -> Array:
        return np.asarray(
            costs.total(units, durations[length[at]], looks[length[at]], harsh[level[at]])
        )

    for group in (batch.exposure <= _ONE_LIFE, batch.exposure > _ONE_LIFE):
        at = np.flatnonzero(group & np.isfinite(rough))
        by_price = at[np.lexsort((rough[at], price(np.ceil(rough[at]), at)))]
        near, sure = (by_price[rough[by_price] <= share * most] for share in (1.25, 0.8))
        found = []
        for one in dict.fromkeys([*near[:_FINALISTS], *sure[:1], *at[np.argsort(rough[at])[:1]]]):
            rule = replace(batch, speed=speeds[level[one]], time=durations[length[one]])
            if (units := _fewest(rule, allowed[one], least, most)) is not None:
                found.append((price(np.array(units), one), units, level[one], -length[one]))
        if found:
            _, units, mildest, longest = min(found)
            return Size(units, int(mildest), -int(longest))
    return None
