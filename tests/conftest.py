"""What every test may use."""

from types import SimpleNamespace

import pytest

from analysis.cli import main


@pytest.fixture
def adt(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=out, err=err)

    return run
