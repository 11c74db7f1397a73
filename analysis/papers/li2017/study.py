"""The paper's example as settings of the one model: its priors, true values and grids of plans."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.core.data.plans import Plan
from analysis.core.model.catalogue import Process
from analysis.core.model.intervals import Intervals
from analysis.core.model.process import Model, Moments
from analysis.core.model.stress import StressScale
from analysis.errors import InputError, choice, number, whole, within
from analysis.methods.bayes.priors import Prior
from analysis.methods.sequential.stages import Stage
from analysis.papers.li2017.connectors import HOTTEST, THRESHOLD, USE

#: The paper's symbol for each parameter, in the order of θ.
SYMBOLS = {"intercept": "a", "slope": "b", "precision": "λ", "time_power": "β"}
CLOCKS = ("restarted", "running", "equivalent age")

# Each table starts from the inputs printed for it. These are the ones that later tables take up.
#: Table 1. What it calls variances are standard errors, but Table 2 uses them as variances.
MEANS, VARIANCES = (-1.8966, 1.7379, 0.6337, 0.4493), (0.1903, 0.1738, 0.1968, 0.0178)
#: Tables 5 and 8: two of Normal(mean, variance), then two of Gamma(shape, scale).
SECOND_PRIOR = ((-1.98, 0.12), (1.68, 0.12), (5.48, 0.13), (92.94, 0.0049))
THIRD_PRIOR = ((-1.92, 0.06), (1.72, 0.10), (13.19, 0.0548), (259.81, 0.0017))
#: The plans of Tables 3 and 6, hottest first.
STRESSES, STATIC, SEQUENTIAL = (100, 73, 50), (30, 40, 50), (30, 35, 55)
#: θ_T of Section 4.1, and θ_T1 and θ_T2 of Table 10.
TRUTHS = {
    "as expected": MEANS,
    "fast": (-1.02, 2.57, 1.52, 0.72),
    "slow": (-2.77, 0.90, 0.10, 0.18),
}
#: A lowest temperature lies more than this below the hottest, to leave a whole degree between them.
ROOM = 3
#: The paper gives neither its interval nor what Λ does at a step in stress. We run all of these.
CONVENTIONS: dict[str, dict[str, Any]] = {
    "1 h, restarted": {"interval": 1.0, "clock": "restarted"},
    "10 h, running": {"interval": 10.0, "clock": "running"},
    "10 h, equivalent age": {"interval": 10.0, "clock": "equivalent age"},
}
#: The one whose priors come closest to Tables 5 and 8. The ledger's assumed values use it.
CLOSEST = "1 h, restarted"


class Restarting(Model):
    """A model whose time scale goes back to zero at each step, as if the units were new.

    Equation 6 can be read so, and Table 8 is consistent with it. It is for equal intervals.
    """

    def moments(self, intervals: Intervals, gradients: bool = False) -> Moments:
        """The moments, with each interval's start counted from the start of its stage."""
        stress, start = np.broadcast_arrays(intervals.stress, intervals.start)
        stepped = np.diff(stress, prepend=np.nan) != 0
        first = np.maximum.accumulate(stepped * np.arange(stress.shape[-1]), axis=-1)
        since = start - np.take_along_axis(start, first, axis=-1)
        return super().moments(replace(intervals, start=since), gradients)


def _four(name: str, values: Sequence[float]) -> dict[str, float]:
    if np.shape(values)[:1] != (4,):
        raise InputError(f"{name} needs four numbers, for a, b, λ and β, not {values!r}.")
    return dict(zip(SYMBOLS, values, strict=True))


def usable_levels(coolest: Sequence[float], use_stress: float, hottest: float) -> list[float]:
    """Those of the lowest temperatures on offer that a test between these two can have."""
    number("hottest", hottest, number("use_stress", use_stress))
    levels = [low for low in coolest if use_stress <= low < hottest - ROOM]
    if not levels:
        raise InputError(
            f"With use_stress {use_stress:g} °C and hottest {hottest:g} °C, the lowest temperature "
            f"must be at least {use_stress:g} and below {hottest - ROOM:g} °C. None of coolest, "
            f"{list(coolest)}, is. Widen that range, or give other values of coolest."
        )
    return levels


@dataclass(frozen=True)
class Study:
    """A three-stage test, and the `Scheme` of its plans. The defaults are those of Section 4.1.

    The paper does not give the `interval`, τ, so its default is our assumption. Stresses are in °C.
    The first plan takes a stress from `coolest`, the midpoint above it, and one of `hot_shares` of
    the inspections for the hottest stage, with a third for the middle one. The second gives one
    of `cool_shares` of what is left to the last stage. The third tries stresses `last_step` apart.

    a is the log of the rate at `use_stress`, and a + b that at `reference_stress`, the paper's S_H.
    So the product stays the same whichever temperature is the `hottest` of the test.
    """

    interval: float = 10.0
    clock: str = "running"
    means: Sequence[float] = MEANS
    variances: Sequence[float] = VARIANCES
    units: int = 3
    inspections: int = 120
    use_stress: float = USE
    hottest: float = HOTTEST
    coolest: Sequence[float] = (50, 55, 60, 65, 70, 75, 80)
    hot_shares: Sequence[float] = (4 / 12, 3 / 12, 2 / 12, 1 / 12)
    cool_shares: Sequence[float] = (9 / 18, 10 / 18, 11 / 18, 12 / 18)
    last_step: float = 2.0
    threshold: float = THRESHOLD
    process: Process = "ig"
    reference_stress: float = HOTTEST

    def __post_init__(self) -> None:
        choice("clock", self.clock, CLOCKS)
        choice("process", self.process, ("ig", "gamma", "wiener"))
        whole("units", self.units)
        whole("inspections", self.inspections, 6)
        for name in ("interval", "last_step", "threshold"):
            number(name, getattr(self, name), 0)
        number("hottest", self.hottest, self.use_stress)
        if number("reference_stress", self.reference_stress) <= self.use_stress:
            raise InputError(
                f"use_stress, {self.use_stress:g} °C, must be below reference_stress, "
                f"{self.reference_stress:g} °C, where the log of the rate is a + b. Change either."
            )
        limits = {
            "coolest": (self.use_stress - 1e-9, self.hottest - ROOM),
            "hot_shares": (0, 2 / 3),
            "cool_shares": (0, 1),
        }
        for name, (above, below) in limits.items():
            if not np.size(within(f"Each of {name}", getattr(self, name), above, below)):
                raise InputError(f"{name} needs at least one value.")
        self.prior()

    def model(self, values: Sequence[float], name: str = "A set of true values") -> Model:
        """Equations 3 and 4 with these values of (a, b, λ, β)."""
        scale = StressScale("arrhenius", self.use_stress, self.reference_stress, "C")
        kind, aged = Restarting if self.clock == "restarted" else Model, self.clock == CLOCKS[2]
        a, b, lam, beta = _four(name, values).values()
        return kind(
            self.process,
            intercept=a,
            slope=b,
            precision=lam,
            time_power=beta,
            stress_scale=scale,
            equivalent_age=aged,
        )

    def prior(self) -> Prior:
        """Table 2."""
        spreads = np.sqrt(within("Each prior variance", self.variances, 0))
        model = self.model(self.means, "The prior's means")
        return Prior.from_moments(model, _four("The prior's variances", spreads.tolist()))

    def describe(self, offered: Sequence[float] = ()) -> str:
        """What a and b stand for, and which of the lowest temperatures `offered` are not used."""
        model = self.model(self.means)
        text = (
            f"Here a is the log of the degradation rate at {self.use_stress:g} °C, and a + b its "
            f"log at {self.reference_stress:g} °C. At the prior's means the rate is "
            f"{model.rate():.3g} in use and {model.rate(self.hottest):.3g} in the first stage, at "
            f"{self.hottest:g} °C."
        )
        if unused := [f"{low:g}" for low in offered if low not in self.coolest]:
            text += (
                f" A lowest temperature must be at least {self.use_stress:g} °C and below "
                f"{self.hottest - ROOM:g} °C, so this test leaves out {', '.join(unused)} °C."
            )
        return text

    def with_prior(self, pairs: Sequence[tuple[float, float]]) -> "Study":
        """The same test with a prior in the form of Tables 2, 5 and 8."""
        moments = [*pairs[:2], *((k * scale, k * scale**2) for k, scale in pairs[2:])]
        means, variances = zip(*moments, strict=True)
        return replace(self, means=means, variances=variances)

    def midpoint(self, coolest: float) -> float:
        """The temperature halfway to the hottest in 1/kelvin."""
        scale = StressScale("arrhenius", coolest, self.hottest, "C")
        return float(scale.restore(0.5))

    def plan(self, inspections: Sequence[int], stresses: Sequence[float] = STRESSES) -> Plan:
        """A plan for this test, hottest first."""
        return Plan(stresses, self.units, inspections, self.interval)

    def stages(self, inspections: Sequence[int]) -> list[Stage]:
        """The first stages of the paper's plan, as they stand once they have been run."""
        return [Stage(s, n, n * self.interval) for s, n in zip(STRESSES, inspections, strict=False)]

    def plans(self, done: Sequence[Stage] = ()) -> list[Plan]:
        """The plan spaces P₃, P₂ and P₁. As in the paper, a midpoint is cut to a whole degree."""
        left = self.inspections - sum(stage.inspections for stage in done)
        if len(done) > 2 or left < 3 - len(done):
            raise InputError("The test is over: no stage, or too few inspections, are left.")
        if len(done) == 2:
            lows = np.arange(min(self.coolest), done[-1].stress, self.last_step)
            return [self.plan([left], [low]) for low in lows]

        def counts(shares: Sequence[float], most: int) -> list[int]:
            return list(dict.fromkeys(min(max(round(s * left), 1), most) for s in shares))

        third = round(left / 3)
        splits: list[tuple[int, ...]] = [(left - n, n) for n in counts(self.cool_shares, left - 1)]
        if not done:
            splits = [
                (n, third, left - third - n) for n in counts(self.hot_shares, left - third - 1)
            ]
        levels = [(self.hottest, math.floor(self.midpoint(low)), low) for low in self.coolest]
        return [self.plan(split, level[len(done) :]) for level in levels for split in splits]


CONNECTORS = Study()
