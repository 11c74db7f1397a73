"""The processes that a model can name, and the way to add one from outside the Tweedie family."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

import numpy as np

from analysis.core.model.distributions import GAMMA, INVERSE_GAUSSIAN, NORMAL, Law
from analysis.errors import InputError, choice
from analysis.numerics import families
from analysis.numerics.arrays import Array, Batch


@dataclass(frozen=True)
class ScipyLaw(Law):
    """Any distribution of positive increments, with mean m and variance φ m^ρ.

    `family(mean, variance)` gives it as a frozen SciPy distribution. Life is read from the same
    family at the total mean and variance, which is exact if sums of increments stay in it. The
    Tweedie distribution of the same `power` serves only for a fit's first guess.
    """

    _: KW_ONLY
    family: Callable[[Batch, Batch], families.Frozen]

    def __post_init__(self) -> None:
        if not self.power > 1 or self.frozen(1.0, 0.1).cdf(0.0) > 0:
            raise InputError(
                "A new distribution must give positive increments, and have a power above 1. A "
                "path that can fall needs a first-passage distribution of its own, in Lifetime."
            )

    def frozen(self, mean: Batch, dispersion: Batch) -> families.Frozen:
        """SciPy's distribution of an increment."""
        return self.family(mean, dispersion * mean**self.power)

    @property
    def allows_zero(self) -> bool:
        return False

    @property
    def corrected(self) -> bool:
        return True  # there is no saddlepoint form to use in its place

    def logpdf(self, y: Batch, mean: Batch, dispersion: Batch) -> Array:
        return self.frozen(mean, dispersion).logpdf(y)

    def _is(self, power: float) -> bool:
        return False  # so that no closed form of the Tweedie family is used

    def _tail(self, y: Batch, mean: Batch, dispersion: Batch, upper: bool) -> Array:
        increment = self.frozen(mean, dispersion)
        return increment.sf(y) if upper else increment.cdf(y)

    def _draw(
        self, mean: Batch, dispersion: Batch, rng: np.random.Generator, shape: tuple[int, ...]
    ) -> Array:
        return self.frozen(mean, dispersion).rvs(size=shape, random_state=rng)


class NamedProcess(NamedTuple):
    """A process's name in a sentence, and its increments. With no `law`, the model gives a power."""

    label: str
    law: Law | None


#: A new process needs an entry here and its name in `Process`, and nothing else.
Process = Literal["wiener", "gamma", "ig", "tweedie", "path"]
PROCESSES: dict[Process, NamedProcess] = {
    "wiener": NamedProcess("Wiener", Law(NORMAL)),
    "gamma": NamedProcess("gamma", Law(GAMMA)),
    "ig": NamedProcess("inverse Gaussian", Law(INVERSE_GAUSSIAN)),
    "tweedie": NamedProcess("Tweedie", None),
}
#: Paths with no process noise. Those of `PROCESSES` have some, which plans and specs rely on.
PATH = NamedProcess("general path", Law(NORMAL))


def named(process: str) -> NamedProcess:
    """A process by its name."""
    if process == "path":
        return PATH
    return PROCESSES[choice("process", process, [*PROCESSES, "path"])]
