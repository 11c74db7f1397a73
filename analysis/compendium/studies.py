"""Simulation studies too long for a page: computed once, stored, and checked a slice at a time.

A study is a module, named in `MODULES`, that has

    SETTINGS    a dict that JSON can hold
    SEED        an int
    REPLICATES  how many the stored study has
    KEY         the columns that tell its rows apart, "replicate" among them
    run(settings, seed, replicates)   a tidy DataFrame for a `range` of replicates

A row must not depend on which other rows are asked for, so seed each replicate by itself, as in
`np.random.default_rng([seed, replicate])`.
"""

import json
import logging
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from analysis import resources
from analysis.errors import InputError, choice

#: The module of each stored study.
MODULES: dict[str, str] = {
    # The key is the name of its files in data/studies/.
    "li2017-trials": "analysis.papers.li2017.trials",
    "li2017-updates": "analysis.papers.li2017.updates",
    "li2017-recount": "analysis.papers.li2017.recount",
    "coverage": "analysis.calibration.coverage",
    "alarms": "analysis.calibration.alarms",
    "general-coverage": "analysis.calibration.general",
}
FORMAT_VERSION = 1
DIGITS = 6  # significant, in the store
_BLOCKS = 20

_log = logging.getLogger(__name__)


def folder() -> Path:
    """Where the studies are stored."""
    return resources.data_dir() / "studies"


def _definition(name: str) -> tuple[Any, dict[str, Any]]:
    """A study's module, and the record of it that is stored beside its rows."""
    module = import_module(MODULES[choice("study", name, MODULES)])
    record = {
        "format_version": FORMAT_VERSION,
        "seed": module.SEED,
        "replicates": module.REPLICATES,
        "settings": module.SETTINGS,
    }
    return module, json.loads(json.dumps(record, allow_nan=False))


def _remedy(name: str) -> str:
    return f"Compute it afresh with: make studies ONLY={name}"


def store(name: str, jobs: int | None = None) -> Path:
    """Compute a whole study, on one process a core unless `jobs` says otherwise, and store it."""
    module, record = _definition(name)
    total = record["replicates"]
    size = -(-total // _BLOCKS)
    blocks = [range(start, min(start + size, total)) for start in range(0, total, size)]
    results = Parallel(jobs or -1, return_as="generator")(
        delayed(module.run)(record["settings"], record["seed"], block) for block in blocks
    )
    parts = []
    for block, part in zip(blocks, results, strict=True):
        parts.append(part)
        _log.info("%s: %d of %d replicates", name, block.stop, total)
    path = folder() / f"{name}.csv"
    path.parent.mkdir(exist_ok=True)
    pd.concat(parts).to_csv(path, index=False, float_format=f"%.{DIGITS}g", lineterminator="\n")
    text = json.dumps(record, indent=1) + "\n"
    path.with_suffix(".json").write_text(text, encoding="utf-8", newline="\n")
    return path


@dataclass(frozen=True, eq=False)
class Stored:
    """A stored study: its `rows`, and what they were computed from."""

    name: str
    rows: pd.DataFrame
    settings: dict[str, Any]
    seed: int
    replicates: int

    def check(self, replicates: range, *, tolerance: float = 1e-4, **narrowed: Any) -> int:
        """Recompute some replicates, fail unless the store has the same rows, and count them.

        `narrowed` replaces settings, to pick a few of a study's cases. Numbers must agree within
        `tolerance` times their size, or times their column's median size if that is more.
        """
        module = _definition(self.name)[0]
        for setting in narrowed:
            choice("setting", setting, self.settings)
        fresh = module.run(self.settings | narrowed, self.seed, replicates)
        key = list(module.KEY)
        kept = fresh[key].merge(self.rows, on=key)
        if fresh.empty or len(kept) != len(fresh) or set(kept) != set(fresh):
            raise AssertionError(
                f"The store of {self.name} lacks rows or columns of this slice, or the slice is "
                f"empty. {_remedy(self.name)}"
            )
        for column in fresh.columns.drop(key):
            new, old = fresh[column].to_numpy(), kept[column].to_numpy()
            same = (new == old) | (pd.isna(new) & pd.isna(old))
            if new.dtype.kind == "f":
                sizes = np.abs(old[np.isfinite(old)])
                typical = np.median(sizes) if sizes.size else 0.0
                same |= np.isclose(new, old, rtol=tolerance, atol=tolerance * typical)
            if not same.all():
                at = int(np.argmin(same))
                raise AssertionError(
                    f"The study {self.name} has moved: at {fresh[key].iloc[at].to_dict()}, {column} "
                    f"is stored as {old[at]} and is now {new[at]}. {_remedy(self.name)}"
                )
        return len(fresh)


def load(name: str) -> Stored:
    """A stored study, refused if it was computed with other settings than the present ones."""
    record, path = _definition(name)[1], folder() / f"{name}.csv"
    try:
        found = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
        rows = pd.read_csv(path, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the study {name}: {error}. {_remedy(name)}") from None
    if stale := [part for part in record if found.get(part) != record[part]]:
        raise InputError(
            f"The stored study {name} is out of date in its {' and '.join(stale)}. {_remedy(name)}"
        )
    return Stored(name, rows, record["settings"], record["seed"], record["replicates"])
