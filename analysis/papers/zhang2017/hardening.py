"""The paper's planning problem, which `adt demonstrate` offers too."""

from analysis.methods.demonstration.hardening import AIMS, Hardening, Optimum

__all__ = ["AIMS", "Hardening", "Optimum"]
