"""What a spec wants of a plan: the lives, the criteria, and the doubt in the planning values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.model.process import Model
from analysis.errors import InputError, choice
from analysis.files.specs import BAYESIAN
from analysis.methods.bayes.posterior import Posterior, posterior
from analysis.methods.bayes.priors import Prior
from analysis.methods.design import sensitivity
from analysis.methods.design.default_fit import DefaultFit
from analysis.methods.design.objectives import MOST_WORK, PlanningCriteria
from analysis.methods.design.precision import Lives
from analysis.methods.design.timing import Timing
from analysis.methods.planning.criteria import CRITERIA, Criterion
from analysis.methods.planning.maximin import Solution
from analysis.numerics.arrays import Array
from analysis.workbench.plan_setup import Setup


@dataclass(frozen=True, eq=False)
class Aims(Setup):
    """The measures by which the plans of a `Setup` are judged."""

    @property
    def bayesian(self) -> bool:
        """Whether the criterion is averaged over a prior."""
        return self.spec.criterion == [BAYESIAN]

    @property
    def shares(self) -> list[float]:
        """The shares failed, for quantiles of life. The first is the criterion's."""
        saved = self.product.saved
        return self.spec.quantiles or list(saved.shares if saved else []) or [0.1]

    @cached_property
    def lives(self) -> Lives:
        """The lives whose precision is reported."""
        return Lives(self.product.gauge.wear, self.shares, self.spec.confidence)

    @property
    def focus(self) -> int:
        """Which of the lives plans are compared on."""
        return -1 if "mttf" in self.spec.criterion and "quantile" not in self.spec.criterion else 0

    def check_lives(self) -> None:
        """Refuse a life that the plan is for, if the model makes it zero or infinite."""
        wanted = {self.focus, *([-1] if "mttf" in self.spec.criterion else [])}
        for life in map(self.lives.only, wanted):
            if not np.isfinite(log := life.logs(self.product.model)[0]):
                why, remedy = "some units level off short of", "Plan for an earlier quantile"
                if log < 0:
                    why, remedy = "that many units start past", "Check `start_sd` and `threshold`"
                raise InputError(
                    f"By this model, {why} the threshold, so the {life.names[0]} is "
                    f"{'zero' if log < 0 else 'infinite'} and no test can estimate it. {remedy}."
                )

    def default_fit(self, model: Model, lives: Lives) -> DefaultFit:
        """The fit that will be run on this kind of test."""
        return DefaultFit(model, lives, self.stepped, self.destructive)

    @cached_property
    def _default_fit(self) -> DefaultFit:
        return self.default_fit(self.product.model, self.lives.only(self.focus))

    def forecast(self, plan: Plan, fit: DefaultFit | None = None) -> pd.DataFrame:
        """The interval that the default fit will give after a plan, for the life in focus."""
        gone = self.progress.readings.n_units - self.progress.running if self.progress else 0
        return (fit or self._default_fit).intervals(plan, plan.total_units + gone)

    def _aim(self, model: Model, names: list[str]) -> PlanningCriteria:
        wear, share = self.product.gauge.wear, self.shares[0]
        criteria = [
            Criterion(choice("criterion", n, CRITERIA), threshold=wear, p=share) for n in names
        ]
        return PlanningCriteria(model, criteria)

    @cached_property
    def careful_aim(self) -> PlanningCriteria:
        """The precision of the life in focus, with the terms that the default fit keeps."""
        return self._aim(self._default_fit.stand_in, ["mttf" if self.focus else "quantile"])

    @cached_property
    def aim(self) -> PlanningCriteria:
        """The criteria at the planning values. For Bayesian D, that is plain D."""
        if self.spec.target_factor:
            return self.careful_aim
        return self._aim(self.product.model, ["D"] if self.bayesian else self.spec.criterion)

    @property
    def fit_is_of_these_readings(self) -> bool:
        """Whether the saved fit and the readings are the same evidence, judged by their sizes."""
        saved, readings = self.product.saved, self.product.readings
        if saved is None or readings is None:
            return False
        return (saved.n_units, saved.n_increments) == (readings.n_units, readings.n_increments)

    @property
    def doubt_is_fitted(self) -> bool:
        """Whether the planning values' uncertainty is the saved fit's, and not stated as factors."""
        stated = self.spec.doubt.given("rate", "acceleration", "scatter", "time_power")
        return self.product.covariance is not None and not stated

    @cached_property
    def doubts(self) -> tuple[sensitivity.Cases, Array]:
        """The cases for the sensitivity check, and the prior's covariance."""
        product, given = self.product, self.spec.doubt
        if product.covariance is None or not self.doubt_is_fitted:
            if given.given("widen"):
                raise InputError(
                    "`doubt.widen` scales a saved fit's standard errors, which are not in use "
                    "here. Give either it with a fit, or the factors."
                )
            return sensitivity.from_factors(product.model, product.gauge.wear, given.model_dump())
        model, wear, covariance = product.model, product.gauge.wear, product.covariance
        cases = sensitivity.from_covariance(model, wear, covariance := covariance * given.widen**2)
        if held := np.array(model.parameter_names)[np.diag(covariance) == 0].tolist():
            more, extra = sensitivity.from_factors(model, wear, given.model_dump(), held)
            return cases | more, covariance + extra
        return cases, covariance

    @cached_property
    def belief(self) -> Prior | Posterior:
        """The prior, updated with any readings that it does not already hold."""
        prior, readings = (
            Prior.from_covariance(self.product.model, self.doubts[1]),
            self.product.readings,
        )
        if readings is None or self.fit_is_of_these_readings:
            return prior
        if readings.falling != self.product.gauge.falling:
            raise InputError(
                "On the whole the readings move away from the threshold, so they cannot update the "
                "prior. Check `start` and `threshold`, or use another criterion until the units "
                "show some degradation."
            )
        return posterior(prior, readings, seed=self.spec.seed)

    def solve(
        self, like: Plan, aim: PlanningCriteria | None = None, work: float = MOST_WORK
    ) -> Solution:
        """The best split of a plan of this size, for this problem's aim or another."""
        return (aim or self.aim).solve(
            like, self.floors_for(sum(like.allocation)), work, self.ovens
        )

    def rough(self, units: int, timing: Timing) -> Plan:
        """A good plan of this size, found quickly."""
        plan = self.laid_out(units, timing)
        return self.aim.rough(plan, self.floors_for(sum(plan.allocation)), self.ovens)
