"""Settings for every test, and for the kernels that nbval starts."""

import importlib
import os
from types import SimpleNamespace

import pytest

from analysis.cli import main
from analysis.compendium.running import kernels

os.environ.update(kernels.environment())
# On a new machine this builds a cache and says so, which nbval would count as a changed output.
importlib.import_module("matplotlib.font_manager")


@pytest.fixture
def adt(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=out, err=err)

    return run
