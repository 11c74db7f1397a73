"""The released package in use: calls that return each kind of result, and commands that save it."""

from pathlib import Path

import analysis

STORED = Path(__file__).parent / "stored"
SPECS = STORED / "specs"

SPRINGS = ["fit", SPECS / "springs.csv", "--use-stress", "40"]
#: The options of each saved fit.
FITS = {
    "auto": [*SPRINGS, "--threshold", "15"],
    "no-threshold": [*SPRINGS, "--process", "ig", "--time-scale", "linear"],
    "tweedie": [*SPRINGS, "--threshold", "15", "--process", "tweedie", "--time-scale", "power"],
    "bootstrap": [*SPRINGS, "--threshold", "15", "--process", "wiener", "--bootstrap", "99"],
    "one-stress": ["fit", SPECS / "seals.csv", "--threshold", "25", "--process", "gamma"],
}
#: Small enough to keep as a fixture.
RERUN = ["rerun", "teaching/assignment", "-p", "units", "3", "-p", "inspections", "4"]
SWEEP = [*RERUN, "--sweep", "seed", "1,2"]


def spec_command(spec):
    return [spec.stem.split("-")[0], spec, "--json"]


def results():
    """One of each thing that the public names return."""
    readings = analysis.read(SPECS / "springs.csv")
    fit = analysis.fit(readings, "gamma", use_stress=40)
    model, quantile = fit.model, analysis.Criterion("quantile", threshold=15)
    plan = analysis.Plan([80, 120], units=4, inspections=[6, 4], interval=100)
    costs = analysis.Costs(unit=50, reading=2, time=1)
    prior = analysis.Prior.from_fit(fit, widen=3)
    posterior = analysis.posterior(prior, analysis.simulate(model, plan, seed=1))
    ranking = analysis.bayesian_plan(prior, plan, draws=20)
    scheme = analysis.StepDown([80, 100, 120], stages=2, units=3, inspections=8, interval=100)
    refits = analysis.refit(model, plan, replicates=10, seed=1)
    steady = analysis.Model("gamma", intercept=-3, slope=2, precision=4)
    ring = analysis.Model("gamma", intercept=-5, precision=3.5, time_power=0.6, variance_power=1)
    test = analysis.demonstration_plan(ring, analysis.Requirement(0.98, life=8760, threshold=3))
    rings = analysis.Plan([0], test.units, [1], interval=test.duration)
    return {
        "readings": readings,
        "fit": fit,
        "life": fit.life(15),
        "lives": fit.lives(15, [0.1, 0.5]),
        "reliability": fit.reliability(15),
        "remaining_life": fit.remaining_life(15),
        "parameters": fit.parameters(),
        "acceleration": fit.acceleration(),
        "summary": fit.summary(15),
        "saved": analysis.read_fit(SPECS / "springs-fit.json"),
        "lifetime": model.lifetime(15),
        "plan": plan,
        "schedule": plan.to_frame(),
        "intervals": plan.intervals(model),
        "moments": model.moments(plan.intervals(model)),
        "increments": readings.increments(model),
        "refits": refits,
        "refit_table": refits.to_frame(),
        "criterion": quantile,
        "budget": analysis.budget_plan(steady, [0.2, 1], quantile, costs, budget=400),
        "prior": prior,
        "prior_table": prior.parameters(),
        "posterior": posterior,
        "posterior_table": posterior.parameters(),
        "ranking": ranking,
        "ranking_table": ranking.to_frame(),
        "scheme": scheme,
        "advice": analysis.next_stage(prior, scheme, draws=20),
        "demonstration": test,
        "decision": test.decide(analysis.simulate(ring, rings, seed=1)),
        "simulated_demonstration": test.simulate(0.98, 100, 0),
        "plan_review": analysis.review_plan(SPECS / "plan.yml"),
        "demonstration_review": analysis.review_demonstration(SPECS / "demonstrate-readings.yml"),
        "paper_review": analysis.review_demonstration(SPECS / "demonstrate-paper.yml"),
    }
