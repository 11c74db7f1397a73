"""Plan and analyse accelerated degradation tests.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts without NumPy.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    # Fit your readings
    "read": "files.reading",
    "Readings": "inference.readings",
    "fit": "inference.fitting",
    "Fit": "inference.fitted",
    "read_fit": "files.fits",
    "Model": "model.process",
    "StressScale": "model.stress",
    # Plan a test
    "Plan": "planning.plans",
    "simulate": "planning.plans",
    "refit": "inference.simulation",
    "information": "inference.information",
    "Criterion": "planning.criteria",
    "optimal_plan": "planning.allocation",
    "Costs": "planning.requirement",
    "budget_plan": "planning.budget",
    "review_plan": "workbench.plan_review",
    # Demonstrate a reliability
    "Requirement": "planning.requirement",
    "Demonstration": "planning.demonstration",
    "demonstration_plan": "planning.sizing",
    "review_demonstration": "workbench.demonstration_review",
    # Use what is already known
    "Prior": "inference.priors",
    "posterior": "inference.updating",
    "Posterior": "inference.updating",
    "bayesian_plan": "planning.bayesian",
    "StepDown": "planning.sequential",
    "next_stage": "planning.sequential",
    # Bad input
    "InputError": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    return getattr(import_module(f"analysis.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
