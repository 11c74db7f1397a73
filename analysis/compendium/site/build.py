"""Build the static site in a staging copy, and put it in place only when all went well."""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from analysis import resources
from analysis.compendium import notebooks
from analysis.compendium.running import kernels
from analysis.errors import InputError
from analysis.files import folders

log = logging.getLogger("analysis")

SIGNS_OF_A_BUILD = (".buildinfo", "_static/adt.css")
JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]


def build(out: Path, *, execute: bool = True, jobs: int | None = None) -> dict[str, str]:
    """Build the site into `out`. Returns what went wrong, by notebook or step; then `out` stays."""
    _check(out)
    with tempfile.TemporaryDirectory(prefix="adt-build-") as folder:
        staging = Path(folder).resolve()
        _stage(staging)
        if execute and (problems := notebooks.refresh(staging / "book", jobs=jobs)):
            return problems
        log.info("Building the pages")
        if complaints := _sphinx(staging):
            return {"Sphinx": complaints}
        _check(out)
        _install(staging / "_build" / "html", out)
    return {}


def _check(out: Path) -> None:
    folders.check_writable(out)
    if folders.holds_files(out) and not all((out / sign).is_file() for sign in SIGNS_OF_A_BUILD):
        raise InputError(
            f"{out} is not empty and is not an earlier build of this book. "
            "Give --out a new or empty folder."
        )


def _stage(staging: Path) -> None:
    """Copy contents without permissions, since an installed package may be read-only."""
    root = resources.root()
    pages = (path for path in resources.book_dir().rglob("*") if path.is_file())
    for path in (root / "_config.yml", root / "_toc.yml", *pages):
        copy = staging / path.relative_to(root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    if resources.data_dir().is_dir():  # pages may include or offer its files
        shutil.copytree(resources.data_dir(), staging / "data", copy_function=shutil.copyfile)


def _sphinx(staging: Path) -> str:
    """Run Jupyter Book with warnings as errors, and return its complaints if it fails."""
    done = subprocess.run(
        [*JUPYTER_BOOK, "build", ".", "--warningiserror", "--keep-going", "--quiet"],
        cwd=staging,
        env=os.environ | kernels.environment() | {"NO_COLOR": "1", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode == 0:
        return ""
    # Jupyter Book ends with a traceback of its own, which says nothing about the cause.
    cause = done.stderr.rpartition("Traceback (most recent call last)")[0].strip()
    complaints = cause or done.stderr or f"Stopped with status {done.returncode}."
    return complaints.replace(f"{staging}{os.sep}", "")


def _install(site: Path, out: Path) -> None:
    """Replace the entries that a build makes, and leave others (such as `.git`) alone."""
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".adt-", dir=out) as folder:
        new, old = Path(shutil.copytree(site, Path(folder, "new"))), Path(folder, "old")
        old.mkdir()
        for entry in list(new.iterdir()):
            if os.path.lexists(out / entry.name):
                (out / entry.name).rename(old / entry.name)
            entry.rename(out / entry.name)
