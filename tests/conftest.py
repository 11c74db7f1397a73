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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """pytest-xdist crashes on captured text that is not UTF-8, such as a log of an odd file name."""
    report = yield
    report.sections = [
        (title, text.encode(errors="backslashreplace").decode()) for title, text in report.sections
    ]
    return report
