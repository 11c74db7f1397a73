"""The module paths of the first release that have moved, and that can still be imported.

Its notebooks and pages import some of them. The rest were the homes of its public names.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_SIMULATION = (
    "core.inference.simulation",
    "methods.simulation.refits",
    "methods.simulation.readings",
)
#: For each old module, those that now hold its names.
MOVED: dict[str, tuple[str, ...]] = {
    "model": (),
    "model.laws": ("core.model.distributions",),
    "model.lifetime": ("core.model.lifetime",),
    "model.process": ("core.model.process",),
    "model.stress": ("core.model.stress",),
    "inference": (),
    "inference.fitted": ("fitting.estimates", "fitting.result"),
    "inference.fitting": ("fitting.selection",),
    "inference.information": ("core.inference.weights", "core.inference.information"),
    "inference.intervals": ("core.inference.confidence",),
    "inference.priors": ("methods.bayes.priors",),
    "inference.readings": ("core.data.readings",),
    "inference.saved": ("fitting.saved",),
    "inference.simulation": _SIMULATION,
    "inference.summary": ("fitting.summary",),
    "inference.updating": ("methods.bayes.posterior",),
    "planning": (),
    "planning.allocation": ("methods.planning.allocation",),
    "planning.bayesian": ("methods.bayes.design",),
    "planning.budget": ("methods.budget.optimum",),
    "planning.criteria": ("methods.planning.criteria",),
    "planning.demonstration": ("methods.demonstration.fixed_risk",),
    "planning.plans": ("core.data.plans", *_SIMULATION),
    "planning.procedure": ("methods.demonstration.procedure",),
    "planning.rehearsal": ("methods.sequential.simulation",),
    "planning.requirement": ("methods.demonstration.requirement",),
    "planning.sequential": ("methods.sequential.stages",),
    "planning.sizing": ("methods.demonstration.sizing",),
}


class _Forwarder:
    """Python asks this for any module that it cannot find on disk."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "analysis" or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=not MOVED[old])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        for new in MOVED[module.__name__.removeprefix("analysis.")]:
            for name, value in vars(import_module(f"analysis.{new}")).items():
                if not name.startswith("__"):
                    setattr(module, name, value)


def install() -> None:
    """Make the old paths importable."""
    sys.meta_path.append(_Forwarder())
