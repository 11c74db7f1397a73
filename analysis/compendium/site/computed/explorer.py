"""The plan explorer: its controls, and the matrices from which `explorer.js` rates a plan."""

import itertools
import json
from pathlib import Path

import numpy as np

from analysis.compendium.site.computed.markup import raw, select
from analysis.core.data.plans import Plan
from analysis.core.inference.information import information
from analysis.core.model.catalogue import Process
from analysis.core.model.process import Model
from analysis.methods.planning.allocation import optimal_plan
from analysis.methods.planning.criteria import Criterion
from analysis.numerics.arrays import Batch

PLAN = Plan([0.2, 0.4, 0.6, 0.8, 1], units=5, inspections=[4, 4, 4, 4, 4])
PROCESSES: dict[Process, str] = {"wiener": "Wiener", "gamma": "gamma", "ig": "inverse Gaussian"}
ACCELERATIONS = (2, 3, 5, 10, 20, 30, 50, 100, 300)
NOISES = (10, 30, 100)  # standard deviation of an increment in use, as a percentage of its mean


def _log_precision(model: Model) -> tuple[Batch, Batch, Batch]:
    assert model.slope is not None  # every model of the explorer has one
    return model.intercept, model.slope, np.log(model.precision)


CRITERIA = {
    "10% life": Criterion("quantile", threshold=100),
    "Mean life": Criterion("mttf", threshold=100),
    "D": Criterion("D"),
    "A": Criterion("A", parameters=_log_precision),
}


def model(process: Process, acceleration: float, noise: float) -> Model:
    """The planning values for one setting of the controls."""
    return Model(process, intercept=0, slope=np.log(acceleration), precision=(100 / noise) ** 2)


def _case(values: Model) -> dict:
    """The information in one inspection at each level; each criterion's derivatives and optimum."""
    one_each = np.eye(len(PLAN.stresses), dtype=int)
    criteria = {
        name: {
            "gradients": None
            if criterion.name == "D"
            else values.gradient(criterion.target).tolist(),
            "best": optimal_plan(values, PLAN, criterion).allocation,
        }
        for name, criterion in CRITERIA.items()
    }
    return {
        "information": information(values, PLAN.intervals(values, one_each)).tolist(),
        "life": float(values.lifetime(100).quantile(0.1)),
        "aims": criteria,
    }


def widget(_: Path) -> str:
    """The explorer's markup and data."""
    settings = itertools.product(PROCESSES, ACCELERATIONS, NOISES)
    cases = {" ".join(map(str, setting)): _case(model(*setting)) for setting in settings}
    values = [
        select("process", "Process", {str(key): text for key, text in PROCESSES.items()}, "gamma"),
        select("acceleration", "Acceleration", {str(a): f"{a}-fold" for a in ACCELERATIONS}, "30"),
        select("noise", "Noise in use", {str(n): f"{n}%" for n in NOISES}, "30"),
    ]
    levels = [
        f'<label class="adt-level"><span>s = {stress:g}</span><input type="range" name="level" min="0" '
        f'max="{sum(PLAN.allocation)}" value="{count}"><output>{count}</output></label>'
        for stress, count in zip(PLAN.stresses, PLAN.allocation, strict=True)
    ]
    meters = [
        f'<div class="adt-aim" data-aim="{name}"><span>{name}</span><meter aria-label="Efficiency for '
        f'{name}"></meter><output></output><button type="button"></button></div>'
        for name in CRITERIA
    ]
    return raw(f"""<form id="explorer">
<fieldset class="adt-controls"><legend>Planning values</legend>{"".join(values)}</fieldset>
<fieldset><legend>Inspections at each stress</legend>{"".join(levels)}</fieldset>
<fieldset><legend>Efficiency</legend>{"".join(meters)}<p role="status"></p></fieldset>
<noscript>The explorer needs JavaScript.</noscript>
<script type="application/json">{json.dumps(cases, separators=(",", ":"))}</script></form>
<script src="../../_static/explorer.js"></script>""")
