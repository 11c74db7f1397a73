"""What a user's type checker must accept, and must refuse. `make lint` runs mypy on this.

mypy reports an ignore that is not needed, so each one below asserts an error on its line.
"""

from typing import assert_type

import analysis
from analysis import AtDegradation, AtReading, Criterion, Model, Plan, StressScale

model = Model("wiener", intercept=0, precision=2)
plan = Plan([0.2, 1], units=5, inspections=[4, 4])
fit = analysis.fit(analysis.simulate(model, plan, seed=1), "gamma", "linear")

assert_type(fit, analysis.Fit)
assert_type(fit.life(AtReading(30)), analysis.Estimate)
assert_type(fit.life(AtReading(30)).lower, float)
assert_type(fit.summary(30).fit.warnings, tuple[str, ...])
assert_type(model.lifetime(AtDegradation(30)), analysis.Lifetime)
assert_type(analysis.optimal_plan(model, plan, Criterion("D")), Plan)
assert_type(analysis.__version__, str)

Model("weiner", intercept=0, precision=2)  # type: ignore[arg-type]
Model("wiener", intercept="abc", precision=2)  # type: ignore[arg-type]
Model("wiener", precision=2)  # type: ignore[call-arg]
Plan([0.2, 1], units="five", inspections=[4, 4])  # type: ignore[arg-type]
Criterion("E")  # type: ignore[arg-type]
StressScale("arhenius", 25, 85, "C")  # type: ignore[arg-type]
analysis.fit(fit.readings, time_scale="log")  # type: ignore[arg-type]
fit.using("jackknife")  # type: ignore[arg-type]
analysis.optimum_plan(model, plan, Criterion("D"))  # type: ignore[attr-defined]
