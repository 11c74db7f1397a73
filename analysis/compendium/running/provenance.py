"""What decides a run's numbers besides its notebook and parameters: code, data and libraries."""

import hashlib
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path

from analysis import resources

PACKAGES = ("adt-compendium", "numpy", "scipy", "pandas", "matplotlib", "papermill")
NUMERICAL = ("numpy", "scipy", "pandas")


def versions() -> dict[str, str]:
    """The versions that a run records."""
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def sha256(path: Path) -> str:
    """The checksum of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fingerprint() -> dict[str, str]:
    """What two installations must share for their runs to stand in one table.

    A checkout and a wheel built from it agree, whatever their line endings.
    """
    package, data = resources.PACKAGE, resources.data_dir()
    code = (
        path for path in package.rglob("*.py") if "_project" not in path.relative_to(package).parts
    )
    return {
        "python": ".".join(platform.python_version_tuple()[:2]),
        **{name: version(name) for name in NUMERICAL},
        "the code of analysis": _digest(package, code),
        "the book's data": _digest(data, data.rglob("*")),
    }


def differences(expected: Mapping[str, object], found: Mapping[str, object]) -> list[str]:
    """A phrase for each entry of `expected` that `found` does not match."""
    return [
        f"{name} is {found.get(name)}, not {value}"
        for name, value in expected.items()
        if found.get(name) != value
    ]


def _digest(folder: Path, paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in paths if path.is_file()):
        if "/." not in f"/{name}":  # editors and file managers leave hidden files about
            digest.update(f"\0{name}\0".encode(errors="surrogateescape"))
            digest.update((folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
