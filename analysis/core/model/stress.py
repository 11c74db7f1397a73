"""Acceleration relationships, and the standardised stress: 0 in use and 1 at the highest."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from analysis.errors import InputError, choice, within
from analysis.numerics.arrays import Batch, Numbers

BOLTZMANN = 8.617333262e-5  # eV/K
TemperatureUnit = Literal["K", "C", "F"]
#: kelvin = (temperature + offset) × factor
TEMPERATURE_UNITS = {"K": (0.0, 1.0), "C": (273.15, 1.0), "F": (459.67, 5 / 9)}


class Relationship(NamedTuple):
    """How a stress speeds up degradation: the log rate is a straight line in `linearise(stress)`.

    label : its name in a sentence.
    restore : the inverse of `linearise`.
    constant : the name of that line's slope, times `constant_unit`, in a fit's tables.
    above : the bound that every stress must lie above.
    in_kelvin : whether the stress is a temperature, which the two functions get in kelvin.
    """

    label: str
    linearise: Callable[[Batch], Batch]
    restore: Callable[[Batch], Batch]
    constant: str = "stress_coefficient"
    constant_unit: float = 1.0
    above: float = -np.inf
    in_kelvin: bool = False


#: A new relationship needs an entry here and its name in `StressLaw`, and nothing else.
StressLaw = Literal["arrhenius", "power", "exponential"]
RELATIONSHIPS: dict[StressLaw, Relationship] = {
    "arrhenius": Relationship(
        "Arrhenius",
        linearise=lambda kelvin: -1 / kelvin,
        restore=lambda x: -1 / x,
        constant="activation_energy",
        constant_unit=BOLTZMANN,
        in_kelvin=True,
    ),
    "power": Relationship("power", np.log, np.exp, constant="stress_exponent", above=0),
    "exponential": Relationship("exponential", lambda stress: stress, lambda x: x),
}
STRESS_LAWS = RELATIONSHIPS.keys()


@dataclass(frozen=True)
class StressScale:
    """How a stress acts: through 1/kelvin ("arrhenius"), its log ("power") or itself.

    The standardised stress is 0 at `use` and 1 at `highest` (Yan et al. 2023, eq. 8). Arrhenius
    needs the temperature's `unit`: "C", "K" or "F".

    >>> scale = StressScale("arrhenius", use=298, highest=383, unit="K")
    >>> round(float(scale.standardise(323)), 4)
    0.3488
    """

    law: StressLaw
    use: float
    highest: float
    unit: str | None = None

    def __post_init__(self) -> None:
        relationship = RELATIONSHIPS[choice("acceleration relationship", self.law, RELATIONSHIPS)]
        if relationship.in_kelvin and self.unit not in TEMPERATURE_UNITS:
            raise InputError(
                f"The {relationship.label} relationship works in kelvin, so it needs the "
                f"temperature's unit: give 'C', 'K' or 'F', not {self.unit!r}."
            )
        if self.span == 0:
            raise InputError(
                f"The use stress and the highest stress are both {self.use:g}, which leaves no "
                f"scale between them. Give a highest stress that differs from the use stress."
            )

    def _linearise(self, stress: Numbers) -> Batch:
        relationship = RELATIONSHIPS[self.law]
        if relationship.in_kelvin:
            offset, factor = TEMPERATURE_UNITS[str(self.unit)]
            temperature = within(f"A temperature in {self.unit}", stress, above=0 - offset)
            return relationship.linearise((temperature + offset) * factor)
        name = f"A stress under the {relationship.label} relationship"
        return relationship.linearise(within(name, stress, relationship.above))

    @property
    def span(self) -> float:
        """The distance from use to highest in −1/kelvin, log stress or stress."""
        return float(self._linearise(self.highest) - self._linearise(self.use))

    def standardise(self, stress: Numbers) -> Batch:
        """The standardised value s of a real stress."""
        return (self._linearise(stress) - self._linearise(self.use)) / self.span

    def restore(self, standardised: Numbers) -> Batch:
        """The real stress of a standardised one."""
        relationship = RELATIONSHIPS[self.law]
        linear = self._linearise(self.use) + np.multiply(standardised, self.span)
        if relationship.in_kelvin:
            offset, factor = TEMPERATURE_UNITS[str(self.unit)]
            return relationship.restore(linear) / factor - offset
        return relationship.restore(linear)
