"""A command that is run from a program leaves that program's logging as it was."""

import logging

import pytest

from analysis.cli import main


@pytest.mark.parametrize("arguments", [["audit", "hu2015"], ["audit", "no-such-paper"], ["--help"]])
def test_a_command_restores_the_level_of_the_log(arguments, caplog):
    caplog.set_level(logging.DEBUG, "analysis")
    with pytest.raises(SystemExit):
        main(arguments)
    assert logging.getLogger("analysis").level == logging.DEBUG
