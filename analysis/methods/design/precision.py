"""How well a plan will estimate life: in large samples, and by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.plans import Plan
from analysis.core.inference.information import Design, information
from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.methods.inference import lives
from analysis.methods.planning.criteria import life_gradient
from analysis.methods.simulation.refits import refit
from analysis.numerics.arrays import Array, Batch, Seed
from analysis.numerics.matrices import invert

#: A simulation agrees if, beyond three of its own standard errors, its spread is within this share
#: of the promised one and its median within twice this share of that spread from the truth.
TOLERANCE = 0.1
MOST_FAILED = 0.02
LOG_LIMIT = 300  # keeps exp() finite
_FASTEST = 1e100  # a fitted rate beyond this, or its inverse, gives no life


def refit_work(model: Model, plan: Plan) -> int:
    """About the microseconds that one fit to a simulated test takes, for a model with terms."""
    readings = int(plan.intervals(model).count.sum())
    slow = model.rate_sd and (model.curvature or model.error_sd or model.start is not None)
    return readings * len(model.parameter_names) ** 2 * (10 if slow else 1)


@dataclass(frozen=True)
class Lives:
    """The lives in use that a test is to estimate: the quantiles at `shares`, then the mean."""

    threshold: float
    shares: Sequence[float]
    confidence: float = 0.95
    mean: bool = True

    def only(self, index: int) -> "Lives":
        """One of the quantiles, or with an `index` of −1 the mean."""
        return replace(self, shares=[] if index < 0 else [self.shares[index]], mean=index < 0)

    @property
    def names(self) -> list[str]:
        """Such as "10% life"."""
        names = [f"{100 * p:g}% life" for p in self.shares]
        return [*names, "mean life"] if self.mean else names

    @property
    def z(self) -> float:
        """The standard errors from the middle of an interval to an end."""
        return float(special.ndtri((1 + self.confidence) / 2))

    @np.errstate(all="ignore")
    def logs(self, model: Model, threshold: Batch | None = None) -> Array:
        """The log of each life, along a first axis. It is infinite if too many units never fail."""
        life = model.lifetime(self.threshold if threshold is None else threshold)
        quantiles = list(lives.log_quantiles(life, self.shares)) if self.shares else []
        return np.array(quantiles + ([lives.log_mean(life)] if self.mean else []))

    @np.errstate(invalid="ignore")
    def slopes(self, model: Model) -> Array:
        """The derivatives of `logs` in the parameters."""
        return life_gradient(model, self.threshold, self.logs)

    @np.errstate(invalid="ignore")
    def expected(
        self, model: Model, plans: Sequence[Design], known: Batch = 0.0
    ) -> list[pd.DataFrame]:
        """For each plan, each life with the standard error of its log and the interval to expect.

        The interval runs from the life over `factor` to the life times it. `known` is information
        from elsewhere. A plan that cannot identify the model gives NaN.
        """
        slopes, life, tables = self.slopes(model), np.exp(self.logs(model)), []
        for plan in plans:
            covariance = invert(information(model, plan) + known)[0]
            se = np.sqrt(np.einsum("ki,ij,kj->k", slopes, covariance, slopes))
            factor = np.exp(np.minimum(self.z * se, LOG_LIMIT))
            columns = {
                "life": self.names,
                "p": [*self.shares, np.nan] if self.mean else list(self.shares),
                "estimate": life,
            }
            columns |= {"log_se": se, "factor": factor}
            tables.append(pd.DataFrame(columns | {"lower": life / factor, "upper": life * factor}))
        return tables

    @np.errstate(all="ignore")
    def simulated(self, model: Model, plan: Plan, replicates: int, seed: Seed) -> Array:
        """The log of each estimate over the truth, with a column for each test that gave one."""
        try:
            fitted = refit(model, plan, replicates, seed).model
            rate = fitted.rate()
            to_go = np.full(np.shape(rate), self.threshold)
            if model.start is not None and fitted.start is not None:
                to_go -= fitted.start - model.start  # units fail at one reading
            kept = (rate > 1 / _FASTEST) & (rate < _FASTEST) & (to_go > 0)
            found = self.logs(fitted.select(kept), None if model.start is None else to_go[kept])
        except (InputError, ValueError):  # no simulated test gave a life
            return np.empty((len(self.names), 0))
        return found[:, np.isfinite(found).all(axis=0)] - self.logs(model)[:, None]

    def check(self, errors: Array, log_se: float, replicates: int) -> dict[str, float | bool]:
        """One life's simulated `errors` against the promised standard error of its log."""
        if not replicates:
            rest = ("simulated_log_se", "median_ratio", "within_factor", "failed", "agrees")
            return {"log_se": log_se} | dict.fromkeys(rest, np.nan)
        failed, count = 1 - errors.size / replicates, max(errors.size, 1)
        errors = errors if errors.size > 1 else np.full(2, np.nan)
        spread, median = float(errors.std(ddof=1)), float(np.median(errors))
        agrees = (
            abs(spread / log_se - 1) <= TOLERANCE + 3 / np.sqrt(2 * count)
            and abs(median) / log_se <= 2 * TOLERANCE + 3 * np.sqrt(np.pi / 2 / count)
            and failed <= MOST_FAILED
        )
        return {
            "log_se": log_se,
            "simulated_log_se": spread,
            "median_ratio": float(np.exp(min(median, LOG_LIMIT))),
            "within_factor": float(np.sum(np.abs(errors) <= self.z * log_se) / replicates),
            "failed": failed,
            "agrees": bool(agrees),
        }
