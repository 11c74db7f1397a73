"""A demonstration that judges each unit's score, for any model and for scatter taken from the units."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.inference.simulation import generator
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.methods.demonstration.general import tolerance
from analysis.methods.demonstration.general.checks import GeneralChecks
from analysis.methods.demonstration.general.rule import Rule
from analysis.methods.demonstration.general.scores import Score, mean_path
from analysis.methods.demonstration.procedure import Decision, Outcome, tabled
from analysis.methods.demonstration.requirement import clock
from analysis.methods.simulation.readings import draw_paths
from analysis.numerics.arrays import Array, Seed
from analysis.numerics.progress import reported

EARLY_SHARE = 0.05  # of the producer's risk, which the inspections before the last may spend
_BLOCK, _MOST_DRAWS = 400_000, 2e9  # simulated readings at a time, and in all


@dataclass(frozen=True, eq=False)
class GeneralTest:
    """`units` are read at `times`, and judged by a `rule`. Before the last time they can only fail."""

    rule: Rule
    units: int
    times: Array

    @cached_property
    def factor(self) -> float:
        """k, the standard deviations that are added to the mean score."""
        return float(self.rule.factor(self.units))

    @property
    def _early_risk(self) -> float:
        risk = self.rule.products.requirement.producer_risk
        return EARLY_SHARE * risk if self.times.size > 1 else 0.0

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """At each inspection, the bounds on the scores up to which it passes, and past which it fails."""
        rule, early = self.rule, self.times[:-1]
        last, upper = rule.limit(self.units), np.empty(0)
        if early.size:
            reached = clock(rule.products.planned, early)
            budgets = self._early_risk * np.diff((reached / reached[-1]) ** 2, prepend=0)
            good = rule.shape(rule.products.good, at=early)
            upper = tolerance.quantile(1 - np.maximum(budgets, 1e-9), good, self.units, self.factor)
        return np.append(np.full(early.size, -np.inf), last), np.append(upper, last)

    @property
    def producer_risk(self) -> float:
        """At most the chance that the good product fails, early or at the end."""
        return min(self.rule.producer_risk(self.units) + self._early_risk, 1.0)

    def chances(self, product: Model, acceleration: float) -> tuple[float, float]:
        """At most the chance of a pass, and at most the mean time on test."""
        shape = self.rule.shape(product, acceleration, at=self.times)
        going = np.minimum.accumulate(self.rule.chance_within(self.limits[1], shape, self.units))
        going = going.clip(0, 1)
        return float(going[-1]), float(np.append(1, going[:-1]) @ np.diff(self.times, prepend=0))

    def _bound(self, degradation: Array) -> tuple[Array, Array, Array]:
        """The mean score of the units along the last axis, its standard deviation, and the bound."""
        scores = self.rule.score.of(degradation)
        mean, sd = scores.mean(axis=-1), scores.std(axis=-1, ddof=min(1, self.units - 1))
        return mean, sd, mean + self.factor * sd

    def _unscored(self, degradation: Array) -> Array:
        """Which units have a degradation with no logarithm."""
        score = self.rule.score
        return (degradation <= 0) & (score.logged and not score.noise)

    def simulated(
        self, product: Model, acceleration: float, replicates: int, seed: Seed
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Blocks of tests: the readings by test, unit and time from 0; the stop; and whether it passed."""
        size = self.units * (self.times.size + 1)
        if size * replicates > _MOST_DRAWS:
            raise InputError(
                f"{replicates:,} tests of {size:,} readings are too many to simulate. Ask for at "
                f"most {int(_MOST_DRAWS // size):,} replicates."
            )
        rng, block = generator(seed), max(1, _BLOCK // size)
        log_rate = np.log(product.rate() * self.rule.speed * acceleration)
        for done in reported(range(0, replicates, block), "Blocks of simulated tests"):
            count = min(block, replicates - done)
            times = np.tile(np.append(0, self.times), (count * self.units, 1))
            with np.errstate(all="ignore"):
                read = draw_paths(product, times, np.full(times.shape, log_rate), rng)
            read = read.reshape(count, self.units, -1)
            counted = read[..., 1:] - (1 - self.rule.score.start_weight) * read[..., :1]
            failed = ~(self._bound(counted.swapaxes(1, 2))[2] <= self.limits[1])
            look = np.where(failed.any(axis=1), failed.argmax(axis=1), self.times.size - 1)
            yield read, look, np.asarray(~failed.any(axis=1))

    def checks(self, until: float) -> GeneralChecks:
        """The checks on readings that go up to this time."""
        return GeneralChecks.of(self.rule.products, float(self.rule.speed), until)

    def held_up(self, product: Model, replicates: int, seed: Seed) -> float:
        """The share of simulated tests that meet the limits but that the checks do not let pass."""
        checks, held = self.checks(self.times[-1]), 0
        for read, _, passed in self.simulated(product, 1.0, replicates, seed):
            if passed.any():
                seen = checks.of_readings(read[passed], self.times)
                held += np.any(list(checks.objections(seen).values()), axis=0).sum()
        return float(held / replicates)

    def instruction(self, degradation: str, start: str) -> str:
        """How to judge the last readings, given the words for `degradation` and the usual `start`."""
        score, planned, limit = self.rule.score, self.rule.products.planned, self.limits[0][-1]
        if score == Score():
            return f"At the end, pass if the mean {degradation} is at most {limit:.4g}."
        text = f"At the end, give each unit the score {score.formula}, where x is its {degradation}"
        if score.start_weight and (planned.start_sd or planned.error_sd):
            weight = (
                ""
                if np.isclose(score.start_weight, 1, 1e-4)
                else f"{score.start_weight:.4g} times "
            )
            text += (
                f" plus {weight}its head start. That is the same change from {start} to its own first "
                f"reading, and may be negative"
            )
        text += ". "
        judged = "the mean score"
        if self.factor:
            judged += f" plus {self.factor:.4f} standard deviations of the scores"
        text += f"Pass if {judged} is at most {limit:.5g}"
        if score.formula == "x":
            return f"{text}."
        name, figure = ("tolerance bound", "sum") if self.factor else ("mean degradation", "mean")
        return (
            f"{text}. Put another way, the {name} must be at most "
            f"{float(score.degradation(limit)):.4g}: it is the x that has that {figure} as its score."
        )

    def _row(self, look: int, rows: pd.DataFrame) -> dict[str, float | str]:
        """The working for one inspection, from each unit's reading for it."""
        test, last, due = self, look == self.times.size - 1, self.times[look]
        if last and not np.isclose(due := float(rows["time"].median()), self.times[-1]):
            test = GeneralTest(replace(self.rule, time=due), self.units, np.array([due]))
        rule, (lower, upper) = test.rule, (each[-1 if last else look] for each in test.limits)
        bad = rule.products.borderline
        typical = mean_path(bad, bad.rate() * rule.speed * clock(bad, np.append(due, rows["time"])))
        on_time = rows["wear"].to_numpy() * np.asarray(typical)[0] / np.asarray(typical)[1:]
        counted = on_time + rule.score.start_weight * rows["head_start"].to_numpy()
        mean, sd, bound = map(float, test._bound(counted))
        outcome: Outcome = "pass" if bound <= lower else "fail" if bound > upper else "continue"
        if test._unscored(counted).any() or (self.factor and not np.ptp(rows["wear"])):
            outcome, mean, sd, bound = (
                "inconclusive" if last else "continue",
                np.nan,
                np.nan,
                np.nan,
            )
        shown = rule.score.degradation(np.array([bound, lower, upper]))
        row = {"time": rows["time"].max(), "mean wear": rows["wear"].mean()}
        if self.factor:
            row |= {"mean score": mean, "sd of scores": sd}
        row |= {"bound": shown[0], "pass at or below": shown[1] if last else np.nan}
        return row | {"fail above": shown[2], "decision": outcome}

    def decide(self, looks: pd.DataFrame) -> Decision:
        """By the limits alone, from the readings for each inspection that has every unit."""
        rows = []
        for look, own in looks.groupby("look"):
            rows.append(self._row(int(look), own))
            if rows[-1]["decision"] != "continue":
                break
        table = pd.DataFrame(rows) if rows else tabled([], [], [], [], [])
        if not rows or (row := table.iloc[-1])["decision"] == "continue":
            return Decision("continue", "", table)
        if row["decision"] == "inconclusive":
            least = own.loc[own["wear"].idxmin()]
            which = f"Unit {least['unit']} shows no degradation at time {least['time']:g}"
            if not np.ptp(own["wear"]):
                which = f"Every unit shows a degradation of {least['wear']:.4g}"
            reason = (
                f"{which}, so the scatter among the units cannot be measured. Check the readings. "
                f"If they are right, use a finer gauge, or test for longer."
            )
            return Decision("inconclusive", reason, table)
        what = "tolerance bound on" if self.factor else "mean"
        side = "within" if row["decision"] == "pass" else "above"
        reason = (
            f"At time {row['time']:g} the {what} degradation is {row['bound']:.4g}, {side} the "
            f"limit of {row['fail above']:.4g}."
        )
        return Decision(row["decision"], reason, table)
