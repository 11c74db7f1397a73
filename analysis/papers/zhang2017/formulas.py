"""Equations 36 to 39 as printed. They share no code with `Hardening`, and so check it."""

from functools import cache

import numpy as np
from scipy import optimize, special

from analysis.methods.demonstration.hardening import Optimum, Purpose
from analysis.numerics.arrays import Array
from analysis.papers.zhang2017.study import Study


def _evaluate(
    study: Study, aim: Purpose, extra_risk: float, eta: float, k: float
) -> tuple[Optimum, float]:
    """The plan at (δ_c, η, k) with Arrhenius acceleration, and its slack in the type II constraint.

    The slack is in standard normal deviates, and is negative where the constraint is broken.
    """
    need, s, c = study.requirement, study.use_stress, study.c
    in_use, hardened = (study.a * np.exp(-study.b / x) * need.life**c for x in (s, k * s))
    reach = special.ndtri(need.reliability) * np.sqrt(in_use) + in_use
    target, factor = special.ndtr((reach - hardened) / np.sqrt(hardened)), 1.0
    if aim == "shorter test":
        target, factor = need.reliability, np.exp((k - 1) * study.b / (k * s * c))
    n = np.log(need.consumer_risk - extra_risk) / np.log(target)
    hours = eta * need.life / factor
    cost = n * (study.unit_cost + study.reading_cost * hours / study.interval)
    cost += study.daily_cost * hours / 24 + study.stress_cost * (k - 1)
    beta = hardened * eta**c / study.pilot_wear - study.allowance
    slack = (need.threshold * beta - in_use) / np.sqrt(in_use) + special.ndtri(extra_risk / n)
    return Optimum(extra_risk, eta, cost, n, hours, k * s), slack


@cache
def solve(study: Study, aim: Purpose) -> Optimum:
    """The optimum by sequential quadratic programming in the paper's own three variables."""
    risk, most = study.requirement.consumer_risk, study.max_units[aim == "shorter test"]

    def limits(x: Array) -> list[float]:
        plan, slack = _evaluate(study, aim, risk * x[0], x[1], x[2])
        return [slack, 1 - float(plan.units) / most]

    found = optimize.minimize(
        lambda x: np.log(_evaluate(study, aim, risk * x[0], x[1], x[2])[0].cost),
        [0.3, 0.9, study.hardening],
        method="SLSQP",
        jac="3-point",
        bounds=[(0.01, 0.99), (0.01, 1), (1, study.hardening)],
        constraints={"type": "ineq", "fun": limits},
        options={"ftol": 1e-14, "maxiter": 200},
    )
    return _evaluate(study, aim, risk * found.x[0], found.x[1], found.x[2])[0]
