"""The product as a user installs it: no extras, a new environment, spaces in every path.

This takes minutes and needs a package index, so `make test` does not collect it.
Run it with `make check-wheel` or `make check-git`.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest

from analysis import resources
from analysis.compendium import notebooks
from analysis.compendium.running import provenance

CHECKOUT = resources.root()
UV = [sys.executable, "-m", "uv"]
# No shell or tool is on the PATH, and the default encoding is ASCII: a harsher place than Windows.
BARE = {"PATH": "", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def call(*command, status=0, extra=None, **options):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    done = subprocess.run(
        [str(part) for part in command],
        env=inherited | (extra or {}),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        **options,
    )
    assert status in (None, done.returncode), f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def first_that_works(*commands):
    """uv is several times faster, but only pip knows about a mirror set in pip.conf."""
    if call(*commands[0], status=None, cwd=CHECKOUT).returncode:
        call(*commands[1], cwd=CHECKOUT)


def snapshot(folder):
    return {p: (p.stat().st_mtime_ns, p.stat().st_size) for p in (folder, *folder.rglob("*"))}


@dataclass
class Installed:
    route: str
    scripts: Path
    package: Path
    work: Path

    def __call__(self, *arguments, status=0, program="adt"):
        """Run a command, and check that the package is afterwards as it was."""
        before = snapshot(self.package)
        temporary = dict.fromkeys(("TMPDIR", "TEMP"), str(self.work.with_name("my tmp")))
        executable = shutil.which(program, path=self.scripts)
        done = call(executable, *arguments, status=status, cwd=self.work, extra=BARE | temporary)
        assert snapshot(self.package) == before
        return done


@pytest.fixture(scope="module", params=["wheel", "git"])
def adt(request, tmp_path_factory):
    home = tmp_path_factory.mktemp("installed")
    for name in ("my work", "my tmp"):
        (home / name).mkdir()
    if request.param == "wheel":
        first_that_works(
            [*UV, "build", "--out-dir", home],  # by way of the source archive
            [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", home, "."],
        )
        [source] = home.glob("*.whl")
    else:
        call("git", "clone", CHECKOUT, home / "my clone")
        source = f"git+{(home / 'my clone').as_uri()}"

    environment = home / "my environment"
    venv.create(environment)
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    python = shutil.which("python", path=paths["scripts"])
    wanted = ["--constraint", "constraints.txt", source]
    first_that_works(
        [*UV, "pip", "install", "--compile-bytecode", "--python", python, *wanted],
        [sys.executable, "-m", "pip", "--python", python, "install", *wanted],
    )
    package = Path(paths["purelib"], "analysis")
    call(python, "-m", "compileall", "-q", package)  # as pip does, so that any new file is a fault
    yield Installed(request.param, Path(paths["scripts"]), package, home / "my work")
    shutil.rmtree(environment)


def test_it_is_this_code_with_all_the_books_files(adt):
    script = (
        "import json, analysis.compendium.running.provenance as p\n"
        "print(json.dumps([p.__file__, p.fingerprint()]))"
    )
    file, fingerprint = json.loads(adt("-c", script, program="python").stdout)
    assert Path(file).is_relative_to(adt.package)
    assert fingerprint == provenance.fingerprint()
    tracked = call("git", "ls-files", "-z", "book", "data", "_*.yml", cwd=CHECKOUT).stdout
    names = tracked.strip("\0").split("\0")
    assert [name for name in names if not (adt.package / "_project" / name).is_file()] == []


def test_audit(adt):
    # CI saves a minute here: the build below runs every paper's audit as a page.
    papers = ["hu2015"] if adt.route == "wheel" else []
    rows = json.loads(adt("audit", *papers, "--json").stdout)
    assert "reproduced" in {row["verdict"] for row in rows}


def test_rerun_and_sweep_agree(adt):
    small = ["rerun", "hu2015/simulation", "-p", "replicates", 50, "-p", "totals", 10]
    adt(*small, "-p", "seed", 2, "--out", "one run")
    adt(*small, "--sweep", "seed", "1..2", "--out", "a sweep")
    assert "σ²" in (adt.work / "one run/report.html").read_text(encoding="utf-8")
    alone = (adt.work / "one run/simulated.csv").read_bytes()
    assert alone == (adt.work / "a sweep/runs/seed=2/simulated.csv").read_bytes()
    with (adt.work / "a sweep/results.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["seed"] for row in csv.DictReader(file)} == {"1", "2"}


def test_fit_report(adt):
    lines = ["unit,hours,wear (µm)"] + [
        f"{unit},{100 * at},{at + 0.3 * ((unit * at * at) % 7) / 7:.3f}"
        for unit in range(1, 6)
        for at in range(9)
    ]
    (adt.work / "my readings.csv").write_text("\n".join(lines), encoding="utf-8")
    done = adt("fit", "my readings.csv", "--threshold", 20, "--json", "--report", "a fit")
    assert json.loads(done.stdout)["n_units"] == 5
    assert "<img" in (adt.work / "a fit/report.html").read_text(encoding="utf-8")


def test_what_needs_a_checkout_or_an_extra_says_so(adt):
    for command in (["notebooks"], ["studies"], ["audit", "--record"]):
        assert "checkout" in adt(*command, status=2).stderr
    sweep = ["rerun", "hu2015/simulation", "--sweep", "seed", "1,2", "--out"]
    refused = adt(*sweep, "never", "--scheduler", "tcp://127.0.0.1:0", status=2)
    assert "adt-compendium[cluster]" in refused.stderr
    assert "own files" in adt(*sweep, adt.package / "out", status=2).stderr


def test_build(adt):
    adt("build", "--out", "the site")
    site = adt.work / "the site"
    assert (site / "index.html").is_file()
    names = notebooks.sources(resources.book_dir())
    assert [name for name in names if not (site / "book" / f"{name}.html").is_file()] == []

    # The site's own wheel is this package again, file for file.
    with zipfile.ZipFile(next(site.glob("*.whl"))) as wheel:
        packed = {
            name.removeprefix("analysis/") for name in wheel.namelist() if "dist-info" not in name
        }
    files = (p for p in adt.package.rglob("*") if p.is_file() and "__pycache__" not in p.parts)
    assert packed == {path.relative_to(adt.package).as_posix() for path in files}
