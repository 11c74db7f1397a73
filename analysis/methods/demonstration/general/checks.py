"""The checks on a test's readings, where units differ, paths bend or the gauge errs.

Each unit is held to a path of the model's shape through its own last reading, so that only the
check on scatter, and that on a lone unit, ask how much units differ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from analysis.core.model.distributions import Law
from analysis.core.model.paths import bend, unbend
from analysis.core.model.process import Model
from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.consistency import (
    BELIEVED,
    BEND,
    LEAST_EXCESS,
    LEVELS,
    Checks,
    Observed,
)
from analysis.methods.demonstration.general.products import Products
from analysis.methods.demonstration.general.scores import Score, mean_path, process_variance
from analysis.methods.demonstration.requirement import UNKNOWNS, Unknown, clock, rescaled
from analysis.numerics.arrays import TINY, Array, Batch

_SMOOTHEST = 1e-3  # the scatter, over the mean, that stands in for none
_REACH = 2.0  # of a unit's exposure from the typical one, on the log scale
_SURE = 2  # errors of the gauge, by which a reading must be past the threshold to be a failure


@dataclass(frozen=True, eq=False)
class GeneralChecks(Checks):
    """Both models are of degradation on test, where the rate is `speed` times that in use.

    The readings go up to the time `until`. With `own_scatter`, units may differ by any amount.
    """

    speed: float
    until: float
    own_scatter: bool

    @classmethod
    def of(cls, products: Products, speed: float, until: float) -> "GeneralChecks":
        """Those for a test of these products."""
        model, bad = (rescaled(each, speed) for each in (products.planned, products.borderline))
        own = products.scatter_from == "units"
        return cls(model, bad, products.requirement, 0.0, speed, until, own)

    def _straight(self, product: Model) -> Wear:
        """The plain process that ends where a typical unit of the product does."""
        reached = float(clock(product, self.until))
        mean = mean_path(product, product.rate() * reached)
        variance = max(
            float(process_variance(product, product.rate(), mean)), (_SMOOTHEST * mean) ** 2
        )
        return Wear(Law(product.power), mean / reached, variance / reached)

    @cached_property
    def _anchors(self) -> tuple[Wear, Wear]:
        return self._straight(self.borderline), self._straight(self.model)

    @cached_property
    def life_on_test(self) -> float:
        return float(self.requirement.life / self.speed ** (1 / (self.model.time_power or 1)))

    @property
    def gauge_variance(self) -> float:
        return 2 * float(self.model.error_sd or 0) ** 2

    @property
    def clearly_past(self) -> float:
        return _SURE * float(self.model.error_sd or 0)

    def _own_paths(self, seen: Observed, unknown: Unknown) -> tuple[Observed, Array]:
        """The readings with each exposure in proportion to its unit's expected increment, and the
        factor by which each unit's own rate may widen its variance."""
        model, reached = self.model, seen.exposure.cumsum(axis=2)
        totals, end = seen.wear.sum(axis=2, keepdims=True), reached[..., -1:]
        planned = mean_path(model, model.rate() * end)
        scale = np.maximum(totals.sum(axis=1) / np.sum(planned, axis=1), 1e-6)[..., None]
        if self.own_scatter or model.rate_sd:
            totals = np.maximum(totals, scale * planned / BELIEVED)
        else:
            totals = scale * planned
        z = unbend(totals / scale if unknown == "scale" else totals, model.curvature)
        usual = np.minimum(np.median(z / end, axis=1, keepdims=True), np.exp(_REACH) * model.rate())
        rates = np.clip(z / end, usual * np.exp(-_REACH), usual * np.exp(_REACH))
        path = np.asarray(mean_path(model, rates * reached))
        steps = np.diff(path, prepend=0) * totals / path[..., -1:]
        steps = np.where(seen.exposure > 0, np.maximum(steps, 1e-9 * totals), 0)
        exposure = steps * (end.sum(axis=1) / totals.sum(axis=1))[..., None]
        wider = np.maximum((rates / usual) ** (model.rate_power - 1), 1)
        return seen._replace(exposure=exposure), wider

    def exposures(self, seen: Observed) -> Array:
        return self._own_paths(seen, "rate")[0].exposure

    def stuck_chances(self, seen: Observed) -> Array:
        return super().stuck_chances(seen._replace(exposure=self.exposures(seen)))

    def _within_paths(self, seen: Observed, unknown: Unknown) -> dict[str, Array]:
        own, wider = self._own_paths(seen, unknown)
        (wear, exposure, _, step), (runs, units, _) = own, own.wear.shape
        rate, gauge = np.abs(self._rate(own)[0]), self.gauge_variance
        flat, by_time = exposure.reshape(runs, -1), exposure.sum(axis=1)
        widths = np.broadcast_to(wider, wear.shape).reshape(runs, -1)
        error = step + 2 * BEND * rate * flat * (
            self.model.process == "path" or bool(self.model.curvature)
        )
        steps = self._deviances(own, wear.reshape(runs, -1), flat, error, widths, gauge)
        error = step * units + 2 * BEND * rate * by_time
        times = self._deviances(
            own, wear.sum(axis=1), by_time, error, wider.mean(axis=1), units * gauge
        )
        repeated = (exposure[:, :, 1:] > 0).any(axis=(1, 2))
        return {
            "outlier": repeated & steps.has_outlier(LEVELS["outlier"]),
            "path_shape": times.too_scattered(LEVELS["path_shape"]),
            "path_scatter": repeated & steps.too_scattered(LEVELS["path_scatter"]),
        }

    def _at_one_time(self, seen: Observed) -> Array:
        """Each unit's degradation, carried along the typical path to the time that is usual."""
        model, reached = self.model, seen.exposure.sum(axis=2)
        usual = np.median(reached, axis=1, keepdims=True)
        paths = [mean_path(model, model.rate() * each) for each in (usual, reached)]
        return seen.wear.sum(axis=2) * paths[0] / paths[1]

    def variance_among_units(self, rate: Batch, exposure: Batch) -> Array:
        mean, curvature = rate * exposure, self.borderline.curvature
        z, sd = unbend(mean, curvature), float(self.model.rate_sd or 0)
        with np.errstate(invalid="ignore"):
            of_rate = (
                np.nan_to_num(bend(z * np.exp(sd), curvature) - bend(z / np.exp(sd), curvature)) / 2
            )
        own = (
            self.variance_rate(np.abs(rate))
            * exposure
            * np.exp((self.model.rate_power * sd) ** 2 / 2)
        )
        return own + self.gauge_variance + of_rate**2

    def _among_units(self, seen: Observed) -> dict[str, Array]:
        totals, exposure = self._at_one_time(seen), np.median(seen.exposure.sum(axis=2), axis=1)
        runs, units = totals.shape
        found = {name: np.zeros(runs, bool) for name in ("unit_outlier", "unit_scatter")}
        mean = np.maximum(totals.mean(axis=1), TINY)
        allowed = self.variance_among_units(mean / exposure, exposure) + seen.resolution**2 / 6
        if units > 1 and not self.own_scatter:
            excess = totals.var(axis=1, ddof=1) / allowed
            skew = (
                3
                * np.sqrt(allowed)
                / mean
                * (1 + np.maximum((self.borderline.curvature or 0) * mean, 0))
            )
            freedom = 2 / (2 / (units - 1) + 2 * np.minimum(skew, 5) ** 2 / units)
            rare = special.chdtrc(freedom, freedom * excess) < LEVELS["unit_scatter"]
            found["unit_scatter"] = rare & (excess > LEAST_EXCESS)
        if (
            units > 2
        ):  # a log shortens the upper tail and lengthens the lower, so each has its scale
            straighten = max(float(self.borderline.curvature or 0), 0.0)
            logs = Score(0.0, straighten, True, np.sqrt(allowed)[:, None] / BELIEVED)
            typical = np.median(totals, axis=1)
            for values, way in ((logs.of(totals), 1), (-totals, -1)):
                beyond = (way * (totals - typical[:, None])).max(axis=1) / np.sqrt(allowed)
                odd = units * special.ndtr(-beyond) < LEVELS["unit_outlier"]
                found["unit_outlier"] |= odd & _stands_out(values)
        return found

    def objections(self, seen: Observed) -> dict[str, Array]:
        # A better product may be slower or may degrade less, which bends its paths differently.
        ways = [self._within_paths(seen, way) for way in UNKNOWNS[: 1 + bool(self.model.curvature)]]
        paths = {kind: np.all([way[kind] for way in ways], axis=0) for kind in ways[0]}
        outlier = {"outlier": paths.pop("outlier")}
        return self._of_any_model(seen) | outlier | self._among_units(seen) | paths

    def of_readings(self, read: Array, times: Array) -> Observed:
        """Simulated readings by test, unit and time from 0, as degradation from the usual start."""
        wear = np.diff(read)
        past = read[..., 1:] >= self.requirement.threshold + self.clearly_past
        seen = self.observed(wear, times, np.ones(wear.shape, bool))
        return seen._replace(failed_at=np.where(past, times, np.inf).min(axis=2))


def _stands_out(values: Array) -> Array:
    """Whether the highest of each row is too far above the rest for a normal sample (Grubbs's test)."""
    ordered, count = np.sort(values, axis=1), values.shape[1]
    rest = ordered[:, :-1]
    error = rest.std(axis=1, ddof=1) * np.sqrt(count / (count - 1))
    most = -special.stdtrit(count - 2, LEVELS["unit_outlier"] / count)
    return ordered[:, -1] - rest.mean(axis=1) > most * error
