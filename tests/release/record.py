"""Store what a release offers and writes. In a checkout of that release, with this folder added:

    python -m tests.release.record

`stored/` is from commit df22b5b. Never record over it: a later release gets a folder of its own.
"""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd

import analysis
from analysis import resources
from analysis.compendium import notebooks
from analysis.compendium.running import parameters
from tests.release import interface, uses

BOOK, STORED = resources.book_dir(), uses.STORED


def adt(*arguments):
    """Run from the folder of the fixtures, so that what is written names no other."""
    words = [os.path.relpath(a, STORED) if isinstance(a, os.PathLike) else a for a in arguments]
    return subprocess.run(
        [sys.executable, "-m", "analysis", *words],
        cwd=STORED,
        env=os.environ | {"PYTHONPATH": str(resources.root())},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout


def write_files():
    for path in (BOOK / "workbench" / "examples").iterdir():
        shutil.copy(path, uses.SPECS)
    for path in (resources.data_dir() / "studies").glob("*.json"):
        shutil.copy(path, STORED / "studies")
    for name, arguments in uses.FITS.items():
        (STORED / "fits" / f"{name}.json").write_text(adt(*arguments, "--json"))
    for spec in uses.SPECS.glob("*.yml"):
        if spec.stem != "fit":
            (STORED / "answers" / f"{spec.stem}.json").write_text(adt(*uses.spec_command(spec)))
    adt(*uses.RERUN, "--out", "rerun")
    adt(*uses.SWEEP, "--out", "sweep")


def reached(results):
    """Every result, and the first of each further type that their members lead to."""
    found, queue = {}, list(results.items())
    seen = {type(thing) for thing in results.values()}
    for path, thing in queue:
        found[path] = described = interface.describe(thing)
        for name, call in described.get("members", {}).items():
            step, value = f"{path}.{name}", None if call is not None else getattr(thing, name)
            if type(value) in (tuple, list) and value:
                step, value = f"{step}[0]", value[0]
            if isinstance(value, pd.DataFrame):
                queue.append((step, value))
            elif interface.is_ours(type(value)) and type(value) not in seen:
                seen.add(type(value))
                queue.append((step, value))
    return found


def write_interface():
    sources = notebooks.sources(BOOK)
    paths = {f"analysis:{name}" for name in analysis.__all__}
    for source in sources.values():
        paths |= interface.paths_in_code(source.read_text())
    pages = [*BOOK.rglob("*.md"), *resources.data_dir().rglob("*.md")]
    for page in [*pages, resources.root() / "_config.yml"]:
        paths |= interface.paths_in_text(page.read_text())
    declared = {name: parameters.declared(notebooks.read(path)) for name, path in sources.items()}
    parts = {
        "names": {path: interface.describe(interface.imported(path)) for path in sorted(paths)},
        "results": reached(uses.results()),
        "commands": interface.commands(),
        "specs": {
            kind: interface.spec_keys(interface.SPECS[kind])
            for kind in ("PlanSpec", "DemonstrationSpec")
        },
        "notebooks": {
            name: {each.name: each.default for each in found.values()}
            for name, found in declared.items()
        },
        "audit": {"keys": list(json.loads(adt("audit", "hu2015", "--json"))[0])},
    }
    for part, entries in parts.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
        (STORED / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write_files()
    write_interface()
