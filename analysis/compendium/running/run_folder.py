"""The folder that a rerun leaves. Its `run.json` lists the files that the rerun owns."""

import errno
import json
import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat

from analysis.compendium import notebooks
from analysis.compendium.running import report
from analysis.compendium.running.rerun import Request, Run
from analysis.errors import InputError
from analysis.files import folders

FORMAT = "adt-run"
FORMAT_VERSION = 1
RECORD, REPORT, NOTEBOOK = "run.json", "report.html", "notebook.ipynb"
CANNOT_SYNC = {errno.EINVAL, errno.ENOSYS, errno.EOPNOTSUPP}  # as some network disks answer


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


def write(run: Run, folder: Path, *, force: bool = False, with_report: bool = True) -> list[Path]:
    """Save a run, or only the notebook and the record of a failed one. Returns the files."""
    texts = {}
    if run.failure is None:
        texts = {REPORT: report.render(run)} if with_report else {}
        texts |= {f"{name}.csv": csv for name, csv in run.tables.items()}
    names = [*texts, NOTEBOOK, RECORD]
    texts[RECORD] = _json(_record(run, names))
    check(folder, force=force, names=names)
    folder.mkdir(parents=True, exist_ok=True)
    # All is written before anything is replaced, so that a full disk loses no earlier results.
    with tempfile.TemporaryDirectory(prefix=".adt-", dir=folder) as staging:
        notebooks.write(run.notebook, Path(staging, NOTEBOOK))
        for name, text in texts.items():
            write_text(Path(staging, name), text)
        for name in _owned(folder) - set(names):
            (folder / name).unlink()
        for name in reversed(names):
            Path(staging, name).replace(folder / name)
    return [folder / name for name in names]


def add_report(request: Request, folder: Path) -> None:
    """Make the report of a saved run of `request` from its notebook, unless it has one."""
    if os.path.lexists(folder / REPORT):
        return
    record = read(folder)
    notebook = nbformat.reads((folder / NOTEBOOK).read_text(encoding="utf-8"), as_version=4)
    warnings, facts = "\n".join(record["warnings"]), ("versions", "started", "seconds")
    # The notebook may have gained parameters since, and the run knew nothing of those.
    known = {
        name: each for name, each in request.parameters.items() if name in record["parameters"]
    }
    given = {name: value for name, value in request.given.items() if name in known}
    request = replace(request, parameters=known, given=given)
    run = Run(request, notebook, {}, None, warnings, *(record[fact] for fact in facts))
    record["files"] = list(dict.fromkeys([REPORT, *record["files"]]))
    with tempfile.TemporaryDirectory(prefix=".adt-", dir=folder) as staging:
        for name, text in {RECORD: _json(record), REPORT: report.render(run)}.items():
            write_text(Path(staging, name), text)
            Path(staging, name).replace(folder / name)


def read(folder: Path) -> dict[str, Any]:
    """The record of the rerun in `folder`, or nothing if there is none."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((folder / RECORD).read_text(encoding="utf-8-sig"))
        if record["format"] == FORMAT and "parameters" in record and list(record["files"]):
            return record
    return {}


def remove(folder: Path) -> None:
    """Delete a rerun's own files, the record last, and then the folder if that empties it."""
    for name in sorted(_owned(folder), key=lambda name: name == RECORD):
        (folder / name).unlink()
    if not folders.holds_files(folder):
        folder.rmdir()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 through to the disk, so that a renamed file is whole even after a power cut."""
    # Without a byte-order mark, Excel garbles Greek letters.
    encoding = "utf-8-sig" if path.suffix == ".csv" and not text.isascii() else "utf-8"
    # A file's name may hold bytes that are not UTF-8. JSON reads their escapes back as they were.
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="\n") as file:
        file.write(text)
        file.flush()
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in CANNOT_SYNC:
                raise


def _json(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=2, ensure_ascii=False) + "\n"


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
    listed = read(folder).get("files", [])
    return {path.name for path in folder.glob("*") if path.name in listed and path.is_file()}
