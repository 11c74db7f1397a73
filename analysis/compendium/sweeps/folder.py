"""The folder that a sweep leaves, and takes up again.

A run is finished when its own folder says so, and that folder appears whole or not at all.
`sweep.json` holds what the runs have in common; its list of them is only a summary.
"""

import hashlib
import itertools
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from analysis.compendium.running import provenance, run_folder
from analysis.compendium.running.annotations import FileName
from analysis.compendium.running.rerun import Request, Run
from analysis.compendium.sweeps import gathering, locking
from analysis.compendium.sweeps.grid import Grid, as_text, key
from analysis.errors import InputError
from analysis.files import folders

FORMAT = "adt-sweep"
FORMAT_VERSION = 1
MANIFEST, RESULTS, RUNS = "sweep.json", "results.csv", "runs"
STAGING = ".sweep-"
LONGEST_NAME = 80


class Folder:
    """The state of `path` for a grid. Making one writes nothing, and refuses an unfit folder."""

    def __init__(self, path: Path, grid: Grid, *, force: bool = False) -> None:
        self.path, self.grid, self._force = path, grid, force
        cells = json.dumps([(cell.source, cell.metadata) for cell in grid.base.notebook.cells])
        self.installation = provenance.fingerprint()
        self._head: dict[str, Any] = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "notebook": grid.base.name,
            "settings": grid.settings,
            "swept": grid.swept,
            "fingerprint": self.installation
            | {"the notebook's source": hashlib.sha256(cells.encode()).hexdigest()[:12]},
            "file_sha256": {f: each.checksums[f] for each in grid.requests for f in each.files},
        }
        self._survey()

    def record(self, request: Request) -> dict[str, Any]:
        """The `run.json` of a run, or nothing if it has not run."""
        return self._found.get(self._key(request.values), ("", {}))[1]

    def place(self, request: Request) -> Path:
        """The folder of a run that has run."""
        return self.path / RUNS / self._found[self._key(request.values)][0]

    def status(self, request: Request) -> str:
        """One of ok, failed and pending."""
        return self.record(request).get("status", "pending")

    def pending(self) -> list[Request]:
        """The runs still to do, failed ones included."""
        return [request for request in self.grid.requests if self.status(request) != "ok"]

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the folder against other sweeps, and gather what has finished on any way out."""
        self.path.mkdir(parents=True, exist_ok=True)
        with locking.held(self.path):
            self._survey()  # another sweep may have come and gone
            for leftover in self.path.glob(f"{STAGING}*"):
                shutil.rmtree(leftover, ignore_errors=True)
            for stale in self._stale:
                run_folder.remove(stale)
            self._summarise()
            try:
                yield
            finally:
                self._summarise()

    def save(self, run: Run) -> None:
        """Keep a run, in place of an earlier attempt at it."""
        request, runs = run.request, self.path / RUNS
        with self._staging() as staging:
            run_folder.write(run, staging / "run", with_report=False)
            if self.record(request):
                run_folder.remove(self.place(request))
            runs.mkdir(exist_ok=True)
            stem = self._stem(request)
            names = itertools.chain([stem], (f"{stem}+{count}" for count in itertools.count(2)))
            name = next(name for name in names if not os.path.lexists(runs / name))
            (staging / "run").rename(runs / name)
        self._found[self._key(request.values)] = name, run_folder.read(runs / name)

    def _stem(self, request: Request) -> str:
        """A name such as `units=3,seed=1` that every file system takes."""
        parts = []
        for name, value in self.grid.point(request).items():
            text = Path(value).name if isinstance(value, FileName) else as_text(value)
            parts.append(f"{name}={re.sub(r'[^A-Za-z0-9.-]+', '_', text).strip('_')}")
        return ",".join(parts)[:LONGEST_NAME].rstrip(".")

    def _key(self, values: Mapping[str, Any]) -> str:
        return key([values.get(name) for name in self._names])

    def _survey(self) -> None:
        """Find the runs that can be kept, and those that must go."""
        earlier = self._earlier()
        changes = _changes(earlier, self._head) if earlier else []
        self._names = list(self.grid.base.parameters)  # those that tell one run from another
        self._kept: dict[str, Any] = {}  # what the manifest keeps from another version's
        #: How the code that made the runs differs from this, if it does.
        self.other_version: list[str] = []
        if earlier and earlier["format_version"] == FORMAT_VERSION:
            versions = provenance.differences(earlier["fingerprint"], self._head["fingerprint"])
            if versions and not changes and not self._force and self._adopt(earlier):
                self.other_version = versions
                return
            changes += versions
        if changes and not self._force:
            raise InputError(
                f"{self.path} holds a sweep that differs from this one:\n  "
                + "\n  ".join(changes)
                + "\nGive --out a new folder, or add --force to discard its runs and start again."
            )
        self._find_runs({} if changes else earlier)

    def _find_runs(self, earlier: dict[str, Any]) -> None:
        """Keep the whole runs of the sweep `earlier`. If there is none, all runs must go."""
        # Files that this grid leaves out may come back into a later one.
        self._earlier_files = earlier.get("file_sha256", {})
        self._found: dict[str, tuple[str, dict[str, Any]]] = {}
        self._stale = []
        for place in sorted((self.path / RUNS).glob("*")):
            if record := run_folder.read(place):
                if earlier and all((place / name).is_file() for name in _essential(record)):
                    self._found[self._key(record["parameters"])] = place.name, record
                else:
                    self._stale.append(place)

    def _adopt(self, earlier: dict[str, Any]) -> bool:
        """Take another version's runs as they are. Returns whether they fill the whole grid."""
        known = earlier["settings"] | earlier["swept"]
        base = self.grid.base
        for name, parameter in base.parameters.items():
            is_set = name in self.grid.swept or base.values[name] != parameter.default
            if name not in known and is_set:
                return False
        self._names = [name for name in base.parameters if name in known]
        self._find_runs(earlier)
        self._stale = []  # this version could not make them again
        settings = {
            n: value for n, value in earlier["settings"].items() if n not in self.grid.swept
        }
        self._kept = {"settings": settings, "fingerprint": earlier["fingerprint"]}
        return not self.pending()

    def _earlier(self) -> dict[str, Any]:
        """The manifest of an earlier sweep, or nothing if the folder may take a new one."""
        folders.check_writable(self.path)
        with suppress(OSError, ValueError, KeyError, TypeError):
            found = json.loads((self.path / MANIFEST).read_text(encoding="utf-8-sig"))
            if found["format"] == FORMAT and (
                found["format_version"] != FORMAT_VERSION
                or all(isinstance(found[part], type(own)) for part, own in self._head.items())
            ):
                return found
        for name in (MANIFEST, RESULTS, RUNS):
            if os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path / name} is not part of a readable sweep, so it will not be "
                    "replaced. Move it, or give --out another folder."
                )
        others = (p for p in self.path.glob("*") if not p.name.startswith((locking.LOCK, STAGING)))
        if any(others) and not self._force:
            raise InputError(
                f"{self.path} is not empty. "
                "Give --out a new folder, or add --force to write beside its files."
            )
        return {}

    def _summarise(self) -> None:
        """Rewrite the manifest and the gathered table from the runs there are."""
        runs, finished = [], []
        for request in self.grid.requests:
            record, point = self.record(request), self.grid.point(request)
            runs.append(
                {
                    "values": point,
                    "status": self.status(request),
                    "folder": f"{RUNS}/{self.place(request).name}" if record else None,
                    "error": record.get("error"),
                    "warnings": record.get("warnings", []),
                }
            )
            if self.status(request) == "ok":
                names = [name for name in record["files"] if name.endswith(".csv")]
                finished.append((point, [self.place(request) / name for name in names]))
        files = self._earlier_files | self._head["file_sha256"]
        manifest = self._head | self._kept | {"file_sha256": files, "runs": runs}
        texts = {
            MANIFEST: json.dumps(manifest, indent=2, ensure_ascii=False) + "\n",
            RESULTS: gathering.gather(list(self.grid.swept), finished),
        }
        with self._staging() as staging:
            for name, text in texts.items():
                run_folder.write_text(staging / name, text)
                (staging / name).replace(self.path / name)

    @contextmanager
    def _staging(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix=STAGING, dir=self.path) as staging:
            yield Path(staging)


def _essential(record: dict[str, Any]) -> list[str]:
    """A report can be made again from the notebook; the other files cannot."""
    return [name for name in record["files"] if name != run_folder.REPORT]


def _changes(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """How the sweep `new` asks for something other than `old`, whatever code each was run by."""
    for part in ("format_version", "notebook"):
        if old[part] != new[part]:
            return [f"the {part} is {new[part]}, not {old[part]}"]
    shared = [name for name in old["settings"] if name in new["settings"]]
    return [
        *provenance.differences(*({n: key(m["settings"][n]) for n in shared} for m in (old, new))),
        *(f"{name} is no longer swept" for name in old["swept"] if name not in new["swept"]),
        *(
            f"the contents of {name} have changed"
            for name, checksum in new["file_sha256"].items()
            if old["file_sha256"].get(name, checksum) != checksum
        ),
    ]
