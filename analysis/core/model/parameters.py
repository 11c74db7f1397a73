"""What must be known about a parameter to check it, estimate it, give it a prior and save it.

`Model` declares each of its parameters once, beside the field that holds its value.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_type_hints

import numpy as np

from analysis.numerics.arrays import Batch


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A parameter's domain, and its free scale: the one on which it may take any value.

    Optimisers, confidence intervals and priors all work on the free scale.

    positive : whether it must be above zero. Its free scale is then its logarithm.
    held : whether it is held fixed in information matrices.
    term : for a parameter of the general model, what it adds, in words.
    in_rate : whether it is a coefficient of the rate, a or b.
    of_the_mean : whether it shapes the mean path, beyond its start and its rate in use.
    within_units : whether each unit's own readings show it, however much the units differ.
    has_units : whether its size depends on the units of the readings, with no logarithm between.
    step : the farthest that an optimiser should move it at once, on the free scale.
    limit : past this size on the free scale, an estimate is running away.
    """

    positive: bool = False
    held: bool = False
    term: str = ""
    in_rate: bool = False
    of_the_mean: bool = False
    within_units: bool = False
    has_units: bool = False
    step: float = np.inf
    limit: float = np.inf

    @property
    def lower(self) -> float:
        """The bound that every value lies above."""
        return 0.0 if self.positive else -np.inf

    def free(self, value: Batch) -> Batch:
        """A value on the free scale."""
        return np.log(value) if self.positive else value

    def natural(self, free: Batch) -> Batch:
        """The value at a point of the free scale."""
        return np.exp(free) if self.positive else free

    def stretch(self, value: Batch) -> Batch:
        """The derivative of `natural` where it equals `value`, for the chain rule."""
        return value if self.positive else 1.0

    def typical_change(self, value: Batch) -> Batch:
        """A change that would be large beside `value`. Finite differences take a small part of it."""
        if self.has_units:
            return np.where(value == 0, 1.0, np.abs(value))
        return self.stretch(value)

    @cached_property
    def under_linear_rate(self) -> "Parameter":
        """The same parameter where μ = a + bs, which puts a and b in the readings' own units."""
        if self.in_rate:
            return replace(self, has_units=True, step=np.inf, limit=np.inf)
        return self


def declared_by(owner: type) -> dict[str, Parameter]:
    """The fields of a class that are written `name: Annotated[type, Parameter(...)]`, in order."""
    return {
        name: note
        for name, hint in get_type_hints(owner, include_extras=True).items()
        for note in getattr(hint, "__metadata__", ())
        if isinstance(note, Parameter)
    }
