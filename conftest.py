"""What makes `pytest --nbval` check the book, and settings for every kernel that a test starts."""

import importlib
import os

import pytest

from analysis.compendium.running import kernels

THE_BOOK = ["book", "tests/compendium/test_book.py"]

os.environ.update(kernels.environment())
# On a new machine this builds a cache and says so, which nbval would count as a changed output.
importlib.import_module("matplotlib.font_manager")


def pytest_configure(config):
    if not (config.getoption("nbval", False) or config.getoption("nbval_lax", False)):
        return
    if not config.option.nbval_kernel_name:
        config.option.nbval_current_env = True  # your own `python3` kernel may lack the package
    if config.args_source == pytest.Config.ArgsSource.TESTPATHS:  # no path was given
        config.args = THE_BOOK
