"""The borderline products that a general test must seldom pass, and the good one that it must."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal, get_args

import numpy as np

from analysis.core.model.process import Model
from analysis.errors import InputError
from analysis.methods.demonstration.boundaries import Wear
from analysis.methods.demonstration.requirement import Requirement, Unknown, product

ScatterFrom = Literal["units", "model"]
SOURCES = get_args(ScatterFrom)
#: The values of σᵤ for which the risk is held, as shares of the widest.
_SCATTERS = np.array([0.3, 0.6, 1])
_LEAST, _WIDEST = 0.02, 0.5  # the second gives way to twice the model's, if that is more
NOISIER = 2  # times the model's standard deviation along a path, which is also allowed for
_UNSEEN = 0.1  # a scatter among exact paths under this share of the gauge's error is not believed


def units_differ(model: Model) -> bool:
    """Whether the model gives each unit its own rate or its own start."""
    return model.rate_sd is not None or model.start_sd is not None


def lacks_scatter(model: Model, threshold: float) -> bool:
    """Whether every unit follows one exact path, as far as the gauge can tell."""
    among = np.hypot((model.rate_sd or 0) * threshold, model.start_sd or 0)
    return model.process == "path" and bool(among <= _UNSEEN * (model.error_sd or 0))


def with_scatter(model: Model, threshold: float) -> Model:
    """The model, but for one that `lacks_scatter`: its units differ as much as the gauge could hide."""
    if not lacks_scatter(model, threshold):
        return model
    if model.error_sd is None:
        raise InputError(
            "In this model every unit fails at the same time, so it has no reliability to "
            "demonstrate. Give it a rate_sd, or use a process with noise."
        )
    return replace(model, rate_sd=model.error_sd / threshold)


def _exact(form: Model) -> Model:
    """A product with the same mean path, whose units differ a little in rate and in nothing else."""
    return Model(
        "path",
        intercept=form.intercept,
        time_power=form.time_power,
        curvature=form.curvature,
        rate_sd=_LEAST,
    )


@dataclass(frozen=True, eq=False)
class Products:
    """The products that a test must tell apart. Each is a model of degradation in use."""

    model: Model
    requirement: Requirement
    unknown: Unknown
    scatter_from: ScatterFrom

    @cached_property
    def planned(self) -> Model:
        """The planning values' own product."""
        Wear.check(model := with_scatter(self.model, self.requirement.threshold))
        stressless = dict.fromkeys(("slope", "slope_2", "slope_3", "stress_scale"))
        settings = {"rate_law": "log-linear", "saddlepoint": False, "equivalent_age": True}
        in_use = {"intercept": float(np.log(model.rate())), "other_scales": ()}
        return replace(model, **stressless, **settings, **in_use)  # type: ignore[arg-type]

    def having(self, reliability: float) -> Model:
        """The product with the model's scatter and this reliability."""
        return product(self.planned, self.requirement, reliability, self.unknown)

    @cached_property
    def borderline(self) -> Model:
        """The one that only just meets the requirement."""
        return self.having(self.requirement.reliability)

    @cached_property
    def good(self) -> Model:
        """The one at which the producer's risk applies."""
        return self.having(self.requirement.good)

    @property
    def widest(self) -> float:
        """The most σᵤ that is allowed for."""
        return max(_WIDEST, 2 * float(self.planned.rate_sd or 0))

    @cached_property
    def borderlines(self) -> list[Model]:
        """Those that must seldom pass.

        A curved path may be a worse product's by its size or by its speed, and a short test sees
        those differently, so both count. Where the scatter is from the units, so do products with
        any σᵤ, with the model's other scatter, with none, and with a noisier process.
        """
        forms, required = [self.planned], self.requirement
        ways: list[Unknown] = [self.unknown]
        if self.planned.curvature is not None:
            forms, ways = [self.planned, self.borderline], ["rate", "scale"]
        if self.scatter_from == "units":
            noisier = replace(self.planned, precision=self.planned.precision / NOISIER**2)
            kinds = dict.fromkeys([*forms, *map(_exact, forms), noisier])
            scatters = [_LEAST, *self.widest * _SCATTERS]
            forms += [
                noisier,
                *(replace(kind, rate_sd=each) for kind in kinds for each in scatters),
            ]
        found = [self.borderline]
        for form in forms:
            # No rate takes paths to a threshold that they level off short of, but some scale does.
            for way in ways:
                with suppress(InputError):
                    found.append(product(form, required, required.reliability, way))
                    break
        return found


#: Finding the products is most of a test's work, and every size of the test has the same ones.
products_of = lru_cache(maxsize=8)(Products)
