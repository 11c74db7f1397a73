# The public names and their homes. Editors read this file, and so does `__init__.py`.

from analysis.core.data.plans import Plan
from analysis.core.data.readings import Readings
from analysis.core.inference.confidence import Estimate
from analysis.core.inference.information import information
from analysis.core.model.lifetime import Lifetime
from analysis.core.model.process import Model
from analysis.core.model.stress import StressScale
from analysis.core.model.thresholds import AtDegradation, AtReading
from analysis.errors import InputError
from analysis.files.fits import read_fit
from analysis.files.reading import read
from analysis.fitting.result import Fit
from analysis.fitting.saved import SavedFit
from analysis.fitting.selection import fit
from analysis.fitting.summary import Summary
from analysis.methods.bayes.design import Ranking, bayesian_plan
from analysis.methods.bayes.posterior import Posterior, posterior
from analysis.methods.bayes.priors import Prior
from analysis.methods.budget.optimum import BudgetPlan, budget_plan
from analysis.methods.demonstration.fixed_risk import Demonstration
from analysis.methods.demonstration.procedure import Decision
from analysis.methods.demonstration.requirement import Costs, Requirement
from analysis.methods.demonstration.sizing import demonstration_plan
from analysis.methods.planning.allocation import optimal_plan
from analysis.methods.planning.criteria import Criterion
from analysis.methods.sequential.stages import Advice, StepDown, next_stage
from analysis.methods.simulation.readings import simulate
from analysis.methods.simulation.refits import Refits, refit
from analysis.workbench.demonstration_review import DemonstrationReview, review_demonstration
from analysis.workbench.plan_review import PlanReview, review_plan

__version__: str

# In the order of the reference page.
__all__ = [  # noqa: RUF022
    # Fit your readings
    "read",
    "Readings",
    "fit",
    "Fit",
    "read_fit",
    "Model",
    "StressScale",
    "AtReading",
    "AtDegradation",
    # Plan a test
    "Plan",
    "simulate",
    "refit",
    "information",
    "Criterion",
    "optimal_plan",
    "Costs",
    "budget_plan",
    "review_plan",
    # Demonstrate a reliability
    "Requirement",
    "Demonstration",
    "demonstration_plan",
    "review_demonstration",
    # Use what is already known
    "Prior",
    "posterior",
    "Posterior",
    "bayesian_plan",
    "StepDown",
    "next_stage",
    # Bad input
    "InputError",
    # What the functions above return
    "Estimate",
    "Lifetime",
    "Summary",
    "SavedFit",
    "Refits",
    "BudgetPlan",
    "PlanReview",
    "Decision",
    "DemonstrationReview",
    "Ranking",
    "Advice",
]
