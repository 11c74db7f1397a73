"""Settings for every test, and for the kernels that nbval starts."""

import importlib
import os

from analysis.compendium import kernels

os.environ.update(kernels.environment())
# On a new machine this builds a cache and says so, which nbval would count as a changed output.
importlib.import_module("matplotlib.font_manager")
