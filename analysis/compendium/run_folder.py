"""The folder that a rerun leaves. Its `run.json` lists the files that the rerun owns."""

import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from analysis.compendium import notebooks, report
from analysis.compendium.rerun import Run
from analysis.errors import InputError
from analysis.files import folders

FORMAT = "adt-run"
FORMAT_VERSION = 1
RECORD, REPORT, NOTEBOOK = "run.json", "report.html", "notebook.ipynb"


def check(folder: Path, *, force: bool = False, names: Iterable[str] = ()) -> None:
    """Refuse a folder in which a rerun would overwrite something that it was not asked to."""
    folders.check_writable(folder)
    owned = _owned(folder)
    for name in (RECORD, REPORT, NOTEBOOK, *names):
        if os.path.lexists(folder / name) and name not in owned:
            raise InputError(
                f"{folder / name} was not written by a rerun, so it will not be replaced. "
                "Move it, or give --out another folder."
            )
    if folders.holds_files(folder) and not force:
        state, action = (
            ("holds an earlier rerun", "replace it")
            if owned
            else ("is not empty", "write beside its files")
        )
        raise InputError(f"{folder} {state}. Give --out a new folder, or add --force to {action}.")


def write(run: Run, folder: Path, *, force: bool = False) -> list[Path]:
    """Save a run, or only the notebook and the record of a failed one. Returns the files."""
    texts = {}
    if run.failure is None:
        texts = {REPORT: report.render(run)} | {f"{k}.csv": csv for k, csv in run.tables.items()}
    names = [*texts, NOTEBOOK, RECORD]
    texts[RECORD] = json.dumps(_record(run, names), indent=2, ensure_ascii=False) + "\n"
    check(folder, force=force, names=names)
    folder.mkdir(parents=True, exist_ok=True)
    # All is written before anything is replaced, so that a full disk loses no earlier results.
    with tempfile.TemporaryDirectory(prefix=".adt-", dir=folder) as staging:
        notebooks.write(run.notebook, Path(staging, NOTEBOOK))
        for name, text in texts.items():
            # Without a byte-order mark, Excel garbles Greek letters.
            encoding = "utf-8-sig" if name.endswith(".csv") and not text.isascii() else "utf-8"
            Path(staging, name).write_text(text, encoding=encoding, newline="\n")
        for name in _owned(folder) - set(names):
            (folder / name).unlink()
        for name in reversed(names):
            Path(staging, name).replace(folder / name)
    return [folder / name for name in names]


def _record(run: Run, files: list[str]) -> dict[str, Any]:
    request = run.request
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "notebook": request.name,
        "status": "failed" if run.failure else "ok",
        "error": run.failure and f"{run.failure.kind}: {run.failure.message}",
        "warnings": run.warnings.splitlines(),
        "parameters": request.values,
        "seed": request.values.get("seed"),
        "started": run.started,
        "seconds": round(run.seconds, 2),
        "versions": run.versions,
        "input_sha256": request.checksums,
        "files": files,
    }


def _owned(folder: Path) -> set[str]:
    """The files of `folder` that an earlier rerun wrote."""
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8-sig"))
        listed = record["files"] if record["format"] == FORMAT else []
        return {path.name for path in folder.iterdir() if path.name in listed and path.is_file()}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
