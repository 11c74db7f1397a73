"""Tables that compare plans under several criteria, in theory and by simulation."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from analysis.core.data.plans import Plan
from analysis.core.inference.simulation import generator
from analysis.core.model.process import Model
from analysis.errors import InputError, whole, within
from analysis.methods.planning.allocation import even_split
from analysis.methods.planning.criteria import Criterion
from analysis.methods.simulation.refits import refit
from analysis.numerics.arrays import Seed
from analysis.papers.cells import Cell, Kind, Value, label, simulated

Plans = Mapping[str, Plan]
Criteria = Mapping[str, Criterion]
_PIECE = 20_000  # fitted models rated at a time, which bounds the memory
_TIE = 1e-9  # plans whose efficiencies are this close are equally good


def _with_efficiencies(rows: list[dict], plans: Plans, criteria: Criteria) -> pd.DataFrame:
    """One row a plan, with each criterion's efficiency against the best of these plans."""
    frame = pd.DataFrame(rows, index=pd.Index(list(plans), name="plan"))
    frame.insert(0, "allocation", [label(plan.allocation) for plan in plans.values()])
    for name, criterion in criteria.items():
        merit = frame[name] if criterion.name == "D" else 1 / frame[name]
        frame[f"{name} efficiency"] = efficiency = merit / merit.max()
        if f"{name} se" in frame:
            error = frame[f"{name} se"] / frame[name]
            both = efficiency * np.hypot(error, error[merit.idxmax()])
            frame[f"{name} efficiency se"] = both.mask(efficiency == 1, 0.0)
    return frame


def compare(model: Model, plans: Plans, criteria: Criteria) -> pd.DataFrame:
    """Each criterion's large-sample value for each plan, and its "<name> efficiency"."""
    rows = [{name: c.value(model, plan) for name, c in criteria.items()} for plan in plans.values()]
    return _with_efficiencies(rows, plans, criteria)


def average(draws: Mapping[str, Mapping], plans: Plans, criteria: Criteria) -> pd.DataFrame:
    """Like `compare`, from replicates of each plan's values: their means, each with an "… se"."""
    rows = [
        {name: np.mean(values) for name, values in draws[plan].items()}
        | {f"{name} se": pd.Series(draws[plan][name]).sem() for name in criteria}
        for plan in plans
    ]
    return _with_efficiencies(rows, plans, criteria)


def compare_by_simulation(
    model: Model,
    plans: Plans,
    criteria: Criteria,
    replicates: int,
    seed: Seed,
    estimate_power: bool = False,
) -> pd.DataFrame:
    """Run each plan many times, and average each criterion's value at the estimates.

    That average is the precision that an experimenter would report. For a criterion about life,
    "<name> actual" is the precision attained: the mean squared error of the estimated life.
    "left out" counts the replicates whose fit failed, or gave units that never degrade in use.
    """
    rng = generator(seed)
    draws: dict[str, dict] = {}
    for name, plan in plans.items():
        count = whole("replicates", replicates, least=2)
        fitted = refit(model, plan, count, rng, estimate_power=estimate_power).model
        fitted = fitted.select(fitted.rate() > 0)
        if fitted.shape[0] < 2:
            raise InputError(
                f"Under the plan {label(plan.allocation)}, almost no simulated test finds any "
                f"degradation in use. Add units, inspections or replicates."
            )
        draws[name] = {"left out": replicates - fitted.shape[0]}
        pieces = [fitted.select(slice(at, at + _PIECE)) for at in range(0, fitted.shape[0], _PIECE)]
        for key, criterion in criteria.items():
            draws[name][key] = np.concatenate([criterion.value(piece, plan) for piece in pieces])
            if criterion.name in ("mttf", "quantile"):
                lives = np.concatenate([criterion.target(piece)[0] for piece in pieces])
                draws[name][f"{key} actual"] = (lives - criterion.target(model)) ** 2
    return average(draws, plans, criteria)


def table_cells(
    table: str,
    prefix: str,
    columns: Mapping[str, tuple[str, str | None]],
    ours: pd.DataFrame,
    second: pd.DataFrame,
    slack: pd.DataFrame | None,
    replicates: tuple[int, int],
) -> Iterator[Cell]:
    """A printed table's cells for each plan's criteria and efficiencies, by two routes.

    `columns` gives each criterion's printed heading and finding. If `ours` has standard errors it
    is simulated, and `replicates` are our number and the paper's. A best plan's efficiency is 1 by
    definition, so its kind is "identity".
    """
    for name, (criterion, (column, finding)) in itertools.product(ours.index, columns.items()):
        for key, heading in ((criterion, column), (f"{criterion} efficiency", f"RE of {column}")):
            value, check = Value(ours[key][name]), Value(second[key][name])
            if f"{key} se" in ours:
                value = simulated(value.number, ours[f"{key} se"][name], *replicates)
                check = check._replace(se=second[f"{key} se"][name])
            if slack is not None:
                value = value._replace(slack=slack[key][name])
            is_best = key != criterion and value.number > 1 - _TIE
            kind: Kind = "identity" if is_best else "result"
            yield Cell(
                table, prefix + name, heading, value, kind=kind, finding=finding, second=check
            )


def even_allocation(total: int, levels: int) -> list[int]:
    """The papers' even plan: `even_split` with no minimum, and any odd ones at the first levels."""
    return even_split(total, np.zeros(levels, dtype=int))[::-1].tolist()


def check_sizes(name: str, sizes: Sequence[int], least: int) -> None:
    """Refuse a list of test sizes that is empty, repeats one, or has one below `least`."""
    if not sizes or len(set(sizes)) < len(sizes):
        raise InputError(f"{name} must list at least one size, each once, not {list(sizes)}.")
    for size in sizes:
        whole(f"Each of {name}", size, least)


def check_levels(stresses: Sequence[float], totals: Sequence[int]) -> None:
    """Refuse standardised stresses, or numbers of inspections, that leave no plans to compare."""
    levels = within("Each of stresses", list(stresses))
    if levels.size < 2 or np.any(np.diff(levels) <= 0) or levels[0] < 0 or levels[-1] > 1:
        raise InputError(
            f"stresses must be two or more standardised levels that rise from 0 (use) to 1 (the "
            f"highest allowed) or within that range, not {list(stresses)}."
        )
    check_sizes("totals", totals, least=3)
