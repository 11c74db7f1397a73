"""Section 4.2: static against sequential, in paired simulated tests. Also a stored study."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analysis.core.data.plans import Plan
from analysis.errors import InputError, number, whole
from analysis.methods.bayes.design import bayesian_plan
from analysis.methods.sequential.simulation import rehearse
from analysis.methods.sequential.stages import Carry
from analysis.numerics.arrays import Array
from analysis.papers.li2017.study import CONVENTIONS, STATIC, SYMBOLS, TRUTHS, Study

#: Whether each method plans anew, and what it carries between stages. The third is the paper's;
#: the fourth is a control, which refits as the paper does but never changes the plan.
METHODS: dict[str, tuple[bool, Carry]] = {
    "static": (False, "joint"),
    "sequential, joint": (True, "joint"),
    "sequential, marginals": (True, "marginals"),
    "static, marginals": (False, "marginals"),
}
PAPERS_METHOD = "sequential, marginals"
QUANTITIES = [*SYMBOLS.values(), "log life"]
PLAN = ["S1", "S2", "S3", "m1", "m2", "m3"]
DRAWS, EFFECTIVE = 32, 400

#: A setting made to favour adapting: noise that does not fall with the stress, and a vague slope.
VAGUE_WIENER = {
    "process": "wiener",
    "means": (-1.9, 1.74, 25, 0.45),
    "variances": (0.19, 1.0, 100, 0.0178),
    "coolest": (50, 55, 60, 65, 70, 75, 80, 85, 90),
}
#: The name of a truth that each replicate draws afresh from the prior.
DRAWN = "from the prior"
STEEP = (-1.9, 3.74, 25, 0.45)  # the slope is two prior standard deviations above its mean


def _case(setting: str, truth: str) -> dict[str, Any]:
    """The paper's example starts from its printed plan. The control runs on two time scales only."""
    return {
        "setting": setting,
        "truth": truth,
        "study": CONVENTIONS.get(setting, VAGUE_WIENER),
        "values": (TRUTHS | {"steep": STEEP, DRAWN: None})[truth],
        "first": STATIC if setting in CONVENTIONS else None,
        "methods": list(METHODS)[: 4 if setting in list(CONVENTIONS)[:2] else 3],
    }


SETTINGS: dict[str, Any] = {
    "cases": [
        *(_case(setting, truth) for truth in ("fast", "slow") for setting in CONVENTIONS),
        _case("10 h, running", DRAWN),
        _case("Wiener", "steep"),
        _case("Wiener", DRAWN),
    ],
    "p": 0.1,
    "draws": DRAWS,
    "effective": EFFECTIVE,
}
SEED, REPLICATES, KEY = 2017, 200, ["setting", "truth", "method", "replicate"]

_log = logging.getLogger(__name__)


def first_plan(study: Study) -> Plan:
    """The best plan under the prior: the static plan, and the start of the sequential ones."""
    return bayesian_plan(study.prior(), study.plans(), draws=100).best


def paired(
    study: Study,
    values: Sequence[float] | None,
    first: Plan,
    seed: int,
    replicates: range,
    *,
    p: float = 0.1,
    methods: Sequence[str] = tuple(METHODS),
    draws: int = DRAWS,
    effective: int = EFFECTIVE,
) -> Iterator[dict[str, Any]]:
    """A row for each replicate and method, when θ has these true `values` or is drawn.

    The row has the plan as run, the last Φ, and the error of each estimate. Parameters are
    estimated by posterior means. The log of equation 13's life is estimated by its posterior
    median, and `covered` says whether its 95% interval holds the truth.
    """
    prior = study.prior()
    for replicate in replicates:
        shared, own = np.random.SeedSequence([seed, replicate]).spawn(2)
        truth = prior.sample(1, own).select(0) if values is None else study.model(values)
        life = truth.lifetime(study.threshold, approximate=True).quantile(p)
        opening = None
        for method in methods:
            adapt, carry = METHODS[method]
            run = rehearse(
                truth,
                prior,
                study,
                shared,
                first=first,
                draws=draws,
                adapt=adapt,
                carry=carry,
                effective=effective,
                opening=opening,
            )
            if len(run.posteriors) > 1:  # it updated after the first stage, which all methods share
                opening = run.posteriors[0]
            found = run.posteriors[-1]
            means, estimate = found.model, found.life(study.threshold, p, approximate=True)
            plan = [*run.plan.stresses[::-1], *run.plan.allocation[::-1]]
            yield {
                "method": method,
                "replicate": replicate,
                **dict(zip(PLAN, plan, strict=True)),
                "Φ": run.rankings[-1].value if adapt else np.nan,
                **{s: getattr(means, name) - getattr(truth, name) for name, s in SYMBOLS.items()},
                "log life": np.log(estimate.estimate / life),
                "covered": bool(estimate.lower <= life <= estimate.upper),
                "poor": any(posterior.warnings for posterior in run.posteriors),
            }


def run(settings: Mapping[str, Any], seed: int, replicates: range) -> pd.DataFrame:
    """`paired` for each of the settings' cases."""
    rows, options = [], {name: settings[name] for name in ("p", "draws", "effective")}
    for case in settings["cases"]:
        study = Study(**case["study"])
        first = first_plan(study) if case["first"] is None else study.plan(case["first"])
        options["methods"] = case["methods"]
        found = paired(study, case["values"], first, seed, replicates, **options)
        rows += [{"setting": case["setting"], "truth": case["truth"]} | row for row in found]
    return pd.DataFrame(rows)


def compare(
    study: Study, truths: Sequence[Sequence[float]], replicates: int, seed: int, p: float = 0.1
) -> pd.DataFrame:
    """`paired` for the static plan and both sequential schemes, with the truths numbered from 1."""
    whole("replicates", replicates, 2)
    whole("seed", seed, 0)
    number("p", p, 0, 1)
    if not [study.model(values) for values in truths]:
        raise InputError("truths needs at least one set of four true values.")
    rows, first, methods = [], first_plan(study), list(METHODS)[:3]
    for which, values in enumerate(truths, 1):
        for row in paired(study, values, first, seed, range(replicates), p=p, methods=methods):
            rows.append({"truth": which} | row)
            if row["method"] == methods[-1] and (done := row["replicate"] + 1) % 10 == 0:
                _log.info("Truth %d: %d of %d replicates", which, done, replicates)
    return pd.DataFrame(rows)


def ratios(rows: pd.DataFrame, by: list[str], reference: str = "static") -> pd.DataFrame:
    """Each method's root mean square error over the reference's, in each group of rows.

    `se` is the standard error of the ratio's log, by the delta method on the paired squared errors.
    `lower` and `upper` are the ends of its 95% interval.
    """
    records = []
    for key, group in rows.groupby(by, sort=False):
        squares = group.set_index(["method", "replicate"])[QUANTITIES] ** 2
        base = squares.loc[reference]
        for method in group["method"].unique():
            own = squares.loc[method]
            se = (own / own.mean() - base / base.mean()).sem() / 2
            for name in QUANTITIES:
                rmse = own[name].mean() ** 0.5
                records.append(
                    (*key, method, name, rmse, rmse / base[name].mean() ** 0.5, se[name])
                )
    frame = pd.DataFrame(records, columns=[*by, "method", "quantity", "rmse", "ratio", "se"])
    margin = np.exp(special.stdtrit(rows["replicate"].nunique() - 1, 0.975) * frame["se"])
    return frame.assign(lower=frame["ratio"] / margin, upper=frame["ratio"] * margin)


def five_run_deviations(rows: pd.DataFrame, life: float, tables: int = 2000) -> dict[str, Array]:
    """Equation 15's ε for many random choices of five of one case's replicates.

    Each method gets an array of `tables` × `QUANTITIES`. The last column is for the life itself,
    whose true value is `life`, and not its log.
    """
    count = rows["replicate"].nunique()
    picks = np.random.default_rng(0).random((tables, count)).argsort(axis=1)[:, :5]
    found = {}
    for method, group in rows.groupby("method"):
        errors = group.sort_values("replicate")[QUANTITIES].to_numpy(copy=True)
        errors[:, -1] = life * np.expm1(errors[:, -1])
        found[str(method)] = np.sqrt((errors[picks] ** 2).sum(axis=1))
    return found
