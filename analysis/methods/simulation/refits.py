"""Simulate a test many times, and refit the model to each replicate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core.inference.information import Design, identifying_information, intervals_of
from analysis.core.inference.maximise import Maximum, maximise
from analysis.core.inference.simulation import draw_blocks
from analysis.core.inference.tweedie_power import estimated_names, maximise_with_power
from analysis.core.model.process import Model
from analysis.errors import InputError, refuse_first
from analysis.methods.general.estimation import Estimates
from analysis.methods.general.panel import Panel
from analysis.methods.general.replicates import refits
from analysis.numerics.arrays import Seed


@dataclass(frozen=True, eq=False)
class Refits:
    """The fits to simulated tests: a batch `model` of those that converged, and how many did not."""

    model: Model
    failures: int

    def to_frame(self) -> pd.DataFrame:
        """One row of estimates a replicate."""
        names = estimated_names(self.model, with_power=np.ndim(self.model.power) > 0)
        return pd.DataFrame({name: getattr(self.model, name) for name in names})

    def __repr__(self) -> str:
        return f"Refits: {self.model.shape[0]} converged, {self.failures} did not"


def refit(
    model: Model,
    plan: Design,
    replicates: int,
    seed: Seed,
    *,
    fit_as: Model | None = None,
    estimate_power: bool = False,
) -> Refits:
    """Run a test `replicates` times on a true `model`, and fit each by maximum likelihood.

    `fit_as` gives another form of model to fit, to study a wrong choice of process or time scale.
    `Readings` can stand for the `plan`, to repeat a test that was done.

    >>> from analysis import Plan
    >>> model = Model("wiener", intercept=0, precision=2)
    >>> found = refit(model, Plan([0], units=5, inspections=[10]), replicates=500, seed=1)
    >>> found.failures, round(float(found.to_frame()["intercept"].std()), 1)
    (0, 0.1)
    """
    form = model if fit_as is None else fit_as
    if model.shape or form.shape:
        raise InputError("refit takes a single model, not a batch. Pick one with model.select(i).")
    names = estimated_names(form, estimate_power)
    kept, last = [], form
    for found in (_general if model.terms or form.terms else _plain)(
        model, form, plan, replicates, seed, estimate_power
    ):
        kept.append(np.array([getattr(found.model, name)[found.converged] for name in names]))
        last = found.model
    estimates = np.concatenate(kept, axis=1)
    if not estimates.size:
        raise InputError(
            "No replicate could be fitted: the test is too small or too noisy for this model, or "
            "its distribution cannot produce the simulated readings. Add units or inspections."
        )
    fitted = last.with_values(dict(zip(names, estimates, strict=True)))
    return Refits(fitted, replicates - estimates.shape[1])


def _plain(
    model: Model, form: Model, plan: Design, replicates: int, seed: Seed, estimate_power: bool
) -> Iterator[Maximum]:
    intervals = plan.intervals(max(model, form, key=_distinctions))
    identifying_information(form, intervals)
    fit_each = maximise_with_power if estimate_power else maximise
    return (fit_each(form, tests) for tests in draw_blocks(model, intervals, replicates, seed))


def _general(
    model: Model, form: Model, plan: Design, replicates: int, seed: Seed, estimate_power: bool
) -> Iterator[Estimates]:
    faults = {
        "The Tweedie power cannot be estimated beside the general model's terms. Leave out "
        "estimate_power": estimate_power,
        "With the general model's terms, fit_as needs the true model's stresses and scales, a "
        "log-linear rate, equivalent time and the exact density": (
            form._stresses != model._stresses or not (model._takes_terms and form._takes_terms)
        ),
    }
    refuse_first(faults)
    identifying_information(form, plan)
    layout = model if model.terms and form.start is None else form
    panel = Panel.planned(intervals_of(layout, plan), form)
    return refits(model, form, form.parameter_names, panel, replicates, seed)


def _distinctions(model: Model) -> int:
    """What tells this model's intervals apart: their stress, also their age, or also their history."""
    if model.time_power is None:
        return 0
    return 2 if model.equivalent_age else 1
