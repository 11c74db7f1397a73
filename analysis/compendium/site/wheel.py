"""The package as a wheel for the site to offer, made from the copy that builds the site.

That copy may itself be installed, with no `pyproject.toml` to build from, and may have no network.
"""

import base64
import hashlib
import zipfile
from importlib.metadata import distribution
from pathlib import Path

from analysis import resources

PROJECT_FILES = ("_config.yml", "_toc.yml", "book/**/*", "data/**/*")
WHEEL = "Wheel-Version: 1.0\nGenerator: adt\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def write(root: Path, site: Path) -> Path:
    """Pack this code, with the book and data under `root`, into `site`. Returns the wheel."""
    installed = distribution("adt-compendium")
    stem = f"adt_compendium-{installed.version}"
    files = _read(resources.PACKAGE, ("**/*",), "analysis")
    files |= _read(root, PROJECT_FILES, "analysis/_project")
    files[f"{stem}.dist-info/WHEEL"] = WHEEL.encode()
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            files[f"{stem}.dist-info/{name}"] = text.encode()
    record = f"{stem}.dist-info/RECORD"
    lines = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[record] = "\n".join([*lines, f"{record},,", ""]).encode()

    path = site / f"{stem}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def _read(folder: Path, patterns: tuple[str, ...], prefix: str) -> dict[str, bytes]:
    files = {}
    for path in sorted(path for pattern in patterns for path in folder.glob(pattern)):
        inner = path.relative_to(folder)
        if path.is_file() and not any(map(_is_left_out, inner.parts)):
            files[f"{prefix}/{inner.as_posix()}"] = path.read_bytes()
    return files


def _is_left_out(name: str) -> bool:
    return name.startswith(".") or name in ("__pycache__", "_project")


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
