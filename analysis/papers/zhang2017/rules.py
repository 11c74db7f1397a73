"""The paper's stopping rules, which `adt demonstrate` offers too."""

from analysis.methods.demonstration.stopping_rules import VARIANTS, PaperTest

__all__ = ["VARIANTS", "PaperTest"]
