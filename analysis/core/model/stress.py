"""Stress scales: from a real stress to the standardised one, 0 in use and 1 at the highest."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, choice, within
from analysis.numerics.arrays import Batch

STRESS_LAWS = ("arrhenius", "power", "exponential")
#: kelvin = (temperature + offset) × factor
TEMPERATURE_UNITS = {"K": (0.0, 1.0), "C": (273.15, 1.0), "F": (459.67, 5 / 9)}


@dataclass(frozen=True)
class StressScale:
    """How a stress acts: through 1/kelvin ("arrhenius"), its log ("power") or itself.

    The standardised stress is 0 at `use` and 1 at `highest` (Yan et al. 2023, eq. 8). Arrhenius
    needs the temperature's `unit`: "C", "K" or "F".

    >>> scale = StressScale("arrhenius", use=298, highest=383, unit="K")
    >>> round(float(scale.standardise(323)), 4)
    0.3488
    """

    law: str
    use: float
    highest: float
    unit: str | None = None

    def __post_init__(self) -> None:
        choice("stress law", self.law, STRESS_LAWS)
        if self.law == "arrhenius" and self.unit not in TEMPERATURE_UNITS:
            raise InputError(
                f"The Arrhenius law works in kelvin, so it needs the temperature's unit: give "
                f"'C', 'K' or 'F', not {self.unit!r}."
            )
        if self.span == 0:
            raise InputError(
                f"The use stress and the highest stress are both {self.use:g}, which leaves no "
                f"scale between them. Give a highest stress that differs from the use stress."
            )

    def _linearise(self, stress: Batch) -> Batch:
        if self.law == "arrhenius":
            offset, factor = TEMPERATURE_UNITS[str(self.unit)]
            kelvin = (within(f"A temperature in {self.unit}", stress, 0 - offset) + offset) * factor
            return -1 / kelvin
        if self.law == "power":
            return np.log(within("A stress under the power law", stress, 0))
        return within("A stress", stress)

    @property
    def span(self) -> float:
        """The distance from use to highest in −1/kelvin, log stress or stress."""
        return float(self._linearise(self.highest) - self._linearise(self.use))

    def standardise(self, stress: Batch) -> Batch:
        """The standardised value s of a real stress."""
        return (self._linearise(stress) - self._linearise(self.use)) / self.span

    def restore(self, standardised: Batch) -> Batch:
        """The real stress of a standardised one."""
        linear = self._linearise(self.use) + np.multiply(standardised, self.span)
        if self.law == "arrhenius":
            offset, factor = TEMPERATURE_UNITS[str(self.unit)]
            return -1 / (linear * factor) - offset
        return np.exp(linear) if self.law == "power" else linear
