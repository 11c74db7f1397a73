"""What holds for every command."""

import subprocess
import sys
from importlib.metadata import version


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "analysis", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "rerun" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "pandas", "matplotlib", "nbformat", "sphinx"}


def test_version(adt):
    assert adt("--version").out == f"adt {version('adt-compendium')}\n"


def test_an_unknown_command_is_bad_input(adt):
    done = adt("rerum")
    assert (done.status, "rerun" in done.err) == (2, True)
