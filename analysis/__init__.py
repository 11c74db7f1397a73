"""Plan and analyse accelerated degradation tests.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts without NumPy.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "InputError": "errors",
    "Model": "model.process",
    "StressScale": "model.stress",
    "Readings": "inference.readings",
    "read": "files.reading",
    "Fit": "inference.fitting",
    "fit": "inference.fitting",
    "read_fit": "files.fits",
    "information": "inference.information",
    "refit": "inference.simulation",
    "Plan": "planning.plans",
    "simulate": "planning.plans",
    "Criterion": "planning.criteria",
    "optimal_plan": "planning.allocation",
    "budget_plan": "planning.budget",
    "Requirement": "planning.requirement",
    "Costs": "planning.requirement",
    "Demonstration": "planning.demonstration",
    "demonstration_plan": "planning.sizing",
    "Prior": "inference.priors",
    "Posterior": "inference.updating",
    "posterior": "inference.updating",
    "bayesian_plan": "planning.bayesian",
    "StepDown": "planning.sequential",
    "next_stage": "planning.sequential",
    "review_plan": "workbench.plan_review",
    "review_demonstration": "workbench.demonstration_review",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    return getattr(import_module(f"analysis.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
